"""From audio to the features and control streams of each string."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from hemiola.adaptive.features.extractor import FeatureExtractor, hop_frames
from hemiola.adaptive.filters import flush_denormal
from hemiola.adaptive.operators import LARGEST
from hemiola.adaptive.options import LOWEST_RATE, MAX_STRINGS, AdaptOptions
from hemiola.adaptive.preset import Preset
from hemiola.adaptive.state import Record, record
from hemiola.arrays import Floats
from hemiola.compiled import kernel
from hemiola.errors import HemiolaError
from hemiola.sound import Samples, from_pcm

_LARGEST_SAMPLE = 1e6  # beyond it a sample is damage
PIECE_FRAMES = 2**15  # processed at once, which bounds memory
_POLARITY_SECONDS = 0.05  # over which two channels are compared
_OPPOSED_SHARE = 0.45  # of their energy, that the product must oppose; exact opposites give a half


class ControlMapper:
    """Extracts each string's features, hop by hop, and passes them through the preset's streams."""

    def __init__(self, options: AdaptOptions, preset: Preset, *, rate: int, channels: int) -> None:
        if rate < LOWEST_RATE or channels < 1:
            raise HemiolaError(f"Adapt needs at least one channel and a sample rate of {LOWEST_RATE} Hz.")
        self.strings = channels if options.strings else 1
        if self.strings > MAX_STRINGS:
            raise HemiolaError(f"The audio has {channels} channels, and the limit is {MAX_STRINGS} strings.")
        self.hop = hop_frames(rate)
        self._channels, self._preset = channels, preset
        wanted = {*options.streams, *preset.names_used}
        self._whole = FeatureExtractor(options, rate, wanted)
        self._extractors = [
            FeatureExtractor(options, rate, wanted) for _ in range(self.strings if self.strings > 1 else 0)
        ]
        self._steps = [
            {
                name: [step.start(self.hop / rate) for step in each.steps]
                for name, each in preset.streams.items()
            }
            for _ in range(self.strings)
        ]
        self._pending = np.zeros((channels, 0))
        self._polarity = record("product energy", speed=1 / (_POLARITY_SECONDS * rate))

    def pieces(self, blocks: Iterable[Samples]) -> Iterator[Floats]:
        """Blocks of any length as short ones shaped (channels, frames), in which every sample is a number."""
        for block in blocks:
            if block.ndim != 2 or block.shape[1] != self._channels:
                raise HemiolaError(f"Each block must be shaped (frames, {self._channels}).")
            for start in range(0, len(block), PIECE_FRAMES):
                piece = np.array(from_pcm(block[start : start + PIECE_FRAMES]).T, np.float64, order="C")
                piece[~(np.abs(piece) < _LARGEST_SAMPLE)] = 0
                yield piece

    def __call__(self, piece: Floats) -> list[dict[str, Floats]]:
        """Each string's values for the hops that this piece completes. With no such hop, there are none."""
        audio = np.concatenate([self._pending, piece], axis=1)
        audio, self._pending = np.split(audio, [audio.shape[1] // self.hop * self.hop], axis=1)
        if not audio.size:
            return []
        whole = self._whole(self._summed(audio).reshape(-1, self.hop))
        places = np.linspace(-1, 1, len(self._extractors))
        strings = [
            extract(signal.reshape(-1, self.hop), whole) | {"string": whole["string"] + place}
            for extract, signal, place in zip(self._extractors, audio, places, strict=False)
        ] or [whole]
        for known, steps in zip(strings, self._steps, strict=True):
            for name, stream in self._preset.streams.items():
                values = known[stream.source]
                for step in steps[name]:
                    values = step(values, known).clip(-LARGEST, LARGEST)
                known[name] = values
        return strings

    def _summed(self, audio: Floats) -> Floats:
        if self.strings == 1 and self._channels == 2:
            return _mono_mix(self._polarity, np.ascontiguousarray(audio))
        return np.asarray(audio.sum(axis=0) * self.strings / self._channels)


@kernel
def _mono_mix(state: Record, audio: Floats) -> Floats:
    """The mean of (2, frames). A right channel that opposes the left is inverted, or they would cancel.

    The state is the running mean of left * right, and of left² + right².
    """
    out = np.empty(audio.shape[1])
    for n in range(len(out)):
        left, right = audio[0, n], audio[1, n]
        state.product = flush_denormal(state.product + state.speed * (left * right - state.product))
        state.energy = flush_denormal(state.energy + state.speed * (left**2 + right**2 - state.energy))
        out[n] = (left + math.copysign(1, state.product + _OPPOSED_SHARE * state.energy) * right) / 2
    return out
