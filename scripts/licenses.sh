#!/bin/bash
# Print h5read's licence, then those of Go and of the modules and C libraries that are linked into
# the command.
set -euo pipefail
shopt -s nullglob
cd "$(dirname "$0")/.."

show() {
	printf '\n==== %s: %s\n\n' "$1" "${2##*/}"
	cat "$2"
}

# debian_packages LIBRARY prints the packages whose archives link.sh takes for it.
debian_packages() {
	case $1 in
	c | m | dl | pthread | resolv | rt) ;;
	hdf5) echo libhdf5-dev libaec-dev zlib1g-dev ;;
	aec | bz2 | deflate) echo "lib$1-dev" ;;
	*)
		echo "licenses.sh: the licence of lib$1 is not known" >&2
		return 1
		;;
	esac
}

cat LICENSE
{
	echo "Go $(go env GOROOT)"
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/h5read
} | sort -u | while read -r module folder; do
	for file in "$folder"/{LICEN[CS]E,Licen[cs]e,COPYING,NOTICE}*; do
		[ ! -f "$file" ] || show "$module" "$file"
	done
done

go list -deps -f '{{range .CgoPkgConfig}}-l{{println .}}{{end}}{{range .CgoLDFLAGS}}{{println .}}{{end}}' ./cmd/h5read |
	sed -n 's/^-l\(lib\)\{0,1\}//p' |
	while read -r library; do debian_packages "$library"; done | tr ' ' '\n' | sort -u |
	while read -r package; do
		if [ -e /etc/debian_version ]; then
			show "${package%-dev}" "/usr/share/doc/$package/copyright"
		else
			echo "licenses.sh: before you pass the command on, add the licence of ${package%-dev}" >&2
		fi
	done
