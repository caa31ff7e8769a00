"""How a sound's level moves in time."""

import numpy as np

from hemiola.arrays import Singles


def peak_envelope(signals: Singles, *, block: int) -> Singles:
    """The peak of each block of signals shaped (..., samples), shaped (..., blocks)."""
    starts = np.arange(0, signals.shape[-1], block)
    return np.asarray(np.maximum.reduceat(np.abs(signals), starts, axis=-1))


def attack_seconds(envelopes: Singles, rate: float) -> Singles:
    """The time from 20% to 90% of the peak, and at least one step of the envelope."""
    peaks = envelopes.max(axis=-1, keepdims=True)
    steps = np.argmax(envelopes >= 0.9 * peaks, axis=-1) - np.argmax(envelopes >= 0.2 * peaks, axis=-1)
    return np.asarray(np.maximum(steps, 1) / rate, dtype=np.float32)
