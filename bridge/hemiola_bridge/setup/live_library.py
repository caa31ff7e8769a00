"""Finding Live's User Library, and keeping the devices in it."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import platformdirs

from hemiola.errors import HemiolaError
from hemiola.files.safe import write_bytes
from hemiola.files.text import read_json, write_json
from hemiola_bridge.core import home

PLATFORM: str = sys.platform
_KIND = "hemiola-install"
# Live's own folders for Max devices, by the type code at byte 8 of a device.
_FOLDERS = {
    b"mmmm": Path("Presets", "MIDI Effects", "Max MIDI Effect", "Hemiola"),
    b"aaaa": Path("Presets", "Audio Effects", "Max Audio Effect", "Hemiola"),
}


def user_library(chosen: Path | None) -> Path:
    """The folder given, or else the one that an earlier install used, or else Live's default."""
    if chosen is not None:
        if chosen.is_file():
            raise HemiolaError(f"--library must be a folder, and {chosen} is a file.")
        return chosen.absolute()
    for candidate in _candidates():
        if candidate.is_dir():
            return candidate
    raise HemiolaError(
        "Live's User Library was not found; see where it is under Settings > Library in Live, "
        "and give that folder with --library."
    )


def placements(library: Path) -> Iterator[tuple[Path, bytes]]:
    """Where each device belongs, and its contents."""
    for device in sorted(home.devices_folder().glob("*.amxd")):
        data = device.read_bytes()
        yield library / _FOLDERS[data[8:12]] / device.name, data


def install(library: Path) -> list[Path]:
    devices = dict(placements(library))
    for path, data in devices.items():
        write_bytes(path, data)
    write_json(_record(), {"library": str(library)}, kind=_KIND, version=1)
    return list(devices)


def uninstall(library: Path) -> list[Path]:
    """Remove our devices only. Presets that the user saved beside them stay."""
    removed = [path for path, _ in placements(library) if path.exists()]
    for path in removed:
        path.unlink()
        with suppress(OSError):
            path.parent.rmdir()
    return removed


def _record() -> Path:
    return home.data_folder() / "install.json"


def _candidates() -> Iterator[Path]:
    with suppress(HemiolaError):
        if isinstance(earlier := read_json(_record(), kind=_KIND, version=1).get("library"), str):
            yield Path(earlier)
    # platformdirs follows a Documents folder that OneDrive has moved.
    parent = platformdirs.user_documents_path() if PLATFORM == "win32" else Path.home() / "Music"
    yield parent / "Ableton" / "User Library"
