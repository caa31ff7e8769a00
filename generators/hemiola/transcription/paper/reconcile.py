"""Putting a paper model's voices on one timeline.

The voices of the merged-output HMM drift apart, and neither it nor the note HMM knows where the beat
is. This finds places on the grid that keep the hands together and every tuplet complete, and that
change as few of the decoded intervals as possible.
"""

import math
from typing import NamedTuple

import numpy as np

from hemiola.compiled import kernel
from hemiola.progress import Progress

from ..beam import COMMON, Path, Pool, Record, Records, claim, search, survivors
from ..grid import QUARTER, Flags, Floats, Ints, breaks_tuplet

_WIDTH = 48
_CHANGE_COST, _OFF_BEAT_COST = 4.0, 0.05
_TOGETHER_SECONDS, _LOOSENESS = 0.04, 0.3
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

    def advance(beam: Records, first: int, trail: Records, pool: Pool) -> Records:
        return _advance(beam, first, trail, pool, notes, places)

    return search(advance, beam, len(notes.seconds), _WIDTH, progress)


@kernel
def _advance(beam: Records, first: int, trail: Records, pool: Pool, notes: Voices, places: Flags) -> Records:
    rows, table = pool
    for note in range(first, first + len(trail)):
        voice, used, floor = notes.voice[note], 0, -np.inf
        gap = (notes.seconds[note] - notes.seconds[max(note - 1, 0)]) / notes.tick_seconds[note]
        for parent in range(len(beam)):
            old = beam[parent]
            started, other = old["last"][voice] >= 0, old["last"][1 - voice]
            last, timed = old["tick"][voice], old["choice"] + int(min(gap, 32 * QUARTER))
            decoded = last + notes.interval[note] if started else timed
            for tick in _worth_trying(decoded, timed):
                if tick < last or not places[tick % len(places)] or breaks_tuplet(last, tick):
                    continue
                score = old["score"] - _OFF_BEAT_COST * (
                    (tick % QUARTER > 0) + (tick % 24 > 0) + (tick % 12 > 0)
                )
                if (started or note == 0) and tick != decoded:
                    score -= _CHANGE_COST + abs(math.log((tick - last + 2) / (decoded - last + 2)))
                if other >= 0:
                    due = (tick - old["tick"][1 - voice]) * notes.tick_seconds[note]
                    score -= _drift_cost(notes.seconds[note] - notes.seconds[other], due)
                if score < floor:
                    continue
                floor = max(floor, score - 3 * _CHANGE_COST)
                state = (tick - old["tick"][1 - voice]) * (other >= 0) * QUARTER + tick % QUARTER
                row = claim(rows, table, used, state, score)
                if row >= 0:
                    used = max(used, row + 1)
                    rows[row] = old
                    new = rows[row]
                    new["score"], new["state"], new["parent"] = score, state, parent
                    _place(new, note, voice, tick)
        beam = survivors(pool, used, trail[note - first])
    return beam


@kernel
def _worth_trying(decoded: int, timed: int) -> Ints:
    """The decoded place, then those around the time at which the note was played."""
    ticks = np.arange(timed - QUARTER - 1, timed + 3 * QUARTER // 2 + 1)
    ticks[0] = decoded
    return ticks


@kernel
def _drift_cost(played_seconds: float, due_seconds: float) -> float:
    sigma = _TOGETHER_SECONDS + _LOOSENESS * played_seconds
    return 1.5 * math.log(1 + ((played_seconds - due_seconds) / sigma) ** 2 / 2)


@kernel
def _place(new: Record, note: int, voice: int, tick: int) -> None:
    new["choice"] = new["tick"][voice] = tick
    new["last"][voice] = note
