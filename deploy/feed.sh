#!/bin/sh
# Sends a generated window for each of three sites every half minute, so that the dashboard has data.
set -eu
folder=${TMPDIR:-/tmp}

send() {
    site=$1
    shift
    pickwindow generate --site "$site" --window-id "$window_id" --seed "$seed" "$@" >"$folder/window.json"
    pickwindow submit "$folder/window.json"
}

while true; do
    seed=$(date +%s)
    window_id=$(date -u +%Y-%m-%dT%H:%M:%SZ)
    send sample-small --orders 50 --skus 300 --racks 50 --pickers 5
    send sample-medium --orders 200 --skus 300 --racks 200 --pickers 5
    send sample-backlog --orders 100 --skus 500 --racks 200 --pickers 4 --backlog 3
    touch "$folder/last-fed"
    sleep 30
done
