"""The piano excerpts of the evaluation data, and the scorer that comes with them."""

import importlib.util
import tempfile
import zlib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common import DATA
from hemiola.clip import Clip
from hemiola.files.midi import read_midi, write_midi


class Excerpt(NamedTuple):
    clip: Clip
    truth: list


@cache
def scorer(name="score_transcription"):
    spec = importlib.util.spec_from_file_location(name, DATA.parent / "tools" / f"{name}.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def excerpts(subset, *, cut=True, every=1):
    """Each starts on a downbeat and real takes often do not, so 0 to 9 opening notes are cut."""
    found = []
    for path in sorted((DATA / "piano" / "dev" / subset).glob("*.mid"))[::every]:
        clip, truth = read_midi(path), scorer().read_truth(path.with_suffix(".tsv"))
        lost = truth[: zlib.crc32(path.stem.encode()) % 10 * cut]
        notes = list(clip.notes)
        for gone in lost:
            notes.remove(next(note for note in notes if note.pitch == gone.pitch))
        found.append(Excerpt(replace(clip, notes=tuple(notes), length_beats=None), truth[len(lost) :]))
    return found


def score_file(excerpt, path):
    """The scorer's R, R_voice, downbeat, hand and unmatched."""
    return scorer().evaluate(excerpt.truth, *scorer().read_midi(path))


def score_clip(excerpt, clip):
    with tempfile.TemporaryDirectory() as folder:
        write_midi(Path(folder) / "result.mid", clip)
        return score_file(excerpt, Path(folder) / "result.mid")


def mean(results):
    """A figure that no excerpt has, such as the hands of a one-track result, is NaN."""
    return scorer().Result(*np.ma.masked_invalid(results).mean(axis=0).filled(np.nan))
