#!/bin/bash
# Fail if this tree breaks a promise of a released commit: check_release.sh COMMIT...
#
# Each release is built from git's history. Its public Go packages must be compatible with ours, each
# of its subcommands and flags must still be there, and an index that it writes must still be used.
set -euo pipefail
cd "$(dirname "$0")/.."

apidiff_version=v0.0.0-20261121134650-e1094eeca1b5
apidiff=$PWD/build/tools/apidiff-$apidiff_version/apidiff
ours=$PWD/bin/h5read
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
broken=0

report() {
	echo "$release: $*" >&2
	broken=$((broken + 1))
}

check_packages() {
	local packages package changes
	packages=$(cd "$tree" && go list -f '{{if ne .Name "main"}}{{if .GoFiles}}{{.ImportPath}}{{end}}{{end}}' ./... |
		grep -v /internal/)
	for package in $packages; do
		(cd "$tree" && "$apidiff" -w "$scratch/api" "$package")
		changes=$("$apidiff" -incompatible "$scratch/api" "$package")
		[ -z "$changes" ] || report "incompatible changes to $package:"$'\n'"$changes"
	done
}

# Prints each flag's names, and after them = if it needs a value.
flags_of() {
	"$@" --help | sed -nE '/^Flags:/,$ s/^ +((-., )?--[a-z0-9-]+)( [^ ])?.*/\1\3/p' | sed -E 's/ [^ ]$/=/'
}

check_flags() {
	local subcommands subcommand was lost
	subcommands=$("$theirs" --help | sed -nE '/^Usage:/,/^$/ s/^  h5read ([a-z]+) .*/\1/p')
	[ -n "$subcommands" ] || report "found no subcommands in its help"
	for subcommand in "" $subcommands; do
		was=$(flags_of "$theirs" ${subcommand:+"$subcommand"})
		[ -n "$was" ] || report "found no flags in the help of h5read $subcommand"
		"$ours" ${subcommand:+"$subcommand"} --help | grep -E "^  h5read $subcommand" >/dev/null ||
			report "the subcommand $subcommand is lost"
		lost=$(grep -vxFf <(flags_of "$ours" ${subcommand:+"$subcommand"}) <<<"$was" || true)
		[ -z "$lost" ] || report "h5read $subcommand has lost:"$'\n'"$lost"
	done
}

check_index() {
	local file=$scratch/runs.h5 said
	cp "$tree/testdata/runs.h5" "$file"
	"$theirs" index "$file" edges/timestamp
	said=$("$ours" "$file" edges/timestamp --where 'timestamp = 5000' --explain 2>&1) || true
	if [[ $said == *warning* || $said != *$'timestamp\n5000'* || $said != *" 1 blocks read, 9 skipped"* ]]; then
		report "its index is not used:"$'\n'"$said"
	fi
}

[ -x "$apidiff" ] || GOBIN=$(dirname "$apidiff") go install "golang.org/x/exp/cmd/apidiff@$apidiff_version"
for release in "${@:?name the released commits}"; do
	tree=$PWD/build/_released/$release theirs=$PWD/build/_released/$release/h5read
	if [ ! -x "$theirs" ]; then
		git cat-file -e "$release^{commit}" || { echo "The check needs git's history: git fetch --unshallow" >&2; exit 1; }
		mkdir -p "$tree" && git archive "$release" | tar -x -C "$tree"
		(cd "$tree" && go build -o "$theirs" ./cmd/h5read)
	fi
	check_packages
	check_flags
	check_index
done
[ "$broken" = 0 ] && echo "Compatible with $*"
