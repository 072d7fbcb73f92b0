#!/bin/sh
# Numba loads compiled code only from a folder that it can write to, and the image is read-only.
set -eu
if ! { mkdir -p "$PICKWINDOW_CACHE_DIR" && cp -R "$(dirname "$0")/kernel/." "$PICKWINDOW_CACHE_DIR"; }; then
    echo "Cannot write to $PICKWINDOW_CACHE_DIR. Mount a tmpfs or an emptyDir at /tmp." >&2
    exit 1
fi
exec pickwindow "$@"
