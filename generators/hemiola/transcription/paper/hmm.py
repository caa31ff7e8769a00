"""The merged-output HMM (sections 3.1 to 3.3), of which the other two models are one-voice cases.

Each voice is a Markov chain of rhythm states: note values in the merged and note HMMs, places in the
bar in the metrical HMM. A note's value is chosen only when its voice's next note arrives, which leaves
the probabilities as they are and spares the beam from guessing ahead.
"""

import math
from typing import NamedTuple

import numpy as np

from hemiola.compiled import kernel
from hemiola.progress import Progress, silent

from ..beam import COMMON, Path, Pool, Record, Records, claim, search, survivors
from ..grid import QUARTER, Floats, Ints

# For each voice, `last` is the index of its latest note, or -1, and `rhythm` is its rhythm state.
_HYPOTHESIS = np.dtype([*COMMON, ("tempo", "i8"), ("last", "i8", 2), ("rhythm", "i8", 2)], align=True)


class ScoreModel(NamedTuple):
    """Log probabilities. The last rhythm state is that of a voice with no interval yet."""

    start: Floats  # (states + 1), the state at each voice's first note
    move: Floats  # (voices, states + 1, states), equations 1 and 2
    chord: Floats  # (voices, states + 1), the self-transition
    ticks: Ints  # (states + 1, states), the note value of each move
    pitch: Floats  # (voices, 129, 128), equations 6 and 7; the last row is for a first note


class PerformanceModel(NamedTuple):
    quarter_seconds: Floats  # the tempo grid
    tempo_start: Floats  # log probabilities
    tempo_move: Floats  # (tempi, tempi), equation 3
    onset_sigma_seconds: float  # equation 5
    onset_sigma_share: float  # further noise, in proportion to the interval
    chord_seconds: float  # equation 4


class Observed(NamedTuple):
    seconds: Floats
    pitch: Ints
    voice: Floats  # (notes, voices), the log of alpha in equation 8


def decode(
    notes: Observed,
    score: ScoreModel,
    performance: PerformanceModel,
    *,
    width: int,
    margin: float,
    progress: Progress = silent,
) -> Path:
    """Labels are voices. A choice is the voice's rhythm state after the note, or -1 for a chord note.

    Successors that fall `margin` below the best are dropped.
    """
    starts = score.start[:, None] + performance.tempo_start
    rhythm, tempo = np.nonzero(np.isfinite(starts))
    beam = np.zeros(len(tempo), _HYPOTHESIS)
    beam["score"], beam["tempo"], beam["last"] = starts[rhythm, tempo], tempo, -1
    beam["rhythm"] = rhythm[:, None]
    beam = beam[np.argsort(-beam["score"], kind="stable")]

    def advance(beam: Records, first: int, trail: Records, pool: Pool) -> Records:
        return _advance(beam, first, trail, pool, notes, score, performance, margin)

    return search(advance, beam, len(notes.seconds), width, progress)


@kernel
def _advance(
    beam: Records,
    first: int,
    trail: Records,
    pool: Pool,
    notes: Observed,
    score: ScoreModel,
    performance: PerformanceModel,
    margin: float,
) -> Records:
    rows, table = pool
    tempo_move, quarter_seconds = performance.tempo_move, performance.quarter_seconds
    for note in range(first, first + len(trail)):
        used, floor = 0, -np.inf
        for parent in range(len(beam)):
            old = beam[parent]
            for voice in range(len(score.move)):
                last, rhythm = old["last"][voice], old["rhythm"][voice]
                base = old["score"] + notes.voice[note, voice]
                base += score.pitch[voice, notes.pitch[last] if last >= 0 else -1, notes.pitch[note]]
                gap = notes.seconds[note] - notes.seconds[max(last, 0)]
                for choice in range(-1, score.move.shape[2] if last >= 0 else 0):
                    if choice >= 0:
                        due = score.ticks[rhythm, choice] / QUARTER * quarter_seconds[old["tempo"]]
                        total = base + score.move[voice, rhythm, choice]
                        if total + 3 < floor:  # no onset density is as high as e cubed
                            continue
                        total += _onset(
                            gap, due, performance.onset_sigma_seconds, performance.onset_sigma_share
                        )
                    elif last >= 0:
                        total = base + score.chord[voice, rhythm] + _chord(gap, performance.chord_seconds)
                    else:
                        total = base
                    if total < floor:
                        continue
                    for tempo in range(len(quarter_seconds)):
                        # A chord takes no score time, so the tempo cannot move during it.
                        if choice < 0 and tempo != old["tempo"]:
                            continue
                        final = total + (tempo_move[old["tempo"], tempo] if choice >= 0 else 0.0)
                        if final <= floor:
                            continue
                        floor = max(floor, final - margin)
                        state = _state(old, voice, choice, tempo)
                        row = claim(rows, table, used, state, final)
                        if row >= 0:
                            used = max(used, row + 1)
                            rows[row] = old
                            new = rows[row]
                            new["score"], new["state"], new["parent"] = final, state, parent
                            _play(new, note, voice, choice, tempo)
        beam = survivors(pool, used, trail[note - first])
    return beam


@kernel
def _onset(gap_seconds: float, due_seconds: float, sigma_seconds: float, sigma_share: float) -> float:
    variance = sigma_seconds**2 + (sigma_share * due_seconds) ** 2
    return -0.5 * ((gap_seconds - due_seconds) ** 2 / variance + math.log(2 * math.pi * variance))


@kernel
def _chord(gap_seconds: float, scale_seconds: float) -> float:
    return -gap_seconds / scale_seconds - math.log(scale_seconds)


@kernel
def _state(old: Record, voice: int, choice: int, tempo: int) -> int:
    """Section 3.3: the other voice's pitch and time both follow from the index of its latest note."""
    rhythm = choice if choice >= 0 else old["rhythm"][voice]
    other = (old["last"][1 - voice] + 1) << 12 | old["rhythm"][1 - voice]
    return int(((other << 12 | rhythm) << 8 | tempo) << 1 | voice)


@kernel
def _play(new: Record, note: int, voice: int, choice: int, tempo: int) -> None:
    new["choice"], new["label"], new["tempo"] = choice, voice, tempo
    if choice >= 0:
        new["rhythm"][voice] = choice
    elif new["last"][voice] < 0:
        new["choice"] = new["rhythm"][voice]
    new["last"][voice] = note
