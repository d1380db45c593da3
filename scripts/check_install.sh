#!/bin/bash
# Show that each way of getting h5read runs the demo away from the checkout: a clone with
# `make install`, the .deb, the wheel, pip with a git URL, and a Go module that imports arrowout.
# Checks the last commit.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
	echo "check_install.sh: $*" >&2
	exit 1
}

prints_demo_table() {
	"$@" | diff run.expected.csv - || fail "$1 does not print the demo's table"
}

# check_tree PREFIX: the command and the extension run, and have the manual and three completion scripts beside them.
check_tree() {
	prints_demo_table "$1/bin/h5read" run.h5 timestamp --rse state_run_starts,state_values
	prints_demo_table node "$checkout/scripts/readers/duckdb.mjs" --csv "LOAD '$PWD/$1/lib/h5read/h5read.duckdb_extension'" \
		"FROM h5_read('run.h5', 'timestamp', h5_rse('state_run_starts', 'state_values'))"
	for folder in man bash-completion zsh fish; do
		[ -n "$(find "$1/share/$folder" -type f -size +0)" ] || fail "nothing in $1/share/$folder"
	done
}

# check_pip OPTION REQUIREMENT: pip installs it in that kind of sid.sh's roots, and both ways in work.
check_pip() {
	local sid=("$checkout/scripts/sid.sh" "$1") environment=$work/environment$1
	"${sid[@]}" python3 -m venv --without-pip --system-site-packages "$environment"
	"${sid[@]}" "$environment/bin/python" -m pip install --quiet --no-index --no-cache-dir "$2"
	prints_demo_table "${sid[@]}" "$environment/bin/h5read" run.h5 timestamp --rse state_run_starts,state_values
	prints_demo_table "${sid[@]}" "$environment/bin/python" -c '
import h5read
table = h5read.read("run.h5", "timestamp", h5read.rse("state_run_starts", "state_values"))
for row in [table.columns, *zip(*table.to_arrow().to_pydict().values())]:
    print(*row, sep=",")'
}

build_importer() {
	mkdir importer
	cp clone/go.sum importer/
	cat >importer/main.go <<'END'
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/h5read/h5read/arrowout"
)

func main() {
	r, err := arrowout.Open(context.Background(), arrowout.Query{
		Files: []string{"run.h5"},
		Columns: []arrowout.Column{
			arrowout.Dataset("timestamp"),
			arrowout.RSE("state_run_starts", "state_values"),
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Release()
	fmt.Printf("%s,%s\n", r.Schema().Field(0).Name, r.Schema().Field(1).Name)
	for r.Next() {
		rec := r.Record()
		for i := range int(rec.NumRows()) {
			fmt.Printf("%s,%s\n", rec.Column(0).ValueStr(i), rec.Column(1).ValueStr(i))
		}
	}
	if err := r.Err(); err != nil {
		log.Fatal(err)
	}
}
END
	go -C importer mod init importer
	go -C importer mod edit -require github.com/h5read/h5read@v0.0.0 \
		-replace github.com/h5read/h5read=../clone
	go -C importer build -mod=mod
}

make -s -C "$checkout" readers
git clone --quiet "file://$checkout" clone
cp clone/testdata/run.h5 clone/testdata/run.expected.csv .
make -s -C clone install dist wheel PREFIX="$work/my prefix"
build_importer
mv clone moved # nothing may depend on where it was built

check_tree "my prefix"
make -s -C moved uninstall PREFIX="$work/my prefix"
[ -z "$(find "my prefix" -type f)" ] || fail "make uninstall leaves files behind"
echo "ok: a clone installs, runs and uninstalls"

depends=$(dpkg-deb --field moved/dist/*.deb Depends)
[[ $depends == libc6* && $depends != *,* ]] || fail "the .deb depends on $depends"
apt-get install --simulate ./moved/dist/*.deb >/dev/null
dpkg-deb --extract moved/dist/*.deb unpacked
check_tree unpacked/usr
echo "ok: the .deb runs, and depends on $depends"

"$checkout/scripts/sid.sh" --bare python3 -c 'import glob; assert not glob.glob("/usr/lib/*/libhdf5*")'
check_pip --bare moved/dist/*.whl
echo "ok: the wheel runs where there is no libhdf5"

check_pip --build "git+file://$work/moved"
echo "ok: pip builds and installs from a git URL"

prints_demo_table importer/importer
if go version -m importer/importer | grep -E 'cobra|parquet-go'; then
	fail "importing arrowout links the command's libraries"
fi
echo "ok: an outside module imports arrowout and runs"
