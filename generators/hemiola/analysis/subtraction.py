"""Spectral subtraction of the ring: what was already sounding at a hit, such as a cymbal or a bass note."""

import numpy as np

from hemiola.analysis.spectra import TINY
from hemiola.arrays import Singles

# Frames are 8 ms apart.
_ATTACK = slice(1, 6)
_BODY = slice(6, 12)
_FADE_FRAMES = 30  # the time constant with which a ring is taken to die
# As ratios of a band's power to the ring's: an attack above the first has risen, and a body above the
# second without such a rise is a held note.
_RISEN_RATIO, _HELD_RATIO = 1.5, 0.6
_OVERSUBTRACTION = 1.3  # since the ring's power fluctuates
_FLOOR_SHARE = 0.05  # of a band, that is always left
_SPREAD_SHARE = 0.3  # of a hit's power, that is assumed in each next band
_STRUCK_SHARE = 0.15  # of the bands, that rise at a drum hit


def subtract_ring(power: Singles, ring: Singles, bank: Singles) -> Singles:
    """Subtract `ring` (spans, bins) from `power` (spans, frames, bins), in the bands of `bank`."""
    bands, ring = power @ bank, ring[:, None] @ bank
    risen = bands[:, _ATTACK].mean(axis=1, keepdims=True) > _RISEN_RATIO * ring
    held = ~risen & (bands[:, _BODY].max(axis=1, keepdims=True) > _HELD_RATIO * ring)
    fading = np.exp(-np.arange(bands.shape[1], dtype=np.float32) / _FADE_FRAMES)[:, None]
    fresh = np.maximum(bands - _OVERSUBTRACTION * ring * np.where(risen, fading, 1), 0)
    # A held note goes altogether. A dying ring leaves a trace, since it may be the same drum struck again.
    fresh = np.maximum(fresh, _FLOOR_SHARE * bands) * ~held
    # What the hit has in a band that the ring hides is guessed from the bands beside it.
    numbers = np.arange(bank.shape[1], dtype=np.float32)
    beside = (fresh * risen) @ _SPREAD_SHARE ** np.abs(numbers[:, None] - numbers)
    fresh = np.maximum(fresh, np.minimum(_SPREAD_SHARE * bands, beside))
    # Where few bands rise, one note leads into the next, and the earlier one has stopped.
    struck = risen.mean(axis=2, keepdims=True) > _STRUCK_SHARE
    return np.asarray(power * np.where(struck, (fresh / (bands + TINY)) @ bank.T, 1))
