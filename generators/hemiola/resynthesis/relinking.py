"""Finding a recipe's files again after the project or the library has moved."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from hemiola.errors import HemiolaError
from hemiola.progress import silent
from hemiola.resynthesis import store
from hemiola.resynthesis.scanning import file_digest, folded, scan

_PARENTS = 3  # of the recipe's folder, from which the ends of old paths are tried


class Identity(NamedTuple):
    """What a file is known by, wherever it is. A `size` of 0 is unknown."""

    digest: bytes
    size: int = 0

    @classmethod
    def of(cls, path: Path) -> "Identity | None":
        try:
            return cls(file_digest(path), path.stat().st_size)
        except (HemiolaError, OSError):
            return None

    def fits(self, path: Path) -> bool:
        try:
            return self.size in (0, path.stat().st_size) and file_digest(path) == self.digest
        except (HemiolaError, OSError, ValueError):
            return False


def moved_files(
    wanted: Mapping[Path, Identity | None], *, beside: Path, folders: Sequence[Path], cache: Path | None
) -> dict[Path, Path]:
    """The new place of each file that is no longer at its path, as far as one is found.

    It looks where the path's end leads from the folder `beside`, then in the indexes in `cache`, and then
    through `folders` and `beside`. A file without an identity takes the one that an index remembers. Failing
    that it is known by its name, if no other file fits that as well.
    """
    lost = {
        path: identity
        for path, identity in wanted.items()
        if not (identity.fits(path) if identity else os.path.isfile(path))  # noqa: PTH113 (never raises)
    }
    found: dict[Path, Path] = {}
    listed: list[Path] | None = None
    for path, identity in lost.items():
        if identity is None and cache and (digest := store.remembered_digest(cache, path)):
            identity = Identity(digest)
        near = list(_by_ending(path, [*folders, beside, *beside.parents[:_PARENTS]]))
        if identity:
            indexed = store.remembered_paths(cache, identity.digest) if cache else []
            if place := next(filter(identity.fits, [*near, *indexed]), None):
                found[path] = place
                continue
        listed = _listed([*folders, beside]) if listed is None else listed
        if identity:
            namesakes_first = sorted(listed, key=lambda each: not _shared_ending(each, path))
            place = next(filter(identity.fits, namesakes_first), None)
        else:
            place = _best_namesake(path, {*near, *listed})
        if place:
            found[path] = place
    return found


def _parts(path: Path) -> tuple[str, ...]:
    """Either kind of slash divides, since the recipe may come from another system."""
    return PureWindowsPath(path).parts[1:]


def _by_ending(path: Path, roots: Iterable[Path]) -> Iterator[Path]:
    parts = _parts(path)
    places = (root.joinpath(*parts[first:]) for root in roots for first in range(len(parts)))
    return filter(os.path.isfile, places)


def _listed(folders: Iterable[Path]) -> list[Path]:
    files = []
    for folder in folders:
        with suppress(HemiolaError):  # too large to search
            files += [folder / name for name in scan(folder, silent).stamps]
    return files


def _shared_ending(one: Path, other: Path) -> int:
    """How many names, counted from the file's own, two paths have in common."""
    pairs = zip(reversed(_parts(one)), reversed(_parts(other)), strict=False)
    return len(list(takewhile(lambda pair: folded(pair[0]) == folded(pair[1]), pairs)))


def _best_namesake(path: Path, files: set[Path]) -> Path | None:
    """Every kit has a kick.wav, so the folder's name must agree too, and no other file may do as well."""
    shared = {file: _shared_ending(file, path) for file in files}
    most = max([2, *shared.values()])
    best = [file for file, count in shared.items() if count == most]
    return best[0] if len(best) == 1 else None
