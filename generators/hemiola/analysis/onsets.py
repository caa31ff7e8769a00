"""Where attacks begin.

Attacks are found as peaks of SuperFlux (Böck and Widmer, DAFx 2013). Each is then placed to the
sample by the change-point picker of seismology (Maeda, 1985).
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
_SIZE = 1024
_BANDS = 48
_LAG_FRAMES = 3
_GAP_FRAMES = 6
_FLOOR = 1e-3  # of the loudest band: a rise below this counts for little
_THRESHOLD = 0.03
_SEARCH_SECONDS = (-0.02, 0.02)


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
    peaks = peaks[np.diff(peaks, prepend=-np.inf) > _GAP_FRAMES]  # a level top is one peak
    return Onsets(cuts_near(signal, peaks / FLUX_RATE), heights[peaks])


def onset_curve(signal: Samples) -> Floats:
    """The rise of the log spectrum at `FLUX_RATE`, which does not depend on the signal's level."""
    bank = mel_bank(_SIZE // 2 + 1, ANALYSIS_RATE, _BANDS)
    batches = centred_frames(signal, size=_SIZE, hop=_HOP)
    bands = np.sqrt(np.concatenate([magnitudes(frames) ** 2 @ bank for frames in batches]))
    levels = np.log10(1 + bands / (_FLOOR * bands.max() + TINY))
    # Widening the earlier frame keeps vibrato and falling pitch from counting as a rise.
    earlier = np.pad(maximum_filter1d(levels, 3, axis=1), ((_LAG_FRAMES, 0), (0, 0)))
    curve = flux(levels, earlier[: len(levels)])
    # A sound that is cut off splashes across the spectrum, which is no attack.
    curve[max(_LAG_FRAMES, len(curve) - _SIZE // 2 // _HOP - 1) :] = 0
    return curve


def cuts_near(signal: Samples, rough_seconds: Seconds) -> Seconds:
    """Move each time to just ahead of the sharpest rise in variance near it."""
    offsets = np.arange(*(round(seconds * ANALYSIS_RATE) for seconds in _SEARCH_SECONDS))
    cuts = np.empty(len(rough_seconds))
    for first in range(0, len(cuts), 1024):
        centres = np.round(rough_seconds[first : first + 1024] * ANALYSIS_RATE).astype(int)
        at = centres[:, None] + offsets
        windows = np.where(at >= 0, signal[np.clip(at, 0, len(signal) - 1)], 0)
        cuts[first : first + 1024] = (centres + offsets[_change_points(windows)]) / ANALYSIS_RATE
    return np.maximum(cuts - LEAD_SECONDS, 0)


def _change_points(windows: Floats) -> NDArray[np.intp]:
    """For each row, the split into a quiet and a loud part that has the greatest likelihood."""
    # Differences hide the low ring of an earlier drum.
    energy = np.cumsum(np.diff(windows) ** 2, axis=1, dtype=np.float64)
    size = energy.shape[1]
    count = np.arange(1, size)
    floor = 1e-3 * energy[:, -1:] / size + TINY
    before = energy[:, :-1] / count + floor
    after = (energy[:, -1:] - energy[:, :-1]) / (size - count) + floor
    cost = count * np.log(before) + (size - count) * np.log(after)
    return np.asarray(np.where(after > before, cost, np.inf).argmin(axis=1) + 1)
