#!/bin/bash
# Build the Dockerfile, then run the demo in the image: build.sh [--standin] TAG
#
# Uses Docker where its engine answers. Otherwise, or with --standin, uses buildah on stand-in base
# images (see standin.sh), with Go modules from this machine's cache. DEBIAN=sid builds on HDF5 2.
set -euo pipefail
cd "$(dirname "$0")/../.."

engine=docker
if [ "${1:-}" = --standin ]; then
	engine=standin
	shift
elif ! docker info >/dev/null 2>&1; then
	echo "No Docker engine answers: building with buildah on stand-in base images" >&2
	engine=standin
fi
tag=${1:?usage: build.sh [--standin] TAG}

if [ $engine = docker ]; then
	docker build --build-arg GOPROXY --build-arg DEBIAN --tag "$tag" .
	in_image() { docker run --rm --volume "$PWD/testdata:/data:ro" "$tag" "$@"; }
	user=$(docker run --rm --entrypoint id "$tag" -u)
else
	. scripts/image/standin.sh
	make_bases
	share_go_caches
	buildah bud --pull-never --tag "$tag" "${go_caches[@]}" --build-arg GOPROXY=off \
		--build-arg BUILD_IMAGE="$build_base" --build-arg RUNTIME_IMAGE="$runtime_base" .
	container=$(buildah from --pull-never "localhost/$tag")
	trap 'buildah rm "$container" >/dev/null; buildah rmi --prune >/dev/null' EXIT
	# `buildah run` ignores the entry point.
	entry=$(buildah inspect --format '{{index .OCIv1.Config.Entrypoint 0}}' "$container")
	in_image() { buildah run --volume "$PWD/testdata:/data:ro" "$container" -- "$entry" "$@"; }
	user=$(buildah run "$container" -- id -u)
fi

if [ "$user" = 0 ]; then
	echo "$tag runs as root" >&2
	exit 1
fi
in_image --version
in_image run.h5 timestamp --rse state_run_starts,state_values | diff testdata/run.expected.csv -
echo "ok: $tag runs the demo as user $user"
