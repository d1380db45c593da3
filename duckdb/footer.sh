#!/bin/sh
# Print the 512 bytes by which DuckDB knows a library for an extension: footer.sh VERSION
set -eu

field() {
	printf '%s' "$1"
	head -c $((32 - ${#1})) /dev/zero
}

# DuckDB reads the fields from the last: format, platform, API version, our version, kind of API.
for value in '' '' '' C_STRUCT "v$1" v1.5.6 "$(go env GOOS)_$(go env GOARCH)" 4; do
	field "$value"
done
# The place of a signature.
head -c 256 /dev/zero
