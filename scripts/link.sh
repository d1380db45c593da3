#!/bin/bash
# A linker for Go's -extld that takes every library but libc's own from its archive, so that the
# command runs where they are not installed, and starts sooner. A library with no archive stays
# shared. A full -static would crash filter plugins, which are loaded with dlopen.
set -euo pipefail

cc=${CC:-gcc}
folders=()
for word; do
	[[ $word != -L* ]] || folders+=("${word#-L}")
done

# archive_of NAME prints the path of libNAME.a, if there is one.
archive_of() {
	local file
	case $1 in c | m | dl | pthread | resolv | rt) return 1 ;; esac
	for file in "${folders[@]/%//lib$1.a}" "$($cc -print-file-name="lib$1.a")"; do
		[[ $file != */* || ! -f $file ]] || { realpath "$file" && return; }
	done
	return 1
}

words=()
archives=()
for word; do
	if [[ $word == -l* ]] && archive=$(archive_of "${word#-l}"); then
		archives+=("$archive")
	else
		words+=("$word")
	fi
done
# Go also calls this to ask what the linker can do.
[ ${#archives[@]} -gt 0 ] || exec $cc "$@"

# What libhdf5's own filters need. Some versions also pull in an S3 driver, and with it libcurl.
for name in sz aec z; do
	! archive=$(archive_of $name) || archives+=("$archive")
done
# The archives' names are not exported: a plugin may bring a libhdf5 of its own.
$cc "${words[@]}" -Wl,--exclude-libs,ALL -Wl,--start-group "${archives[@]}" -Wl,--end-group -lm -ldl 2>/dev/null && exit
echo "link.sh: the archives need more than libc here, so the shared libraries are used" >&2
exec $cc "$@"
