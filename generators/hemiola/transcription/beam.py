"""Beam search over the notes or onsets of a take, shared by every model.

A hypothesis is a record that starts with `COMMON`. At each step a model offers successors, of which the
best for each state is kept, so a beam that is wide enough is the Viterbi algorithm.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hemiola.arrays import Floats, Ints
from hemiola.compiled import kernel, scalar_kernel
from hemiola.progress import Progress

Records = NDArray[Any]
Record = Any

# Hypotheses of one `state` are merged. `choice` and `label` are what the model decided at the latest step.
COMMON = [("score", "f8"), ("state", "i8"), ("choice", "i4"), ("parent", "i2"), ("label", "i2")]
_STEP = np.dtype([("score", "f4"), ("choice", "i4"), ("parent", "i2"), ("label", "i2")])
_STEPS_BETWEEN_REPORTS = 250
_SUCCESSORS_PER_WIDTH = 16
_HASH_FACTOR = 0x2545F4914F6CDD1D  # odd, with well-mixed bits: that of S. Vigna's xorshift64*
_TIE = 1e-6  # scores this close differ only by rounding, so the one offered first wins on every processor


class Successors(NamedTuple):
    """The hypotheses offered at one step, with an open-addressed hash table from state to row."""

    rows: Records
    table: NDArray[np.int32]
    used: Ints  # one number: the rows in use


class Path(NamedTuple):
    score: float
    choices: Ints
    labels: Ints
    gains: Floats  # each step's part of the score


Advance = Callable[[Records, int, Records, Successors], Records]
"""Takes the beam, the index of the next step and the trail's rows for some steps; gives the new beam."""


def search(advance: Advance, beam: Records, steps: int, width: int, progress: Progress) -> Path:
    """The best path through all the steps, from the hypotheses in `beam`."""
    capacity = width * _SUCCESSORS_PER_WIDTH
    table = np.full(2 << capacity.bit_length(), -1, np.int32)
    successors = Successors(np.zeros(capacity, beam.dtype), table, np.zeros(1, np.int64))
    trail = np.zeros((steps, width), _STEP)
    for first in range(0, steps, _STEPS_BETWEEN_REPORTS):
        progress(first / steps, "Reading the rhythm")
        beam = advance(beam, first, trail[first : first + _STEPS_BETWEEN_REPORTS], successors)
    best = _trace_back(trail)
    choices, labels = best["choice"].astype(np.int64), best["label"].astype(np.int64)
    return Path(float(beam[0]["score"]), choices, labels, np.diff(best["score"].astype(float), prepend=0))


@scalar_kernel
def offer(
    successors: Successors, beam: Records, parent: int, state: int, score: float, choice: int, label: int
) -> int:
    """Copy `beam[parent]` to a row of the successors and fill in `COMMON`, for the model to finish.

    Returns the row, or -1 if a better successor has this state or there is no room.
    """
    rows, table, used = successors
    slot = (state * _HASH_FACTOR >> 32) & (len(table) - 1)
    while table[slot] >= 0 and rows[table[slot]]["state"] != state:
        slot = (slot + 1) & (len(table) - 1)
    if table[slot] >= 0:
        if score < rows[table[slot]]["score"] + _TIE:
            return -1
    elif used[0] == len(rows):
        return -1
    else:
        table[slot] = used[0]
        used[0] += 1
    rows[table[slot]] = beam[parent]
    new = rows[table[slot]]
    new["score"], new["state"], new["parent"] = score, state, parent
    new["choice"], new["label"] = choice, label
    return int(table[slot])


@kernel
def survivors(successors: Successors, steps: Records) -> Records:
    """Empty the successors into a new beam, best first, and note in `steps` (width) where each came from."""
    rows, table, used = successors
    count = used[0]
    costs, heap = np.empty(count), np.empty(count, np.int64)
    for row in range(count):
        costs[row], heap[row] = np.rint((rows[0]["score"] - rows[row]["score"]) / _TIE), row
    for place in range(count // 2 - 1, -1, -1):
        _sift_down(heap, count, place, costs)
    beam = np.empty(min(count, len(steps)), rows.dtype)
    for row in range(len(beam)):
        beam[row] = rows[heap[0]]
        heap[0] = heap[count - row - 1]
        _sift_down(heap, count - row - 1, 0, costs)
        step, survivor = steps[row], beam[row]
        step["score"], step["parent"] = survivor["score"], survivor["parent"]
        step["choice"], step["label"] = survivor["choice"], survivor["label"]
    for slot in range(len(table)):
        table[slot] = -1
    used[0] = 0
    return beam


@scalar_kernel
def _sift_down(heap: Ints, size: int, place: int, costs: Floats) -> None:
    """Restore a binary heap of rows, with the least cost on top and the earlier row first among equals."""
    row, gap = heap[place], int(place)
    while 2 * gap + 1 < size:
        child = 2 * gap + 1
        if child + 1 < size and _precedes(heap[child + 1], heap[child], costs):
            child += 1
        if _precedes(row, heap[child], costs):
            break
        heap[gap], gap = heap[child], child
    heap[gap] = row


@scalar_kernel
def _precedes(row: int, other: int, costs: Floats) -> bool:
    return bool(costs[row] < costs[other] or (costs[row] == costs[other] and row < other))


def _trace_back(trail: Records) -> Records:
    """The steps of the best path, by following the parents in (steps, width) from the last step's best."""
    rows = np.zeros(len(trail), np.int64)
    _follow_parents(np.ascontiguousarray(trail["parent"]), rows)
    return trail[np.arange(len(trail)), rows]


@scalar_kernel
def _follow_parents(parents: NDArray[np.int16], rows: Ints) -> None:
    for step in range(len(rows) - 1, 0, -1):
        rows[step - 1] = parents[step, rows[step]]
