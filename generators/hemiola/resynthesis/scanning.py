"""Finding the audio files under a folder, and telling them apart without decoding them."""

import hashlib
import os
import unicodedata
from pathlib import Path
from typing import NamedTuple

from hemiola.errors import HemiolaError
from hemiola.files.audio import AUDIO_SUFFIXES
from hemiola.files.audio_headers import UNREADABLE_SUFFIXES
from hemiola.files.safe import PathLike, is_folder, open_input, reason
from hemiola.progress import Progress

MAX_ENTRIES = 2_000_000
# The rest are tried too, so that a file in a format that cannot be read is listed and not just ignored.
_SUFFIXES = (*AUDIO_SUFFIXES, *UNREADABLE_SUFFIXES)
# Deleted files, backups and the system's own, in lower case. Those of macOS and Linux begin with a dot.
_SYSTEM_FOLDERS = frozenset(
    {"$recycle.bin", "recycler", "recycled", "system volume information", "$windows.~bt", "$winreagent"}
    | {"__macosx", "network trash folder", "temporary items", "backups.backupdb", "lost+found"}
    | {"#recycle", "@recycle", "#snapshot", "@recently-snapshot", "@eadir"}
)
# These are the system's only on the disk that it is installed on.
_SYSTEM_ROOTS = frozenset({"windows", "windows.old", "system", "private", "proc", "sys", "dev"})


class Listing(NamedTuple):
    """By path relative to the folder: each audio file's size and times, and what could not be listed."""

    stamps: dict[str, str]
    problems: dict[str, str]

    def fingerprint(self) -> bytes:
        text = "\0".join([*self.stamps, *self.stamps.values(), *self.problems])
        return hashlib.sha256(os.fsencode(text)).digest()


def scan(folder: Path, progress: Progress) -> Listing:
    """Hidden files and system folders are left out. Links are followed, but no folder is entered twice."""
    if not is_folder(folder):
        cause = "is a file" if os.path.exists(folder) else "does not exist"  # noqa: PTH110
        raise HemiolaError(f"{folder} {cause}, so choose a folder of samples.")
    listing = Listing({}, {})
    waiting, entered, seen = [""], set(), 0
    while waiting:
        prefix = waiting.pop()
        try:
            if (real := os.path.realpath(folder / prefix)) in entered:
                continue
            entered.add(real)
            with os.scandir(real) as found:
                entries = sorted((e for e in found if e.name[0] != "."), key=lambda entry: entry.name)
        except OSError as error:
            listing.problems[prefix or "."] = f"cannot be opened: {reason(error)}"
            continue
        seen += len(entries)
        if seen > MAX_ENTRIES:
            raise HemiolaError(f"{folder} holds over {MAX_ENTRIES:,} files, so choose a folder within it.")
        progress(0, f"Looking for samples: {len(listing.stamps):,}")
        for entry in entries:
            name = prefix + entry.name
            try:
                if entry.is_dir():
                    if not _is_system_folder(entry):
                        waiting.append(name + "/")
                elif name.lower().endswith(_SUFFIXES):
                    status = entry.stat()
                    listing.stamps[name] = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
            except OSError as error:
                listing.problems[name] = f"cannot be read: {reason(error)}"
    return listing


def _is_system_folder(entry: os.DirEntry[str]) -> bool:
    name, parent = entry.name.lower(), Path(entry.path).parent
    return name in _SYSTEM_FOLDERS or (name in _SYSTEM_ROOTS and _holds_a_system(parent))


def _holds_a_system(folder: Path) -> bool:
    return any(os.path.isdir(folder / sign) for sign in ("Windows/System32", "System/Library", "proc/self"))  # noqa: PTH112


def folded(name: str) -> str:
    """A name as it is compared: without case, and with accents composed, which macOS stores apart."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", name).casefold())


def file_digest(path: PathLike) -> bytes:
    digest = hashlib.sha256()
    with open_input(path) as file:
        try:
            while block := file.read(2**20):
                digest.update(block)
        except OSError as error:
            raise HemiolaError(f"{path} cannot be read: {reason(error)}.") from None
    return digest.digest()[:16]
