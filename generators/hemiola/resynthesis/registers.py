"""Telling low drums from hi-hats and cymbals, and splitting the two where they sound together."""

import numpy as np

from hemiola.analysis.descriptors import COLUMNS
from hemiola.analysis.spectra import ANALYSIS_RATE
from hemiola.arrays import Flags, Singles
from hemiola.sound import Samples

# Parts of the descriptor `bands`.
_LOW = slice(0, 3)  # below 120 Hz
_CLICK = slice(13, 16)  # 2.6 to 6 kHz
_HIGH = slice(13, None)
_AIR = slice(18, None)  # above 9 kHz
_CROSSOVER_HZ = 2200  # above the body of a kick or tom, and below a hi-hat's
_LOW_SHARE, _HIGH_SHARE = 0.3, 0.4  # of the power, from which a sound holds a low drum, or is a high one
_LEAST_AIR_DB = -31  # of the power, in one band
_AIR_UNDER_CLICK_DB = 4  # at most; a beater's click falls away faster
_MOVED_SHARE = 0.8  # of the high band, that the low part loses


def has_two_drums(rows: Singles) -> Flags:
    """True for a low drum under a hi-hat or cymbal. A beater's click lacks the metal's very top."""
    bands = rows[:, COLUMNS["bands"]]
    air = bands[:, _AIR].max(axis=1)
    is_metal = (air > _LEAST_AIR_DB) & (air > bands[:, _CLICK].max(axis=1) - _AIR_UNDER_CLICK_DB)
    return np.asarray((_share(bands[:, _LOW]) > _LOW_SHARE) & is_metal)


def is_high(rows: Singles) -> Flags:
    """True for a hi-hat or cymbal."""
    return _share(rows[:, COLUMNS["bands"]][:, _HIGH]) > _HIGH_SHARE


def split_bands(signal: Samples) -> tuple[Samples, Samples]:
    """A signal's low and high parts. The low one keeps a little of the top, for its own click."""
    taps = np.sinc(2 * _CROSSOVER_HZ / ANALYSIS_RATE * np.arange(-32, 33)) * np.blackman(65)
    upper = signal - np.convolve(signal, (taps / taps.sum()).astype(np.float32))[32:-32]
    return signal - _MOVED_SHARE * upper, upper


def _share(bands_db: Singles) -> Singles:
    return np.asarray((10 ** (bands_db / 10)).sum(axis=1))
