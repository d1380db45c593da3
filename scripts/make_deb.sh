#!/bin/bash
# Pack the command and the DuckDB extension as dist/h5read_VERSION_ARCH.deb: make_deb.sh VERSION
#
# The package depends on the libraries of the Debian release that it is built on.
set -euo pipefail
umask 022
cd "$(dirname "$0")/.."

version=${1:?usage: make_deb.sh VERSION}
architecture=$(dpkg --print-architecture)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/h5read

make -s install VERSION="$version" DESTDIR="$root" PREFIX=/usr ZSH_FOLDER=vendor-completions
strip "$root/usr/bin/h5read"
gzip -9n "$root/usr/share/man/man1/h5read.1"
mkdir -p "$root/usr/share/doc/h5read" "$root/DEBIAN" dist
scripts/licenses.sh >"$root/usr/share/doc/h5read/copyright"

# dpkg-shlibdeps insists on the layout of a source package.
printf 'Source: h5read\n\nPackage: h5read\nArchitecture: any\n' >"$work/debian/control"
libraries=$(cd "$work" && dpkg-shlibdeps -O debian/h5read/usr/bin/h5read)
# Only the DuckDB extension needs these, so the command can be had without them.
extension_libraries=$(cd "$work" && dpkg-shlibdeps -O debian/h5read/usr/lib/h5read/h5read.duckdb_extension)

cat >"$root/DEBIAN/control" <<END
Package: h5read
Version: $version
Architecture: $architecture
Maintainer: The h5read authors
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: ${libraries#shlibs:Depends=}
Recommends: ca-certificates, ${extension_libraries#shlibs:Depends=}
Section: science
Priority: optional
Description: read HDF5 datasets as Arrow, Parquet, CSV or JSON Lines
 h5read joins the datasets of an HDF5 file into one table, expands run-encoded
 columns, filters the rows and streams them out. The package also has an
 extension for DuckDB.
END
dpkg-deb --root-owner-group --build "$root" "dist/h5read_${version}_$architecture.deb"
