"""Putting an HMM's voices on one timeline.

The voices of the merged-output HMM drift apart, and neither it nor the note HMM knows where the beat
is. This finds places on the grid that keep the hands together and every tuplet complete, and that
change as few of the decoded intervals as possible.
"""

import math
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Flags, Floats, Ints
from hemiola.compiled import kernel, scalar_kernel
from hemiola.progress import Progress

from ..beam import COMMON, Path, Records, Successors, offer, search, survivors
from ..grid import CELL, LONGEST_REST_TICKS, QUARTER, breaks_tuplet

_WIDTH = 48
_CHANGE_COST = 4.0  # of an interval that is not the decoded one
_OFF_BEAT_COST = 0.05  # for each of the quarter, eighth and sixteenth grids that a note misses
_MARGIN = 3 * _CHANGE_COST
_TOGETHER_SECONDS, _LOOSENESS = (
    0.04,
    0.3,
)  # the deviation between the hands: a constant, and a share of the gap
_HYPOTHESIS = np.dtype([*COMMON, ("tick", "i8", 2), ("last", "i8", 2)], align=True)


class Voices(NamedTuple):
    seconds: Floats
    voice: Ints
    interval: Ints  # ticks since the voice's previous note
    tick_seconds: Floats  # the local tempo


def reconcile(notes: Voices, places: Flags, starts: Ints, progress: Progress) -> Path:
    """Choices are ticks, and the first is one of `starts`."""
    beam = np.zeros(len(starts), _HYPOTHESIS)
    beam["choice"], beam["last"] = starts, -1

    def advance(beam: Records, first: int, trail: Records, successors: Successors) -> Records:
        return _advance(beam, first, trail, successors, notes, places)

    return search(advance, beam, len(notes.seconds), _WIDTH, progress)


@kernel
def _advance(
    beam: Records, first: int, trail: Records, successors: Successors, notes: Voices, places: Flags
) -> Records:
    """Extend the beam by the notes from `first`, one for each row of `trail` (notes, width).

    A hypothesis holds each voice's latest tick and note. The next note's tick costs `_tick_cost`, and its
    drift from the other voice. Those alike in the voices' distance and the place in the beat are merged.
    """
    for note in range(first, first + len(trail)):
        voice, floor = notes.voice[note], -np.inf
        gap = (notes.seconds[note] - notes.seconds[max(note - 1, 0)]) / notes.tick_seconds[note]
        for parent in range(len(beam)):
            old = beam[parent]
            started, other = old["last"][voice] >= 0, old["last"][1 - voice]
            last, timed = old["tick"][voice], old["choice"] + int(min(gap, LONGEST_REST_TICKS))
            decoded = last + notes.interval[note] if started else timed
            for tick in _worth_trying(decoded, timed):
                if tick < last or not places[tick % len(places)] or breaks_tuplet(last, tick):
                    continue
                score = old["score"] - _tick_cost(tick, decoded if started or note == 0 else tick, last)
                if other >= 0:
                    due = (tick - old["tick"][1 - voice]) * notes.tick_seconds[note]
                    score -= _drift_cost(notes.seconds[note] - notes.seconds[other], due)
                if score < floor:
                    continue
                floor = max(floor, score - _MARGIN)
                state = (tick - old["tick"][1 - voice]) * (other >= 0) * QUARTER + tick % QUARTER
                row = offer(successors, beam, parent, state, score, tick, 0)
                if row >= 0:
                    new = successors.rows[row]
                    new["tick"][voice], new["last"][voice] = tick, note
        beam = survivors(successors, trail[note - first])
    return beam


@scalar_kernel
def _tick_cost(tick: int, decoded: int, last: int) -> float:
    """For a weak place, and for changing the interval from `last`, the more so the greater the ratio."""
    cost = _OFF_BEAT_COST * ((tick % QUARTER > 0) + (tick % CELL > 0) + (tick % (CELL // 2) > 0))
    if tick != decoded:
        cost += _CHANGE_COST + abs(math.log((tick - last + 2) / (decoded - last + 2)))
    return cost


@kernel
def _worth_trying(decoded: int, timed: int) -> Ints:
    """The decoded place, then those around the time at which the note was played."""
    ticks = np.arange(timed - QUARTER - 1, timed + 3 * QUARTER // 2 + 1)
    ticks[0] = decoded
    return ticks


@scalar_kernel
def _drift_cost(played_seconds: float, due_seconds: float) -> float:
    """Minus the log density of Student's t with two degrees of freedom."""
    sigma = _TOGETHER_SECONDS + _LOOSENESS * played_seconds
    return 1.5 * math.log(1 + ((played_seconds - due_seconds) / sigma) ** 2 / 2)
