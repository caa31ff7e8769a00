"""Envelopes, their motion and their sign (Bosley 2013, 3.1.2, 3.2 and 5.4.1)."""

import numpy as np

from hemiola.adaptive.features import HOP_SECONDS
from hemiola.adaptive.operators import schmitt
from hemiola.adaptive.options import AdaptOptions
from hemiola.adaptive.state import History, Record, record
from hemiola.analysis.spectra import TINY, hann
from hemiola.arrays import Floats
from hemiola.compiled import kernel

_PEAK_HOPS = 5  # a period of a bass guitar's lowest note
_WINDOW = hann(11).astype(np.float64) / 5.5  # at each hop's start
_MOTION_HOPS = 10  # a difference over this long ignores ripple
_LEAST_LEVEL = 0.005  # so that the hiss before the first note is not taken for the playing
_LEVEL_RETENTION = 10 ** (-0.2 * HOP_SECONDS / 20)  # 0.2 dB a second
_CLEAR_SKEW, _SKEW_HOPS = 0.15, 6  # an attack alone can skew a wave, but not for this long


class EnvelopeFollower:
    """The level of one signal, its first two derivatives, and the bow direction from its skew."""

    def __init__(self, options: AdaptOptions, hop_seconds: float) -> None:
        self._options, self._motion_seconds = options, _MOTION_HOPS * hop_seconds
        self._extremes, self._moments = History(_PEAK_HOPS), History(len(_WINDOW))
        self._motion = History(2 * _MOTION_HOPS + 1)
        self._level = record("", level=_LEAST_LEVEL)
        self._skews = History(_SKEW_HOPS)
        self._up, self._down = record("value"), record("value")

    def __call__(self, hops: Floats, least_level: Floats | float) -> dict[str, Floats]:
        """Measure samples shaped (hops, size). The take's level is taken to be at least `least_level`."""
        mean, square, cube = _windowed(self._moments(_powers(hops))).T
        # Moments about the mean, because a constant offset would otherwise decide the sign.
        rms = np.sqrt(np.maximum(square - mean**2, 0))
        third = (cube - 3 * mean * square + 2 * mean**3) * (-1 if self._options.flip_bow else 1)
        highest, deepest = self._extremes(np.stack([hops.max(axis=1), -hops.min(axis=1)], 1)).max(axis=2).T
        peak = np.maximum(highest - mean, deepest + mean)

        gate = 10 ** (self._options.gate / 20)
        if self._options.level is None:
            level = np.maximum(_running_level(self._level, peak, gate), least_level)
        else:
            level = np.full(len(hops), 10 ** (self._options.level / 20))
        earliest, earlier, now = self._motion(rms)[:, ::_MOTION_HOPS].T / level
        velocity = (now - earlier) / self._motion_seconds
        return {
            "peak": peak,
            "rms": rms,
            "level": level,
            "envelope": np.minimum(peak / level, 1),
            "velocity": velocity,
            "speed": np.abs(velocity),
            "acceleration": (now - 2 * earlier + earliest) / self._motion_seconds**2,
            "signed_envelope": np.cbrt(third) / level,
            "bow": self._direction(third / (rms**3 + TINY) * (now > gate)),
        }

    def _direction(self, skew: Floats) -> Floats:
        """1 or -1 from the last stroke with a clear sign, and 0 before the first."""
        recent = self._skews(skew)
        lasting = np.maximum(recent.min(axis=1), 0) + np.minimum(recent.max(axis=1), 0)
        up = schmitt(self._up, lasting, -_CLEAR_SKEW, _CLEAR_SKEW)
        return up - schmitt(self._down, -lasting, -_CLEAR_SKEW, _CLEAR_SKEW)


@kernel
def _powers(hops: Floats) -> Floats:
    """Each hop's means of the first three powers, under a falling and a rising ramp: (hops, 2, 3).

    Ramps join into a smooth window. A stepped one would beat with pitches near a multiple of the hop rate.
    """
    sums, size = np.zeros((len(hops), 2, 3)), hops.shape[1]
    for n in range(len(hops)):
        for index in range(size):
            power, ramp = 1 / size, index / size
            for order in range(3):
                power *= hops[n, index]
                sums[n, 0, order] += (1 - ramp) * power
                sums[n, 1, order] += ramp * power
    return sums


def _windowed(powers: Floats) -> Floats:
    """Summed in a fixed order, so that rounding does not depend on how many hops come at once."""
    ends = enumerate(zip(_WINDOW, np.roll(_WINDOW, -1), strict=True))
    return np.asarray(sum(start * powers[:, 0, :, n] + end * powers[:, 1, :, n] for n, (start, end) in ends))


@kernel
def _running_level(state: Record, peak: Floats, gate: float) -> Floats:
    """The loudest peak so far at each hop: level = max(peak, retention * level), held during rests."""
    levels = np.empty_like(peak)
    for n in range(len(peak)):
        if peak[n] > gate * state.level:
            state.level = max(peak[n], state.level * _LEVEL_RETENTION, _LEAST_LEVEL)
        levels[n] = state.level
    return levels
