"""Audio in memory."""

from dataclasses import dataclass

import numpy as np
import soxr
from numpy.typing import NDArray

from hemiola.errors import HemiolaError

Samples = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Sound:
    """Float32 samples shaped (frames, channels), full scale at 1. One-dimensional input is taken as mono."""

    samples: Samples
    rate: int

    def __post_init__(self) -> None:
        samples = np.asarray(self.samples, dtype=np.float32)
        if samples.ndim not in (1, 2) or self.rate <= 0:
            raise HemiolaError("A sound needs samples shaped (frames, channels) and a positive rate.")
        object.__setattr__(self, "samples", samples[:, None] if samples.ndim == 1 else samples)

    @property
    def frames(self) -> int:
        return int(self.samples.shape[0])

    @property
    def channels(self) -> int:
        return int(self.samples.shape[1])

    @property
    def seconds(self) -> float:
        return self.frames / self.rate

    def mono(self) -> Samples:
        """The mean of the channels, shaped (frames,). One that opposes the loudest is inverted first."""
        if self.channels == 1:
            return self.samples[:, 0]
        products = self.samples.T @ self.samples
        energies = products.diagonal()
        loudest = int(np.argmax(energies >= 0.999 * energies.max()))
        opposed = products[loudest] < -0.5 * np.sqrt(energies) * np.sqrt(energies[loudest])
        return self.samples @ (np.where(opposed, -1, 1) / self.channels).astype(np.float32)

    def stereo(self) -> "Sound":
        """Two channels: stereo as it is, anything else as its mono mix on both sides."""
        return self if self.channels == 2 else Sound(np.repeat(self.mono()[:, None], 2, axis=1), self.rate)

    def resampled(self, rate: int) -> "Sound":
        return self if rate == self.rate else Sound(soxr.resample(self.samples, self.rate, rate), rate)
