"""The index on disk: one SQLite file for each way of cutting and describing.

An analysis is filed under the digest of its file's bytes, so a moved or copied file needs no new one.
Every change is a transaction, which a kill or a full disk leaves either whole or undone.
"""

import hashlib
import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from hemiola.errors import HemiolaError
from hemiola.files.safe import reason
from hemiola.resynthesis.options import IndexOptions

# Raise this whenever slicing or descriptors change. It is in the file's name, so versions live side by side.
VERSION = 1
_GRID_REVISION = 2  # the same for grid units alone, whose cuts depend on how a tempo is found
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS files (path BLOB PRIMARY KEY, stamp TEXT, digest BLOB) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS analyses (digest BLOB PRIMARY KEY, spans BLOB, descriptors BLOB, problem TEXT);
PRAGMA user_version = {VERSION};
COMMIT;
"""
# Raise this when more files can be read. An index from before then forgets its failures, and its MP3s,
# which may have been cut short. It is kept in SQLite's application_id, which earlier releases leave alone.
_READER = 1
_FORGET_MISREAD = f"""
BEGIN IMMEDIATE;
DELETE FROM analyses WHERE problem != ''
    OR digest IN (SELECT digest FROM files WHERE CAST(path AS TEXT) LIKE '%.mp3');
PRAGMA application_id = {_READER};
COMMIT;
"""


class Analysis(NamedTuple):
    """One file's units, as little-endian float64 spans and float32 rows, or else why it has none."""

    digest: bytes
    spans: bytes = b""
    descriptors: bytes = b""
    problem: str = ""


class IndexedFile(NamedTuple):
    """`stamp` is the size and times that the file had when it was read."""

    stamp: str
    analysis: Analysis


class DamagedIndexError(HemiolaError):
    """The index was damaged from outside, and has been removed."""


class Store:
    """The entries under one folder, by path relative to it."""

    def __init__(self, database: sqlite3.Connection, folder: Path) -> None:
        self._database = database
        self._prefix = os.fsencode(folder.as_posix().rstrip("/") + "/")

    def entries(self) -> dict[str, IndexedFile]:
        rows = self._database.execute(
            "SELECT path, stamp, digest, spans, descriptors, problem FROM files JOIN analyses USING (digest) "
            "WHERE path >= ? AND path < ?",
            (self._prefix, self._prefix[:-1] + b"0"),  # the character after the slash
        )
        return {
            os.fsdecode(row[0][len(self._prefix) :]): IndexedFile(row[1], Analysis(*row[2:])) for row in rows
        }

    def digests(self) -> set[bytes]:
        return {digest for (digest,) in self._database.execute("SELECT digest FROM analyses")}

    def analysis(self, digest: bytes) -> Analysis:
        rows = self._database.execute("SELECT * FROM analyses WHERE digest = ?", (digest,)).fetchall()
        # Another process may have dropped it a moment ago.
        return Analysis(*rows[0]) if rows else Analysis(b"", problem="moved while it was being indexed")

    def add(self, entries: dict[str, IndexedFile]) -> None:
        files = [(self._key(name), stamp, found.digest) for name, (stamp, found) in entries.items()]
        analyses = [entry.analysis for entry in entries.values()]
        with self._database:
            self._database.executemany("INSERT OR IGNORE INTO analyses VALUES (?, ?, ?, ?)", analyses)
            self._database.executemany("INSERT OR REPLACE INTO files VALUES (?, ?, ?)", files)

    def forget(self, names: Iterable[str]) -> None:
        """Drop these files, and every analysis that no file has any more."""
        with self._database:
            self._database.executemany("DELETE FROM files WHERE path = ?", [(self._key(n),) for n in names])
            self._database.execute("DELETE FROM analyses WHERE digest NOT IN (SELECT digest FROM files)")

    def _key(self, name: str) -> bytes:
        return self._prefix + os.fsencode(name)


def index_path(cache: Path, options: IndexOptions) -> Path:
    # Only what differs from the defaults counts, so that a new option does not orphan every index.
    specs = IndexOptions.specs().items()
    changed = sorted(
        (name, value) for name, spec in specs if (value := getattr(options, name)) != spec.default
    )
    if options.corpus_units == "grid":
        changed.append(("revision", _GRID_REVISION))
    return cache / f"samples-v{VERSION}-{hashlib.sha256(repr(changed).encode()).hexdigest()[:10]}.sqlite"


def remembered_paths(cache: Path, digest: bytes) -> list[Path]:
    """Where any index in the folder `cache` last saw these bytes."""
    return [
        Path(os.fsdecode(path))
        for path in _from_all(cache, "SELECT path FROM files WHERE digest = ?", digest)
    ]


def remembered_digest(cache: Path, path: Path) -> bytes | None:
    """The digest that a file had when any index last saw it."""
    key = os.fsencode(Path(os.path.realpath(path)).as_posix())
    return next(_from_all(cache, "SELECT digest FROM files WHERE path = ?", key), None)


def _from_all(cache: Path, query: str, value: bytes) -> Iterator[bytes]:
    for path in sorted(cache.glob("samples-v*.sqlite")):
        with suppress(sqlite3.Error), closing(sqlite3.connect(path, timeout=60)) as database:
            yield from [found for (found,) in database.execute(query, (value,))]


@contextmanager
def opened(path: Path, folder: Path) -> Iterator[Store]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=60)) as database:
            if database.execute("PRAGMA user_version").fetchall() != [(VERSION,)]:
                database.executescript(_SCHEMA)
            if database.execute("PRAGMA application_id").fetchone()[0] < _READER:
                database.executescript(_FORGET_MISREAD)
            yield Store(database, folder)
    except (OSError, sqlite3.OperationalError) as error:
        raise HemiolaError(
            f"The sample index {path} cannot be written ({reason(error)}), so check that its disk has room."
        ) from None
    except sqlite3.DatabaseError:
        with suppress(OSError):  # on Windows, another process may hold it open
            path.unlink()
        raise DamagedIndexError(f"The sample index {path} was damaged, so index the folder again.") from None
