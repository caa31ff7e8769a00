"""Phrases, onsets, dynamics and accents (thesis 3.5, 5.4.2, 5.6.1 and 5.7.1)."""

import math

import numpy as np

from hemiola.adaptive.features import PULSE_HOPS
from hemiola.adaptive.options import AdaptOptions
from hemiola.adaptive.parts import Record, record, records
from hemiola.arrays import Floats
from hemiola.compiled import kernel

_HEARD = "peak level attack hz"
_FOUND = "phrase onset picked slurred note dynamic accent pitch"
_LONG_AGO = 1e9

_HYSTERESIS = 10 ** (10 / 20)
# Unpitched sound is noise if it is far below the take's level, or is quiet and near the quietest so far.
_NOISE_SHARE, _NOISE_PEAK, _NOISE_MARGIN = 0.1, 0.02, 10
_REST_HOPS, _NOISE_HOPS = 12, 40
_ATTACK_RISE = 0.08
_GAP_HOPS, _CALM_HOPS = 12, 3
_STEADY_SEMITONES, _STEADY_HOPS = 0.4, 6
_SLUR_SEMITONES = 0.75
_LEAP_SEMITONES, _LEAP_HOPS = 11.5, 20  # a leap this wide is more often a slip of the pitch tracker
_CENTRE_HOPS = 60
_ACCENT_HOPS, _SETTLING_HOPS, _SWELL_HOPS = 6, 9, 30
_DYNAMIC_STEP_DB, _ACCENT_DB = 3.0, 3.0
_USUAL_NOTES = 6
_FRESH_START_DB = 18  # what came before so loud a note was a breath or a scrape


class Notes:
    def __init__(self, options: AdaptOptions) -> None:
        self._state = record(
            "phrase resting noisy lull waiting anchor steady hz centre centred "
            "peak dynamic accent usual_db notes",
            quietest=_NOISE_PEAK,
            gate=10 ** (options.gate / 20),
            least_attack=_ATTACK_RISE * 9 ** (0.5 - options.sensitivity),
            calm=_LONG_AGO,
            since_onset=_LONG_AGO,
            since_pick=_LONG_AGO,
            since_slur=_LONG_AGO,
            since_note=_LONG_AGO,
        )

    def __call__(self, **heard: Floats) -> dict[str, Floats]:
        """`attack` is the rise of the log spectrum, and `hz` is zero where there is no clear pitch."""
        hops = records(len(heard["peak"]), _HEARD)
        for name, values in heard.items():
            hops[name] = values
        found = records(len(hops), _FOUND)
        _follow(self._state, hops, found)
        return {name: np.ascontiguousarray(found[name]) for name in _FOUND.split()}


@kernel
def _follow(state: Record, hops: Record, found: Record) -> None:
    for n in range(len(hops)):
        hop, out = hops[n], found[n]
        state.since_onset += 1
        state.since_pick += 1
        state.since_slur += 1
        state.since_note += 1
        began = _follow_phrase(state, hop)
        _follow_steadiness(state, hop.hz)
        if _is_picked(state, hop):
            state.since_pick = 0
            if state.since_onset > _GAP_HOPS:
                _begin_note(state)
        elif began:
            _begin_note(state)
        elif state.phrase and hop.hz:
            _follow_pitch(state, hop.hz)
        _weigh_note(state, hop)
        out.phrase, out.pitch = state.phrase, state.hz
        out.dynamic, out.accent = state.dynamic * state.phrase, state.accent
        out.onset, out.note = state.since_onset < PULSE_HOPS, state.since_note < PULSE_HOPS
        out.picked, out.slurred = state.since_pick < PULSE_HOPS, state.since_slur < PULSE_HOPS


@kernel
def _follow_phrase(state: Record, hop: Record) -> bool:
    """A Schmitt trigger on the envelope that is deaf to quiet noise. True as a phrase begins."""
    state.quietest = min(state.quietest, hop.peak)
    loudest_noise = max(_NOISE_SHARE * hop.level, min(_NOISE_PEAK, _NOISE_MARGIN * state.quietest))
    is_noise = not hop.hz and hop.peak < loudest_noise
    state.resting = state.resting + 1 if hop.peak < state.gate * hop.level else 0
    state.noisy = state.noisy + 1 if is_noise else 0
    if state.phrase:
        state.phrase = state.resting < _REST_HOPS and state.noisy < _NOISE_HOPS
        state.lull = hop.peak
        return False
    # A dying chord that regains a pitch is no new phrase, so one must rise out of the lull.
    state.lull, state.dynamic = min(state.lull, hop.peak), 0
    state.phrase = hop.peak > max(_HYSTERESIS * state.gate * hop.level, 2 * state.lull) and not is_noise
    return bool(state.phrase)


@kernel
def _is_picked(state: Record, hop: Record) -> bool:
    """An attack counts once. It waits a little for a quiet phrase, which begins only with its pitch."""
    if hop.attack > state.least_attack:
        if state.calm >= _CALM_HOPS and state.since_pick > _GAP_HOPS:
            state.waiting = _GAP_HOPS
        state.calm = 0
    else:
        state.calm += 1
    picked = state.waiting > 0 and state.phrase > 0 and not state.resting
    state.waiting = 0 if picked else state.waiting - 1
    return bool(picked)


@kernel
def _semitones(hz: float) -> float:
    return 12 * math.log2(max(hz, 1))


@kernel
def _follow_steadiness(state: Record, hz: float) -> None:
    if hz and abs(_semitones(hz) - state.anchor) < _STEADY_SEMITONES:
        state.steady += 1
    else:
        state.anchor, state.steady = _semitones(hz), 0
    if state.steady >= 2 and state.phrase:
        state.hz = hz


@kernel
def _begin_note(state: Record) -> None:
    state.since_onset = state.centred = state.peak = 0


@kernel
def _follow_pitch(state: Record, hz: float) -> None:
    """A note settles on a pitch. Settling on another one without an attack is a slur."""
    away = _semitones(hz) - state.centre
    if not state.centred:
        if state.since_onset >= _SETTLING_HOPS and state.steady >= _STEADY_HOPS:
            state.centre, state.centred, state.since_note = _semitones(hz), 1, 0
    elif abs(away) < _SLUR_SEMITONES:
        state.centred = min(state.centred + 1, _CENTRE_HOPS)
        state.centre += away / state.centred
    elif state.since_onset > _GAP_HOPS and state.steady >= (
        _LEAP_HOPS if abs(away) > _LEAP_SEMITONES else _STEADY_HOPS
    ):
        _begin_note(state)
        state.since_slur = 0


@kernel
def _weigh_note(state: Record, hop: Record) -> None:
    """The dynamic follows a note up its attack. The accent is decided once, against the notes before."""
    if state.since_onset > _SWELL_HOPS:
        return
    state.peak = max(state.peak, hop.peak, 1e-9)
    peak_db = 20 * math.log10(state.peak)
    if state.since_onset >= _ACCENT_HOPS:
        steps_down = round((20 * math.log10(hop.level) - peak_db) / _DYNAMIC_STEP_DB)
        state.dynamic = min(max(8 - steps_down, 1), 8)
    if state.since_onset == _ACCENT_HOPS:
        above_db = peak_db - state.usual_db
        state.accent = np.sign(above_db) if state.notes and abs(above_db) > _ACCENT_DB else 0.0
        state.notes = 1 if above_db > _FRESH_START_DB else min(state.notes + 1, _USUAL_NOTES)
        state.usual_db += above_db / state.notes
