"""The folders of samples that the page offers: the demo kits, dropped copies, and folders used in place."""

import hashlib
import logging
import os
import shutil
from itertools import count
from pathlib import Path

from hemiola.errors import HemiolaError
from hemiola.files.safe import is_folder, legal_name
from hemiola.files.text import read_json, write_json
from hemiola_bridge.core import home

log = logging.getLogger(__name__)

MAX_COPIED_BYTES = 4 * 2**30  # all dropped folders together
_MAX_COPIES = 100
_MAX_DEPTH = 16
_REMEMBERED = 20
_KIND, _VERSION = "hemiola-libraries", 1


def library_id(folder: Path) -> str:
    return hashlib.sha256(os.fsencode(folder)).hexdigest()[:24]


class Libraries:
    """Copies are kept until the user removes them, since saved patterns play from them."""

    def __init__(self) -> None:
        self.demo = home.samples_folder() / "kits"
        self._copies = home.data_folder() / "samples"
        self._list = home.data_folder() / "libraries.json"
        self._copied_bytes: int | None = None

    def folders(self) -> list[Path]:
        return list(dict.fromkeys([*self._in_place(), *self._copied(), self.demo]))

    def find(self, key: object) -> Path:
        for folder in self.folders():
            if library_id(folder) == key:
                return folder
        raise HemiolaError("The studio does not know that folder, so choose it again.")

    def describe(self, folder: Path) -> dict[str, str]:
        kind = "demo" if folder == self.demo else "copy" if folder in self._copied() else "folder"
        name = "Demo kits" if kind == "demo" else folder.name or str(folder)
        return {"id": library_id(folder), "name": name, "kind": kind}

    def use_in_place(self, folder: Path) -> Path:
        if not is_folder(folder):
            raise HemiolaError(f"{folder} is not a folder, so check the path.")
        if folder not in (self.demo, *self._copied()):
            self._remember([folder, *self._in_place()])
        return folder

    def new_copy(self, name: str) -> Path:
        if len(self._copied()) >= _MAX_COPIES:
            raise HemiolaError(f"The studio keeps {_MAX_COPIES} dropped folders, so remove one first.")
        names = (legal_name(name) + (f" {number}" if number > 1 else "") for number in count(1))
        folder = next(self._copies / each for each in names if not (self._copies / each).exists())
        folder.mkdir(parents=True)
        return folder

    def place_for(self, key: object, name: str, size_bytes: int) -> Path:
        """Where a dropped file goes. Each part of its name is made legal, so none can lead outside."""
        folder, parts = self.find(key), name.split("/")
        if folder not in self._copied():
            raise HemiolaError("Files can be added only to a dropped folder.")
        if len(parts) > _MAX_DEPTH:
            raise HemiolaError(f"{parts[-1][:60]} lies over {_MAX_DEPTH} folders deep.")
        if self._copied_bytes is None:
            self._copied_bytes = sum(each.stat().st_size for each in self._copies.rglob("*"))
        if self._copied_bytes + size_bytes > MAX_COPIED_BYTES:
            raise HemiolaError(
                f"Dropped folders may hold {MAX_COPIED_BYTES / 2**30:g} GB in all, "
                "so remove one, or type this folder's path to use it in place."
            )
        self._copied_bytes += size_bytes
        return folder.joinpath(*map(legal_name, parts[:-1]), legal_file_name(parts[-1]))

    def remove(self, key: object) -> None:
        """A copy is deleted. A folder used in place is only forgotten."""
        folder = self.find(key)
        if folder in self._copied():
            shutil.rmtree(folder)
            self._copied_bytes = None
        self._remember([each for each in self._in_place() if each != folder])

    def _copied(self) -> list[Path]:
        return sorted(each for each in self._copies.glob("*") if each.is_dir())

    def _in_place(self) -> list[Path]:
        if not self._list.exists():
            return []
        try:
            return [Path(each) for each in read_json(self._list, kind=_KIND, version=_VERSION)["folders"]]
        except (HemiolaError, KeyError, TypeError) as error:
            log.warning("The list of sample folders is left out: %s", error)
            return []

    def _remember(self, folders: list[Path]) -> None:
        listed = list(dict.fromkeys(map(str, folders)))[:_REMEMBERED]
        write_json(self._list, {"folders": listed}, kind=_KIND, version=_VERSION)


def legal_file_name(name: str) -> str:
    """Like `legal_name`, but a long name keeps its extension."""
    stem, dot, suffix = name.rpartition(".")
    return (
        f"{legal_name(stem)}.{suffix}" if dot and suffix.isalnum() and len(suffix) < 9 else legal_name(name)
    )
