"""Frames, spectra and the descriptors of one frame.

Every function takes a batch: frames are shaped (..., size) and magnitudes (..., size // 2 + 1).
None keeps state or looks ahead, so all of them serve block-based processing too.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import scipy.fft
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from hemiola.arrays import Singles
from hemiola.sound import Samples, Sound

# Whole sounds are measured at one rate, so that no result depends on the file's own.
ANALYSIS_RATE = 32_000
TINY = 1e-20
_FRAMES_PER_BATCH = 512


def analysis_signal(sound: Sound) -> Samples:
    """The mono mix at `ANALYSIS_RATE`, shaped (samples,)."""
    mono = np.ascontiguousarray(sound.mono())
    return mono if sound.rate == ANALYSIS_RATE else soxr.resample(mono, sound.rate, ANALYSIS_RATE)


def centred_frames(signal: Samples, *, size: int, hop: int) -> Iterator[Singles]:
    """Batches of frames. Frame n is centred on sample n * hop, with silence outside the signal."""
    frames = sliding_window_view(padded(signal, size // 2, size // 2), size)[::hop]
    for first in range(0, len(frames), _FRAMES_PER_BATCH):
        yield frames[first : first + _FRAMES_PER_BATCH]


@lru_cache(maxsize=16)
def hann(size: int) -> Singles:
    """The periodic window, whose copies half a size apart sum to one."""
    return (np.sin(np.pi * np.arange(size) / size) ** 2).astype(np.float32)


def magnitudes(frames: Singles) -> Singles:
    """Hann-windowed magnitude spectra, in which a full-scale sine peaks at 1."""
    size = frames.shape[-1]
    spectra: Singles = np.abs(scipy.fft.rfft(frames * (hann(size) * np.float32(4 / size))))
    return spectra


def padded(values: Singles, before: int, after: int) -> Singles:
    """Zeros around the last axis. For one short sound, `np.pad` takes longer than an FFT."""
    result = np.zeros((*values.shape[:-1], before + values.shape[-1] + after), values.dtype)
    result[..., before : before + values.shape[-1]] = values
    return result


def bin_hz(bins: int, rate: float) -> Singles:
    return np.linspace(0, rate / 2, bins, dtype=np.float32)


def decibels(power: Singles) -> Singles:
    return np.asarray(10 * np.log10(power + TINY), dtype=np.float32)


def centroid_hz(spectra: Singles, rate: float) -> Singles:
    """The magnitudes' centre of mass, and 0 for silence."""
    return np.asarray(spectra @ bin_hz(spectra.shape[-1], rate) / (spectra.sum(axis=-1) + TINY))


def rolloff_hz(spectra: Singles, rate: float, *, share: float = 0.85) -> Singles:
    """The frequency below which `share` of the energy lies."""
    energy = np.cumsum(spectra**2, axis=-1)
    return np.asarray(bin_hz(spectra.shape[-1], rate)[np.argmax(energy >= share * energy[..., -1:], axis=-1)])


def flatness(spectra: Singles) -> Singles:
    """Geometric over arithmetic mean: near 0 for a tone, about 0.85 for white noise, and 0 for silence."""
    return np.asarray(np.exp(np.log(spectra + TINY).mean(axis=-1)) / (spectra.mean(axis=-1) + TINY**0.5))


def flux(spectra: Singles, previous: Singles) -> Singles:
    """The mean rise of each spectrum over the one given for it in `previous`."""
    return np.asarray(np.maximum(spectra - previous, 0).mean(axis=-1))


@lru_cache(maxsize=16)
def mel_bank(bins: int, rate: float, bands: int, *, corner_hz: float = 700) -> Singles:
    """Triangular filters shaped (bins, bands), from 20 Hz up, each peaking at 1.

    Bands are even in hertz below `corner_hz` and even in octaves above it. 700 Hz gives the mel scale.
    """
    edges = np.geomspace(corner_hz + 20, corner_hz + rate / 2, bands + 2) - corner_hz
    hz = bin_hz(bins, rate)[:, None]
    rising, falling = (hz - edges[:-2]) / np.diff(edges)[:-1], (edges[2:] - hz) / np.diff(edges)[1:]
    return np.asarray(np.maximum(np.minimum(rising, falling), 0), dtype=np.float32)


def cepstra(bands_db: Singles, count: int) -> Singles:
    """Coefficients 1 to `count` of the cosine transform, in decibels. The level, number 0, is left out."""
    coefficients: Singles = scipy.fft.dct(bands_db, norm="forward")
    return coefficients[..., 1 : count + 1] * np.float32(2**0.5)
