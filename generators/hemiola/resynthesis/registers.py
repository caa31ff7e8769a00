"""Telling low drums from hi-hats and cymbals, and parting the two where they sound together."""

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
_CROSSOVER_HZ = 2200


def is_doubled(rows: Singles) -> Flags:
    """True for a low drum under a hi-hat or cymbal. A beater's click lacks the metal's very top."""
    bands = rows[:, COLUMNS["bands"]]
    air = bands[:, _AIR].max(axis=1)
    return np.asarray((_share(bands[:, _LOW]) > 0.3) & (air > -31) & (air > bands[:, _CLICK].max(axis=1) - 4))


def is_high(rows: Singles) -> Flags:
    return _share(rows[:, COLUMNS["bands"]][:, _HIGH]) > 0.4


def parted(signal: Samples) -> tuple[Samples, Samples]:
    """A signal's lower and upper voices. The lower keeps a little of the top, for its own click."""
    taps = np.sinc(2 * _CROSSOVER_HZ / ANALYSIS_RATE * np.arange(-32, 33)) * np.blackman(65)
    upper = signal - np.convolve(signal, (taps / taps.sum()).astype(np.float32))[32:-32]
    return signal - 0.8 * upper, upper


def _share(bands_db: Singles) -> Singles:
    return np.asarray((10 ** (bands_db / 10)).sum(axis=1))
