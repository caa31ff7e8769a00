"""Cutting and describing files, in batches and on several threads."""

import os
import threading
from collections.abc import Generator, Iterator, Mapping, Set
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import nullcontext, suppress
from itertools import islice
from pathlib import Path

import numpy as np

from hemiola.analysis.descriptors import describe
from hemiola.analysis.onsets import Seconds
from hemiola.analysis.spectra import ANALYSIS_RATE, analysis_signal
from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio
from hemiola.resynthesis.options import IndexOptions
from hemiola.resynthesis.scanning import file_digest
from hemiola.resynthesis.slicing import played_spans, unit_spans
from hemiola.resynthesis.store import Analysis
from hemiola.sound import Samples, Sound

Batch = dict[str, Analysis | bytes]

# Decoding, resampling and FFTs release the GIL, and threads cannot outlive a worker that is killed.
_THREADS = min(os.cpu_count() or 1, 8)
_BATCH_BYTES = 2**21
_BATCH_FILES = 32
_LARGE_BYTES = 2**23
_one_large_file = threading.Lock()  # so that memory does not grow with the number of threads


def extract(
    folder: Path, sizes: Mapping[str, int], known: Set[bytes], options: IndexOptions
) -> Generator[Batch, None, None]:
    """Analyse the files named in `sizes`. One whose digest is `known` gives just that, and is not decoded.

    Something is yielded every quarter of a second, if only an empty batch.
    """
    waiting = _batched(sizes)
    running: set[Future[Batch]] = set()
    pool = ThreadPoolExecutor(_THREADS)

    def work(names: list[str]) -> Batch:
        with _one_large_file if sizes[names[0]] > _LARGE_BYTES else nullcontext():
            return _extract(folder, names, known, options)

    try:
        while running := running | {
            pool.submit(work, n) for n in islice(waiting, 2 * _THREADS - len(running))
        }:
            done, running = wait(running, timeout=0.25, return_when=FIRST_COMPLETED)
            yield {name: found for future in done for name, found in future.result().items()}
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _batched(sizes: Mapping[str, int]) -> Iterator[list[str]]:
    names: list[str] = []
    for name, size in sizes.items():
        if names and (len(names) == _BATCH_FILES or size + sum(sizes[n] for n in names) > _BATCH_BYTES):
            yield names
            names = []
        names.append(name)
    if names:
        yield names


def _extract(folder: Path, names: list[str], known: Set[bytes], options: IndexOptions) -> Batch:
    """Each stage runs for all files before the next, which keeps its code in the processor's cache."""
    batch: Batch = {}
    sounds: dict[str, tuple[bytes, Sound]] = {}
    for name in names:
        path, digest = folder / name, b""
        try:
            digest = file_digest(path)
            if digest in known:
                batch[name] = digest
            else:
                sounds[name] = digest, read_audio(path)
        except HemiolaError as error:
            batch[name] = _failure(path, digest, error)
    signals = [(name, digest, analysis_signal(sound)) for name, (digest, sound) in sounds.items()]
    sounds.clear()
    cut: dict[str, tuple[bytes, Samples, Seconds]] = {}
    for name, digest, signal in signals:
        if len(spans := unit_spans(signal, options.corpus_units, options, options.corpus_sensitivity)):
            cut[name] = digest, signal, spans
        else:
            batch[name] = Analysis(digest, problem="is silent, or too short to hear")
    return batch | _described(cut, options) if cut else batch


def _described(cut: Mapping[str, tuple[bytes, Samples, Seconds]], options: IndexOptions) -> Batch:
    """All files end to end, because describing one short file is mostly overhead."""
    digests, signals, spans = zip(*cut.values(), strict=True)
    starts = np.cumsum([0, *map(len, signals)])
    shifted = [
        (np.round(played_spans(own, options.corpus_units, options) * ANALYSIS_RATE) + start) / ANALYSIS_RATE
        for own, start in zip(spans, starts, strict=False)
    ]
    rows = describe(
        np.concatenate(signals),
        np.concatenate(shifted),
        cepstrum=options.cepstrum,
        extractor=options.extractor,
    )
    each = np.split(rows.astype("<f4"), np.cumsum([len(own) for own in spans[:-1]], dtype=int))
    return {
        name: Analysis(digest, own.astype("<f8").tobytes(), own_rows.tobytes())
        for name, digest, own, own_rows in zip(cut, digests, spans, each, strict=True)
    }


def _failure(path: Path, digest: bytes, error: HemiolaError) -> Analysis:
    """The cause without the file's name. It is filed under the digest only if the bytes are to blame."""
    problem = str(error).removeprefix(f"{path} ").removesuffix(".")
    with suppress(HemiolaError):
        if file_digest(path) == digest:
            return Analysis(digest, problem=problem)
    return Analysis(b"", problem=problem)
