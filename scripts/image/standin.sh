# shellcheck shell=bash
# Sourced by the scripts beside it. Makes stand-ins for Debian's and Go's official images on a
# Debian machine that has neither a container engine nor an image registry: debootstrap from apt's
# own mirror, plus this machine's Go. They are kept in $H5READ_IMAGE_CACHE; delete it to start anew.

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${H5READ_IMAGE_CACHE:-/var/cache/h5read-image}
suite=${DEBIAN:-trixie}
runtime_base=localhost/h5read-standin-debian:$suite
build_base=localhost/h5read-standin-golang:$suite
go_modules=$(go env GOMODCACHE)
go_builds=$(go env GOCACHE)

export STORAGE_DRIVER=vfs BUILDAH_ISOLATION=chroot

if [ "$(id -u)" != 0 ]; then
	echo "$0: debootstrap and chroot need root" >&2
	exit 1
fi
"$checkout/scripts/deps.sh" standin

buildah() {
	command buildah --root "$cache/storage" --runroot "$cache/run" "$@"
}

has_image() {
	buildah inspect --type image "$1" >/dev/null 2>&1
}

apt_mirror() {
	# shellcheck disable=SC2016 # apt expands the field
	apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p
}

bootstrap() {
	[ -d "$cache/$suite" ] && return
	local mirror
	mirror=$(apt_mirror)
	if [ -z "$mirror" ]; then
		apt-get update
		mirror=$(apt_mirror)
	fi
	rm -rf --one-file-system "$cache/$suite.partial"
	mkdir -p "$cache"
	debootstrap --variant=minbase "$suite" "$cache/$suite.partial" "${mirror:?apt has no Debian mirror}"
	rm -f "$cache/$suite".partial/var/cache/apt/archives/*.deb "$cache/$suite".partial/var/lib/apt/lists/*_*
	# The stand-in uses this machine's mirror, so it judges that mirror's age as this machine does.
	apt-config dump Acquire::Check-Valid-Until Acquire::Check-Date >"$cache/$suite.partial/etc/apt/apt.conf.d/50mirror"
	mv "$cache/$suite.partial" "$cache/$suite"
}

make_bases() {
	local container system_path=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
	if ! has_image "$runtime_base"; then
		bootstrap
		container=$(buildah from scratch)
		buildah add --quiet "$container" "$cache/$suite" /
		buildah config --env PATH=$system_path "$container"
		buildah commit --quiet --rm "$container" "$runtime_base"
	fi
	if ! has_image "$build_base"; then
		container=$(buildah from --pull-never "$runtime_base")
		buildah add --quiet "$container" "$(go env GOROOT)" /usr/local/go
		buildah config --env PATH=/usr/local/go/bin:$system_path --env GOTOOLCHAIN=local "$container"
		buildah commit --quiet --rm "$container" "$build_base"
	fi
}

# Sets go_caches to the options that lend a container this machine's Go modules, fetched here with
# this machine's settings, and its build cache. Go keys cgo packages by the C compiler's version, so
# what was built against this machine's libhdf5 is not reused there.
share_go_caches() {
	(cd "$checkout" && go list -e -deps -test ./... >/dev/null)
	# shellcheck disable=SC2034 # for the scripts that source this one
	go_caches=(--volume "$go_modules:/root/go/pkg/mod" --volume "$go_builds:/root/.cache/go-build")
}
