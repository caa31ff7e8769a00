"""The places where a note's written value might end, and the evidence for each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hemiola.arrays import Floats, Ints, Singles
from hemiola.clip import Metre
from hemiola.transcription.notation.played import Played
from hemiola.transcription.notation.spans import EIGHTH, QUARTER, SIXTEENTH, bar_span, pulses

_NEXT_ONSETS = 8
_COMMON_TICKS = np.array([6, 8, 12, 16, 24, 36, 48, 72, 96, 144, 192])
_PLAIN_TICKS = 3 * 2 ** np.arange(8)
_NEVER = 2**40


class Candidates(NamedTuple):
    """One row for each end that a note may have, in order of `note`, which indexes the played notes."""

    note: Ints
    end: Ints
    features: Singles


class _Hand:
    """One staff's notes, and its moments: the times at which any of them start."""

    def __init__(self, played: Played, staff: int) -> None:
        self.rows = np.flatnonzero(played.staff == staff)
        self.notes = Played._make(column[self.rows] for column in played)
        times, self.first, self.moment, self.size = np.unique(
            self.notes.start, return_index=True, return_inverse=True, return_counts=True
        )
        self.times = np.append(times, _NEVER)
        self.other_times = np.append(np.unique(played.start[played.staff != staff]), _NEVER)
        self.gaps = np.minimum(np.diff(self.times), 8 * QUARTER)
        self.places = self.moment * 256 + self.notes.pitch

    def shifted(self, steps: int) -> Ints:
        return np.clip(self.moment + steps, 0, len(self.size) - 1)

    def nearest_interval(self, moment: Ints, pitch: Ints) -> Ints:
        """Semitones from a pitch to the nearest note of a moment, and 36 at most."""
        place = moment * 256 + pitch
        after = np.minimum(np.searchsorted(self.places, place), len(self.places) - 1)
        up, down = self.places[after] - place, self.places[np.maximum(after - 1, 0)] - place
        return np.clip(np.where(np.abs(up) < np.abs(down), up, down), -36, 36)

    def next_strike(self) -> Ints:
        """When each note's key is next played."""
        pitch, start = self.notes.pitch, self.notes.start
        strikes = np.unique(np.append(pitch * 4 * _NEVER + start, 1024 * _NEVER))
        following = strikes[np.searchsorted(strikes, pitch * 4 * _NEVER + start, side="right")]
        return np.asarray(np.minimum(following - pitch * 4 * _NEVER, _NEVER))


def candidates(played: Played, staff: int, metre: Metre, tempo_bpm: float) -> Candidates:
    """For the notes of one staff, which must have some. Every note gets at least one row."""
    hand = _Hand(played, staff)
    note, end = _ends(hand, metre)
    tick_seconds = 60 / np.clip(tempo_bpm, 20, 400) / QUARTER
    features = np.hstack(
        [
            _stacked(_of_notes(hand, metre, tick_seconds))[note],
            _stacked(_of_ends(hand, note, end, metre, tick_seconds)),
        ]
    )
    return Candidates(hand.rows[note], end, features)


def _ends(hand: _Hand, metre: Metre) -> tuple[Ints, Ints]:
    start, release = hand.notes.start[:, None], hand.notes.release[:, None]
    bar = bar_span(metre).length
    pulse = pulses(metre)[0].length
    onsets = hand.times[np.minimum(hand.moment[:, None] + 1 + np.arange(_NEXT_ONSETS), len(hand.size))]
    # A rest begins on an eighth, or else where a short note fills its own place in the grid.
    common = start + _COMMON_TICKS
    common = np.where((common % EIGHTH == 0) | (start % _COMMON_TICKS == 0), common, start)
    lines = [
        (np.floor(time / step).astype(np.int64) + ahead) * step
        for time, step in ((start, pulse), (release, pulse), (release, bar))
        for ahead in (0, 1)
    ]
    near = hand.times[np.maximum(np.searchsorted(hand.times, release) - [0, 1], 0)]
    ends = np.sort(np.hstack([onsets, common, near, *lines]), axis=1)

    sounding = np.minimum(hand.notes.damped[:, None], release + 2 * bar)
    latest = np.maximum(sounding + np.maximum(sounding - start, 2 * QUARTER), start + pulse)
    latest = np.maximum(latest, np.minimum(onsets[:, :1], start + bar))
    valid = (ends > start) & (ends <= np.minimum(latest, hand.next_strike()[:, None]))
    valid[:, 1:] &= ends[:, 1:] != ends[:, :-1]
    return np.nonzero(valid)[0], ends[valid]


def _of_notes(hand: _Hand, metre: Metre, tick_seconds: float) -> list[ArrayLike]:
    notes, moment = hand.notes, hand.moment
    held = notes.release - notes.start
    gap = hand.gaps[moment]
    longest, shortest = (extreme.reduceat(held, hand.first) for extreme in (np.maximum, np.minimum))
    touch = np.clip(np.log2(shortest / hand.gaps), -3, 3)
    place = np.arange(len(held)) - hand.first[moment]
    steps = np.diff(notes.pitch, prepend=0, append=0)
    top = place == hand.size[moment] - 1
    features: list[ArrayLike] = [
        notes.staff,
        (notes.pitch - 60) / 12,
        np.log2(held * tick_seconds),
        _ratio(held, gap),
        np.log2(gap / QUARTER),
        np.log2(gap * tick_seconds),
        _ratio(longest[moment], held),
        _ratio(shortest[moment], held),
        notes.damped > notes.release,
        np.log2(hand.size[moment]),
        place == 0,
        top,
        np.where(place == 0, 0, steps[:-1]) / 12,
        np.where(top, 0, steps[1:]) / 12,
        np.mean([touch[hand.shifted(step)] for step in range(-6, 7)], axis=0),
        # How far earlier notes reach past this one's start, as another voice would.
        _squashed(
            np.append(-_NEVER, np.maximum.accumulate(notes.release))[hand.first[moment]] - notes.start, gap
        ),
        np.full(len(held), pulses(metre)[0].length % 9 == 0),
        np.full(len(held), len(pulses(metre)) == 3),
        *_strength(notes.start, metre),
    ]
    # A figure that comes back is written the same way, so its other performances count as evidence.
    position = notes.start % bar_span(metre).length
    contour = np.sign(hand.nearest_interval(hand.shifted(1), notes.pitch))
    ratio = _ratio(held, gap)
    for likeness in (
        (position, gap, place, top, contour),
        (position % pulses(metre)[0].length, gap, hand.gaps[hand.shifted(-1)], place == 0, top),
        (notes.pitch, gap, contour, top),
    ):
        features += _among_alike(ratio, likeness)
    for step in (-2, -1, 1, 2):
        other = hand.shifted(step)
        features += [
            _ratio(hand.gaps[other], gap),
            touch[other],
            _ratio(longest[other], held),
            np.log2(hand.size[other] / hand.size[moment]),
            hand.nearest_interval(other, notes.pitch) / 12,
        ]
    return features


def _of_ends(hand: _Hand, note: Ints, end: Ints, metre: Metre, tick_seconds: float) -> list[ArrayLike]:
    _, _, pitch, start, release, damped = Played._make(column[note] for column in hand.notes)
    length = end - start
    arrival = np.searchsorted(hand.times, end)
    passed = arrival - hand.moment[note] - 1
    on_onset = hand.times[arrival] == end
    other_arrival = np.searchsorted(hand.other_times, end)
    interval = np.where(on_onset, hand.nearest_interval(arrival, pitch), 0)
    ahead = np.abs(
        [hand.nearest_interval(hand.moment + 1 + n, hand.notes.pitch) for n in range(_NEXT_ONSETS)]
    )
    closest_passed = np.minimum.accumulate(ahead)[np.clip(passed, 1, _NEXT_ONSETS) - 1, note]
    longest = np.maximum.reduceat(hand.notes.release - hand.notes.start, hand.first)
    then = np.minimum(arrival, len(hand.size) - 1)
    return [
        np.log2(length / QUARTER),
        np.log2(length * tick_seconds),
        _ratio(release - start, length),
        _ratio(damped - start, length),
        _squashed(release - end, 0.1 / tick_seconds),
        _squashed(release - end, 0.6 / tick_seconds),
        _squashed(damped - end, 0.3 / tick_seconds),
        _squashed(release - hand.times[arrival - 1], 0.1 / tick_seconds),
        on_onset,
        on_onset & (passed == 0),
        passed == 0,
        np.log2(1 + np.minimum(passed, 16)),
        _ratio(hand.times[arrival] - start, length),
        _ratio(hand.gaps[np.maximum(hand.moment[note] - 1, 0)], length),
        _ratio(hand.gaps[then], length),
        _ratio(longest[then], release - start),
        np.log2(hand.size[then] / hand.size[hand.moment[note]]),
        hand.other_times[other_arrival] == end,
        np.log2(1 + np.minimum(other_arrival - np.searchsorted(hand.other_times, start, side="right"), 16)),
        interval / 12,
        np.log2(1 + np.abs(interval)),
        np.where(passed > 0, np.log2(1 + closest_passed), 0),
        np.isin(length, _PLAIN_TICKS),
        np.isin(length, 3 * _PLAIN_TICKS),
        start % length == 0,
        (end - 1) // bar_span(metre).length > start // bar_span(metre).length,
        *_strength(end, metre),
    ]


def _among_alike(values: Floats, likeness: tuple[ArrayLike, ...]) -> list[ArrayLike]:
    """The mean, the extremes and the number of the nearest values whose notes agree in every column."""
    columns = np.array(likeness, dtype=np.int64)
    order = np.lexsort(columns)
    kind = np.cumsum(np.diff(columns[:, order], prepend=0).any(axis=0))
    places = np.arange(len(order))[:, None] + np.arange(-4, 5)
    near = np.clip(places, 0, len(order) - 1)
    alike = np.where((near == places) & (kind[near] == kind[:, None]), values[order][near], np.nan)
    alike = alike[np.argsort(order, kind="stable")]
    return [
        *(summary(alike, axis=1) for summary in (np.nanmean, np.nanmin, np.nanmax)),
        np.isfinite(alike).mean(axis=1),
    ]


def _strength(time: Ints, metre: Metre) -> list[ArrayLike]:
    bar = bar_span(metre)
    position = time % bar.length
    return [
        position == 0,
        np.isin(position, [part.start for part in bar.parts]),
        np.isin(position, [pulse.start for pulse in pulses(metre)]),
        position % EIGHTH == 0,
        position % SIXTEENTH == 0,
        position % 3 == 0,
    ]


def _ratio(above: Floats | Ints, below: Floats | Ints) -> Floats:
    return np.clip(np.log2(above / below), -4, 4)


def _squashed(value: Floats | Ints, scale: float | Ints) -> Floats:
    return np.tanh(value / scale)


def _stacked(columns: list[ArrayLike]) -> Singles:
    return np.array(columns, dtype=np.float32).T
