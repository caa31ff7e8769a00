"""Tempo and beats, from the onset curve."""

import math

import numpy as np
import scipy.fft
from scipy.ndimage import gaussian_filter1d

from hemiola.analysis.onsets import FLUX_RATE, Seconds, onset_curve
from hemiola.analysis.spectra import TINY
from hemiola.arrays import Singles
from hemiola.sound import Samples
from hemiola.ties import rounded

_USUAL_BPM = 112
_TIGHTNESS = 200


def loop_tempo_bpm(onsets: Seconds, seconds: float) -> float:
    """The tempo of a loop that lasts whole bars of 4/4, or else whole beats, judged by its onsets' fit."""
    beats = np.arange(max(1, math.ceil(seconds * 65 / 60)), max(1, math.floor(seconds * 185 / 60)) + 1)
    tempi = 60 * beats / seconds
    sixteenths = 4 * beats[:, None] * onsets[:256] / seconds
    fit = np.cos(2 * np.pi * sixteenths).sum(axis=1) / max(sixteenths.shape[1], 1)
    usual_length = 0.3 * (beats % 4 == 0) + 0.3 * (beats & (beats - 1) == 0)
    return float(tempi[np.argmax(fit + usual_length - 0.6 * np.abs(np.log2(tempi / _USUAL_BPM)))])


def beat_seconds(signal: Samples) -> Seconds:
    """Beats of a signal at `ANALYSIS_RATE`, by dynamic programming (Ellis, 2007)."""
    curve = gaussian_filter1d(onset_curve(signal), FLUX_RATE / 100, mode="constant")
    curve /= curve.std() + TINY
    period = _beat_period(curve)
    gaps = np.arange(period // 2, 2 * period)
    # Through a silence, the same gaps in any order score alike.
    strain = rounded(_TIGHTNESS * np.log(gaps / period) ** 2)
    scores = np.concatenate([np.zeros(2 * period), rounded(curve)])
    previous = np.zeros(len(scores), int)
    # No beat depends on another within half a period, so that many are scored at once.
    for first in range(2 * period, len(scores), gaps[0]):
        frames = np.arange(first, min(first + gaps[0], len(scores)))
        options = scores[frames[:, None] - gaps] - strain
        scores[frames] += options.max(axis=1)
        previous[frames] = frames - gaps[options.argmax(axis=1)]
    last = max(2 * period, len(scores) - period)
    beats = [last + int(scores[last:].argmax())]
    while previous[beats[-1]] >= 2 * period:
        beats.append(previous[beats[-1]])
    return (np.array(beats[::-1], np.float64) - 2 * period) / FLUX_RATE


def _beat_period(curve: Singles) -> int:
    """The lag, in frames, at whose multiples the curve best repeats, leaning to usual tempi."""
    lags = np.arange(FLUX_RATE * 60 // 200, FLUX_RATE * 60 // 55)
    size = scipy.fft.next_fast_len(len(curve) + 4 * int(lags[-1]) + 1)
    likeness = scipy.fft.irfft(np.abs(scipy.fft.rfft(curve, size)) ** 2, size)
    prior = np.exp(-0.5 * np.log2(60 * FLUX_RATE / lags / _USUAL_BPM) ** 2)
    return int(lags[np.argmax((likeness[lags] + likeness[2 * lags] + likeness[4 * lags]) * prior)])
