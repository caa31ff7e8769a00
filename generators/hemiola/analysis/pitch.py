"""Fundamental frequency and pitch classes, for batches of frames or spectra."""

from typing import NamedTuple

import numpy as np
import scipy.fft

from hemiola.analysis.spectra import TINY
from hemiola.arrays import Singles

_DIP = 0.1  # a shorter period wins if its dip is within this of the deepest


class Pitch(NamedTuple):
    """`clarity` is near 1 for a steady tone, and near 0 for noise and silence."""

    hz: Singles
    clarity: Singles


def midi_pitch(hz: Singles) -> Singles:
    """Hertz as fractional MIDI pitches."""
    return np.asarray(69 + 12 * np.log2(np.maximum(hz, 1) / 440), dtype=np.float32)


def fundamental(frames: Singles, rate: float, *, highest_hz: float = 4200, fine: bool = False) -> Pitch:
    """YIN (de Cheveigné and Kawahara, 2002) on frames shaped (..., size). A frame must hold two periods.

    `fine` measures dips between the lags, which keeps high notes in their octave at a low rate.
    """
    size = frames.shape[-1]
    half = size // 2
    spectra = scipy.fft.rfft(frames) * scipy.fft.rfft(frames[..., :half], size).conj()
    products = scipy.fft.irfft(spectra, size)[..., 1 : half + 1]
    energy = np.cumsum(frames**2, axis=-1)
    shifted = energy[..., half : 2 * half] - energy[..., :half]
    difference = np.maximum(energy[..., half - 1 : half] + shifted - 2 * products, 0)
    lags = np.arange(1, half + 1, dtype=np.float32)
    # The floor keeps rounding noise in a constant frame from looking periodic.
    floor = 1e-5 * energy[..., -1:] + TINY
    relative = (difference + floor) / (np.cumsum(difference, axis=-1) / lags + floor)

    inner = relative[..., 1:-1]
    is_dip = (inner <= relative[..., :-2]) & (inner < relative[..., 2:]) & (lags[1:-1] >= rate / highest_hz)
    dips = np.where(is_dip, inner, 1)
    if fine:
        before, after = relative[..., :-2][is_dip], relative[..., 2:][is_dip]
        dips[is_dip] -= (before - after) * _vertex(-before, -dips[is_dip], -after) / 4
    tolerance = _DIP / 2 if fine else _DIP
    best = np.argmax(dips <= dips.min(axis=-1, keepdims=True) + tolerance, axis=-1)[..., None]
    left, middle, right = (np.take_along_axis(difference, best + k, axis=-1)[..., 0] for k in range(3))
    period = lags[best[..., 0] + 1] + _vertex(-left, -middle, -right)
    clarity = 1 - np.take_along_axis(dips, best, axis=-1)[..., 0]
    return Pitch(np.asarray(rate / period, dtype=np.float32), np.clip(clarity, 0, 1))


def strongest_hz(spectra: Singles, rate: float) -> Singles:
    """The frequency of each spectrum's highest peak."""
    below = spectra[..., 1:-1].argmax(axis=-1)[..., None]
    around = np.log(np.take_along_axis(spectra, below + np.arange(3), axis=-1) + TINY)
    bins = below[..., 0] + 1 + _vertex(*np.moveaxis(around, -1, 0))
    return np.asarray(bins * rate / 2 / (spectra.shape[-1] - 1), dtype=np.float32)


def chroma(spectra: Singles, rate: float, *, low_hz: float = 60, high_hz: float = 5000) -> Singles:
    """The spectral peaks' strength in each pitch class from C, shaped (..., 12), the largest being 1."""
    step_hz = rate / 2 / (spectra.shape[-1] - 1)
    first = max(1, round(low_hz / step_hz))
    part = spectra.reshape(-1, spectra.shape[-1])[:, first - 1 : round(high_hz / step_hz) + 2]
    rows, bins = np.nonzero((part[:, 1:-1] > part[:, :-2]) & (part[:, 1:-1] >= part[:, 2:]))
    left, middle, right = (np.log(part[rows, bins + k] + TINY) for k in range(3))
    hz = ((first + bins + _vertex(left, middle, right)) * step_hz).astype(np.float32)
    cells = 12 * rows + np.round(midi_pitch(hz)).astype(int) % 12
    profile = np.bincount(cells, part[rows, bins + 1] ** 2, 12 * len(part)).reshape(*spectra.shape[:-1], 12)
    return np.asarray(profile / (profile.max(axis=-1, keepdims=True) + TINY), dtype=np.float32)


def _vertex(left: Singles, middle: Singles, right: Singles) -> Singles:
    """How far from the middle point a parabola through three points peaks."""
    return np.asarray(np.clip(0.5 * (right - left) / np.maximum(2 * middle - left - right, TINY), -0.5, 0.5))
