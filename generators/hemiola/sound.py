"""Audio in memory."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import soxr
from numpy.typing import ArrayLike, NDArray

from hemiola.arrays import Singles
from hemiola.errors import HemiolaError

Samples = Singles

_MAX_CHANNELS = 1024  # as in libsndfile
# No real sound has so few frames on so many channels, so such an array is (channels, frames).
_FEW_CHANNELS, _MANY_CHANNELS = 32, 64
_EQUAL_SHARE = 0.999  # channels this near in energy tie, whatever the rounding


def from_pcm(samples: ArrayLike) -> NDArray[Any]:
    """Integers of 8, 16 or 32 bits scaled so that full scale is 1. Other numbers are left as they are."""
    array = np.asarray(samples)
    if array.dtype.kind not in "iu" or array.dtype.itemsize > 4:
        return array
    full_scale = 2.0 ** (8 * array.dtype.itemsize - 1)
    silence = full_scale if array.dtype.kind == "u" else 0
    return np.asarray((array.astype(np.float32) - silence) / full_scale)


@dataclass(frozen=True, eq=False)
class Sound:
    """Float32 samples shaped (frames, channels), full scale at 1.

    It also takes mono shaped (frames,), librosa's (channels, frames) when that is longer than 64 frames,
    and integers of 8, 16 or 32 bits, whose whole range is full scale.
    """

    samples: Samples
    rate: int

    def __post_init__(self) -> None:
        samples = np.asarray(from_pcm(self.samples), dtype=np.float32)
        if samples.ndim not in (1, 2) or self.rate <= 0:
            raise HemiolaError("A sound needs samples shaped (frames, channels) and a positive rate.")
        if samples.ndim == 1:
            samples = samples[:, None]
        elif 0 < samples.shape[0] <= _FEW_CHANNELS and samples.shape[1] > _MANY_CHANNELS:
            samples = np.ascontiguousarray(samples.T)
        if not 1 <= samples.shape[1] <= _MAX_CHANNELS:
            raise HemiolaError(
                f"A sound needs samples shaped (frames, channels), with 1 to {_MAX_CHANNELS} channels, "
                f"not {samples.shape}."
            )
        object.__setattr__(self, "samples", samples)

    @property
    def frames(self) -> int:
        """The number of samples in each channel."""
        return int(self.samples.shape[0])

    @property
    def channels(self) -> int:
        """The number of channels."""
        return int(self.samples.shape[1])

    @property
    def seconds(self) -> float:
        """The length."""
        return self.frames / self.rate

    def mono(self) -> Samples:
        """The mean of the channels, shaped (frames,). One that opposes the loudest is inverted first."""
        if self.channels == 1:
            return self.samples[:, 0]
        products = self.samples.T @ self.samples
        energies = products.diagonal()
        loudest = int(np.argmax(energies >= _EQUAL_SHARE * energies.max()))
        opposed = products[loudest] < -0.5 * np.sqrt(energies) * np.sqrt(energies[loudest])
        return self.samples @ (np.where(opposed, -1, 1) / self.channels).astype(np.float32)

    def stereo(self) -> "Sound":
        """Two channels: stereo as it is, anything else as its mono mix on both sides."""
        return self if self.channels == 2 else Sound(np.repeat(self.mono()[:, None], 2, axis=1), self.rate)

    def resampled(self, rate: int) -> "Sound":
        """The sound at another sample rate."""
        return self if rate == self.rate else Sound(soxr.resample(self.samples, self.rate, rate), rate)
