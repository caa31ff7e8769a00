"""Tempo hypotheses: smooth curves through the network's posteriors of the tempo, or through the hints."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints, Singles

from ..filters import blurred
from .ensemble import Ensemble
from .heads import TEMPO_ERRORS, TEMPO_STEP
from .hints import Hints, tapped_beat_seconds
from .metres import beat_quarters, beats_a_bar, has_dotted_beat

FIRST_GUESS_SECONDS = 0.5  # a beat's length in the pass that knows nothing of the tempo
_BLOCK_ONSETS = 8  # a curve has a point for each block
_CHANGE_COST = 2.0  # of a step of `TEMPO_STEP` from one block to the next
_LEAST_PROBABILITY = 1e-4
_SAME_TEMPO_STEPS = 5
_MOST_CURVES, _CURVE_MARGIN = 4, 4.5  # the margin is in log probability an onset, behind the best curve
_SHORT_TAKE_ONSETS = 300  # in a longer take a mean is surer, so the margin narrows
_NEAR = 0.1  # in log tempo
_HINT_SIGMA = 0.08  # of log tempo
_OCTAVE_STEPS = round(np.log(2) / TEMPO_STEP)
BEAT_RANGE_SECONDS = (0.17, 1.9)
_STEPS = np.arange(len(TEMPO_ERRORS))
_MOVES = -_CHANGE_COST * np.abs(_STEPS[:, None] - _STEPS)


class Hypothesis(NamedTuple):
    beat_seconds: Floats  # at each onset
    compound: bool | None = None  # whether the beat is a dotted value, if the hypothesis depends on that
    support: float = 0.0  # its mean log probability in the first pass


def hypotheses(onsets: Ensemble, hints: Hints) -> list[Hypothesis]:
    """The tempi worth trying. Taps settle the matter, and a tempo hint leaves only its neighbourhood."""
    if len(hints.taps):
        return [Hypothesis(tapped_beat_seconds(hints.taps, onsets.seconds))]
    if hints.tempo_bpm and hints.metre:
        return [Hypothesis(_near(onsets, 60 / hints.tempo_bpm * beat_quarters(hints.metre)))]
    if hints.tempo_bpm:
        return [Hypothesis(_near(onsets, 60 / hints.tempo_bpm * beat), beat > 1) for beat in (1, 1.5)]
    first = onsets.predict(np.full(len(onsets.seconds), FIRST_GUESS_SECONDS), guessed=True).tempo
    curves = [FIRST_GUESS_SECONDS * curve for curve in _likely_curves(np.log(first + _LEAST_PROBABILITY))]
    if hints.metre:  # the network may have heard the named metre's beat as a part of its own, or as a group
        curves += [curves[0] * factor for factor in ((3, 1.5) if has_dotted_beat(hints.metre) else (0.5, 2))]
    if hints.measures_bars:
        for beats in [beats_a_bar(hints.metre)] if hints.metre else (3, 4):
            curves.append(_near(onsets, float(np.diff(hints.bar_lines).min()) / beats))
    kept = curves[:1]
    for curve in curves[1:]:
        unlike = all(np.abs(np.log(curve / other)).mean() > _NEAR for other in kept)
        if unlike and BEAT_RANGE_SECONDS[0] < np.median(curve) < BEAT_RANGE_SECONDS[1]:
            kept.append(curve)
    return [Hypothesis(curve, support=agreement(first, hints, curve / FIRST_GUESS_SECONDS)) for curve in kept]


def agreement(posteriors: Singles, hints: Hints, factors: Floats | float = 1.0) -> float:
    """The mean log probability that a beat is within about 10% of the hypothesis, times `factors`."""
    errors = np.abs(TEMPO_ERRORS - np.log(factors).reshape(-1, 1))
    near = (errors < _NEAR) | (hints.frees_octave & (np.abs(errors - np.log(2)) < _NEAR))
    return float(np.log((posteriors * near).sum(axis=1) + 10 * _LEAST_PROBABILITY).mean())


def _near(onsets: Ensemble, beat_seconds: float) -> Floats:
    """The curve near a hint. The network may count at half or twice its speed, which is as good a guide."""
    heard = onsets.predict(np.full(len(onsets.seconds), beat_seconds)).tempo
    octaves = sum(np.roll(heard, shift * _OCTAVE_STEPS, axis=1) for shift in (-1, 0, 1))
    evidence = 0.5 * np.log(octaves + 0.01) - 0.1 * (TEMPO_ERRORS / _HINT_SIGMA) ** 2
    return beat_seconds * next(_likely_curves(evidence))


def _likely_curves(evidence: Floats | Singles) -> Iterator[Floats]:
    """Factors for the hypothesis at each onset: the likeliest curve, then the likeliest unlike it."""
    count = len(evidence)
    starts = np.arange(0, count, _BLOCK_ONSETS)
    blocks, best = np.add.reduceat(evidence.astype(float), starts), -np.inf
    margin = _CURVE_MARGIN * min(count, np.sqrt(count * _SHORT_TAKE_ONSETS))
    for _ in range(_MOST_CURVES):
        score, path = _viterbi(blocks)
        if score < (best := max(best, score)) - margin:
            return
        errors = blurred(TEMPO_ERRORS[path], 1.0)
        yield np.exp(np.interp(np.arange(count), starts + _BLOCK_ONSETS / 2, errors))
        blocks[np.abs(_STEPS - path[:, None]) <= _SAME_TEMPO_STEPS] = -np.inf


def _viterbi(evidence: Floats) -> tuple[float, Ints]:
    totals = evidence.copy()
    for block in range(1, len(totals)):
        totals[block] += (totals[block - 1] + _MOVES).max(axis=1)
    path = [totals[-1].argmax()]
    for earlier in totals[-2::-1]:
        path.append((earlier + _MOVES[path[-1]]).argmax())
    return float(totals[-1].max()), np.array(path[::-1])
