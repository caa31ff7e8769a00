"""The Groove MIDI takes of the evaluation data, and loops cut from them."""

import csv
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np

from benchmarks.common import DATA
from hemiola.clip import Clip, Metre
from hemiola.drums.grid import EARLY_BEATS, Grid, detect_steps_per_beat
from hemiola.files.midi import read_midi

START, PITCH, VELOCITY = range(3)
_LONGEST_BEATS = 300  # beyond which a take counts for no more


class Take(NamedTuple):
    """`strokes` has a row of start, pitch and velocity for each note."""

    clip: Clip
    strokes: np.ndarray
    style: str
    drummer: str

    @property
    def bars(self):
        """The whole bars of 4/4, without the last stroke's."""
        return int(self.strokes[-1, START] / 4)

    def cut(self, first_bar, bars):
        """The strokes of some bars with their early downbeat, from beat 0."""
        strokes = self.strokes - [4 * first_bar, 0, 0]
        return strokes[(strokes[:, START] >= -EARLY_BEATS) & (strokes[:, START] < 4 * bars - EARLY_BEATS)]


@cache
def read_takes(kind="beat", *, excerpted=False):
    """Beats or fills. Those that the benchmark's grooves were cut from come only if asked for."""
    folder = DATA / "sounds" / "training"
    with (folder / "index.csv").open(encoding="utf-8") as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if row["beat_type"] == kind and (excerpted or row["excerpted"] == "0")
        ]
    takes = []
    for row in rows:
        clip = read_midi(folder / row["file"])
        strokes = np.array([(note.start_beats, note.pitch, note.velocity) for note in clip.notes])
        takes.append(Take(clip, strokes, row["style"].split("/")[0], row["drummer"]))
    return takes


def in_common_time(takes):
    return [take for take in takes if take.clip.metre == (4, 4) and take.bars >= 2]


def loops(takes, count, rng):
    """Yield (take, strokes, grid) for loops of mostly two bars. No drummer's one style outweighs the rest.

    Half of those that swing are laid on 16ths all the same, as quantising would leave them.
    """
    takes = in_common_time(takes)
    groups = Counter((take.style, take.drummer) for take in takes)
    chances = np.array(
        [
            min(4 * take.bars, _LONGEST_BEATS) ** 0.5 / groups[take.style, take.drummer] ** 0.7
            for take in takes
        ]
    )
    for take, share in zip(takes, rng.multinomial(count, chances / chances.sum()), strict=True):
        swings = detect_steps_per_beat(take.strokes[:, START], take.clip) == 3
        for _ in range(share):
            bars = min(rng.choice([1, 2, 2, 2, 2, 2, 2, 4]), take.bars)
            strokes = take.cut(rng.integers(take.bars - bars + 1), bars)
            if len(strokes) >= 4 * bars:
                yield take, strokes, Grid(3 if swings and rng.random() < 0.5 else 4, 4.0 * bars, Metre())


def on_grid(strokes, grid):
    """The pitches played, and the velocity and lateness of each one's loudest stroke by (pitches, steps)."""
    strokes = strokes[np.argsort(strokes[:, VELOCITY], kind="stable")]
    pitches, rows = np.unique(strokes[:, PITCH].astype(int), return_inverse=True)
    steps = np.floor(strokes[:, START] * grid.steps_per_beat + 0.5).astype(int)
    velocities, offsets = np.zeros((2, len(pitches), grid.steps))
    velocities[rows, steps % grid.steps] = strokes[:, VELOCITY]
    offsets[rows, steps % grid.steps] = strokes[:, START] - steps * grid.step_beats
    return pitches, velocities, offsets
