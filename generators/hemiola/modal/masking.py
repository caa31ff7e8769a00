"""Ranking modes by loudness, under a simple model of masking on the Bark scale."""

import math
from collections.abc import Sequence

import numpy as np

from hemiola.arrays import Floats, Indices

_BANDS_BARK = np.arange(0.0, 25.0, 0.5)
_MOMENTS_SECONDS = np.geomspace(0.015, 4, 10)  # after the strike
_SLOPE_BELOW_DB, _SLOPE_ABOVE_DB = 27.0, 15.0  # of masking, for each Bark
_LOUDNESS_EXPONENT = 0.3  # loudness grows as this power of intensity
_STRONGEST_SHARE = 0.5  # of the modes kept, that are chosen by strength alone
_DAMPING_EXPONENT = 0.75  # a mode's strength lies between its root energy (0.5) and its spectral peak (1)
_SAME_PARTIAL = 0.005  # as a ratio of frequencies; nearer modes are heard as one that beats


def to_bark(hertz: Floats) -> Floats:
    """Critical-band rate, as in Ó Nuanáin (2017, equation 5.19)."""
    return 26.81 * hertz / (1960 + hertz) - 0.53


def from_bark(bark: Floats) -> Floats:
    return 1960 * (bark + 0.53) / (26.28 - bark)


def b_weighting(hertz: Floats) -> Floats:
    """B-weighting as a power ratio: the ear's sensitivity at a moderate level."""
    square = hertz**2
    return (square / (square + 20.6**2) * 12194**2 / (square + 12194**2)) ** 2 * square / (square + 158.5**2)


def most_audible(
    hertz: Floats, dampings: Floats, gains: Floats, count: int, *, first: Sequence[int] = ()
) -> Indices:
    """Indices of `count` modes: half from `first` and the strongest, then whichever adds most loudness.

    Loudness is compressed excitation, summed over bands and moments, so a masked mode adds little.
    """
    above = _BANDS_BARK - to_bark(hertz)[:, None]
    spread = 10 ** (np.minimum(_SLOPE_BELOW_DB * above, -_SLOPE_ABOVE_DB * above) / 10)
    powers = (gains**2 * b_weighting(hertz))[:, None] * np.exp(-2 * np.outer(dampings, _MOMENTS_SECONDS))
    excitations = (spread[:, :, None] * powers[:, None, :]).reshape(len(hertz), -1)
    strongest = _strongest_partials(hertz, gains / np.maximum(dampings, 1) ** _DAMPING_EXPONENT)
    chosen = list(dict.fromkeys([*first, *strongest]))[: math.ceil(_STRONGEST_SHARE * count)]
    total_excitation = excitations[chosen].sum(axis=0)
    while len(chosen) < min(count, len(hertz)):
        loudness = ((total_excitation + excitations) ** _LOUDNESS_EXPONENT).sum(axis=1)
        loudness[chosen] = -1
        chosen.append(int(loudness.argmax()))
        total_excitation += excitations[chosen[-1]]
    return np.array(chosen)


def _strongest_partials(hertz: Floats, strengths: Floats) -> list[int]:
    """Indices from the strongest mode down, without those that only beat against a stronger one."""
    partials: list[int] = []
    for index in np.argsort(-strengths, kind="stable"):
        if (np.abs(hertz[partials] / hertz[index] - 1) > _SAME_PARTIAL).all():
            partials.append(int(index))
    return partials
