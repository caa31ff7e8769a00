#!/bin/sh
# Double-click this to remove Hemiola. Your renders and all that you saved stay.

fail() { echo "$1" >&2; exit 1; }

own_uv="$HOME/Library/Application Support/Hemiola/uv"
PATH="$own_uv:$PATH"
hemiola="$(uv tool dir --bin 2>/dev/null)/hemiola"
[ -x "$hemiola" ] || fail "Hemiola is not installed."
"$hemiola" uninstall "$@" && uv tool uninstall hemiola || fail "Hemiola is not removed, and the lines above say why."
rm -rf "$own_uv"
echo "Hemiola is removed. You can close this window."
