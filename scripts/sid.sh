#!/bin/bash
# Run a program of Debian sid, which has pyarrow and HDF5 2: sid.sh [OPTION] PROGRAM [ARGUMENT...]
#
# The packages are unpacked on first use under ~/.cache/h5read, into a root for each list of them;
# the machine's own stay as they are. The program sees /tmp, the checkout and the current folder.
# --build adds a C compiler, HDF5's headers and this machine's Go and its caches.
# --bare has only Python with pip and pyarrow, and no libhdf5.
# SID_PACKAGES names further packages, and SID_FOLDERS further folders, with spaces between.
set -euo pipefail

packages=(
	base-files bash ca-certificates coreutils dash libc-bin
	python3-{dask,distributed,h5py,hdf5plugin,mypy,netcdf4,numpy,pandas,pip,pyarrow,pytest}
	python3-{fastparquet,scipy,tables,tqdm,venv,xarray}
)
path=/usr/bin:/usr/sbin
checkout=$(cd "$(dirname "$0")/.." && pwd -P)
visible=(/dev /proc /sys /tmp "${TMPDIR:-/tmp}" "$checkout" "$PWD")
if [ "${1:-}" = --bare ]; then
	shift
	packages=(base-files bash ca-certificates coreutils dash libc-bin python3-{pip,pyarrow})
elif [ "${1:-}" = --build ]; then
	shift
	packages+=(binutils diffutils findutils gcc git grep libaec-dev libbz2-dev libc6-dev)
	packages+=(libdeflate-dev libhdf5-dev make mawk pkgconf sed)
	GOROOT=$(go env GOROOT)
	path+=:$GOROOT/bin
	# Go's cache does not notice that the C headers differ.
	GOCACHE=$(go env GOCACHE)-sid
	GOMODCACHE=$(go env GOMODCACHE)
	GOPROXY=$(go env GOPROXY)
	export GOROOT GOCACHE GOMODCACHE GOPROXY
	mkdir -p "$GOCACHE" "$GOMODCACHE"
	visible+=("$GOROOT" "$GOCACHE" "$GOMODCACHE")
fi
: "${1:?usage: sid.sh [--build | --bare] PROGRAM [ARGUMENT...]}"
read -ra further <<<"${SID_PACKAGES:-}"
packages+=("${further[@]}")
read -ra further <<<"${SID_FOLDERS:-}"
visible+=("${further[@]}")

cache=${XDG_CACHE_HOME:-$HOME/.cache}/h5read
root=$cache/sid-$(echo "${packages[*]}" | sha256sum | cut -c1-12)

namespace=(unshare --mount)
[ "$(id -u)" = 0 ] || namespace+=(--map-current-user --keep-caps)

# The words that run a program in the root. Its mounts end with it.
# shellcheck disable=SC2016 # for the inner shell
enter=("${namespace[@]}" sh -ec '
	while [ "$1" != -- ]; do
		[ "$1" = / ] || [ "$1" -ef "$0$1" ] || mount --mkdir --rbind "$1" "$0$1"
		shift
	done
	shift
	exec /usr/sbin/chroot "$0" "$@"' "$root" "${visible[@]}" --
	/usr/bin/env -C "$PWD" -u LC_ALL -u PYTHONPATH -u PYTHONHOME
	-u PYTHONDONTWRITEBYTECODE PATH="$path" LANG=C.UTF-8) # the packages come without bytecode

# Prints the files of the packages and of all that they depend on.
download() {
	local apt=$cache/apt mirror
	# shellcheck disable=SC2016 # apt's own variable
	mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' |
		grep -E '/debian/?$' | sed -n 1p) || {
		echo "sid.sh: there is no Debian mirror in this machine's apt sources" >&2
		return 1
	}
	mkdir -p "$apt"/{lists/partial,archives/partial,none}
	: >"$apt/status"
	echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror sid main" >"$apt/sources.list"
	cat >"$apt/apt.conf" <<-END
		Dir::Etc::SourceList "$apt/sources.list";
		Dir::Etc::SourceParts "$apt/none";
		Dir::State "$apt";
		Dir::State::status "$apt/status";
		Dir::Cache "$apt";
		APT::Install-Recommends "false";
		APT::Sandbox::User "$(id -un)";
		#clear APT::Update::Post-Invoke;
		#clear APT::Update::Post-Invoke-Success;
	END
	local get=(apt-get -c "$apt/apt.conf" -qq -y)
	"${get[@]}" update --error-on=any >&2
	"${get[@]}" install --download-only "${packages[@]}" >&2
	# Only what is not yet downloaded is listed, hence the empty folder.
	"${get[@]}" install --print-uris -o Dir::Cache::archives="$apt/none" "${packages[@]}" |
		while read -r _ file _; do echo "$apt/archives/$file"; done
}

unpack() {
	echo "Unpacking Debian sid into $root" >&2
	rm -rf "$root"
	mkdir -p "$root"/{etc/ssl/certs,usr/{bin,sbin,lib,lib64}}
	for folder in bin sbin lib lib64; do ln -s "usr/$folder" "$root/$folder"; done
	# shellcheck disable=SC2016 # for the inner shell
	download | xargs -r -d '\n' -n 1 -P "$(nproc)" bash -o pipefail -c '
		dpkg-deb --fsys-tarfile "$1" | tar -x -C "$0" --keep-directory-symlink \
			--exclude=./usr/share/{locale,man} --exclude="./usr/share/doc/*/*.gz"' "$root"

	# No maintainer script has run: this is the little that they would have done.
	local lib
	lib=$(dirname "$root"/usr/lib/*/libc.so.6)
	[ ! -d "$lib/blas" ] || ln -sf blas/libblas.so.3 lapack/liblapack.so.3 "$lib/"
	[ ! -e "$lib/pkgconfig/hdf5-serial.pc" ] || ln -sf hdf5-serial.pc "$lib/pkgconfig/hdf5.pc"
	[ ! -e "$root/usr/bin/gcc" ] || ln -sf gcc "$root/usr/bin/cc"
	[ ! -e "$root/usr/bin/mawk" ] || ln -sf mawk "$root/usr/bin/awk"
	cp /etc/{passwd,group} "$root/etc/"
	echo '127.0.0.1 localhost' >"$root/etc/hosts"
	cat "$root"/usr/share/ca-certificates/mozilla/*.crt >"$root/etc/ssl/certs/ca-certificates.crt"
	"${enter[@]}" ldconfig
	touch "$root/.complete"
}

if [ ! -e "$root/.complete" ]; then
	mkdir -p "$cache"
	(
		flock 9
		[ -e "$root/.complete" ] || unpack
	) 9>"$cache/lock"
fi
exec "${enter[@]}" "$@"
