#!/bin/sh
# Make sure that the system packages for a job are there: deps.sh JOB...
#
# On Debian and its relatives the missing ones are installed; elsewhere they are named.
#
# deps.sh --unpack PACKAGE FOLDER installs only the libraries that a package needs, and puts its
# files into the folder, where no service of it is started or enabled.
set -eu

packages_for() {
	case $1 in
	build) echo make gcc libc6-dev pkg-config libhdf5-dev libaec-dev libdeflate-dev ;;
	test) echo nodejs npm openssh-client python3-h5py python3-hdf5plugin python3-tables ;;
	node) echo nodejs npm ;;
	cxx) echo g++ ;;
	h5py) echo python3-h5py python3-hdf5plugin python3-zstandard ;;
	netcdf) echo python3-h5py python3-netcdf4 python3-xarray ;;
	bench) echo hdf5-tools curl openssh-client python3-netcdf4 python3-pandas bitshuffle hdf5-filter-plugin-blosc-serial ;;
	pandas) echo python3-h5py python3-pandas python3-tables ;;
	fixtures) echo python3-anndata python3-scipy bitshuffle hdf5-filter-plugin hdf5-filter-plugin-blosc-serial ;;
	lint) echo python3-flake8 python3-mypy python3-h5py shellcheck ;;
	dist) echo dpkg-dev binutils ;;
	standin) echo debootstrap buildah ;;
	*)
		echo "deps.sh: unknown job $1" >&2
		exit 2
		;;
	esac
}

has_command() {
	PATH=$PATH:/usr/sbin:/sbin command -v "$1"
}

has_filter() {
	/usr/bin/python3 -c "import h5py, hdf5plugin; assert h5py.h5z.filter_avail($1)"
}

# Asks for what the package provides, so that a copy from another source counts.
present() {
	case $1 in
	gcc) has_command "${CC:-gcc}" ;;
	libc6-dev) echo '#include <stdlib.h>' | ${CC:-gcc} -E - ;;
	libhdf5-dev) pkg-config --exists hdf5 ;;
	libaec-dev) echo '#include <libaec.h>' | ${CC:-gcc} -E - ;;
	libdeflate-dev) pkg-config --exists libdeflate ;;
	openssh-client) has_command ssh-keygen ;;
	hdf5-tools) has_command h5ls ;;
	nodejs) has_command node ;;
	dpkg-dev) has_command dpkg-shlibdeps ;;
	binutils) has_command objdump ;;
	bitshuffle) has_filter 32008 ;;
	hdf5-filter-plugin) has_filter 307 && has_filter 32004 ;;
	hdf5-filter-plugin-blosc-serial) has_filter 32001 ;;
	python3-netcdf4) /usr/bin/python3 -c "import netCDF4" ;;
	python3-*)
		/usr/bin/python3 -c "import importlib.util as u; assert u.find_spec('${1#python3-}')"
		;;
	*) has_command "$1" ;;
	esac >/dev/null 2>&1
}

as_root() {
	if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

install_with() {
	as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get -qq -y --no-install-recommends -o DPkg::Lock::Timeout=300 "$@" >&2
}

missing=
folder=
if [ "${1:-}" = --unpack ]; then
	missing=" $2" folder=$3
	set --
fi
for job; do
	packages=$(packages_for "$job")
	for package in $packages; do
		case "$missing " in *" $package "*) continue ;; esac
		present "$package" || missing="$missing $package"
	done
done
[ -n "$missing" ] || exit 0

if [ ! -e /etc/debian_version ] || ! has_command apt-get >/dev/null; then
	echo "Install your system's equivalents of these Debian packages:$missing" >&2
	exit 1
fi
if [ "$(id -u)" != 0 ] && ! has_command sudo >/dev/null; then
	echo "Packages are missing. As root, run: apt-get install$missing" >&2
	exit 1
fi

# One unreachable repository should not stop an install from the others.
as_root apt-get update -qq >&2 || true
# shellcheck disable=SC2086 # a word a package
if [ -z "$folder" ]; then
	echo "Installing missing system packages with apt-get:$missing" >&2
	install_with install $missing
else
	cd "$folder"
	apt-get download -qq -o APT::Sandbox::User="$(id -un)" $missing >&2
	dpkg-deb -x ./*.deb .
	install_with satisfy "$(dpkg-deb -f ./*.deb Depends | tr , '\n' | grep -E '^ ?z?lib' | paste -sd,)"
fi
