"""Effects that take the place of the sound: pan, phaser and filter."""

import math
from functools import partial

import numpy as np

from hemiola.adaptive.effects.kind import Kind, Parameter
from hemiola.adaptive.parts import Record, flushed, record, tuning, two_pole, two_poles
from hemiola.arrays import Floats
from hemiola.compiled import kernel

_PHASER_STAGES = 6
_SWEEP_OCTAVES = 1.2
_RETUNING_FRAMES = 8


@kernel
def _pan(audio: Floats, position: Floats) -> Floats:
    """The far side is poured into the near one, so neither is lost and a mono sound keeps its power."""
    out = np.empty_like(audio)
    for n in range(audio.shape[1]):
        near = int(position[n] > 0)
        poured = math.sin(math.pi / 2 * abs(position[n]))
        out[near, n] = (audio[near, n] + poured * audio[1 - near, n]) / math.sqrt(1 + poured)
        out[1 - near, n] = audio[1 - near, n] * math.sqrt(1 - poured)
    return out


@kernel
def _phaser(
    state: Record, stages: Floats, audio: Floats, depth: Floats, rate: Floats, centre: Floats
) -> Floats:
    out = np.empty_like(audio)
    for n in range(audio.shape[1]):
        state.turns += rate[n] / state.sample_rate
        state.wait -= 1
        if state.wait <= 0:
            hz = centre[n] * 2 ** (_SWEEP_OCTAVES * math.sin(2 * math.pi * state.turns))
            tuned = tuning(hz, state.sample_rate)
            state.gain, state.wait = (tuned - 1) / (tuned + 1), _RETUNING_FRAMES
        gain = state.gain
        for side in range(2):
            sample = audio[side, n]
            for stage in range(_PHASER_STAGES):
                shifted = gain * sample + stages[side, stage]
                stages[side, stage], sample = flushed(sample - gain * shifted), shifted
            out[side, n] = (audio[side, n] + depth[n] * sample) / math.sqrt(1 + depth[n] ** 2)
    return out


@kernel
def _filter(sides: Record, rate: float, audio: Floats, cutoff: Floats, resonance: Floats) -> Floats:
    out = np.empty_like(audio)
    for n in range(audio.shape[1]):
        tuned = tuning(cutoff[n], rate)
        for side in range(2):
            out[side, n] = two_pole(sides[side], audio[side, n], tuned, 1 / resonance[n])[0]
    return out


PAN = Kind(lambda _: _pan, {"position": Parameter(0, -1, 1)}, dry=0)
PHASER = Kind(
    lambda setting: partial(
        _phaser, record("turns gain wait", sample_rate=setting.rate), np.zeros((2, _PHASER_STAGES))
    ),
    {"depth": Parameter(1, 0, 1), "rate": Parameter(0.5, 0, 20), "centre": Parameter(800, 50, 8000)},
    dry=0,
)
FILTER = Kind(
    lambda setting: partial(_filter, two_poles(2), float(setting.rate)),
    {"cutoff": Parameter(1000, 20, 20_000), "resonance": Parameter(0.7, 0.5, 20)},
    dry=0,
)
