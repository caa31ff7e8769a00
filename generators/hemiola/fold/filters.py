"""The linear parts, each keeping its state between blocks of one channel."""

import math

import numpy as np

from hemiola.arrays import Floats
from hemiola.compiled import kernel

DC_CORNER_HZ = 5.0  # two octaves below hearing
# Taps for each doubling. The first is flat to 20 kHz at 44.1 kHz, and every one stops about 100 dB.
_HALF_BAND_TAPS = (72, 16, 10, 8, 8)
_KAISER_BETA = 10.0  # for those 100 dB
_NEGLIGIBLE = 1e-30  # flushed to zero, since denormal numbers are slow


def midpoint_taps(count: int, beta: float) -> Floats:
    """An even number of taps that interpolate halfway between samples: one phase of a half-band filter."""
    taps = np.sinc(np.arange(count) - (count - 1) / 2) * np.kaiser(2 * count + 1, beta)[1::2]
    return np.asarray(taps / taps.sum())


def droop_taps(averages: int) -> Floats:
    """Each antialiased step acts as a two-point average. This lifts the treble, and makes the delay whole."""
    lift = math.ceil(averages / 2) / 4
    return np.convolve([-lift, 1 + 2 * lift, -lift], [0.5, 0.5] if averages % 2 else [1.0])


class DelayLine:
    """Delays a stream by a whole number of frames."""

    def __init__(self, frames: int) -> None:
        self._past = np.zeros(frames)

    def extended(self, block: Floats) -> Floats:
        """The block with the remembered samples before it."""
        joined = np.concatenate([self._past, block])
        self._past = joined[len(block) :]
        return joined

    def __call__(self, block: Floats) -> Floats:
        return self.extended(block)[: len(block)]


class LinearPhaseFir:
    """A linear-phase FIR filter."""

    def __init__(self, taps: Floats) -> None:
        self._taps, self._line = taps, DelayLine(len(taps) - 1)

    def __call__(self, block: Floats) -> Floats:
        return _convolved(self._line.extended(block), self._taps)


class HalfBandResampler:
    """To twice the rate and back. The round trip takes `delay` samples of the lower rate."""

    def __init__(self, step: int) -> None:
        count = _HALF_BAND_TAPS[step]
        taps = midpoint_taps(count, _KAISER_BETA)
        self.delay = count - 1
        self._up_between, self._up_on = LinearPhaseFir(taps), DelayLine(count // 2 - 1)
        self._down_between, self._down_on = LinearPhaseFir(taps), DelayLine(count // 2)

    def up(self, block: Floats) -> Floats:
        doubled = np.empty(2 * len(block))
        doubled[::2], doubled[1::2] = self._up_between(block), self._up_on(block)
        return doubled

    def down(self, block: Floats) -> Floats:
        return (self._down_between(block[::2]) + self._down_on(block[1::2])) / 2


@kernel
def _convolved(extended: Floats, taps: Floats) -> Floats:
    """Convolve with symmetric `taps`. `extended` is the block, after the len(taps) - 1 samples before it.

    Going tap by tap vectorises, and sums in the same order whatever the block's length.
    """
    out, last = np.zeros(len(extended) - len(taps) + 1), len(taps) - 1
    for tap in range(last // 2 + 1):
        early, late = extended[tap:], extended[last - tap :]
        weight = taps[tap] / 2 if 2 * tap == last else taps[tap]
        for index in range(len(out)):
            out[index] += weight * (early[index] + late[index])
    return out


@kernel
def remove_dc(block: Floats, mean: float, share: float) -> float:
    """A one-pole high-pass, in place. The state is `mean`, which is returned for the next block.

    mean += share * (x[n] - mean),  y[n] = x[n] - mean
    """
    for index in range(len(block)):
        mean = mean + share * (block[index] - mean) if abs(mean) + abs(block[index]) > _NEGLIGIBLE else 0.0
        block[index] -= mean
    return mean
