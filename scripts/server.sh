#!/bin/bash
# Print the path of a server that the tests and the benchmark start on loopback:
# server.sh nginx|sshd|versitygw
#
# Installing Debian's nginx or openssh-server would start a service that listens on every address.
# So a server that the machine lacks is unpacked, or built, under ~/.cache/h5read.
set -euo pipefail

name=${1:?usage: server.sh nginx|sshd|versitygw}
versitygw_version=v1.8.0

case $name in
nginx | sshd)
	PATH=$PATH:/usr/sbin command -v "$name" && exit
	folder=$name program=usr/sbin/$name
	;;
versitygw) folder=$name-$versitygw_version program=$name ;;
*)
	echo "server.sh: unknown server $name" >&2
	exit 2
	;;
esac

cache=${XDG_CACHE_HOME:-$HOME/.cache}/h5read
if [ ! -x "$cache/$folder/$program" ]; then
	echo "Putting $name under $cache" >&2
	mkdir -p "$cache"
	work=$(mktemp -d "$cache/$folder.XXXXXX")
	trap 'rm -rf "$work"' EXIT
	case $name in
	nginx) "$(dirname "$0")/deps.sh" --unpack nginx "$work" ;;
	sshd) "$(dirname "$0")/deps.sh" --unpack openssh-server "$work" ;;
	versitygw) GOBIN=$work go install -ldflags=-s github.com/versity/versitygw/cmd/versitygw@$versitygw_version ;;
	esac >&2
	# Another run may have been quicker.
	[ -e "$cache/$folder" ] || mv "$work" "$cache/$folder"
fi
echo "$cache/$folder/$program"
