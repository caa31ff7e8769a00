"""Where attacks begin.

Attacks are peaks of log spectral flux. As in SuperFlux (Böck and Widmer, 2013), each frame is compared with a
maximum of earlier ones, here taken over time. A change in variance then places each attack exactly.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from hemiola.analysis.spectra import (
    ANALYSIS_RATE,
    TINY,
    analysis_signal,
    centred_frames,
    flux,
    magnitudes,
    mel_bank,
)
from hemiola.arrays import Floats, Indices, Singles
from hemiola.sound import Samples, Sound

Seconds = Floats

FLUX_RATE = 125  # frames a second
SILENCE = 1e-4  # a peak of -80 dB
LEAD_SECONDS = 0.001  # how far a cut lies ahead of its attack
_HOP = ANALYSIS_RATE // FLUX_RATE
_SIZE = 512  # samples in a frame: 16 ms
_BANDS = 48
_LAG_FRAMES = 2  # back to the frames that a rise is measured from, since nearer ones overlap
_MEMORY_FRAMES = 4  # how many of those give the maximum
_GAP_FRAMES = 4  # on each side of a peak, with no higher one
_FLOOR = 6e-3  # of the loudest band: a rise below this counts for little
_THRESHOLD = 0.025  # of flux above its local mean, at sensitivity 0.5
_THRESHOLD_RANGE = 16  # its ratio from sensitivity 0 to 1
_SAME_ATTACK_SECONDS = 0.02  # cuts closer than this are one
_BLOCK = ANALYSIS_RATE // 4000  # the precision of a cut
_SEARCH_BLOCKS = (144, 44)  # before and after a peak
_QUIET_BLOCKS = 48  # half a period of a deep kick, so that its zero crossing is not taken for quiet
_VARIANCE_FLOOR = 3e-4  # of the window's mean energy, so that digital silence has a finite logarithm
# Rises in the variance of differences and of samples. A slight one counts only where there is no clear one.
_CLEAR_RISE, _SLIGHT_RISE = np.array([[6, 60], [1.5, 10]], np.float32)[..., None, None]


class Onsets(NamedTuple):
    """`seconds` are cut points, and `strengths` the height of each one's peak above its surroundings."""

    seconds: Seconds
    strengths: Singles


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
    peaks = np.flatnonzero(is_peak & (heights > _THRESHOLD * _THRESHOLD_RANGE ** (0.5 - sensitivity)))
    return _refined(signal, peaks, heights[peaks])


def onsets_near(signal: Samples, rough_seconds: Seconds) -> Onsets:
    """The exact onsets at the times that another detector gave, in order."""
    curve = onset_curve(signal)
    around = np.round(rough_seconds * FLUX_RATE).astype(int)[:, None] + np.arange(-3, _GAP_FRAMES + 1)
    around = np.clip(around, 0, len(curve) - 1)
    peaks = np.unique(around[np.arange(len(around)), curve[around].argmax(axis=1)])
    return _refined(signal, peaks, curve[peaks])


def onset_curve(signal: Samples) -> Singles:
    """The rise of the log spectrum at `FLUX_RATE`, which does not depend on the signal's level."""
    bank = mel_bank(_SIZE // 2 + 1, ANALYSIS_RATE, _BANDS)
    batches = centred_frames(signal, size=_SIZE, hop=_HOP)
    bands = np.sqrt(np.concatenate([magnitudes(frames) ** 2 @ bank for frames in batches]))
    levels = np.log10(1 + bands / (_FLOOR * bands.max() + TINY))
    # A band must pass its recent maximum, which the beating of a ringing cymbal does not.
    earlier = np.concatenate([np.zeros((_LAG_FRAMES + _MEMORY_FRAMES - 1, _BANDS), np.float32), levels])
    curve = flux(levels, reduce(np.maximum, (earlier[n : n + len(levels)] for n in range(_MEMORY_FRAMES))))
    # A sound that is cut off splashes across the spectrum, which is no attack.
    curve[max(_LAG_FRAMES, len(curve) - _SIZE // 2 // _HOP - 1) :] = 0
    return curve


def _refined(signal: Samples, peaks: Indices, strengths: Singles) -> Onsets:
    """Cut each peak of the curve just ahead of the first clear rise in variance near it, if there is one."""
    offsets = np.arange(-_SEARCH_BLOCKS[0] * _BLOCK, _SEARCH_BLOCKS[1] * _BLOCK + 1)
    cuts = peaks * _HOP
    for first in range(0, len(cuts), 512):
        at = cuts[first : first + 512, None] + offsets
        windows = np.where(at >= 0, signal.take(at, mode="clip"), 0)
        # Differences show a hi-hat over a ringing kick, and the plain signal a kick under a cymbal.
        both = np.stack([np.diff(windows), windows[:, 1:]]).reshape(2, len(at), -1, _BLOCK)
        energies = np.einsum("...i,...i", both, both)
        rises, none = _first_rise(energies, _CLEAR_RISE), energies.shape[-1]
        if (unclear := rises == none).any():
            rises[unclear] = _first_rise(energies[:, unclear], _SLIGHT_RISE)
        cuts[first : first + 512] += np.where(rises < none, offsets[0] + _BLOCK * rises, -_HOP // 2)
    seconds = np.maximum.accumulate(np.maximum(cuts / ANALYSIS_RATE - LEAD_SECONDS, 0))
    apart = np.diff(seconds, prepend=-np.inf) > _SAME_ATTACK_SECONDS  # two peaks can point to one attack
    return Onsets(seconds[apart], strengths[apart])


def _first_rise(blocks: Singles, least: Singles) -> Indices:
    """The block at which either of the energies (2, onsets, blocks) rises, or else the number of blocks.

    It is the likeliest split into a quiet part and a loud one, each of steady variance: the
    n that minimises n log(mean energy before n) + (blocks - n) log(mean energy after n).
    """
    energy, size = np.cumsum(blocks, axis=-1), blocks.shape[-1]
    floor = _VARIANCE_FLOOR * energy[..., -1:] / size + TINY
    count = np.arange(1, size + 1, dtype=np.float32)
    before = energy / count + floor
    ends = np.full((*blocks.shape[:-1], 1), size)
    for ratio in (least, _CLEAR_RISE):  # the second pass finds the softer first stroke of a flam
        left = ends.astype(np.float32) - count
        after = np.abs(np.take_along_axis(energy, ends - 1, axis=-1) - energy) / np.maximum(left, 1) + floor
        allowed = (after > ratio * before) & (left > 4) & (count > _QUIET_BLOCKS)
        cost = np.where(allowed, count * np.log(before) + left * np.log(after), np.inf)
        ends = np.where(allowed.any(axis=-1, keepdims=True), cost.argmin(axis=-1, keepdims=True) + 1, ends)
    return np.asarray(ends[..., 0].min(axis=0))
