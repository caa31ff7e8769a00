"""Bringing a folder's index up to date, and loading it as a corpus."""

import time
from contextlib import closing
from pathlib import Path

import numpy as np

from hemiola.analysis.descriptors import WIDTH
from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike
from hemiola.progress import Progress, silent
from hemiola.resynthesis import store
from hemiola.resynthesis.corpus import Corpus
from hemiola.resynthesis.extraction import extract
from hemiola.resynthesis.options import IndexOptions
from hemiola.resynthesis.scanning import Listing, scan
from hemiola.resynthesis.slicing import require_essentia
from hemiola.resynthesis.store import Analysis, IndexedFile, Store

MAX_UNITS = 2_000_000
_SAVE_SECONDS = 1.0  # about the most work that a kill can lose


def index_folder(
    folder: PathLike,
    options: IndexOptions | None = None,
    *,
    cache: PathLike,
    previous: Corpus | None = None,
    progress: Progress = silent,
) -> Corpus:
    """The units of every audio file under `folder`. Only new and changed files are decoded.

    The index is kept in the folder `cache`. `previous` is returned as it is if nothing has changed.
    """
    folder, options = Path(folder).absolute(), IndexOptions.of(options or IndexOptions())
    require_essentia(options)
    listing = scan(folder, progress)
    state = (folder, options, listing.fingerprint())
    if previous is not None and (previous.folder, previous.options, previous.fingerprint) == state:
        return previous

    def updated() -> dict[str, Analysis]:
        with store.opened(store.index_path(Path(cache), options), folder.resolve()) as index:
            return _update(index, folder, listing, options, progress)

    try:
        analyses = updated()
    except store.DamagedIndexError:
        analyses = updated()
    return _corpus(folder, options, listing, analyses)


def _update(
    index: Store, folder: Path, listing: Listing, options: IndexOptions, progress: Progress
) -> dict[str, Analysis]:
    known = index.entries()
    analyses = {
        name: entry.analysis for name, entry in known.items() if listing.stamps.get(name) == entry.stamp
    }
    stale = {name: int(stamp.split()[0]) for name, stamp in listing.stamps.items() if name not in analyses}
    units = sum(map(_unit_count, analyses.values()))
    _check_size(folder, units)
    unsaved: dict[str, IndexedFile] = {}
    saved_at, done = time.monotonic(), 0
    with closing(extract(folder, stale, index.digests() if stale else set(), options)) as batches:
        try:
            for results in batches:
                batch = {
                    name: index.analysis(r) if isinstance(r, bytes) else r for name, r in results.items()
                }
                analyses |= batch
                # A file that could not even be opened has no digest, and is tried again next time.
                unsaved |= {
                    name: IndexedFile(listing.stamps[name], a) for name, a in batch.items() if a.digest
                }
                done, units = done + len(batch), units + sum(map(_unit_count, batch.values()))
                _check_size(folder, units)
                if time.monotonic() > saved_at + _SAVE_SECONDS:
                    index.add(unsaved)
                    unsaved, saved_at = {}, time.monotonic()
                progress(done / len(stale), f"Indexing samples: {done:,} of {len(stale):,}")
        finally:
            if unsaved:
                index.add(unsaved)
    # Only now, because a file that seems to have vanished may have moved.
    if any(listing.stamps.get(name) != entry.stamp for name, entry in known.items()):
        index.forget(known.keys() - listing.stamps.keys())
    return analyses


def _check_size(folder: Path, units: int) -> None:
    if units > MAX_UNITS:
        raise HemiolaError(f"{folder} gives over {MAX_UNITS:,} units, so choose a smaller folder.")


def _unit_count(analysis: Analysis) -> int:
    return len(analysis.spans) // 16


def _corpus(folder: Path, options: IndexOptions, listing: Listing, analyses: dict[str, Analysis]) -> Corpus:
    files = sorted(name for name, analysis in analyses.items() if not analysis.problem)
    usable = [analyses[name] for name in files]
    problems = listing.problems | {name: found.problem for name, found in analyses.items() if found.problem}
    # A file that failed for a passing reason keeps this corpus from being reused.
    complete = all(found.digest or found.problem == "is empty" for found in analyses.values())
    return Corpus(
        folder,
        options,
        tuple(files),
        file_numbers=np.repeat(np.arange(len(files)), list(map(_unit_count, usable))),
        spans=np.frombuffer(b"".join(found.spans for found in usable), "<f8").reshape(-1, 2),
        descriptors=np.frombuffer(b"".join(found.descriptors for found in usable), "<f4").reshape(-1, WIDTH),
        skipped=dict(sorted(problems.items())),
        digests=tuple(found.digest for found in usable),
        fingerprint=listing.fingerprint() if complete else b"",
    )
