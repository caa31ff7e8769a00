"""Hearing a new hit apart from what was already sounding: a cymbal's wash, or a bass note."""

import numpy as np

from hemiola.analysis.spectra import TINY
from hemiola.arrays import Singles

# Frames are 8 ms apart.
_ATTACK = slice(1, 6)
_BODY = slice(6, 12)
_FADE_FRAMES = 30


def less_ring(power: Singles, ring: Singles, bank: Singles) -> Singles:
    """Subtract `ring` (spans, bins) from `power` (spans, frames, bins), in the bands of `bank`."""
    bands, ring = power @ bank, ring[:, None] @ bank
    risen = bands[:, _ATTACK].mean(axis=1, keepdims=True) > 1.5 * ring
    held = ~risen & (bands[:, _BODY].max(axis=1, keepdims=True) > 0.6 * ring)
    fading = np.exp(-np.arange(bands.shape[1], dtype=np.float32) / _FADE_FRAMES)[:, None]
    fresh = np.maximum(bands - 1.3 * ring * np.where(risen, fading, 1), 0)
    # A held note goes altogether. A dying ring leaves a trace, since it may be the same drum struck again.
    fresh = np.maximum(fresh, 0.05 * bands) * ~held
    # What the hit has in a band that the ring hides is guessed from the bands beside it.
    numbers = np.arange(bank.shape[1], dtype=np.float32)
    beside = (fresh * risen) @ 0.3 ** np.abs(numbers[:, None] - numbers)
    fresh = np.maximum(fresh, np.minimum(0.3 * bands, beside))
    # Where few bands rise, one note leads into the next, and the earlier one has stopped.
    struck = risen.mean(axis=2, keepdims=True) > 0.15
    return np.asarray(power * np.where(struck, (fresh / (bands + TINY)) @ bank.T, 1))
