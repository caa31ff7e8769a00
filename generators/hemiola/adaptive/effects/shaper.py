"""Polynomial waveshaping in three dimensions (Bosley 2013, 5.5.2)."""

import math
from collections.abc import Callable

import numpy as np

from hemiola.adaptive.effects.declaration import EffectContext, EffectType, Parameter
from hemiola.adaptive.filters import butterworth, low_pass, prewarp, remove_dc
from hemiola.adaptive.state import Record, record
from hemiola.arrays import Floats
from hemiola.compiled import kernel

# Fifth-order polynomials widen a band five times, so nothing below this can alias.
_TOP_HZ = 4000
_HOLD_SECONDS, _RELEASE_SECONDS = 0.025, 0.04  # the hold spans a period of 40 Hz
_NEAR_PEAK = 0.99  # of the held peak; a sample above it restarts the hold
_LOWER_SHARE, _HIGHER_SHARE = 0.6, 0.4  # of the two harmonics that each polynomial adds


def _start(context: EffectContext) -> Callable[..., Floats]:
    rate = context.rate
    sides = [(butterworth(8), record("peak held envelope", rate=rate)) for _ in range(2)]
    cutoff_gain, means = prewarp(min(_TOP_HZ, rate / 11), rate), np.zeros(2)

    def shape(audio: Floats, *, drive: Floats, even: Floats, amount: Floats) -> Floats:
        shaped = [
            _shape(state, low_pass(sections, signal, cutoff_gain), drive, even, amount)
            for (sections, state), signal in zip(sides, audio, strict=True)
        ]
        return remove_dc(means, np.stack(shaped), float(rate))

    return shape


@kernel
def _shape(state: Record, signal: Floats, drive: Floats, even: Floats, amount: Floats) -> Floats:
    """Shape one channel at full scale and restore its envelope, which also gates the rests.

        x = drive * signal / envelope,  out = amount * envelope * (even * E(x) + (1 - even) * O(x))

    All arrays are shaped (frames,). The state is a peak follower with hold and release.
    """
    out = np.empty_like(signal)
    release = math.exp(-1 / (_RELEASE_SECONDS * state.rate))
    for n in range(len(signal)):
        state.held = (
            state.held - 1 if abs(signal[n]) < _NEAR_PEAK * state.peak else _HOLD_SECONDS * state.rate
        )
        state.peak = max(abs(signal[n]), state.peak * (1 if state.held > 0 else release), 1e-12)
        # The held peak falls in steps, which would tick.
        state.envelope = max(state.peak, state.peak + release * (state.envelope - state.peak))
        x = drive[n] * signal[n] / state.envelope
        out[n] = amount[n] * state.envelope * (even[n] * _even(x) + (1 - even[n]) * _odd(x))
    return out


@kernel
def _even(x: float) -> float:
    """Chebyshev's second and fourth polynomials, less their constants."""
    return _LOWER_SHARE * 2 * x**2 + _HIGHER_SHARE * (8 * x**4 - 8 * x**2)


@kernel
def _odd(x: float) -> float:
    """Chebyshev's third and fifth."""
    return _LOWER_SHARE * (4 * x**3 - 3 * x) + _HIGHER_SHARE * (16 * x**5 - 20 * x**3 + 5 * x)


SHAPER = EffectType(
    _start,
    {"drive": Parameter(1, -1, 1), "even": Parameter(0.5, 0, 1), "amount": Parameter(0.5, 0, 2)},
    dry=1,
)
