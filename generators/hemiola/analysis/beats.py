"""Beats, from the onset curve."""

import numpy as np
import scipy.fft
from scipy.ndimage import gaussian_filter1d

from hemiola.analysis.onsets import FLUX_RATE, Seconds, onset_curve
from hemiola.analysis.spectra import TINY
from hemiola.arrays import Singles
from hemiola.sound import Samples
from hemiola.ties import rounded

_USUAL_BPM = 112  # the centre of the prior on tempo
_TIGHTNESS = 200  # Ellis's weight on the squared log ratio of a beat's length to the period
_TRACKED_BPM = 55, 200  # the range that is searched


def beat_seconds(signal: Samples) -> Seconds:
    """Beats of a signal at `ANALYSIS_RATE`, by dynamic programming (Ellis, 2007).

    The state is the best score of a run of beats that ends at each frame of the onset curve:

        scores[t] = curve[t] + max over gaps of (scores[t - gap] - tightness * log(gap / period)**2)
    """
    curve = gaussian_filter1d(onset_curve(signal), FLUX_RATE / 100, mode="constant")
    curve /= curve.std() + TINY
    period = _beat_period(curve)
    gaps = np.arange(period // 2, 2 * period)
    # Through a silence, the same gaps in any order score alike.
    penalty = rounded(_TIGHTNESS * np.log(gaps / period) ** 2)
    scores = np.concatenate([np.zeros(2 * period), rounded(curve)])
    previous = np.zeros(len(scores), int)
    # No beat depends on another within half a period, so that many are scored at once.
    for first in range(2 * period, len(scores), gaps[0]):
        frames = np.arange(first, min(first + gaps[0], len(scores)))
        candidates = scores[frames[:, None] - gaps] - penalty
        scores[frames] += candidates.max(axis=1)
        previous[frames] = frames - gaps[candidates.argmax(axis=1)]
    last = max(2 * period, len(scores) - period)
    beats = [last + int(scores[last:].argmax())]
    while previous[beats[-1]] >= 2 * period:
        beats.append(previous[beats[-1]])
    return (np.array(beats[::-1], np.float64) - 2 * period) / FLUX_RATE


def _beat_period(curve: Singles) -> int:
    """The lag, in frames, at whose multiples the curve best repeats, leaning to usual tempi."""
    lags = np.arange(FLUX_RATE * 60 // _TRACKED_BPM[1], FLUX_RATE * 60 // _TRACKED_BPM[0])
    size = scipy.fft.next_fast_len(len(curve) + 4 * int(lags[-1]) + 1)
    autocorrelation = scipy.fft.irfft(np.abs(scipy.fft.rfft(curve, size)) ** 2, size)
    prior = np.exp(-0.5 * np.log2(60 * FLUX_RATE / lags / _USUAL_BPM) ** 2)
    return int(
        lags[
            np.argmax((autocorrelation[lags] + autocorrelation[2 * lags] + autocorrelation[4 * lags]) * prior)
        ]
    )
