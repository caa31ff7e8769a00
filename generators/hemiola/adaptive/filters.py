"""Recursive filters, whose state is a record that the caller keeps."""

import math

import numpy as np

from hemiola.adaptive.state import Record, records
from hemiola.arrays import Floats
from hemiola.compiled import kernel

_NEGLIGIBLE = 1e-30  # of full scale
_DC_HZ = 15  # below the lowest string
_HIGHEST_SHARE = 0.45  # of the sample rate; the tangent has a pole at a half


def svf_states(count: int) -> Record:
    """The states of `count` filters for `svf_step`."""
    return records(count, "band low")


@kernel
def flush_denormal(value: float) -> float:
    """Zero for what has all but died away, since denormal numbers are slow."""
    return value if abs(value) > _NEGLIGIBLE else 0.0


@kernel
def prewarp(hz: float, rate: float) -> float:
    """A corner frequency as the gain of a filter's integrators: tan(π hz / rate)."""
    return math.tan(math.pi * min(hz / rate, _HIGHEST_SHARE))


@kernel
def svf_step(state: Record, sample: float, cutoff_gain: float, damping: float) -> tuple[float, float]:
    """One sample through a trapezoidal state-variable filter, which stays stable as it is retuned.

    With g = `cutoff_gain` from `prewarp` and k = `damping` = 1 / Q, and the state (s1, s2) = (band, low):

        band = (s1 + g (x - s2)) / (1 + g (g + k)),  low = s2 + g band,  s1 = 2 band - s1,  s2 = 2 low - s2

    Returns the low-pass, and the band-pass with a peak gain of one.
    """
    band = (state.band + cutoff_gain * (sample - state.low)) * (
        1 / (1 + cutoff_gain * (cutoff_gain + damping))
    )
    low = state.low + cutoff_gain * band
    state.band, state.low = flush_denormal(2 * band - state.band), flush_denormal(2 * low - state.low)
    return low, damping * band


@kernel
def remove_dc(means: Floats, audio: Floats, rate: float) -> Floats:
    """A one-pole high-pass, in place, on audio shaped (2, frames). The state is the running `means`."""
    for side in range(2):
        for n in range(audio.shape[1]):
            means[side] = flush_denormal(
                means[side] + 2 * math.pi * _DC_HZ / rate * (audio[side, n] - means[side])
            )
            audio[side, n] -= means[side]
    return audio


def butterworth(order: int) -> Record:
    """The sections of a low-pass filter of even order, for `low_pass`."""
    sections = records(order // 2, "band low damping")
    sections["damping"] = 2 * np.cos(np.pi * np.arange(1, order, 2) / (2 * order))
    return sections


@kernel
def low_pass(sections: Record, signal: Floats, cutoff_gain: float) -> Floats:
    """A signal shaped (frames,) through the `sections` of `butterworth`, which hold the state."""
    out = signal.copy()
    for n in range(len(out)):
        for section in sections:
            out[n] = svf_step(section, out[n], cutoff_gain, section.damping)[0]
    return out
