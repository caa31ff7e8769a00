"""Odd waveshapers, each stored as a cubic spline of its antiderivative, and the loops that apply them.

Knots lie at squares, so they crowd around the fold and still reach far beyond it.
"""

import math
from functools import lru_cache

import numpy as np

from hemiola.arrays import Floats
from hemiola.compiled import kernel
from hemiola.fold.circuit import antiderivative, output_volts

_KNOTS_PER_ROOT_VOLT = 1024  # so knots are about 1 mV apart at the fold
_LIMIT_VOLTS = 256.0  # where inputs are clipped, far beyond the circuit's supply
_KNOTS = (np.arange(round(_KNOTS_PER_ROOT_VOLT * math.sqrt(_LIMIT_VOLTS)) + 2) / _KNOTS_PER_ROOT_VOLT) ** 2
_LEAST_STEP_VOLTS = 1e-6  # below it, the difference quotient is mostly rounding error


@lru_cache(maxsize=4)
def folding_curve(load: float, polarity: int) -> Floats:
    """The spline of one stage at `load` ohms, shaped (intervals, 4). A `polarity` of -1 inverts it."""
    return polarity * _spline(antiderivative(_KNOTS, load), output_volts(_KNOTS, load=load))


@lru_cache(maxsize=1)
def saturating_curve(gain: float) -> Floats:
    """tanh(gain · v) / gain."""
    driven = gain * _KNOTS
    log_cosh = np.where(
        driven < 1,
        np.log1p(2 * np.sinh(driven.clip(max=1) / 2) ** 2),
        np.logaddexp(driven, -driven) - math.log(2),
    )
    return _spline(log_cosh / gain**2, np.tanh(driven) / gain)


def _spline(areas: Floats, heights: Floats) -> Floats:
    """Hermite coefficients shaped (intervals, 4), from the constant term up."""
    widths = np.diff(_KNOTS)
    means, left, right = np.diff(areas) / widths, heights[:-1], heights[1:]
    square, cube = (3 * means - 2 * left - right) / widths, (left + right - 2 * means) / widths**2
    return np.stack([areas[:-1], left, square, cube], axis=1)


@kernel
def shape(curve: Floats, volts: Floats) -> None:
    """Apply the curve in place."""
    for index in range(len(volts)):
        volts[index] = _curve_at(curve, _limited(volts[index]))


@kernel
def shape_antialiased(curve: Floats, volts: Floats, before: float) -> float:
    """Apply a curve f in place, with antiderivative antialiasing (Esqueda et al. 2017, equations 25 and 27).

        y[n] = (F(x[n]) - F(x[n - 1])) / (x[n] - x[n - 1]),  or f at the midpoint if the step is tiny

    `volts` is shaped (frames,). The state is `before`, the last input, which is returned for the next block.
    """
    area_before = _antiderivative_at(curve, before)
    for index in range(len(volts)):
        now = _limited(volts[index])
        area = _antiderivative_at(curve, now)
        if abs(now - before) > _LEAST_STEP_VOLTS:
            volts[index] = (area - area_before) / (now - before)
        else:
            volts[index] = _curve_at(curve, (now + before) / 2)
        before, area_before = now, area
    return before


@kernel
def _limited(volts: float) -> float:
    """The input, clipped to the spline's range."""
    return min(max(volts, -_LIMIT_VOLTS), _LIMIT_VOLTS)


@kernel
def _locate(volts: float) -> tuple[np.uint32, float]:
    """The interval, unsigned to spare a check on each look-up, and how far into it the value lies."""
    knot = np.uint32(math.sqrt(abs(volts)) * _KNOTS_PER_ROOT_VOLT)
    return knot, abs(volts) - (float(knot) / _KNOTS_PER_ROOT_VOLT) ** 2


@kernel
def _antiderivative_at(curve: Floats, volts: float) -> float:
    """The spline F, which is even."""
    knot, past = _locate(volts)
    return float(curve[knot, 0] + past * (curve[knot, 1] + past * (curve[knot, 2] + past * curve[knot, 3])))


@kernel
def _curve_at(curve: Floats, volts: float) -> float:
    """The spline's derivative f, which is odd."""
    knot, past = _locate(volts)
    return float(np.sign(volts) * (curve[knot, 1] + past * (2 * curve[knot, 2] + 3 * past * curve[knot, 3])))
