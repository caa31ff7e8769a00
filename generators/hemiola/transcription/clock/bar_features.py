"""Descriptions of the ways to draw bar lines through a passage whose rhythm is already known.

The passage is folded at each bar length, so that accents which recur at that period add up.
Changing anything here needs the bar finder to be trained again.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..features import local_mean, unit_rows
from ..grid import METRES, QUARTER, Floats, Ints, bar_ticks, pulse_ticks
from ..network import Beliefs
from ..questions import TEMPO_LOG_SECONDS, phase_answers
from ..take import LEFT, RIGHT, Reading, Take

_PHASES_TRIED = 8
_LAGS_IN_TWELFTHS = (4, 6, 8, 12, 18, 24)  # of a bar
_SLOTS_IN_TWELFTHS = ((0,), (6,), (4, 8), (3, 9), (2, 10))
_ON_PULSE = [phase_answers(metre)[0] for metre in (METRES[0], METRES[-1])]
_PULSE_TURNS = np.concatenate([np.arange(0, bar_ticks(m), pulse_ticks(m)) / bar_ticks(m) for m in METRES])
_PULSE_BAR_BEATS = np.concatenate([[m.bar_beats] * (bar_ticks(m) // pulse_ticks(m)) for m in METRES])


class Onsets(NamedTuple):
    """A row for each place in the score at which something is played."""

    ticks: Ints
    seconds: Floats
    accents: Floats  # the first column is 1 and the second is the network's belief in a downbeat
    chroma: Floats
    lines: Floats  # the lowest and highest pitches, and whether each hand plays
    believed_bar: Floats  # log seconds

    def passage(self, rows: slice) -> "Onsets":
        return Onsets(*(column[rows] for column in self))  # type: ignore[arg-type]


class Candidates(NamedTuple):
    length: Ints  # of a bar, in ticks
    phase: Ints  # a bar line's tick, modulo the length
    rows: Floats


def onsets_of(take: Take, reading: Reading, beliefs: Beliefs) -> Onsets:
    notes = np.flatnonzero(~reading.ornament)
    notes = notes[np.argsort(reading.ticks[notes], kind="stable")]
    ticks, first, counts = np.unique(reading.ticks[notes], return_index=True, return_counts=True)

    def most(values: NDArray[Any]) -> Floats:
        return np.asarray(np.maximum.reduceat(values[notes].astype(float), first))

    def stress(values: Floats) -> Floats:
        return np.tanh(values - local_mean(values[:, None], 8)[:, 0])

    seconds, held = most(take.onset_seconds), (take.release_seconds - take.onset_seconds).clip(0.05, 4)
    lines = np.column_stack(
        [-most(-take.pitch), most(take.pitch), *(most(reading.hand == h) for h in (RIGHT, LEFT))]
    )
    pulse = np.add.reduceat(beliefs["pulse"][notes], first) / counts[:, None]
    on_pulse, downbeat = (
        most(beliefs["phase"][:, _ON_PULSE].sum(axis=1)),
        pulse[:, _PULSE_TURNS == 0].sum(axis=1),
    )
    pressed = np.searchsorted(take.pedal_down_seconds, seconds[:, None] + [-0.05, 0.3])
    accents = [np.ones(len(ticks)), downbeat * on_pulse, np.log(downbeat * on_pulse + 0.01) / 4 + 1, on_pulse]
    accents += [on_pulse * pulse[:, _PULSE_TURNS == 0.5].sum(axis=1)]
    accents += [pulse @ wave(2 * np.pi * _PULSE_TURNS) for wave in (np.cos, np.sin)]
    accents += [lines[:, 2], lines[:, 3], pressed[:, 1] > pressed[:, 0]]
    waits = np.log(np.diff(ticks, append=ticks[-1] + QUARTER))
    accents += map(
        stress, (np.log(counts), -lines[:, 0] / 12, np.log(most(held)), waits, most(take.velocity) / 12)
    )
    chroma = np.add.reduceat(np.eye(12)[take.pitch[notes] % 12] * np.sqrt(held[notes, None]), first)
    believed_bar = most(beliefs["tempo"] @ TEMPO_LOG_SECONDS) + pulse @ np.log(_PULSE_BAR_BEATS)
    return Onsets(ticks, seconds, np.column_stack(accents), chroma, lines, believed_bar)


def tick_seconds(onsets: Onsets) -> float:
    """Needs two onsets."""
    step = min(4, len(onsets.ticks) - 1)
    spans = (onsets.seconds[step:] - onsets.seconds[:-step]) / (onsets.ticks[step:] - onsets.ticks[:-step])
    return max(float(np.median(spans)), 1e-4)


def candidates(onsets: Onsets, lengths: Sequence[int]) -> Candidates:
    """The likelier phases of each bar length, which must be a multiple of 12 ticks."""
    found = [_of_length(onsets, length) for length in lengths]
    return Candidates(*(np.concatenate(column) for column in zip(*found, strict=True)))


def _of_length(onsets: Onsets, length: int) -> Candidates:
    ticks, accents = onsets.ticks, np.column_stack([onsets.accents, *_harmony(onsets, length)])
    bars = max(1.0, (ticks[-1] - ticks[0]) / length)
    two_bars = np.zeros((2, length, accents.shape[1]))
    np.add.at(two_bars, (ticks // length % 2, ticks % length), accents / bars)
    folded = two_bars.sum(axis=0)
    weight = folded[:, 1] + 0.1 * folded[:, 0]
    phases = np.argsort(-weight, kind="stable")[: min(_PHASES_TRIED, np.count_nonzero(weight))]
    slots = [
        folded[(phases[:, None] + np.array(slot) * length // 12) % length].mean(axis=1)
        for slot in _SLOTS_IN_TWELFTHS
    ]
    bar_seconds = np.log(length * tick_seconds(onsets))
    sizes = np.array(
        [bar_seconds - 0.6, np.log(len(ticks) / bars) - 2, bar_seconds - onsets.believed_bar.mean()]
    )
    whole = np.concatenate([accents.mean(axis=0), _likeness(onsets, length), sizes, sizes**2, [1 / bars]])
    alternation = np.abs(two_bars[0, phases] - two_bars[1, phases])
    rows = np.column_stack([*slots, alternation, np.tile(whole, (len(phases), 1))])
    return Candidates(np.full(len(phases), length), phases, rows)


def _harmony(onsets: Onsets, length: int) -> list[Floats]:
    """How much the harmony changes at each onset and how pure it is after, over a bar and half a bar."""
    totals = np.vstack([np.zeros(12), onsets.chroma.cumsum(axis=0)])
    columns = []
    for span in (length, length // 2):
        before, after = (totals[np.searchsorted(onsets.ticks, onsets.ticks + way * span)] for way in (-1, 1))
        past, future = unit_rows(totals[:-1] - before), unit_rows(after - totals[:-1])
        for values in (-(past * future).sum(axis=1), -future.sum(axis=1)):
            columns.append(3 * (values - values.mean()))
    return columns


def _likeness(onsets: Onsets, length: int) -> Floats:
    """How well rhythm, outer lines and accents repeat at parts and multiples of a bar."""
    moves = np.tanh(np.diff(onsets.lines[:, :2], axis=0, prepend=onsets.lines[:1, :2]) / 3)
    traits = np.column_stack([moves, onsets.lines[:, 2:], onsets.accents[:, [1, 10, 11, 12, 13]]])
    traits = (traits - traits.mean(axis=0)) / (traits.std(axis=0) + 0.05)
    rows = []
    for twelfths in _LAGS_IN_TWELFTHS:
        later = onsets.ticks + twelfths * length // 12
        match = np.searchsorted(onsets.ticks, later).clip(max=len(later) - 1)
        met, inside = onsets.ticks[match] == later, np.count_nonzero(later <= onsets.ticks[-1]) + 2
        rows.append([met.sum() / inside, *((traits[met] * traits[match[met]]).sum(axis=0) / inside)])
    return np.ravel(rows)
