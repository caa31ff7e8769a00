"""The merged-output HMM, of which the note HMM and the metrical HMM are one-voice cases.

Sections and equations in this package are those of E. Nakamura, K. Yoshii and S. Sagayama, "Rhythm
transcription of polyphonic MIDI performances based on a merged-output HMM for multiple voices" (SMC 2016).

Each voice is a Markov chain of rhythm states: note values in the merged and note HMMs, places in the
bar in the metrical HMM. A note's value is chosen only when its voice's next note arrives, which leaves
the probabilities as they are and spares the beam from guessing ahead.
"""

import math
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.compiled import kernel, scalar_kernel
from hemiola.progress import Progress, silent

from ..beam import COMMON, Path, Record, Records, Successors, offer, search, survivors
from ..grid import QUARTER

_HIGHEST_LOG_DENSITY = 3.0  # no onset's is higher, with at least 20 ms of noise
_RHYTHM_STATES, _TEMPI = 4096, 256  # the most that a state's number has room for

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


class _Step(NamedTuple):
    note: int
    parent: int
    voice: int
    choice: int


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

    def advance(beam: Records, first: int, trail: Records, successors: Successors) -> Records:
        return _advance(beam, first, trail, successors, notes, score, performance, margin)

    return search(advance, beam, len(notes.seconds), width, progress)


@kernel
def _advance(
    beam: Records,
    first: int,
    trail: Records,
    successors: Successors,
    notes: Observed,
    score: ScoreModel,
    performance: PerformanceModel,
    margin: float,
) -> Records:
    """Extend the beam by the notes from `first`, one for each row of `trail` (notes, width).

    A hypothesis is a `_HYPOTHESIS`. Giving the next note to a voice, with a move and a tempo, adds

        log P(voice) + log P(pitch | last pitch) + log P(move) + log P(onset | move, tempo) + log P(tempo)
    """
    for note in range(first, first + len(trail)):
        floor = -np.inf
        for parent in range(len(beam)):
            old = beam[parent]
            for voice in range(len(score.move)):
                last, rhythm = old["last"][voice], old["rhythm"][voice]
                base = old["score"] + notes.voice[note, voice]
                base += score.pitch[voice, notes.pitch[last] if last >= 0 else -1, notes.pitch[note]]
                gap = notes.seconds[note] - notes.seconds[max(last, 0)]
                for choice in range(-1, score.move.shape[2] if last >= 0 else 0):
                    move = score.move[voice, rhythm, choice] if choice >= 0 else 0.0
                    if choice >= 0 and base + move + _HIGHEST_LOG_DENSITY < floor:
                        continue
                    total = base + (
                        move + _gap_fit(old, voice, choice, gap, score, performance) if last >= 0 else 0
                    )
                    if total > floor:
                        step = _Step(note, parent, voice, choice)
                        floor = _offer_tempi(
                            successors, beam, step, total, floor, margin, performance.tempo_move
                        )
        beam = survivors(successors, trail[note - first])
    return beam


@scalar_kernel
def _gap_fit(
    old: Record, voice: int, choice: int, gap: float, score: ScoreModel, performance: PerformanceModel
) -> float:
    """The log density of the seconds since the voice's last note. A chord note's (-1) includes its move."""
    rhythm = old["rhythm"][voice]
    if choice < 0:
        return float(score.chord[voice, rhythm] + _chord(gap, performance.chord_seconds))
    due = score.ticks[rhythm, choice] / QUARTER * performance.quarter_seconds[old["tempo"]]
    return _onset(gap, due, performance.onset_sigma_seconds, performance.onset_sigma_share)


@scalar_kernel
def _offer_tempi(
    successors: Successors,
    beam: Records,
    step: _Step,
    total: float,
    floor: float,
    margin: float,
    moves: Floats,
) -> float:
    """Offer a step at each next tempo, and return the new floor. The tempo cannot move during a chord."""
    old = beam[step.parent]
    for tempo in range(len(moves)) if step.choice >= 0 else range(old["tempo"], old["tempo"] + 1):
        final = total + (moves[old["tempo"], tempo] if step.choice >= 0 else 0.0)
        if final > floor:
            floor = max(floor, final - margin)
            state = _state(old, step.voice, step.choice, tempo)
            row = offer(successors, beam, step.parent, state, final, step.choice, step.voice)
            if row >= 0:
                _play(successors.rows[row], step.note, step.voice, step.choice, tempo)
    return floor


@scalar_kernel
def _onset(gap_seconds: float, due_seconds: float, sigma_seconds: float, sigma_share: float) -> float:
    """Equation 5, as a log density."""
    variance = sigma_seconds**2 + (sigma_share * due_seconds) ** 2
    return -0.5 * ((gap_seconds - due_seconds) ** 2 / variance + math.log(2 * math.pi * variance))


@scalar_kernel
def _chord(gap_seconds: float, scale_seconds: float) -> float:
    """Equation 4, as a log density."""
    return -gap_seconds / scale_seconds - math.log(scale_seconds)


@scalar_kernel
def _state(old: Record, voice: int, choice: int, tempo: int) -> int:
    """Section 3.3: the other voice's pitch and time both follow from the index of its latest note."""
    rhythm = choice if choice >= 0 else old["rhythm"][voice]
    other = (old["last"][1 - voice] + 1) * _RHYTHM_STATES + old["rhythm"][1 - voice]
    return int(((other * _RHYTHM_STATES + rhythm) * _TEMPI + tempo) * 2 + voice)


@scalar_kernel
def _play(new: Record, note: int, voice: int, choice: int, tempo: int) -> None:
    """Update a successor's voice. A voice's first note is given its starting state as its choice."""
    new["tempo"] = tempo
    if choice >= 0:
        new["rhythm"][voice] = choice
    elif new["last"][voice] < 0:
        new["choice"] = new["rhythm"][voice]
    new["last"][voice] = note
