"""Pitch: YIN finds the octave, and the phase tracker sharpens it."""

import numpy as np

from hemiola.adaptive.features.quadrature import PhaseTracker
from hemiola.adaptive.filters import butterworth, low_pass, prewarp
from hemiola.adaptive.state import Framer
from hemiola.analysis.pitch import fundamental
from hemiola.arrays import Floats

_TOP_HZ = 3500  # partials above this make a high note's dip narrower than a sample
_CLEAR = 0.8  # the clarity below which there is no pitch


class PitchTracker:
    """The pitch of one signal, from frames of `size` samples."""

    def __init__(self, rate: float, size: int) -> None:
        self._rate, self._frames = rate, Framer(size)
        self._sections, self._tracker = butterworth(4), PhaseTracker(rate)

    def __call__(self, hops: Floats) -> tuple[Floats, Floats]:
        """Hertz, which is zero where the pitch is unclear, and clarity, for samples shaped (hops, size)."""
        filtered = low_pass(self._sections, hops.ravel(), prewarp(_TOP_HZ, self._rate)).reshape(hops.shape)
        # Reversed, so that YIN compares the newest samples and not the oldest.
        frames = self._frames(filtered)[:, ::-1]
        rough_hz, clarity = fundamental(frames - frames[:, :1], self._rate, fine=True)
        hz = self._tracker(hops, np.where(clarity > _CLEAR, rough_hz, 0).astype(np.float64))
        return hz, clarity.astype(np.float64)
