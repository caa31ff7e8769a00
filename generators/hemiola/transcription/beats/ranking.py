"""Ranking the readings of a take's beats, and saying how far each can be trusted."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats

from ..filters import logistic, softmax
from ..grid import wrapped
from .following import Beats
from .heads import BINS
from .hints import Hints
from .metres import beats_a_bar, has_dotted_beat, usual_beats_a_minute

_NEAR_BINS = np.arange(-3, 4)
_LEAST_PROBABILITY = 0.01
_DOWNBEAT_WEIGHT = 3.0  # likely downbeats count for more in the fit, as they say the most about the bar
_SAME_SHARE, _SAME_BEATS = 0.8, 0.2  # two readings agree if this share of the onsets is this close
_HINT_STRICTNESS = 12  # of a hinted tempo, against the usual one
_SLOW_BEATS_A_MINUTE, _FEW_SIXTEENTHS = 78, 0.1  # slower than this, a piece would have more of them
_SHARPNESS = 2.0  # turns a difference of scores into log odds
_RESCALED_COST = 1.5  # of a reading that is an earlier one at half or double speed, which is less new
# The logistic regression from a reading's fit and agreement to the chance that it is usable.
_CALIBRATION = (2.9, 6.4, 5.4)


class Terms(NamedTuple):
    """The terms of a reading's score, or their weights. The first four are mean log probabilities."""

    fit: float = 1.0  # that the onsets lie near where the track puts them
    agreement: float = 2.2  # of the tempo, heard under itself
    support: float = 0.2  # of the tempo, before any hypothesis was made
    compound: float = 0.2  # that the beat is dotted, or that it is not
    starts_on_bar_line: float = 0.4
    unusual_tempo: float = -0.15  # in octaves squared
    slow_and_plain: float = -3.0  # in octaves
    breaks_at_hints: float = -2.0  # as a share of the hinted bars


class Candidate(NamedTuple):
    """A track, with the terms that only the network's other heads can give."""

    beats: Beats
    agreement: float
    support: float
    compound: float


class Ranked(NamedTuple):
    beats: Beats
    score: float
    confidence: float


def ranked(candidates: list[Candidate], hints: Hints, count: int) -> list[Ranked]:
    """Up to `count` readings that truly differ, the likeliest first: each track, at each phase of its bar."""
    rows = [
        (_terms(candidate, shift, hints), candidate.beats, shift)
        for candidate in candidates
        for shift in _shifts(candidate.beats, hints)
    ]
    scores = (np.array([terms for terms, _, _ in rows]) @ Terms()).round(3)
    kept: list[Ranked] = []
    for index in np.argsort(-scores, kind="stable"):
        terms, beats, shift = rows[index]
        beats = _shifted(beats, shift)
        if not any(_same(beats, other.beats) for other in kept):
            rescaled = any(_is_rescaled(beats, other.beats) for other in kept)
            confidence = logistic(np.dot(_CALIBRATION, (1, terms.fit, terms.agreement)))
            kept.append(Ranked(beats, scores[index] - _RESCALED_COST * rescaled, float(confidence)))
        if len(kept) == 2 * count:
            break
    return sorted(kept, key=lambda each: -each.score)[:count]


def as_alternatives(first: Ranked, others: list[Ranked]) -> list[Ranked]:
    """The other readings share the chance that the first is wrong, and none is likelier than it."""
    shares: Floats = (
        softmax(np.array([_SHARPNESS * each.score for each in others])) if others else np.zeros(0)
    )
    return [
        each._replace(confidence=min(float(share) * (1 - first.confidence), first.confidence))
        for each, share in zip(others, shares, strict=True)
    ]


def _terms(candidate: Candidate, shift: int, hints: Hints) -> Terms:
    beats, bar = candidate.beats, beats_a_bar(candidate.beats.metre)
    positions, speed = beats.positions + shift / BINS, 60 * float(np.median(beats.tempo))
    if hints.tempo_bpm:
        octaves = _HINT_STRICTNESS * np.log2(beats.timeline.tempo_bpm / hints.tempo_bpm)
    else:
        octaves = np.log2(speed / usual_beats_a_minute(beats.metre))
    plain = max(0.0, 1 - np.mean(np.abs(positions % 0.5 - 0.25) < 0.1) / _FEW_SIXTEENTHS)
    return Terms(
        _fit(beats, shift),
        *candidate[1:],
        starts_on_bar_line=bool(abs(wrapped(positions[0], bar)) < _SAME_BEATS),
        unusual_tempo=octaves**2,
        slow_and_plain=plain * max(0.0, np.log2(_SLOW_BEATS_A_MINUTE / speed)) * (not hints.tempo_bpm),
        breaks_at_hints=min(1.0, beats.breaks / (len(hints.bar_lines) - 1)) if hints.measures_bars else 0.0,
    )


def _fit(beats: Beats, shift: int) -> float:
    bins = (beats.positions[:, None] * BINS).round().astype(int) + shift + _NEAR_BINS
    near = np.take_along_axis(beats.probabilities, bins % beats.probabilities.shape[1], axis=1).sum(axis=1)
    weights = 1 + _DOWNBEAT_WEIGHT * beats.probabilities[:, _NEAR_BINS].sum(axis=1)
    return float(np.average(np.log(near + _LEAST_PROBABILITY), weights=weights))


def _shifts(beats: Beats, hints: Hints) -> range:
    """In bins: the places that the bar lines could be moved to."""
    if len(hints.bar_lines):
        return range(1)
    step = BINS if len(hints.taps) else BINS // (3 if has_dotted_beat(beats.metre) else 2)
    return range(0, beats_a_bar(beats.metre) * BINS, step)


def _shifted(beats: Beats, bins: int) -> Beats:
    return replace(beats, positions=beats.positions + bins / BINS, shift_bins=bins)


def _same(one: Beats, other: Beats, factor: float = 1.0) -> bool:
    """Whether the onsets are at the same places of the bar, once `other`'s are multiplied by `factor`."""
    if one.metre != other.metre:
        return False
    errors = wrapped(one.positions - factor * other.positions, beats_a_bar(one.metre))
    return bool(np.count_nonzero(np.abs(errors) < factor * _SAME_BEATS) / len(errors) >= _SAME_SHARE)


def _is_rescaled(one: Beats, other: Beats) -> bool:
    return _same(one, other, 2) or _same(other, one, 2)
