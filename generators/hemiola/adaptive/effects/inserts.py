"""Effects that take the place of the sound: pan, phaser and filter."""

import math
from functools import partial

import numpy as np

from hemiola.adaptive.effects.declaration import EffectType, Parameter
from hemiola.adaptive.filters import flush_denormal, prewarp, svf_states, svf_step
from hemiola.adaptive.state import Record, record
from hemiola.arrays import Floats
from hemiola.compiled import kernel

_PHASER_STAGES = 6  # which give three notches
_SWEEP_OCTAVES = 1.2  # each way from the centre
_RETUNING_FRAMES = 8  # between updates of the coefficient, which are costly


@kernel
def _pan(audio: Floats, position: Floats) -> Floats:
    """Mix the far channel into the near one, so that neither is lost and a mono sound keeps its power."""
    out = np.empty_like(audio)
    for n in range(audio.shape[1]):
        near = int(position[n] > 0)
        crossfeed = math.sin(math.pi / 2 * abs(position[n]))
        out[near, n] = (audio[near, n] + crossfeed * audio[1 - near, n]) / math.sqrt(1 + crossfeed)
        out[1 - near, n] = audio[1 - near, n] * math.sqrt(1 - crossfeed)
    return out


@kernel
def _phaser(
    state: Record, stages: Floats, audio: Floats, depth: Floats, rate: Floats, centre: Floats
) -> Floats:
    """Add the input to itself through first-order all-passes, whose corner a sine sweeps round `centre`.

        each stage: y = g x + s,  s = x - g y

    The state is `stages`, (2, stages) of s, and in `state` the sine's phase in turns and the coefficient g.
    """
    out = np.empty_like(audio)
    for n in range(audio.shape[1]):
        state.turns += rate[n] / state.sample_rate
        state.wait -= 1
        if state.wait <= 0:
            hz = centre[n] * 2 ** (_SWEEP_OCTAVES * math.sin(2 * math.pi * state.turns))
            cutoff_gain = prewarp(hz, state.sample_rate)
            state.gain, state.wait = (cutoff_gain - 1) / (cutoff_gain + 1), _RETUNING_FRAMES
        gain = state.gain
        for side in range(2):
            sample = audio[side, n]
            for stage in range(_PHASER_STAGES):
                shifted = gain * sample + stages[side, stage]
                stages[side, stage], sample = flush_denormal(sample - gain * shifted), shifted
            out[side, n] = (audio[side, n] + depth[n] * sample) / math.sqrt(1 + depth[n] ** 2)
    return out


@kernel
def _filter(sides: Record, rate: float, audio: Floats, cutoff: Floats, resonance: Floats) -> Floats:
    """A resonant low-pass, with a state-variable filter in `sides` for each channel."""
    out = np.empty_like(audio)
    for n in range(audio.shape[1]):
        cutoff_gain = prewarp(cutoff[n], rate)
        for side in range(2):
            out[side, n] = svf_step(sides[side], audio[side, n], cutoff_gain, 1 / resonance[n])[0]
    return out


PAN = EffectType(lambda _: _pan, {"position": Parameter(0, -1, 1)}, dry=0)
PHASER = EffectType(
    lambda context: partial(
        _phaser, record("turns gain wait", sample_rate=context.rate), np.zeros((2, _PHASER_STAGES))
    ),
    {"depth": Parameter(1, 0, 1), "rate": Parameter(0.5, 0, 20), "centre": Parameter(800, 50, 8000)},
    dry=0,
)
FILTER = EffectType(
    lambda context: partial(_filter, svf_states(2), float(context.rate)),
    {"cutoff": Parameter(1000, 20, 20_000), "resonance": Parameter(0.7, 0.5, 20)},
    dry=0,
)
