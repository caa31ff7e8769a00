"""The whole effect: each string through the preset's chain, then the mix, a limiter and the tail."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from hemiola.adaptive.effects.declaration import EffectContext, Parameter
from hemiola.adaptive.mapping import PIECE_FRAMES, ControlMapper
from hemiola.adaptive.options import USUAL_BPM, AdaptOptions
from hemiola.adaptive.preset import Preset, shipped_preset
from hemiola.adaptive.state import Record, record
from hemiola.arrays import Floats
from hemiola.compiled import kernel
from hemiola.errors import HemiolaError
from hemiola.files.audio import sound_blocks
from hemiola.progress import Progress, silent
from hemiola.sound import Samples, Sound

_BLOCK_FRAMES = 2**16
_MOST_EFFECT_FRAMES = 16 * 6 * 96_000  # a second; this bounds the memory of the delay lines
_CEILING = 0.98  # of full scale
_HOLD_SECONDS, _RELEASE_SECONDS = 0.03, 0.25  # of the limiter; the hold spans a period of 33 Hz
_NEAR_PEAK = 0.99  # of the held peak; a sample above it restarts the hold
_INAUDIBLE = 1e-5  # -100 dB, where a tail ends


def render(
    sound: Sound,
    options: AdaptOptions | None = None,
    *,
    preset: Preset | None = None,
    progress: Progress = silent,
) -> Sound:
    """The sound with its effect and tail, in stereo. A `preset` from `read_preset` overrides the option."""
    adapter = Adapter(options, preset=preset, rate=sound.rate, channels=sound.channels)
    blocks = adapter.stream(sound_blocks(sound, progress, "following the playing"))
    return Sound(np.concatenate([np.zeros((0, 2), np.float32), *blocks]), sound.rate)


class Adapter:
    """The effect on blocks shaped (frames, channels), without latency. Their sizes do not matter."""

    def __init__(
        self, options: AdaptOptions | None = None, *, preset: Preset | None = None, rate: int, channels: int
    ) -> None:
        self._options = options = options or AdaptOptions()
        preset = preset or shipped_preset(options.preset)
        self._mapper = ControlMapper(options, preset, rate=rate, channels=channels)
        if len(preset.effects) * self._mapper.strings * rate > _MOST_EFFECT_FRAMES:
            raise HemiolaError(
                f"The preset {preset.name} has too many effects for so many strings at {rate} Hz."
            )
        self._rate, self._channels = rate, channels
        self._chains = [
            _Chain(
                preset,
                EffectContext(rate, options.tempo or USUAL_BPM, (options.seed, string)),
                self._mapper.hop,
            )
            for string in range(self._mapper.strings)
        ]
        self._limiter = record("held", peak=_CEILING, rate=rate)

    def process(self, block: Samples) -> Samples:
        """As many frames as were given, in stereo. Samples that are not numbers count as zero."""
        pieces = [self._process(piece) for piece in self._mapper.pieces([block])]
        return np.concatenate([np.zeros((0, 2), np.float32), *pieces])

    def stream(self, blocks: Iterable[Samples]) -> Iterator[Samples]:
        """Process a whole take, then its tail, which fades over its later half and stops with its sound."""
        yield from map(self.process, blocks)
        frames, unheard = round(self._options.tail * self._rate), 0
        for start in range(0, frames, _BLOCK_FRAMES):
            left = 1 - np.arange(start + 1, min(start + _BLOCK_FRAMES, frames) + 1) / frames
            block = self.process(np.zeros((len(left), self._channels), np.float32))
            block *= np.sin(np.pi * np.minimum(left, 0.5))[:, None] ** 2
            heard = np.flatnonzero(np.abs(block).max(axis=1) > _INAUDIBLE)
            if len(heard):
                yield np.concatenate([np.zeros((unheard, 2), np.float32), block[: heard[-1] + 1]])
                unheard = len(block) - int(heard[-1]) - 1
            else:
                unheard += len(block)

    def _process(self, piece: Floats) -> Samples:
        mix, out = self._options.mix, np.zeros((2, piece.shape[1]))
        strings = self._mapper(piece) or [{}] * len(self._chains)
        for chain, dry, known in zip(self._chains, self._stereo_strings(piece), strings, strict=True):
            out += mix * chain(dry, known) + (1 - mix) * dry
        return _limited(self._limiter, out)

    def _stereo_strings(self, piece: Floats) -> list[Floats]:
        if len(self._chains) > 1:
            return [np.stack([string, string]) for string in piece]
        return [piece if len(piece) == 2 else np.stack([piece.mean(axis=0)] * 2)]


class _Chain:
    """One string's effects. A hop's sound is steered by the hops before it, so nothing looks ahead."""

    def __init__(self, preset: Preset, context: EffectContext, hop: int) -> None:
        self._hop, self._frames_into_hop = hop, 0
        self._effects = [(effect, effect.kind.start(context)) for effect in preset.effects]
        self._recent = {name: np.zeros(2) for name in preset.controls}
        self._constants = {
            each.default: np.full(PIECE_FRAMES, float(each.default))
            for effect in preset.effects
            for each in effect.parameters.values()
            if not isinstance(each.default, str)
        }

    def __call__(self, dry: Floats, known: Mapping[str, Floats]) -> Floats:
        frames, audio = dry.shape[1], dry
        for name, recent in self._recent.items():
            self._recent[name] = np.concatenate([recent[-2:], known.get(name, [])])
        for effect, run in self._effects:
            values = {name: self._each_frame(each, frames) for name, each in effect.parameters.items()}
            kept, added = values.pop("dry"), values.pop("wet")
            audio = _mixed(kept, audio, added, run(dry if effect.dry_input else audio, **values))
        self._frames_into_hop = (self._frames_into_hop + frames) % self._hop
        return audio

    def _each_frame(self, parameter: Parameter, frames: int) -> Floats:
        if not isinstance(parameter.default, str):
            return self._constants[parameter.default][:frames]
        hops = self._recent[parameter.default].clip(parameter.low, parameter.high)
        return _glide(hops, self._hop, self._frames_into_hop, frames, parameter.stepped)


@kernel
def _glide(hops: Floats, hop: int, into_hop: int, frames: int, stepped: bool) -> Floats:
    """A stream's value at each frame: during each hop, a line from the value before the last to the last."""
    out, last = np.empty(frames), 1
    for n in range(frames):
        if into_hop == hop:
            into_hop, last = 0, last + 1
        into_hop += 1
        out[n] = hops[last] if stepped else hops[last] + (hops[last - 1] - hops[last]) * (1 - into_hop / hop)
    return out


@kernel
def _mixed(kept: Floats, audio: Floats, added: Floats, effect: Floats) -> Floats:
    """kept * audio + added * effect, written over `effect`. Gains are (frames,), and audio (2, frames)."""
    for side in range(2):
        for n in range(audio.shape[1]):
            effect[side, n] = kept[n] * audio[side, n] + added[n] * effect[side, n]
    return effect


@kernel
def _limited(state: Record, audio: Floats) -> Samples:
    """A peak limiter without look-ahead, from (2, frames) to (frames, 2). Quieter sound is untouched.

    The state is the peak, which rises at once, is held and then decays. The gain is the ceiling over it.
    """
    out = np.empty((audio.shape[1], 2), np.float32)
    release = math.exp(-1 / (_RELEASE_SECONDS * state.rate))
    for n in range(len(out)):
        peak = max(abs(audio[0, n]), abs(audio[1, n]))
        state.held = _HOLD_SECONDS * state.rate if peak > _NEAR_PEAK * state.peak else state.held - 1
        state.peak = max(peak, _CEILING, state.peak * (1 if state.held > 0 else release))
        for side in range(2):
            out[n, side] = audio[side, n] * (_CEILING / state.peak)
    return out
