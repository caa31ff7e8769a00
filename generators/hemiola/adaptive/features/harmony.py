"""Chroma and the running key (Bosley 2013, 3.4.4)."""

import math

import numpy as np
import scipy.fft

from hemiola.adaptive.features import CHROMA, HOP_SECONDS
from hemiola.adaptive.state import Framer, Record, record
from hemiola.analysis import pitch, spectra
from hemiola.arrays import Floats
from hemiola.compiled import kernel

_FRAME_SECONDS = 0.18  # parts semitones from about 100 Hz up
_EVERY_HOPS = 8  # between measurements, since such frames are costly
_CHROMA_RETENTION = math.exp(-_EVERY_HOPS * HOP_SECONDS / 8)  # a memory of eight seconds of playing
_SWITCH_RATIO = 1.04  # by which a key must fit better than the one that holds
# Krumhansl and Kessler's probe-tone ratings. Bosley's scale templates cannot tell G major from E minor.
_MAJOR = (6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88)
_MINOR = (6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17)
_RATINGS = np.array([np.roll(profile, tonic) for profile in (_MAJOR, _MINOR) for tonic in range(12)])
_KEYS = (_RATINGS - _RATINGS.mean(axis=1, keepdims=True)) / _RATINGS.std(axis=1, keepdims=True)


class KeyTracker:
    """The chroma and key of one signal."""

    def __init__(self, rate: float) -> None:
        self._rate, self._hops_done = rate, 0
        self._frames = Framer(2 * scipy.fft.next_fast_len(round(_FRAME_SECONDS * rate / 2), real=True))
        self._state, self._running = record("key"), np.zeros(12)
        self._latest = np.zeros((1, 13))

    def __call__(self, hops: Floats, playing: Floats) -> dict[str, Floats]:
        """Measure samples shaped (hops, size). The key starts as C major, and holds through rests."""
        due = (self._hops_done + np.arange(len(hops))) % _EVERY_HOPS == 0
        self._hops_done += len(hops)
        frames = self._frames(hops)[due]
        rows = self._latest
        if len(frames):
            chroma = pitch.chroma(spectra.magnitudes(frames), self._rate) * playing[due, None]
            rows = np.vstack([rows, np.column_stack([chroma, _keys(self._state, self._running, chroma)])])
        self._latest = rows[-1:]
        *strengths, keys = rows[np.cumsum(due)].T
        return dict(zip(CHROMA, strengths, strict=True)) | {"key": keys % 12, "minor": keys // 12}


@kernel
def _keys(state: Record, running: Floats, chroma: Floats) -> Floats:
    """The key at each row of `chroma` (rows, 12): 0 to 11 for major keys from C, and 12 to 23 for minor.

        running = retention * running + chroma[n],  fit[key] = profile[key] · running

    The state is `running`, shaped (12,), and the key, which changes once another fits clearly better.
    """
    keys, fits = np.empty(len(chroma)), np.empty(len(_KEYS))
    for n in range(len(chroma)):
        if chroma[n].any():
            for pitch_class in range(12):
                running[pitch_class] = _CHROMA_RETENTION * running[pitch_class] + chroma[n, pitch_class]
            for key in range(len(_KEYS)):
                fits[key] = (_KEYS[key] * running).sum()
            if fits.max() > _SWITCH_RATIO * fits[int(state.key)]:
                state.key = fits.argmax()
        keys[n] = state.key
    return keys
