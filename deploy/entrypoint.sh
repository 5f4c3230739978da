#!/bin/sh
# Runs a command in the image with the kernels that were compiled when it was built.
set -eu

has_flags() {
    for flag in "$@"; do
        grep -qw "$flag" /proc/cpuinfo || return 1
    done
}

# numba files its cache under the exact processor. Compiling for a level that nearly every x86
# machine since 2015 reaches lets an image built on one of them start at once on any other.
if [ -z "${NUMBA_CPU_NAME:-}" ] && has_flags avx2 fma bmi2 f16c movbe; then
    export NUMBA_CPU_NAME=x86-64-v3 NUMBA_CPU_FEATURES=
fi

# numba will not read a cache that it cannot write to.
if ! mkdir -p "$NUMBA_CACHE_DIR" 2>/dev/null || [ ! -w "$NUMBA_CACHE_DIR" ]; then
    echo "market-continuum: cannot write to $NUMBA_CACHE_DIR. With --read-only, add --tmpfs /tmp" >&2
    exit 2
fi
if [ "$NUMBA_CACHE_DIR" != /opt/kernels ] && [ -z "$(ls -A "$NUMBA_CACHE_DIR")" ]; then
    cp -R /opt/kernels/. "$NUMBA_CACHE_DIR"
fi

exec "$@"
