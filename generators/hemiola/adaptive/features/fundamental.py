"""Pitch: YIN finds the octave, and the phase tracker sharpens it."""

import numpy as np

from hemiola.adaptive.features.quadrature import PhaseTracker
from hemiola.adaptive.parts import Frames, butterworth, low_pass, tuning
from hemiola.analysis.pitch import fundamental
from hemiola.arrays import Floats

_TOP_HZ = 3500  # partials above this make a high note's dip narrower than a sample
_CLEAR = 0.8


class Pitch:
    def __init__(self, rate: float, size: int) -> None:
        self._rate, self._frames = rate, Frames(size)
        self._sections, self._tracker = butterworth(4), PhaseTracker(rate)

    def __call__(self, hops: Floats) -> tuple[Floats, Floats]:
        """Hertz, which is zero where the pitch is unclear, and clarity, for samples shaped (hops, size)."""
        dull = low_pass(self._sections, hops.ravel(), tuning(_TOP_HZ, self._rate)).reshape(hops.shape)
        # Reversed, so that YIN compares the newest samples and not the oldest.
        frames = self._frames(dull)[:, ::-1]
        rough_hz, clarity = fundamental(frames - frames[:, :1], self._rate, fine=True)
        hz = self._tracker(hops, np.where(clarity > _CLEAR, rough_hz, 0).astype(np.float64))
        return hz, clarity.astype(np.float64)
