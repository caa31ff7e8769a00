"""A sustain pedal made of single cycles, each played as a wavetable with FM (Bosley 2013, 5.6)."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from hemiola.adaptive.effects.declaration import EffectContext, EffectType, Parameter
from hemiola.adaptive.filters import remove_dc
from hemiola.adaptive.state import Record, record, records
from hemiola.arrays import Floats
from hemiola.compiled import kernel

_VOICES = 8  # held at once
_SLOTS = 2 * _VOICES  # a replaced voice needs a while to fade
_TABLE = 2048  # samples in a wavetable; a power of two, so that a mask wraps it
_PANS = 251  # random stereo positions, used in turn
_VOICE_FIELDS = "number held gain target fading phase step modulator_phase modulator_step index left right"
_LOWEST_HZ = 30  # sets how much input is remembered
_FADE_IN_SECONDS, _FADE_OUT_SECONDS = 0.06, 0.03
_SILENT = 1e-5  # a gain of -100 dB
_DECAYED = 1e-3  # the gain after `decay` seconds: -60 dB
_SINE = np.sin(2 * np.pi * np.arange(_TABLE) / _TABLE)


def _start(context: EffectContext) -> Callable[..., Floats]:
    state = record("count capture clear notes", rate=context.rate)
    voices = records(_SLOTS, _VOICE_FIELDS)
    history = np.zeros(1 << (context.rate // _LOWEST_HZ + 4).bit_length())
    pans = np.random.default_rng(context.seed).uniform(-1, 1, _PANS)
    play, means = partial(_sustain, state, voices, np.zeros((_SLOTS, _TABLE)), history, pans), np.zeros(2)
    # A sideband can land on zero hertz.
    return lambda audio, **parameters: remove_dc(means, play(audio, **parameters), float(context.rate))


@kernel
def _sustain(
    state: Record, voices: Record, tables: Floats, history: Floats, pans: Floats, audio: Floats,
    capture: Floats, clear: Floats, pitch: Floats,
    index: Floats, ratio: Floats, decay: Floats, spread: Floats,
) -> Floats:  # fmt: skip
    """Start a voice at each rise of `capture`, release all at each rise of `clear`, and play the voices.

    `audio` and the result are shaped (2, frames), and `capture` to `spread` (frames,). The state is
    `history`, a ring of the mono input, a record in `voices` and a row of `tables` for each slot, and in
    `state` the frames and notes so far and the last value of each trigger.
    """
    out = np.zeros_like(audio)
    played = 0
    for n in range(audio.shape[1]):
        now = int(state.count) + n
        history[now & (len(history) - 1)] = (audio[0, n] + audio[1, n]) / 2
        clearing = clear[n] > 0.5 >= state.clear
        capturing = capture[n] > 0.5 >= state.capture and _LOWEST_HZ <= pitch[n] < state.rate / 2
        state.clear, state.capture = clear[n], capture[n]
        if clearing or capturing:
            _play(voices, tables, out, played, n, state.rate)
            played = n
            state.notes += capturing
            _release(voices, state.notes + 1 if clearing else state.notes + 1 - _VOICES)
        if capturing:
            slot = _free_slot(voices)
            _capture(tables[slot], history, now, state.rate / pitch[n])
            voice = voices[slot]
            voice.number, voice.held, voice.target = state.notes, 1, 1
            voice.gain = voice.phase = voice.modulator_phase = 0
            voice.step = pitch[n] / state.rate
            voice.modulator_step, voice.index = ratio[n] * voice.step, index[n] / (2 * math.pi)
            voice.fading = _DECAYED ** (1 / (decay[n] * state.rate))
            angle = math.pi / 4 * (1 + spread[n] * pans[int(state.notes) % len(pans)])
            voice.left, voice.right = math.sqrt(2) * math.cos(angle), math.sqrt(2) * math.sin(angle)
    _play(voices, tables, out, played, audio.shape[1], state.rate)
    state.count += audio.shape[1]
    return out


@kernel
def _release(voices: Record, first_kept: float) -> None:
    """Fade out the voices of the notes numbered below `first_kept`."""
    for voice in voices:
        if voice.number < first_kept:
            voice.held = voice.target = 0


@kernel
def _free_slot(voices: Record) -> int:
    """The quietest slot that holds no note."""
    slot, least = 0, math.inf
    for each in range(len(voices)):
        if not voices[each].held and voices[each].gain < least:
            slot, least = each, voices[each].gain
    return slot


@kernel
def _read(ring: Floats, position: float) -> float:
    """Interpolate linearly in a ring whose length is a power of two."""
    whole, mask = math.floor(position), len(ring) - 1
    return float(ring[whole & mask] + (position - whole) * (ring[(whole + 1) & mask] - ring[whole & mask]))


@kernel
def _capture(table: Floats, history: Floats, now: int, period: float) -> None:
    """The last cycle, tilted so that its ends meet and centred on zero."""
    start = now - period
    gap = _read(history, float(now)) - _read(history, start)
    for n in range(_TABLE):
        table[n] = _read(history, start + period * n / _TABLE) - gap * n / _TABLE
    table -= table.mean()


@kernel
def _play(voices: Record, tables: Floats, out: Floats, start: int, stop: int, rate: float) -> None:
    """Add every voice to the frames `start` to `stop` of `out`, which is shaped (2, frames).

        sample = gain * table(phase + index * sin(2π modulator_phase))

    Phases are in turns. The gain follows `target` through a one-pole filter, and `target` decays.
    """
    for slot in range(len(voices)):
        voice, table = voices[slot], tables[slot]
        speed = 1 / (rate * (_FADE_IN_SECONDS if voice.held else _FADE_OUT_SECONDS))
        for n in range(start, stop):
            if voice.gain + voice.target < _SILENT:
                break
            voice.target *= voice.fading
            voice.gain += speed * (voice.target - voice.gain)
            voice.phase += voice.step - math.floor(voice.phase)
            voice.modulator_phase += voice.modulator_step - math.floor(voice.modulator_phase)
            phase = voice.phase + voice.index * _read(_SINE, _TABLE * voice.modulator_phase)
            sample = voice.gain * _read(table, _TABLE * phase)
            out[0, n] += voice.left * sample
            out[1, n] += voice.right * sample


SUSTAIN = EffectType(
    _start,
    {
        "capture": Parameter("note", 0, 1, stepped=True),
        "clear": Parameter("phrase", 0, 1, stepped=True),
        "pitch": Parameter("pitch", 0, 5000, stepped=True),
        "index": Parameter(0, 0, 8, stepped=True),
        "ratio": Parameter(1, 0, 8, stepped=True),
        "decay": Parameter(60, 0.1, 600, stepped=True),
        "spread": Parameter(0.8, 0, 1, stepped=True),
    },
    dry=1,
)
