"""Where attacks begin.

Attacks are peaks of log spectral flux. As in SuperFlux, each frame is compared with a maximum of
earlier ones, here taken over time. Each attack is then placed to the sample by a change in variance.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from hemiola.analysis.spectra import (
    ANALYSIS_RATE,
    TINY,
    Floats,
    analysis_signal,
    centred_frames,
    flux,
    magnitudes,
    mel_bank,
)
from hemiola.sound import Samples, Sound

Seconds = NDArray[np.float64]

FLUX_RATE = 200  # frames a second
SILENCE = 1e-4  # a peak of -80 dB
LEAD_SECONDS = 0.001  # how far a cut lies ahead of its attack
_HOP = ANALYSIS_RATE // FLUX_RATE
_SIZE = 512
_BANDS = 48
_LAG_FRAMES = 3
_MEMORY_FRAMES = 6
_GAP_FRAMES = 6
_FLOOR = 6e-3  # of the loudest band: a rise below this counts for little
_THRESHOLD = 0.027
_SEARCH_SECONDS = (-0.03, 0.012)
_CLEAR_RISE = 6  # in variance


class Onsets(NamedTuple):
    """`seconds` are cut points, and `strengths` the height of each one's peak above its surroundings."""

    seconds: Seconds
    strengths: Floats


def onset_seconds(sound: Sound, *, sensitivity: float = 0.5) -> Seconds:
    """Cut points just ahead of each attack, in order. Time before the sound counts as silence."""
    return find_onsets(analysis_signal(sound), sensitivity=sensitivity).seconds


def find_onsets(signal: Samples, *, sensitivity: float = 0.5) -> Onsets:
    """The onsets of a signal at `ANALYSIS_RATE`. `sensitivity` runs from 0 (accents only) to 1."""
    if np.abs(signal).max(initial=0) < SILENCE:
        return Onsets(np.empty(0), np.empty(0, np.float32))
    curve = onset_curve(signal)
    heights = curve - uniform_filter1d(curve, FLUX_RATE // 8, mode="constant")
    is_peak = curve == maximum_filter1d(curve, 2 * _GAP_FRAMES + 1)
    peaks = np.flatnonzero(is_peak & (heights > _THRESHOLD * 16 ** (0.5 - sensitivity)))
    return _placed(signal, peaks, heights[peaks])


def onsets_near(signal: Samples, rough_seconds: Seconds) -> Onsets:
    """The exact onsets at the times that another detector gave, in order."""
    curve = onset_curve(signal)
    around = np.round(rough_seconds * FLUX_RATE).astype(int)[:, None] + np.arange(-4, _GAP_FRAMES + 1)
    around = np.clip(around, 0, len(curve) - 1)
    peaks = np.unique(around[np.arange(len(around)), curve[around].argmax(axis=1)])
    return _placed(signal, peaks, curve[peaks])


def onset_curve(signal: Samples) -> Floats:
    """The rise of the log spectrum at `FLUX_RATE`, which does not depend on the signal's level."""
    bank = mel_bank(_SIZE // 2 + 1, ANALYSIS_RATE, _BANDS)
    batches = centred_frames(signal, size=_SIZE, hop=_HOP)
    bands = np.sqrt(np.concatenate([magnitudes(frames) ** 2 @ bank for frames in batches]))
    levels = np.log10(1 + bands / (_FLOOR * bands.max() + TINY))
    # A band must pass its recent maximum, which the beating of a ringing cymbal does not.
    recent = maximum_filter1d(levels, _MEMORY_FRAMES, axis=0, origin=(_MEMORY_FRAMES - 1) // 2)
    curve = flux(levels, np.pad(recent, ((_LAG_FRAMES, 0), (0, 0)))[: len(levels)])
    # A sound that is cut off splashes across the spectrum, which is no attack.
    curve[max(_LAG_FRAMES, len(curve) - _SIZE // 2 // _HOP - 1) :] = 0
    return curve


def _placed(signal: Samples, peaks: NDArray[np.intp], strengths: Floats) -> Onsets:
    """Cut each peak of the curve just ahead of the first clear rise in variance near it, if there is one."""
    offsets = np.arange(*(round(seconds * ANALYSIS_RATE) for seconds in _SEARCH_SECONDS))
    cuts = peaks * _HOP
    for first in range(0, len(cuts), 512):
        at = cuts[first : first + 512, None] + offsets
        windows = np.where(at >= 0, signal[np.clip(at, 0, len(signal) - 1)], 0)
        # Differences show a hi-hat over a ringing kick, and the plain signal a kick under a cymbal.
        rises = np.minimum(_first_rise(np.diff(windows)), _first_rise(windows[:, 1:], clear=60))
        cuts[first : first + 512] += np.where(rises < len(offsets) - 1, offsets[0] + rises, -_HOP)
    seconds = np.maximum.accumulate(np.maximum(cuts / ANALYSIS_RATE - LEAD_SECONDS, 0))
    apart = np.diff(seconds, prepend=-np.inf) > 0.02  # two peaks can point to one attack
    return Onsets(seconds[apart], strengths[apart])


def _first_rise(windows: Floats, *, clear: float = _CLEAR_RISE) -> NDArray[np.intp]:
    """Where each row's variance rises by the factor `clear`, or the row's length if it never does."""
    energy = np.cumsum(windows**2, axis=1)
    floor = 3e-4 * energy[:, -1:] / energy.shape[1] + TINY
    count = np.arange(1, energy.shape[1] + 1, dtype=np.float32)
    before = energy / count + floor
    rows, ends = np.arange(len(energy)), np.full(len(energy), energy.shape[1])
    for _ in range(2):  # the second pass finds the softer first stroke of a flam
        left = ends[:, None] - count.astype(np.intp)
        after = np.abs(energy[rows, ends - 1, None] - energy) / np.maximum(left, 1) + floor
        allowed = (after > clear * before) & (left > 32) & (count > _HOP // 2)
        misfit = np.where(allowed, count * np.log(before) + left * np.log(after), np.inf)
        ends = np.where(allowed.any(axis=1), misfit.argmin(axis=1) + 1, ends)
    return ends
