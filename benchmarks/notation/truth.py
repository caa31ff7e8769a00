"""Performances with their true scores, as the quantised clips that the notation takes."""

import csv
import gzip
from fractions import Fraction
from functools import lru_cache

import numpy as np

from benchmarks.common import DATA
from hemiola.clip import Clip, Metre, Note
from hemiola.files.midi import read_midi


def excerpts():
    return sorted(path for part in ("standard", "poly") for path in (DATA / "piano/dev" / part).glob("*.tsv"))


def read_table(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def read_rows(path):
    """The rows of a table that have a place in the score."""
    return [row for row in read_table(path) if row["score_onset"]]


@lru_cache(maxsize=2**14)
def _number(text):
    return float(Fraction(text))


def column(rows, name):
    return np.array([_number(row[name]) for row in rows])


def true_clip(path):
    """True onsets and staves with the played releases and pedal, and the true written lengths."""
    rows = read_rows(path)
    onsets = column(rows, "score_onset")
    onsets += column(rows[:1], "bar_position")[0] - onsets[0]
    beats, chord = np.unique(onsets, return_inverse=True)
    pressed = column(rows, "onset_s")
    seconds = np.maximum.accumulate([np.median(pressed[chord == index]) for index in range(len(beats))])
    beats_per_second = (beats[-1] - beats[0]) / (seconds[-1] - seconds[0])

    def beats_at(time):
        return np.interp(time, [*seconds, seconds[-1] + 100], [*beats, beats[-1] + 100 * beats_per_second])

    lengths = np.maximum(beats_at(column(rows, "offset_s")) - onsets, 0.01)
    notes = tuple(
        Note(int(row["pitch"]), start, length, int(row["velocity"]), track=int(row["staff"] != "1"))
        for row, start, length in zip(rows, onsets.tolist(), lengths.tolist(), strict=True)
    )
    controls = ()
    if path.suffix == ".tsv":
        take = read_midi(path.with_suffix(".mid"))
        times = beats_at([take.seconds_at(control.time_beats) for control in take.controls])
        controls = tuple(c._replace(time_beats=t) for c, t in zip(take.controls, times.tolist(), strict=True))
    metre = Metre.parse(rows[0]["time_signature"])
    clip = Clip(notes, tempo_bpm=60 * beats_per_second, metre=metre, name=path.stem, controls=controls)
    return clip, column(rows, "score_duration")
