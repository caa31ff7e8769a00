"""The note network's inputs: a row for each note. Pitch relations are the same in every key.

Changing anything here needs the network to be trained again.
"""

import numpy as np
from numpy.typing import NDArray

from hemiola.arrays import Floats, Ints

from .take import Take

_CHORD_SECONDS = 0.035
_MOST_NEIGHBOURS = 64  # bounds every look-around, however dense the take
_REPEAT_LAGS = (1, 2, 3, 4, 6, 8, 9, 12, 16)
_MAJOR_PROFILE = np.array([2.0, -1.5, 1.0, -1.5, 1.5, 0.8, -1.0, 1.7, -0.7, 1.2, -1.5, 0.8])
KEY_PROFILES = np.array([np.roll(_MAJOR_PROFILE, tonic) for tonic in range(12)]).T


def features(take: Take) -> NDArray[np.float32]:
    """A row for each note."""
    chord = chords(take.onset_seconds)
    columns = [*_timing(take, chord), *_pitch(take), *_harmony(take, chord)]
    columns += [*_repetition(take, chord), *_touch(take)]
    return np.column_stack(columns).astype(np.float32)


def chords(onset_seconds: Floats) -> Ints:
    """Number the groups of notes that are heard as struck together."""
    starts = np.diff(onset_seconds, prepend=-np.inf) > _CHORD_SECONDS
    # A long chain of close notes is cut wherever it has lasted as long as a chord may.
    began = onset_seconds[np.flatnonzero(starts)][np.cumsum(starts) - 1]
    latest = -np.inf
    for note in np.flatnonzero(onset_seconds - began > _CHORD_SECONDS).tolist():
        if onset_seconds[note] - max(latest, began[note]) > _CHORD_SECONDS:
            starts[note], latest = True, onset_seconds[note]
    return np.cumsum(starts, dtype=np.int64) - 1


def chord_starts(take: Take) -> Ints:
    """The index of each chord's first note."""
    return np.flatnonzero(np.diff(chords(take.onset_seconds), prepend=-1))


def _timing(take: Take, chord: Ints) -> list[Floats]:
    onsets = take.onset_seconds
    steps = np.diff(onsets, prepend=onsets[0] - 1, append=onsets[-1] + 1)
    starts = onsets[chord_starts(take)]
    gaps = _octaves(np.diff(starts, prepend=starts[0] - 1, append=starts[-1] + 1))
    before, after = gaps[chord], gaps[chord + 1]
    usual = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(gaps, 8, "reflect"), 17), axis=1)[chord]
    held = _octaves(take.release_seconds - onsets)
    covered = np.maximum(np.searchsorted(starts, take.release_seconds) - chord, 0)
    return [
        soft_bins(_octaves(steps[:-1]), -5, 3, 11),
        soft_bins(after - before, -2, 2, 11),
        soft_bins(before - usual, -2, 2, 9),
        soft_bins(held - after, -2, 2, 5),
        np.column_stack([_octaves(steps[1:]), before, after, usual, held, held - usual, after - usual]) / 2,
        np.minimum(steps[:-1], 2) * 2,
        np.minimum(steps[:-1] / 2 ** (usual - 2), 8) / 2,
        np.log1p(np.minimum(covered, 32)),
        np.log(np.minimum(np.bincount(chord), 10))[chord],
        np.diff(chord, prepend=-1).astype(float),
    ]


def _pitch(take: Take) -> list[Floats]:
    onsets, pitch = take.onset_seconds, take.pitch
    leap = np.diff(pitch, prepend=pitch[0])
    columns = [soft_bins(pitch, 30, 96, 8), soft_bins(leap, -18, 18, 7), np.abs(leap) == 12]
    for reach_seconds in (0.05, 0.3, 1.0, 3.0):
        columns.append(np.tanh(_register(onsets, pitch, reach_seconds) / 16) * 2)
    for semitones in (0, 2, 7):
        back, on = (_nearest_in_line(onsets, pitch, semitones, way) for way in (-1, 1))
        since, until = _octaves(back[:, 0]), _octaves(on[:, 0])
        columns += [since / 3, until / 3, np.tanh(2 * (until - since))]
        columns += [back[:, 1] / semitones, on[:, 1] / semitones] if semitones else []
    return [*columns, np.tanh(_held_around(onsets, take.release_seconds, pitch))]


def _harmony(take: Take, chord: Ints) -> list[Floats]:
    """How much the pitch classes change at each note, and the note's degree in the local key."""
    onsets, pitch_class = take.onset_seconds, take.pitch % 12
    notes = np.arange(len(onsets))
    weighted = np.zeros((len(notes) + 1, 12))
    weighted[notes + 1, pitch_class] = np.sqrt(np.clip(take.release_seconds - onsets, 0.1, 1))
    totals = weighted.cumsum(axis=0)
    first = np.searchsorted(chord, chord)

    def sounded(seconds: float) -> Floats:
        return np.asarray(totals[np.searchsorted(onsets, onsets[first] + seconds)])

    columns = []
    for reach_seconds in (0.25, 0.5, 1.0, 2.0):
        past = unit_rows(totals[first] - sounded(-reach_seconds - _CHORD_SECONDS))
        future = unit_rows(sounded(reach_seconds) - totals[first])
        columns += [2 - 3 * (past * future).sum(axis=1), 2 * past[notes, pitch_class]]
        columns.append(2 * future[notes, pitch_class])
    tonic = ((sounded(6) - sounded(-6)) @ KEY_PROFILES).argmax(axis=1)
    return [*columns, np.eye(12)[(pitch_class - tonic) % 12]]


def _repetition(take: Take, chord: Ints) -> list[Floats]:
    """How well the outer lines and the rhythm repeat, lag by lag, which shows how notes are grouped."""
    first = chord_starts(take)
    top, bass = np.maximum.reduceat(take.pitch, first), np.minimum.reduceat(take.pitch, first)
    gaps = _octaves(np.diff(take.onset_seconds[first], append=take.onset_seconds[-1] + 1))
    contours = np.tanh(np.diff([top, bass], prepend=[top[:1], bass[:1]]) / 3)
    lags = np.array(_REPEAT_LAGS)[:, None]
    earlier = np.arange(len(first)) - lags
    known = earlier >= 0
    earlier = earlier.clip(0)
    shape = (1 - np.abs(contours[:, None] - contours[:, earlier]).mean(axis=0)) * known
    rhythm = np.exp(-2 * np.abs(gaps - gaps[earlier])) * known
    low = np.exp(-np.abs(bass - bass[earlier]) / 2) * known
    around = [local_mean(likeness.T, 12) for likeness in (shape, rhythm, low)]
    return [low.T[chord], *(4 * (mean - mean.mean(axis=1, keepdims=True))[chord] for mean in around)]


def _touch(take: Take) -> list[Floats]:
    onsets, loudness = take.onset_seconds, take.velocity[:, None] / 12
    stress = [np.tanh((loudness - local_mean(loudness, reach)) / 2) * 2 for reach in (3, 24)]

    def moves(times: Floats, start: float, stop: float) -> Floats:
        return np.asarray(
            np.minimum(np.searchsorted(times, onsets + stop) - np.searchsorted(times, onsets + start), 1.0)
        )

    down, up = take.pedal_down_seconds, take.pedal_up_seconds
    pedalled = np.searchsorted(down, onsets) - np.searchsorted(up, onsets)
    pedal = [moves(up, -0.2, -0.05), moves(up, -0.05, 0.1), moves(down, -0.05, 0.1), moves(down, 0.1, 0.3)]
    return [*stress, *pedal, pedalled.astype(float)]


def _octaves(seconds: Floats) -> Floats:
    """Doublings from a quarter of a second."""
    return np.asarray(np.log2(np.clip(seconds + 0.005, 0.005, 8) * 4))


def soft_bins(values: Floats | Ints, low: float, high: float, count: int) -> Floats:
    """Share each value between its two nearest of `count` evenly spaced bins."""
    place = np.clip((values - low) / (high - low), 0, 1) * (count - 1)
    return np.asarray(np.maximum(0, 1 - np.abs(place[:, None] - np.arange(count))))


def unit_rows(rows: Floats) -> Floats:
    return np.asarray(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-3))


def local_mean(rows: Floats, reach: int) -> Floats:
    totals = np.vstack([np.zeros(rows.shape[1]), rows.cumsum(axis=0)])
    index = np.arange(len(rows))
    start, stop = (index - reach).clip(0), (index + reach + 1).clip(max=len(rows))
    return np.asarray((totals[stop] - totals[start]) / (stop - start)[:, None])


def _register(onsets: Floats, pitch: Ints, reach_seconds: float) -> Floats:
    """Semitones above the lowest, the mean and the highest of the notes around."""
    notes = np.arange(len(pitch))
    starts = np.maximum(np.searchsorted(onsets, onsets - reach_seconds), notes - _MOST_NEIGHBOURS)
    stops = np.minimum(np.searchsorted(onsets, onsets + reach_seconds), notes + _MOST_NEIGHBOURS)
    edges, padded = np.column_stack([starts, stops]).ravel(), np.append(pitch, 0)
    lowest, total, highest = (each.reduceat(padded, edges)[::2] for each in (np.minimum, np.add, np.maximum))
    return np.asarray(pitch[:, None] - np.column_stack([lowest, total / (stops - starts), highest]))


def _nearest_in_line(onsets: Floats, pitch: Ints, semitones: int, way: int) -> Floats:
    """Seconds and semitones to the next note of similar pitch, looking back (-1) or ahead (1)."""
    notes = np.arange(len(pitch))
    others = (notes[:, None] + way * np.arange(_MOST_NEIGHBOURS)).clip(0, len(pitch) - 1)
    seconds, steps = np.abs(onsets[others] - onsets[:, None]), pitch[others] - pitch[:, None]
    near = (seconds > _CHORD_SECONDS) & (np.abs(steps) <= semitones)
    first = (notes, near.argmax(axis=1))
    return np.where(near[first][:, None], np.column_stack([seconds[first], steps[first]]), [np.inf, 0])


def _held_around(onsets: Floats, releases: Floats, pitch: Ints) -> Floats:
    """How many keys are held far below, just below, just above and far above each note."""
    others = np.arange(len(pitch))[:, None] - np.arange(1, _MOST_NEIGHBOURS + 1)
    note, back = np.nonzero((others >= 0) & (releases[others.clip(0)] > onsets[:, None] + 0.05))
    region = np.searchsorted([-13, 0, 12], pitch[others[note, back]] - pitch[note])
    return np.bincount(4 * note + region, minlength=4 * len(pitch)).reshape(-1, 4).astype(float)
