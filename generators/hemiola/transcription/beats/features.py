"""The beat network's inputs: a row for each onset, the same in every key.

A row has two parts. The first describes the notes. The second describes their timing in the beats of a
tempo hypothesis, so the network learns each rhythm once and not once for every tempo. Changing anything
here needs the network to be trained again.
"""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints

from ..features import KEY_PROFILES, chord_starts, local_mean, soft_bins, unit_rows
from ..take import Take

# General MIDI, with Roland's hi-hat edges (22, 26) and tom rim (58). Any other key is percussion.
_DRUM_KEYS = (
    (35, 36), (38, 40), (37, 39), (22, 42), (26, 46), (44,), (41, 43, 45, 58), (47, 48, 50),
    (49, 52, 55, 57), (51, 59), (53, 56),
)  # fmt: skip
DRUM_CLASSES = np.array(
    [next((index for index, keys in enumerate(_DRUM_KEYS) if key in keys), 11) for key in range(128)]
)
_DRUM_SECONDS = 0.1  # pads and drum modules choose a hit's length, so it says nothing
_KEY_REACH_ONSETS = 40
_HARMONY_SPANS_BEATS = (1, 2, 4)
_REPEAT_LAGS_BEATS = np.array([1, 2, 3, 4, 6, 8, -1, -2, -3, -4, -6, -8])
_OPENING_PERIODS_BEATS = np.array([1, 2, 3, 4])
_GAP_PERIODS_BEATS = np.array([1 / 3, 1 / 2, 1, 2, 4])


class OnsetFeatures(NamedTuple):
    """A row for each chord, or each set of drums struck together."""

    seconds: Floats
    held_seconds: Floats  # (onsets, 2): the longest and the shortest note
    chroma: Floats  # (onsets, 12): pitch classes weighted by length, or drum classes by velocity
    rows: Floats  # the inputs that do not depend on the tempo


def onset_features(take: Take) -> OnsetFeatures:
    first = chord_starts(take)
    sizes = np.diff(first, append=len(take.pitch))
    chord = np.repeat(np.arange(len(first)), sizes)
    held = np.full(len(chord), _DRUM_SECONDS) if take.drums else take.release_seconds - take.onset_seconds
    classes = DRUM_CLASSES[take.pitch] if take.drums else take.pitch % 12
    chroma = np.zeros((len(first), 12))
    weights = (take.velocity + 1) / (take.velocity.max() + 1) if take.drums else np.sqrt(held.clip(0.1, 1.5))
    np.maximum.at(chroma, (chord, classes), weights)
    pitched = np.column_stack(_pitch(take, first, chord, chroma))
    loudness = np.maximum.reduceat(take.velocity, first)[:, None] / 12
    rows = [
        pitched * (not take.drums),
        np.hstack([chroma > 0, 2 * chroma]) * take.drums,
        np.tile([take.drums, np.ptp(take.velocity) > 0], (len(first), 1)),
        *(2 * np.tanh((loudness - local_mean(loudness, reach)) / 2) for reach in (2, 12)),
        soft_bins(np.log2(sizes), 0, 2.6, 4),
    ]
    return OnsetFeatures(
        np.add.reduceat(take.onset_seconds, first) / sizes,
        np.column_stack([np.maximum.reduceat(held, first), np.minimum.reduceat(held, first)]),
        chroma,
        np.hstack(rows),
    )


def beats_from_start(onsets: OnsetFeatures, beat_seconds: Floats) -> Floats:
    """Each onset's position, given the length of a beat at each."""
    return np.append(0, np.cumsum(2 * np.diff(onsets.seconds) / (beat_seconds[1:] + beat_seconds[:-1])))


def inputs(onsets: OnsetFeatures, beat_seconds: Floats, *, guessed: bool) -> Floats:
    """(onsets, inputs), if a beat lasts `beat_seconds` at each onset. A `guessed` tempo is no evidence."""
    beats = beats_from_start(onsets, beat_seconds)
    gaps = np.diff(beats)
    before, after = np.append(16, gaps), np.append(gaps, 16)
    held = onsets.held_seconds / beat_seconds[:, None]
    opening = np.exp(-beats / 32)[:, None]  # a tempo error grows with the distance from the first onset
    return np.column_stack(
        [
            onsets.rows,
            soft_bins(np.log2(60 / beat_seconds), 5.3, 8.3, 7) * (not guessed),
            np.full(len(beats), 2.0 * guessed),
            soft_bins(np.log2(before + 0.03), -3, 2.5, 23),
            soft_bins(np.log2(after + 0.03), -3, 2.5, 12),
            _cycles(before, _GAP_PERIODS_BEATS) * 0.5,
            soft_bins(np.log2(held[:, 0] + 0.03), -3, 2.5, 8),
            np.log2((held + 0.05) / (after[:, None] + 0.05)).clip(-3, 3) / 2,
            _cycles(beats, _OPENING_PERIODS_BEATS) * opening * 0.5,
            opening,
            2.0 * (beats == 0),
            2.0 * (beats == beats[-1]),
            *_harmony(onsets.chroma, beats),
            *_repetition(onsets, beats),
        ]
    )


def _pitch(take: Take, first: Ints, chord: Ints, chroma: Floats) -> list[Floats]:
    """The outer lines, the degrees in the local key, and the direction of a strum."""
    bass, top = np.minimum.reduceat(take.pitch, first), np.maximum.reduceat(take.pitch, first)
    tonic = (local_mean(chroma, _KEY_REACH_ONSETS) @ KEY_PROFILES).argmax(axis=1)
    lines = np.column_stack([bass, top]).astype(float)
    leaps = np.diff(lines, axis=0, prepend=lines[:1])
    delay = take.onset_seconds - take.onset_seconds[first][chord]
    height = take.pitch - lines.mean(axis=1)[chord]
    return [
        soft_bins(bass, 30, 84, 5),
        soft_bins(top, 42, 96, 5),
        soft_bins(leaps[:, 0], -12, 12, 7),
        soft_bins(leaps[:, 1], -8, 8, 9),
        leaps == 0,
        *(np.tanh((lines - local_mean(lines, reach)) / 8) * 1.5 for reach in (2, 8)),
        np.take_along_axis(chroma, (np.arange(12) + tonic[:, None]) % 12, axis=1),
        np.eye(12)[(bass - tonic) % 12],
        np.tanh(8 * np.add.reduceat(delay * height, first)),
    ]


def _cycles(beats: Floats, periods: Floats) -> Floats:
    angles = 2 * np.pi * beats[:, None] / periods
    return np.hstack([np.cos(angles), np.sin(angles)])


def _harmony(chroma: Floats, beats: Floats) -> list[Floats]:
    """Over each span: how much the pitch classes change at an onset, and which side it belongs to."""
    totals = np.vstack([np.zeros(12), chroma.cumsum(axis=0)])
    own, columns = unit_rows(chroma), []
    for span in _HARMONY_SPANS_BEATS:
        past = unit_rows(totals[:-1] - totals[np.searchsorted(beats, beats - span - 0.15)])
        future = unit_rows(totals[np.searchsorted(beats, beats + span - 0.15)] - totals[:-1])
        columns += [2 * (a * b).sum(axis=1) - 1 for a, b in ((past, future), (past, own), (future, own))]
    return columns


def _repetition(onsets: OnsetFeatures, beats: Floats) -> list[Floats]:
    """At each lag: whether there is an onset, how early or late it is, and how like this one."""
    due = beats[:, None] + _REPEAT_LAGS_BEATS
    nearest = np.searchsorted((beats[1:] + beats[:-1]) / 2, due)
    errors = (beats[nearest] - due) / (0.08 + 0.02 * np.abs(_REPEAT_LAGS_BEATS))
    present = np.exp(-0.5 * errors**2)
    own = unit_rows(onsets.chroma)
    return [present, present * errors, present * np.einsum("oc,olc->ol", own, own[nearest])]
