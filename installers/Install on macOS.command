#!/bin/sh
# Double-click this to install Hemiola, or to upgrade it. It needs no administrator.
# The one argument that it takes is "--port N", for a daemon that is not on the usual port.

fail() { echo "$1" >&2; exit 1; }
unchanged="Nothing was changed. If the lines above tell of a download, check your internet connection and try again."
incomplete="The installation is not complete, and the lines above say why. It is safe to run this again."

cd "$(dirname "$0")/.." && [ -r constraints.txt ] ||
    fail "The rest of the download cannot be read. Leave this file in its folder, and allow Terminal to open that."

# uv installs Python and the packages. One that is missing or too old is fetched for Hemiola alone.
own_uv="$HOME/Library/Application Support/Hemiola/uv"
PATH="$own_uv:$PATH"
if ! uv tool run --constraints constraints.txt --help >/dev/null 2>&1; then
    echo "Fetching uv, which installs Python."
    curl -LsSf https://astral.sh/uv/install.sh | UV_UNMANAGED_INSTALL="$own_uv" sh
    [ -x "$own_uv/uv" ] || fail "$unchanged"
    hash -r
fi

# A Python of uv's own, since macOS's asks for the developer tools and Homebrew's goes at its next upgrade.
export UV_PYTHON="${UV_PYTHON:-3.13}" UV_PYTHON_PREFERENCE="${UV_PYTHON_PREFERENCE:-only-managed}"

# The new version stops the old. So a download that fails leaves the old one installed and running.
echo "Fetching Python and Hemiola's packages."
uv tool run --isolated --constraints constraints.txt --from . hemiola stop "$@" ||
    fail "$unchanged"

# --force starts afresh, which only a broken install or one by another tool needs.
put_in_place() { uv tool install --quiet --constraints constraints.txt --reinstall-package hemiola "$@"; }
echo "Installing."
put_in_place . || put_in_place --force . || fail "$incomplete"
uv tool update-shell >/dev/null 2>&1

"$(uv tool dir --bin)/hemiola" install --guided "$@" || fail "$incomplete"
echo "You can close this window."
