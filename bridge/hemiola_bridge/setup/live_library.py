"""Finding Live's User Library, and keeping the devices in it."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import platformdirs

from hemiola.errors import HemiolaError
from hemiola.files.safe import is_folder
from hemiola.files.text import read_json, read_text, write_json
from hemiola_bridge.core import home
from hemiola_bridge.core.outputs import Outputs

PLATFORM: str = sys.platform
_KIND = "hemiola-install"
# Live's own folders for Max devices, by the type code at byte 8 of a device.
_FOLDERS = {
    b"mmmm": Path("Presets", "MIDI Effects", "Max MIDI Effect", "Hemiola"),
    b"aaaa": Path("Presets", "Audio Effects", "Max Audio Effect", "Hemiola"),
}


class LibraryNotFoundError(HemiolaError):
    pass


def user_library(chosen: Path | None) -> Path:
    """The folder given, or else the one that Live's settings name, or else Live's default.

    The folder of the last install goes before those two, until the library is moved in Live.
    """
    if chosen is not None:
        if chosen.is_file():
            raise HemiolaError(f"--library must be a folder, and {chosen} is a file.")
        return chosen.absolute()
    record, configured = _read_record(), next(_configured(), None)
    unmoved = configured is None or str(configured) == record.get("configured")
    if unmoved and (earlier := _installed_in(record)) and is_folder(earlier):
        return earlier
    if is_folder(library := configured or _default()):
        return library
    if configured:
        raise LibraryNotFoundError(
            f"Live's User Library is set to {library}, which is not there; connect its disk, "
            "or give another folder with --library."
        )
    raise LibraryNotFoundError(
        "Live's User Library was not found; see where it is under Settings > Library in Live, "
        "and give that folder with --library."
    )


def known_libraries() -> list[Path]:
    """Every library that an install may have used."""
    return list(dict.fromkeys(filter(None, [_installed_in(_read_record()), *_configured(), _default()])))


def placements(library: Path) -> Iterator[tuple[Path, bytes]]:
    """Where each device belongs, and its contents."""
    for device in sorted(home.devices_folder().glob("*.amxd")):
        data = device.read_bytes()
        yield library / _FOLDERS[data[8:12]] / device.name, data


def remember(library: Path, outputs: Outputs) -> None:
    record = {"library": str(library), "configured": str(next(_configured(), ""))}
    write_json(outputs.stage(_record()), record, kind=_KIND, version=1)


def _record() -> Path:
    return home.data_folder() / "install.json"


def _read_record() -> dict[str, Any]:
    with suppress(HemiolaError):
        return read_json(_record(), kind=_KIND, version=1)
    return {}


def _installed_in(record: dict[str, Any]) -> Path | None:
    return Path(library) if isinstance(library := record.get("library"), str) else None


def _default() -> Path:
    # platformdirs follows a Documents folder that OneDrive has moved.
    parent = platformdirs.user_documents_path() if PLATFORM == "win32" else Path.home() / "Music"
    return parent / "Ableton" / "User Library"


def _configured() -> Iterator[Path]:
    """The library in each Library.cfg, the newest Live's first. Every update of Live leaves one behind."""
    if PLATFORM == "win32":
        root, pattern = home.roaming_folder() / "Ableton", "Live */Preferences/Library.cfg"
    else:
        root, pattern = Path.home() / "Library" / "Preferences" / "Ableton", "Live */Library.cfg"

    def version(settings: Path) -> tuple[list[int], bool]:
        release, beta, _ = settings.relative_to(root).parts[0].partition("b")
        return list(map(int, re.findall(r"\d+", release))), not beta

    yield from filter(None, map(_library_in, sorted(root.glob(pattern), key=version, reverse=True)))


def _library_in(settings: Path) -> Path | None:
    try:
        document = ElementTree.fromstring(read_text(settings))
    except (HemiolaError, ElementTree.ParseError):
        return None
    values = {
        each.tag: each.get("Value", "") for each in document.iterfind(".//UserLibrary/LibraryProject/*")
    }
    folder = Path(values.get("ProjectPath", ""))
    return folder / values.get("ProjectName", "") if folder.is_absolute() else None
