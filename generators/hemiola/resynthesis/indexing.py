"""Bringing a folder's index up to date, and loading it as a corpus."""

import os
import threading
import time
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, nullcontext
from pathlib import Path

import numpy as np

from hemiola.analysis.descriptors import WIDTH, describe
from hemiola.analysis.spectra import analysis_signal
from hemiola.errors import HemiolaError
from hemiola.files.audio import audio_info, read_audio
from hemiola.files.safe import PathLike
from hemiola.progress import Progress, silent
from hemiola.resynthesis import store
from hemiola.resynthesis.corpus import Corpus
from hemiola.resynthesis.options import IndexOptions
from hemiola.resynthesis.scanning import Listing, file_digest, scan
from hemiola.resynthesis.slicing import require_essentia, unit_spans
from hemiola.resynthesis.store import Analysis, Entry, Store

MAX_UNITS = 2_000_000
_THREADS = min(os.cpu_count() or 1, 8)
_SAVE_SECONDS = 1.0  # the most work that a kill can lose
_LONG_SAMPLES = 2**24
_one_long_file = threading.Lock()  # so that memory does not grow with the number of threads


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
    stale = [name for name in listing.stamps if name not in analyses]
    units = sum(map(_unit_count, analyses.values()))
    unsaved: dict[str, Entry] = {}
    saved_at, done = time.monotonic(), 0
    with closing(_analysed(index, folder, stale, options)) as batches:
        try:
            for batch in batches:
                analyses |= batch
                # A file that could not even be opened has no digest, and is tried again next time.
                unsaved |= {name: Entry(listing.stamps[name], a) for name, a in batch.items() if a.digest}
                done, units = done + len(batch), units + sum(map(_unit_count, batch.values()))
                if units > MAX_UNITS:
                    raise HemiolaError(
                        f"{folder} gives over {MAX_UNITS:,} units, so choose a smaller folder."
                    )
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


def _analysed(
    index: Store, folder: Path, names: list[str], options: IndexOptions
) -> Generator[dict[str, Analysis], None, None]:
    """Yield finished files, or an empty batch every quarter second. Decoding and FFTs release the GIL."""
    waiting = names[::-1]
    running: dict[Future[bytes | Analysis], str] = {}
    pool = ThreadPoolExecutor(_THREADS)
    try:
        while waiting or running:
            while waiting and len(running) < 4 * _THREADS:
                name = waiting.pop()
                running[pool.submit(_digest, folder / name)] = name
            batch = {}
            for future in wait(running, timeout=0.25, return_when=FIRST_COMPLETED).done:
                name, result = running.pop(future), future.result()
                if isinstance(result, Analysis):
                    batch[name] = result
                elif same_bytes := index.analysis(result):
                    batch[name] = same_bytes
                else:
                    running[pool.submit(_analyse, folder / name, result, options)] = name
            yield batch
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _digest(path: Path) -> bytes | Analysis:
    try:
        return file_digest(path)
    except HemiolaError as error:
        return Analysis(b"", problem=_cause(error, path))


def _analyse(path: Path, digest: bytes, options: IndexOptions) -> Analysis:
    try:
        frames, channels, _ = audio_info(path)
        with _one_long_file if frames * channels > _LONG_SAMPLES else nullcontext():
            signal = analysis_signal(read_audio(path))
            spans = unit_spans(signal, options.corpus_units, options)
            rows = describe(signal, spans, cepstrum=options.cepstrum, extractor=options.extractor)
    except HemiolaError as error:
        # A file that went away in the meantime says nothing about these bytes.
        return Analysis(digest if _digest(path) == digest else b"", problem=_cause(error, path))
    if not len(spans):
        return Analysis(digest, problem="is silent, or too short to hear")
    return Analysis(digest, spans.astype("<f8").tobytes(), rows.astype("<f4").tobytes())


def _cause(error: HemiolaError, path: Path) -> str:
    """The sentence without its subject, which stays true when the file is renamed."""
    return str(error).removeprefix(f"{path} ").removesuffix(".")


def _unit_count(analysis: Analysis) -> int:
    return len(analysis.spans) // 16


def _corpus(folder: Path, options: IndexOptions, listing: Listing, analyses: dict[str, Analysis]) -> Corpus:
    files = sorted(name for name, analysis in analyses.items() if not analysis.problem)
    usable = [analyses[name] for name in files]
    problems = listing.problems | {name: found.problem for name, found in analyses.items() if found.problem}
    return Corpus(
        folder,
        options,
        tuple(files),
        file_numbers=np.repeat(np.arange(len(files)), list(map(_unit_count, usable))),
        spans=np.frombuffer(b"".join(found.spans for found in usable), "<f8").reshape(-1, 2),
        descriptors=np.frombuffer(b"".join(found.descriptors for found in usable), "<f4").reshape(-1, WIDTH),
        skipped=dict(sorted(problems.items())),
        digests=tuple(found.digest for found in usable),
        fingerprint=listing.fingerprint(),
    )
