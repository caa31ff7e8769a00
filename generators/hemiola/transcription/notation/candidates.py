"""The places where a note's written value might end, and the evidence for each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hemiola.arrays import Floats, Ints, Singles
from hemiola.clip import Metre
from hemiola.transcription.notation.played import PlayedNotes
from hemiola.transcription.notation.spans import EIGHTH, QUARTER, SIXTEENTH, bar_span, pulses

_NEXT_ONSETS = 8  # of the same hand, that are candidates
_COMMON_TICKS = np.array([6, 8, 12, 16, 24, 36, 48, 72, 96, 144, 192])  # from a 32nd to a whole note
_PLAIN_TICKS = 3 * 2 ** np.arange(8)  # the values without a dot or triplet
_NEVER_TICKS = 2**40
_ONSET_STRIDE = 256  # onset * stride + pitch sorts by both, and keeps onsets over 127 semitones apart


class CandidateEnds(NamedTuple):
    """One row for each end that a note may have, in order of `note`, which indexes the played notes."""

    note: Ints
    end: Ints
    features: Singles


class _Hand:
    """One staff's notes, and its onsets: the times at which any of them start."""

    def __init__(self, played: PlayedNotes, staff: int) -> None:
        self.rows = np.flatnonzero(played.staff == staff)
        self.notes = PlayedNotes._make(column[self.rows] for column in played)
        times, self.first, self.onset, self.size = np.unique(
            self.notes.start, return_index=True, return_inverse=True, return_counts=True
        )
        self.times = np.append(times, _NEVER_TICKS)
        self.other_times = np.append(np.unique(played.start[played.staff != staff]), _NEVER_TICKS)
        self.gaps = np.minimum(np.diff(self.times), 8 * QUARTER)
        self.places = self.onset * _ONSET_STRIDE + self.notes.pitch

    def shifted(self, steps: int) -> Ints:
        return np.clip(self.onset + steps, 0, len(self.size) - 1)

    def nearest_interval(self, onset: Ints, pitch: Ints) -> Ints:
        """Semitones from a pitch to the nearest note of an onset, and 36 at most."""
        place = onset * _ONSET_STRIDE + pitch
        after = np.minimum(np.searchsorted(self.places, place), len(self.places) - 1)
        up, down = self.places[after] - place, self.places[np.maximum(after - 1, 0)] - place
        return np.clip(np.where(np.abs(up) < np.abs(down), up, down), -36, 36)

    def next_strike(self) -> Ints:
        """When each note's key is next played."""
        pitch, start = self.notes.pitch, self.notes.start
        strikes = np.unique(np.append(pitch * 4 * _NEVER_TICKS + start, 1024 * _NEVER_TICKS))
        following = strikes[np.searchsorted(strikes, pitch * 4 * _NEVER_TICKS + start, side="right")]
        return np.asarray(np.minimum(following - pitch * 4 * _NEVER_TICKS, _NEVER_TICKS))


def candidates(played: PlayedNotes, staff: int, metre: Metre, tempo_bpm: float) -> CandidateEnds:
    """For the notes of one staff, which must have some. Every note gets at least one row."""
    hand = _Hand(played, staff)
    note, end = _ends(hand, metre)
    tick_seconds = 60 / np.clip(tempo_bpm, 20, 400) / QUARTER
    features = np.hstack(
        [
            _stacked(_note_features(hand, metre, tick_seconds))[note],
            _stacked(_end_features(hand, note, end, metre, tick_seconds)),
        ]
    )
    return CandidateEnds(hand.rows[note], end, features)


def _ends(hand: _Hand, metre: Metre) -> tuple[Ints, Ints]:
    """Every candidate as (note, end): later onsets, common values, pulses and bar lines, within reach."""
    start, release = hand.notes.start[:, None], hand.notes.release[:, None]
    bar = bar_span(metre).length
    pulse = pulses(metre)[0].length
    onsets = hand.times[np.minimum(hand.onset[:, None] + 1 + np.arange(_NEXT_ONSETS), len(hand.size))]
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


def _note_features(hand: _Hand, metre: Metre, tick_seconds: float) -> list[ArrayLike]:
    """Columns shaped (notes,), which every candidate of a note shares. The network relies on their order."""
    notes, onset = hand.notes, hand.onset
    held = notes.release - notes.start
    gap = hand.gaps[onset]
    longest, shortest = (extreme.reduceat(held, hand.first) for extreme in (np.maximum, np.minimum))
    touch = np.clip(np.log2(shortest / hand.gaps), -3, 3)
    place = np.arange(len(held)) - hand.first[onset]
    steps = np.diff(notes.pitch, prepend=0, append=0)
    top = place == hand.size[onset] - 1
    features: list[ArrayLike] = [
        notes.staff,
        (notes.pitch - 60) / 12,
        np.log2(held * tick_seconds),
        _log_ratio(held, gap),
        np.log2(gap / QUARTER),
        np.log2(gap * tick_seconds),
        _log_ratio(longest[onset], held),
        _log_ratio(shortest[onset], held),
        notes.damped > notes.release,
        np.log2(hand.size[onset]),
        place == 0,
        top,
        np.where(place == 0, 0, steps[:-1]) / 12,
        np.where(top, 0, steps[1:]) / 12,
        np.mean([touch[hand.shifted(step)] for step in range(-6, 7)], axis=0),
        # How far earlier notes reach past this one's start, as another voice would.
        _tanh(
            np.append(-_NEVER_TICKS, np.maximum.accumulate(notes.release))[hand.first[onset]] - notes.start,
            gap,
        ),
        np.full(len(held), pulses(metre)[0].length % 9 == 0),
        np.full(len(held), len(pulses(metre)) == 3),
        *_metric_strength(notes.start, metre),
    ]
    # A figure that comes back is written the same way, so its other performances count as evidence.
    position = notes.start % bar_span(metre).length
    contour = np.sign(hand.nearest_interval(hand.shifted(1), notes.pitch))
    ratio = _log_ratio(held, gap)
    for keys in (
        (position, gap, place, top, contour),
        (position % pulses(metre)[0].length, gap, hand.gaps[hand.shifted(-1)], place == 0, top),
        (notes.pitch, gap, contour, top),
    ):
        features += _among_alike(ratio, keys)
    for step in (-2, -1, 1, 2):
        other = hand.shifted(step)
        features += [
            _log_ratio(hand.gaps[other], gap),
            touch[other],
            _log_ratio(longest[other], held),
            np.log2(hand.size[other] / hand.size[onset]),
            hand.nearest_interval(other, notes.pitch) / 12,
        ]
    return features


def _end_features(hand: _Hand, note: Ints, end: Ints, metre: Metre, tick_seconds: float) -> list[ArrayLike]:
    """Columns shaped (candidates,). The network relies on their order."""
    _, _, pitch, start, release, damped = PlayedNotes._make(column[note] for column in hand.notes)
    length = end - start
    arrival = np.searchsorted(hand.times, end)
    passed = arrival - hand.onset[note] - 1
    on_onset = hand.times[arrival] == end
    other_arrival = np.searchsorted(hand.other_times, end)
    interval = np.where(on_onset, hand.nearest_interval(arrival, pitch), 0)
    ahead = np.abs([hand.nearest_interval(hand.onset + 1 + n, hand.notes.pitch) for n in range(_NEXT_ONSETS)])
    closest_passed = np.minimum.accumulate(ahead)[np.clip(passed, 1, _NEXT_ONSETS) - 1, note]
    longest = np.maximum.reduceat(hand.notes.release - hand.notes.start, hand.first)
    then = np.minimum(arrival, len(hand.size) - 1)
    return [
        np.log2(length / QUARTER),
        np.log2(length * tick_seconds),
        _log_ratio(release - start, length),
        _log_ratio(damped - start, length),
        _tanh(release - end, 0.1 / tick_seconds),
        _tanh(release - end, 0.6 / tick_seconds),
        _tanh(damped - end, 0.3 / tick_seconds),
        _tanh(release - hand.times[arrival - 1], 0.1 / tick_seconds),
        on_onset,
        on_onset & (passed == 0),
        passed == 0,
        np.log2(1 + np.minimum(passed, 16)),
        _log_ratio(hand.times[arrival] - start, length),
        _log_ratio(hand.gaps[np.maximum(hand.onset[note] - 1, 0)], length),
        _log_ratio(hand.gaps[then], length),
        _log_ratio(longest[then], release - start),
        np.log2(hand.size[then] / hand.size[hand.onset[note]]),
        hand.other_times[other_arrival] == end,
        np.log2(1 + np.minimum(other_arrival - np.searchsorted(hand.other_times, start, side="right"), 16)),
        interval / 12,
        np.log2(1 + np.abs(interval)),
        np.where(passed > 0, np.log2(1 + closest_passed), 0),
        np.isin(length, _PLAIN_TICKS),
        np.isin(length, 3 * _PLAIN_TICKS),
        start % length == 0,
        (end - 1) // bar_span(metre).length > start // bar_span(metre).length,
        *_metric_strength(end, metre),
    ]


def _among_alike(values: Floats, keys: tuple[ArrayLike, ...]) -> list[ArrayLike]:
    """The mean, the extremes and the number of the nearest values whose notes agree in every column."""
    columns = np.array(keys, dtype=np.int64)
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


def _metric_strength(time: Ints, metre: Metre) -> list[ArrayLike]:
    """Whether each time lies on each level of the metre, from the bar line down to the 64th."""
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


def _log_ratio(above: Floats | Ints, below: Floats | Ints) -> Floats:
    return np.clip(np.log2(above / below), -4, 4)


def _tanh(value: Floats | Ints, scale: float | Ints) -> Floats:
    return np.tanh(value / scale)


def _stacked(columns: list[ArrayLike]) -> Singles:
    return np.array(columns, dtype=np.float32).T
