"""A stereo delay, with band-passes at four octaves of a tonic in its loop (Bosley 2013, 5.4 and 5.7)."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from hemiola.adaptive.effects.declaration import EffectContext, EffectType, Parameter
from hemiola.adaptive.filters import flush_denormal, prewarp, svf_states, svf_step
from hemiola.adaptive.state import Record, record
from hemiola.arrays import Floats
from hemiola.compiled import kernel
from hemiola.sound import Samples

_LONGEST_SECONDS = 8
_LONGEST_WAIT_SECONDS = 0.2  # well above the time that an accent takes to be known
_OCTAVES, _LOWEST_C_HZ = 4, 130.8128
_INVERSE_Q = 1 / 8  # a bandwidth of about two semitones
_OVERLAP = 1.03  # the peak gain of the four filters together
_HEADROOM = 2.0  # the level, in full scales, that the feedback saturates towards


def _start(context: EffectContext) -> Callable[..., Floats]:
    state = record("count", rate=context.rate, beat_frames=60 * context.rate / context.tempo_bpm, tonic=-1)
    # Powers of two, so that a mask wraps them.
    loop, history = (
        np.zeros((2, 1 << math.ceil(seconds * context.rate + 2).bit_length()), np.float32)
        for seconds in (_LONGEST_SECONDS, _LONGEST_WAIT_SECONDS)
    )
    return partial(_delay, state, loop, history, svf_states(2 * _OCTAVES).reshape(2, -1), np.zeros(_OCTAVES))


@kernel
def _delay(
    state: Record, loop: Samples, history: Samples, filters: Record, tunings: Floats, audio: Floats,
    beats: Floats, feedback: Floats, send: Floats, wait: Floats, cross: Floats, tuned: Floats, tonic: Floats,
) -> Floats:  # fmt: skip
    """The echoes alone. `audio` and the result are shaped (2, frames), and `beats` to `tonic` (frames,).

        out[n] = loop[n - beats * beat_frames], interpolated linearly
        loop[n] = feedback * saturate(bandpass(cross(out[n]))),  loop[n - wait] += send * audio[n - wait]

    The state is the rings `loop` and `history` (the input), each (2, a power of two), the band-passes'
    `filters` (2, octaves) with their `tunings`, and in `state` the frames so far and the last tonic.
    """
    out = np.empty_like(audio)
    loop_mask, history_mask = loop.shape[1] - 1, history.shape[1] - 1
    for n in range(audio.shape[1]):
        now = int(state.count) + n
        if tonic[n] != state.tonic:
            state.tonic = tonic[n]
            for octave in range(_OCTAVES):
                tunings[octave] = prewarp(_LOWEST_C_HZ * 2 ** (octave + tonic[n] / 12), state.rate)
        frames = min(max(beats[n] * state.beat_frames, 2), _LONGEST_SECONDS * state.rate)
        whole = int(frames)
        for side in range(2):
            newer, older = loop[side, (now - whole) & loop_mask], loop[side, (now - whole - 1) & loop_mask]
            out[side, n] = newer + (frames - whole) * (older - newer)
        # The send acts on sound from a moment ago, so a note is routed whole once its accent is known.
        sent = now - min(int(wait[n] * state.rate), whole - 1)
        for side in range(2):
            echo = out[side, n] + cross[n] * (out[1 - side, n] - out[side, n])
            if tuned[n]:
                ringing = 0.0
                for octave in range(_OCTAVES):
                    ringing += svf_step(filters[side, octave], echo, tunings[octave], _INVERSE_Q)[1]
                echo += tuned[n] * (ringing / _OVERLAP - echo)
            loop[side, now & loop_mask] = flush_denormal(
                feedback[n] * echo / math.sqrt(1 + (echo / _HEADROOM) ** 2)
            )
            history[side, now & history_mask] = audio[side, n]
            loop[side, sent & loop_mask] += send[n] * history[side, sent & history_mask]
    state.count += audio.shape[1]
    return out


DELAY = EffectType(
    _start,
    {
        "beats": Parameter(0.5, 0.001, 16),
        "feedback": Parameter(0.3, 0, 0.99),
        "send": Parameter(1, 0, 1),
        "wait": Parameter(0, 0, _LONGEST_WAIT_SECONDS),
        "cross": Parameter(0, 0, 1),
        "tuned": Parameter(0, 0, 1),
        "tonic": Parameter("key", -24, 24, stepped=True),
    },
    dry=1,
)
