"""The evaluation sounds and their labels."""

import tempfile

import numpy as np

from benchmarks.common import DATA
from hemiola.resynthesis import index_folder

SOUNDS = DATA / "sounds"
RECORDINGS = sorted((SOUNDS / "recordings-noncommercial").glob("*.flac"))
RENDERED = sorted((SOUNDS / "rendered").glob("*.flac"))
BEATBOX = sorted((SOUNDS / "beatbox").glob("*.flac"))
ONE_SHOTS = sorted((SOUNDS / "oneshots").glob("*/*.flac"))
CLASSES = {"KD": "kick", "SD": "snare", "HH": "hat", "TT": "tom", "CY": "cymbal", "OT": "other"}
_CACHE = tempfile.TemporaryDirectory()


def corpus_of(folder, options):
    return index_folder(folder, options, cache=_CACHE.name)


def units_from(corpus, kit):
    """The units of a kit's folder, if the corpus has one."""
    return np.flatnonzero(
        np.array([file.startswith(f"{kit}/") for file in corpus.files])[corpus.file_numbers]
    )


def annotated_hits(path):
    """(seconds, set of classes) of each hit. Lines within 30 ms of a hit's first are the same hit."""
    rows = [line.split() for line in path.with_suffix(".onsets").read_text().splitlines() if line.strip()]
    hits = []
    for seconds, name in sorted((float(row[0]), CLASSES.get(row[1], row[1])) for row in rows):
        if hits and seconds - hits[-1][0] <= 0.0301:
            hits[-1][1].add(name)
        else:
            hits.append((seconds, {name}))
    return hits


def classes_at(hits, seconds):
    """The classes of the hit within 50 ms, if there is one."""
    time, classes = min(hits, key=lambda hit: abs(hit[0] - seconds))
    return classes if abs(time - seconds) <= 0.05 else set()
