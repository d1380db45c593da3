#!/bin/bash
# Run a command on this checkout under Debian 13 (HDF5 1.14): debian13.sh [COMMAND...]
#
# The default is the engine's tests. The container is kept, so packages are installed only once. Go
# modules and npm packages are fetched outside it: the container needs only apt's mirror.
set -euo pipefail
cd "$(dirname "$0")/../.."
. scripts/image/standin.sh

container=h5read-debian13

if ! buildah inspect --type container $container >/dev/null 2>&1; then
	make_bases
	buildah from --pull-never --name $container "$build_base" >/dev/null
fi

make -s readers
share_go_caches
# The container has a bin/ of its own, since its programs link to another libhdf5.
mkdir -p "$cache/bin" bin

inside() {
	buildah run --workingdir /src --volume "$PWD:/src" --volume "$cache/bin:/src/bin" \
		"${go_caches[@]}" --env GOPROXY=off --env GOFLAGS=-buildvcs=false $container -- "$@"
}

inside scripts/deps.sh build test
if [ $# -gt 0 ]; then
	inside "$@"
else
	# The other tests need Debian sid's root, which cannot be entered from a container.
	inside go test -vet=off ./h5 ./arrowout ./internal/read/... ./internal/table/...
	inside go test -vet=off ./cmd/h5read -run 'TestScripts|TestLive|TestLocked'
fi
