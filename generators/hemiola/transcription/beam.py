"""Beam search over the notes of a take, shared by every model.

A hypothesis is a record that starts with `COMMON`. At each note a model offers successors to a pool,
which keeps the best one for each state, so a beam that is wide enough is the Viterbi algorithm.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hemiola.compiled import kernel
from hemiola.progress import Progress

from .grid import Floats, Ints

Records = NDArray[Any]
Record = Any

# `choice` and `label` are what the model decided for the latest note.
COMMON = [("score", "f8"), ("state", "i8"), ("choice", "i4"), ("parent", "i2"), ("label", "i2")]
_STEP = np.dtype([("score", "f4"), ("choice", "i4"), ("parent", "i2"), ("label", "i2")])
_NOTES_BETWEEN_REPORTS = 250
_POOL_PER_WIDTH = 16


class Pool(NamedTuple):
    """Successors under construction, with an open-addressed table from state to row."""

    rows: Records
    table: NDArray[np.int32]


class Path(NamedTuple):
    score: float
    choices: Ints
    labels: Ints
    gains: Floats  # each note's part of the score


Advance = Callable[[Records, int, Records, Pool], Records]
"""Takes the beam, the index of the next note and the trail's rows for some notes; gives the new beam."""


def search(advance: Advance, beam: Records, notes: int, width: int, progress: Progress) -> Path:
    """The best path through all the notes, from the hypotheses in `beam`."""
    capacity = width * _POOL_PER_WIDTH
    pool = Pool(np.zeros(capacity, beam.dtype), np.full(2 << capacity.bit_length(), -1, np.int32))
    trail = np.zeros((notes, width), _STEP)
    for first in range(0, notes, _NOTES_BETWEEN_REPORTS):
        progress(first / notes, "Reading the rhythm")
        beam = advance(beam, first, trail[first : first + _NOTES_BETWEEN_REPORTS], pool)
    steps = _trace_back(trail)
    choices, labels = steps["choice"].astype(np.int64), steps["label"].astype(np.int64)
    return Path(float(beam[0]["score"]), choices, labels, np.diff(steps["score"].astype(float), prepend=0))


@kernel
def claim(rows: Records, table: NDArray[np.int32], used: int, state: int, score: float) -> int:
    """The row in which to write a successor, which is `used` for a new state, or -1 if it has lost."""
    mask = len(table) - 1
    slot = (state * 0x2545F4914F6CDD1D >> 32) & mask
    while table[slot] >= 0:
        row = np.int64(table[slot])
        if rows[row]["state"] == state:
            return int(row) if score > rows[row]["score"] else -1
        slot = (slot + 1) & mask
    if used == len(rows):
        return -1
    table[slot] = used
    return used


@kernel
def survivors(pool: Pool, used: int, steps: Records) -> Records:
    """Empty the pool into a new beam, best first, and note in `steps` where each came from."""
    costs = np.empty(used)
    for row in range(used):
        costs[row] = -pool.rows[row]["score"]
    kept = np.arange(used)
    if used > len(steps):
        kept = np.flatnonzero(costs <= np.partition(costs, len(steps))[len(steps)])
    beam = pool.rows[kept[np.argsort(costs[kept])][: len(steps)]]
    for row in range(len(beam)):
        step, survivor = steps[row], beam[row]
        step["score"], step["parent"] = survivor["score"], survivor["parent"]
        step["choice"], step["label"] = survivor["choice"], survivor["label"]
    pool.table[:] = -1
    return beam


@kernel
def _trace_back(trail: Records) -> Records:
    steps = trail[:, 0].copy()
    row = 0
    for note in range(len(trail) - 1, -1, -1):
        steps[note] = trail[note, row]
        row = trail[note, row]["parent"]
    return steps
