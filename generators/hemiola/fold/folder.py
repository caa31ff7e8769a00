"""The whole effect: oversampling around the cascade (Esqueda et al. 2017, section 6), DC blocker and mix."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from hemiola.arrays import Floats
from hemiola.errors import HemiolaError
from hemiola.files.audio import sound_blocks
from hemiola.fold.circuit import CASCADE_GAIN
from hemiola.fold.curves import folding_curve, saturating_curve, shape, shape_antialiased
from hemiola.fold.filters import (
    DC_CORNER_HZ,
    DelayLine,
    HalfBandResampler,
    LinearPhaseFir,
    droop_taps,
    remove_dc,
)
from hemiola.fold.options import FoldOptions
from hemiola.progress import Progress, silent
from hemiola.sound import Samples, Sound, from_pcm

_CACHED_SAMPLES = 2**14  # oversampled, in one pass
_LARGEST_SAMPLE = 1e6  # beyond it a sample is damage, and would overflow the filters


def render(sound: Sound, options: FoldOptions | None = None, *, progress: Progress = silent) -> Sound:
    """Fold every channel. The result has the sound's length, and is not delayed."""
    blocks = sound_blocks(sound, progress, "folding")
    folded = Folder(options, rate=sound.rate, channels=sound.channels).stream(blocks)
    return Sound(np.concatenate([sound.samples[:0], *folded]), sound.rate)


class Folder:
    """Folds a stream of blocks shaped (frames, channels). The result does not depend on their sizes."""

    def __init__(self, options: FoldOptions | None = None, *, rate: int, channels: int) -> None:
        if rate <= 0 or channels <= 0:
            raise HemiolaError("A folder needs a positive sample rate and at least one channel.")
        self._options = options or FoldOptions()
        self._channels = [_Channel(self._options, rate) for _ in range(channels)]

    @property
    def latency_frames(self) -> int:
        """How late `process` gives its output."""
        return self._channels[0].latency_frames

    def process(self, block: Samples) -> Samples:
        """As many frames as were given, `latency_frames` late. Samples that are not numbers count as zero."""
        if block.ndim != 2 or block.shape[1] != len(self._channels):
            raise HemiolaError(f"Each block must be shaped (frames, {len(self._channels)}).")
        out, step = np.empty(block.shape, np.float32), _CACHED_SAMPLES // int(self._options.oversample)
        for index, channel in enumerate(self._channels):
            samples = np.nan_to_num(from_pcm(block[:, index]).astype(np.float64)).clip(
                -_LARGEST_SAMPLE, _LARGEST_SAMPLE
            )
            for start in range(0, len(block), step):
                out[start : start + step, index] = channel.process(samples[start : start + step])
        return out

    def stream(self, blocks: Iterable[Samples]) -> Iterator[Samples]:
        """Fold a whole signal with the latency taken out."""
        last, unwanted = None, self.latency_frames
        for block in filter(len, blocks):
            if last is None and self._options.circuit:
                self.process(self._edge_padding(block[:1]))
            yield self.process(block)[unwanted:]
            last, unwanted = block[-1:], max(0, unwanted - len(block))
        if last is not None:
            yield self.process(self._edge_padding(last))[unwanted:]

    def _edge_padding(self, edge: Samples) -> Samples:
        """Audio is silent outside its ends, whereas a voltage holds."""
        return np.repeat(
            edge if self._options.circuit else np.zeros(edge.shape, np.float32), self.latency_frames, axis=0
        )


class _Channel:
    """One channel's filters and curves, with their state."""

    def __init__(self, options: FoldOptions, rate: int) -> None:
        self._options, self._rate, self._factor = options, rate, int(options.oversample)
        if options.circuit:
            self._curves = [folding_curve(options.load, 1)]
        else:
            self._curves = [folding_curve(options.load, -1)] * options.stages
            self._curves += [saturating_curve(CASCADE_GAIN)] * options.saturate
        self._before = [0.0] * len(self._curves)
        self._resamplers = [HalfBandResampler(step) for step in range(round(math.log2(self._factor)))]
        droop = droop_taps(len(self._curves)) if options.antialias else np.ones(1)
        # In oversampled samples. The padding brings the total to a whole number of frames.
        delay = (len(droop) - 1 + len(self._curves) * options.antialias) // 2
        delay += sum(each.delay * (self._factor >> step) for step, each in enumerate(self._resamplers))
        self._droop_filter, self._padding = LinearPhaseFir(droop), DelayLine(-delay % self._factor)
        self.latency_frames = math.ceil(delay / self._factor)
        self._dry = DelayLine(self.latency_frames)
        # Settle on the offset, so that the sound does not begin with a thump.
        settling = 2 * self.latency_frames + 1
        self._frame = -settling
        self._mean = float(self._folded(self._driven(np.zeros(settling)))[-1])

    def process(self, block: Floats) -> Floats:
        options = self._options
        wet = self._folded(self._driven(block))
        if options.circuit:
            return wet
        if options.dc_block:
            self._mean = remove_dc(wet, self._mean, -math.expm1(-2 * math.pi * DC_CORNER_HZ / self._rate))
        gain = options.mix * CASCADE_GAIN * 10 ** (options.level / 20)
        return gain * wet + (1 - options.mix) * self._dry(block)

    def _driven(self, block: Floats) -> Floats:
        options, first = self._options, self._frame
        self._frame += len(block)
        if options.circuit:
            return block
        volts = options.drive * block + options.offset
        if options.lfo_depth:
            seconds = np.arange(first, self._frame).clip(min=0) / self._rate
            volts += options.lfo_depth * np.sin(2 * np.pi * options.lfo_rate * seconds)
        return volts / CASCADE_GAIN

    def _folded(self, volts: Floats) -> Floats:
        for resampler in self._resamplers:
            volts = resampler.up(volts)
        for index, curve in enumerate(self._curves):
            if self._options.antialias:
                self._before[index] = shape_antialiased(curve, volts, self._before[index])
            else:
                shape(curve, volts)
        volts = self._padding(self._droop_filter(volts))
        for resampler in reversed(self._resamplers):
            volts = resampler.down(volts)
        return volts
