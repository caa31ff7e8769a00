"""How a sound's level moves in time."""

import numpy as np

from hemiola.analysis.spectra import Floats


def peak_envelope(signals: Floats, *, block: int) -> Floats:
    """The peak of each whole block of signals shaped (..., samples), shaped (..., blocks)."""
    blocks = signals.shape[-1] // block
    whole = np.abs(signals[..., : blocks * block])
    return np.asarray(whole.reshape(*signals.shape[:-1], blocks, block).max(axis=-1))


def attack_seconds(envelopes: Floats, rate: float) -> Floats:
    """The time from 20% to 90% of the peak, and at least one step of the envelope."""
    peaks = envelopes.max(axis=-1, keepdims=True)
    steps = np.argmax(envelopes >= 0.9 * peaks, axis=-1) - np.argmax(envelopes >= 0.2 * peaks, axis=-1)
    return np.asarray(np.maximum(steps, 1) / rate, dtype=np.float32)
