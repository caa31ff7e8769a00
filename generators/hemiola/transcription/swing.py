"""A player's lag and swing: measuring them, taking them out of the played positions and putting swing back.

The histogram of places in the pulse is compared with templates of common rhythms, even and swung, at every
lag and at several amounts of scatter. Lag and swing are thus told apart: a soloist who lays back is late on
every note, and one who swings is late on every second note.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Metre

from .grid import QUARTER, is_compound, pulse_ticks, wrapped

_BINS = 96  # in a pulse
_SCATTERS = (0.02, 0.03, 0.045, 0.065, 0.09, 0.12)  # deviations, in pulses
_STRAY_SHARE = 0.04
_MOST_LAG_SECONDS, _MOST_LAG_PULSES = 0.12, 0.24
_EARLY_SIGMA_SECONDS, _LATE_SIGMA_SECONDS = 0.025, 0.04  # players lay back further than they push
_SWING_COST = 2.0  # in log likelihood: a few even pairs may all be late by chance
# Jazz soloists lay back on the beat and meet the drummer off it, so their pairs are nearly even (A. Friberg
# and A. Sundström, Music Perception 19, 2002). Lags in seconds, and the log odds of swing that they add.
_LAID_BACK_BONUS = ((0.015, 0.045), (0.0, 5.0))
# Where the second note of a pair falls. Beyond these, even and dotted pairs are likelier.
_EIGHTH_SWINGS, _SIXTEENTH_SWINGS = np.arange(0.56, 0.721, 0.01), np.arange(0.58, 0.721, 0.02)
_MOST_EVEN_SHARE = 0.6  # of the spans, beyond which the music is in triplets or runs
_SIXTEENTH_GAP_BEATS, _LEAST_SIXTEENTH_SHARE = 0.36, 0.1
_PAIR_REACH = (0.18, 0.42)  # a note here makes its span a triplet or a run

# The weights of a pulse's places, for each common rhythm.
_SIMPLE_PLACES = (0, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4)
_SIMPLE_RHYTHMS = (
    (80, 1, 1, 14, 1, 3),
    (50, 2, 1, 42, 1, 4),
    (30, 2, 1, 62, 1, 4),
    (42, 8, 1, 35, 1, 13),
    (32, 18, 1, 28, 1, 20),
    (54, 3, 1, 8, 1, 33),
    (38, 1, 28, 3, 29, 1),
    (40, 8, 11, 21, 11, 9),
)
_SWUNG_EIGHTHS = (  # those places, then the swung one
    (70, 1, 2, 1, 1, 1, 24),
    (46, 1, 3, 1, 2, 1, 46),
    (42, 4, 9, 3, 7, 4, 31),
    (34, 12, 7, 8, 5, 12, 22),
)
_SWUNG_SIXTEENTHS = ((42, 8, 36, 14), (32, 18, 29, 21))
_COMPOUND_PLACES = tuple(np.arange(6) / 6)
_COMPOUND_RHYTHMS = ((55, 1, 12, 2, 27, 3), (32, 6, 23, 7, 24, 8))


@dataclass(frozen=True)
class Swing:
    """The second note of a pair falls at `phase` of its span, which is a quarter note or an eighth.

    The `even_spans`, by number, hold a triplet or a run and stay as they are.
    """

    span_beats: float
    phase: float
    even_spans: Floats

    def straightened(self, beats: Floats) -> Floats:
        return self._warped(beats, self.phase, 0.5)

    def restored(self, beats: Floats) -> Floats:
        return self._warped(beats, 0.5, self.phase)

    def moved(self, beats: float) -> "Swing":
        """The same swing, for positions that are later by a whole number of spans."""
        return replace(self, even_spans=self.even_spans + round(beats / self.span_beats))

    def _warped(self, beats: Floats, source: float, target: float) -> Floats:
        span, phase = np.divmod(beats / self.span_beats, 1)
        moved = self.span_beats * (span + np.interp(phase, [0, source, 1], [0, target, 1]))
        return np.where(np.isin(span, self.even_spans), beats, moved)


class _Template(NamedTuple):
    places: tuple[float, ...]
    weights: tuple[float, ...]
    span_beats: float = 0.0  # of a swung pair, or 0 for even notes
    phase: float = 0.5


def lag_and_swing(
    beats: Floats, beat_seconds: float, metre: Metre, *, may_swing: bool = True
) -> tuple[float, Swing | None]:
    """How many beats late the player is throughout, and any swing. `beats` has each chord's position."""
    pulse = pulse_ticks(metre) / QUARTER
    counts = np.bincount((beats / pulse * _BINS).round().astype(int) % _BINS, minlength=_BINS)
    reach = int(_BINS * min(_MOST_LAG_SECONDS / (beat_seconds * pulse), _MOST_LAG_PULSES))
    lags = np.arange(-reach, reach + 1)
    lag_seconds = lags / _BINS * pulse * beat_seconds
    sigmas = np.where(lags < 0, _EARLY_SIGMA_SECONDS, _LATE_SIGMA_SECONDS)
    templates, log_densities = _templates(is_compound(metre), swinging=pulse == 1 and may_swing)
    fits = (log_densities @ counts[(np.arange(_BINS)[:, None] + lags) % _BINS]).max(axis=1)
    spans = np.array([[template.span_beats] for template in templates])
    fits -= 0.5 * (lag_seconds / sigmas) ** 2 + _SWING_COST * (spans > 0)
    fits += np.interp(lag_seconds, *_LAID_BACK_BONUS) * (spans == 1)
    if np.count_nonzero(np.diff(beats) < _SIXTEENTH_GAP_BEATS) < _LEAST_SIXTEENTH_SHARE * len(beats):
        fits[spans[:, 0] == 0.5] = -np.inf  # or eighths that are played early would pass for late sixteenths
    row, column = np.unravel_index(fits.round(6).argmax(), fits.shape)
    lag_beats, best = float(lags[column] / _BINS * pulse), templates[row]
    if not best.span_beats:
        return lag_beats, None
    span, phase = np.divmod((beats - lag_beats) / best.span_beats, 1)
    even_spans = np.unique(span[(phase > _PAIR_REACH[0]) & (phase < _PAIR_REACH[1])])
    in_pairs = len(even_spans) < _MOST_EVEN_SHARE * len(np.unique(span))
    return lag_beats, Swing(best.span_beats, best.phase, even_spans) if in_pairs else None


@cache
def _templates(compound: bool, *, swinging: bool) -> tuple[list[_Template], Floats]:
    """The templates, and their log densities as (templates, scatters, bins)."""
    places, rhythms = (_COMPOUND_PLACES, _COMPOUND_RHYTHMS) if compound else (_SIMPLE_PLACES, _SIMPLE_RHYTHMS)
    templates = [_Template(places, weights) for weights in rhythms]
    for phase in _EIGHTH_SWINGS.tolist() * swinging:
        templates += [_Template((*_SIMPLE_PLACES, phase), weights, 1.0, phase) for weights in _SWUNG_EIGHTHS]
    for phase in _SIXTEENTH_SWINGS.tolist() * swinging:
        swung = (0, phase / 2, 0.5, 0.5 + phase / 2)
        templates += [_Template(swung, weights, 0.5, phase) for weights in _SWUNG_SIXTEENTHS]
    return templates, np.log([_densities(template) for template in templates])


def _densities(template: _Template) -> Floats:
    errors = wrapped(np.arange(_BINS)[:, None] / _BINS - template.places, 1)
    mixed = np.exp(-0.5 * (errors / np.reshape(_SCATTERS, (-1, 1, 1))) ** 2) @ template.weights
    return np.asarray((1 - _STRAY_SHARE) * mixed / mixed.mean(axis=1, keepdims=True) + _STRAY_SHARE)
