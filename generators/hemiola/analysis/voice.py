"""Telling a beatboxer from a drum kit, and fitting the drum model's opinion to the person at hand."""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import expit, softmax

from hemiola.analysis.hit_features import contrasts, fine_spectra
from hemiola.analysis.onsets import Seconds
from hemiola.arrays import Singles
from hemiola.sound import Samples

_FEWEST_HITS = 4  # a voice is known by the contrasts between its sounds
_COMPARED_HITS = 48
_PARTIAL_BINS = slice(8, 500)  # 60 Hz to 4 kHz
_SMOOTHED_BINS = 25  # 200 Hz: what is wider than this is colour, and no partial
# Correlations between two hits' partials: the most that a mouth reaches, and the least that a copy does.
_MOUTH_CORRELATION, _COPY_CORRELATION = 0.29, 0.9
_LIKELY, _CERTAIN = 0.5, 0.9
_COMPONENTS, _ROUNDS, _SHRINKAGE = 12, 3, 0.3
_HITS_FOR_HALF_TRUST = 20  # in the take's own clusters


def is_voice(signal: Samples, onsets: Seconds, logits: Singles) -> bool:
    """From the network's logit for each hit, checked by physics.

    A drum rings at the same partials whenever it is struck, and a mouth is never twice the same shape. Hits
    that are exact copies show neither, so there the network must be sure.
    """
    chance = float(expit(logits).mean())
    if len(onsets) < _FEWEST_HITS or chance < _LIKELY:
        return False
    correlation = partial_correlation(signal, onsets)
    return correlation < _MOUTH_CORRELATION or (correlation > _COPY_CORRELATION and chance > _CERTAIN)


def partial_correlation(signal: Samples, onsets: Seconds) -> float:
    """The median over hits of how well the fine structure of its spectrum matches any other's."""
    levels = np.log(fine_spectra(signal, onsets[: _COMPARED_HITS + 1])[:_COMPARED_HITS])
    partials = (levels - uniform_filter1d(levels, _SMOOTHED_BINS, axis=1))[:, _PARTIAL_BINS]
    partials /= np.linalg.norm(partials, axis=1, keepdims=True) + 1e-9
    correlations = partials @ partials.T
    np.fill_diagonal(correlations, 0)
    return float(np.median(correlations.max(axis=1)))


def adapted(features: Singles, logits: Singles) -> Singles:
    """Chances of each class, once like sounds have voted together.

    This is a few rounds of expectation-maximisation. Each class is a Gaussian over the take's principal
    components, all with one covariance, and the network's `logits` are each hit's prior.
    """
    points = contrasts(features).astype(np.float64)
    directions = np.linalg.svd(points[:: len(points) // 512 + 1], full_matrices=False)[2][:_COMPONENTS]
    points, chances = points @ directions.T, softmax(logits, axis=1)
    trust = len(points) / (len(points) + _HITS_FOR_HALF_TRUST)
    for _ in range(_ROUNDS):
        away = points[:, None] - chances.T @ points / (chances.sum(axis=0)[:, None] + 1e-9)
        covariance = np.einsum("nk,nki,nkj->ij", chances, away, away) / len(points)
        even = (covariance.diagonal().mean() + 1e-6) * np.eye(len(covariance))
        precision = np.linalg.inv((1 - _SHRINKAGE) * covariance + _SHRINKAGE * even)
        chances = softmax(logits - trust / 2 * (away @ precision * away).sum(axis=2), axis=1)
    return np.asarray(chances, np.float32)
