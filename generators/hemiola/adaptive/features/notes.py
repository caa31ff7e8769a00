"""Phrases, onsets, dynamics and accents (Bosley 2013, 3.5, 5.4.2, 5.6.1 and 5.7.1)."""

import math

import numpy as np

from hemiola.adaptive.features import PULSE_HOPS
from hemiola.adaptive.options import AdaptOptions
from hemiola.adaptive.state import Record, record, records
from hemiola.arrays import Floats
from hemiola.compiled import kernel

_INPUTS = "peak level attack hz"
_OUTPUTS = "phrase onset picked slurred note dynamic accent pitch"
_NEVER_HOPS = 1e9

_HYSTERESIS = 10 ** (10 / 20)  # a phrase begins 10 dB above the gate that ends it
# Unpitched sound is noise if it is far below the take's level, or is quiet and near the quietest so far.
_NOISE_SHARE, _NOISE_PEAK, _NOISE_MARGIN = 0.1, 0.02, 10
# A hop is 5 ms.
_REST_HOPS, _NOISE_HOPS = 12, 40  # of silence, or of noise, that end a phrase
_ATTACK_RISE = 0.08  # in log10 of magnitude, at sensitivity 0.5
_GAP_HOPS = 12  # the least between two onsets
_REARM_HOPS = 3  # without a rise, before another attack can count
_STEADY_SEMITONES, _STEADY_HOPS = 0.4, 6  # a pitch has settled once it stays this near for this long
_SLUR_SEMITONES = 0.75  # wider than vibrato, and narrower than a step
_LEAP_SEMITONES, _LEAP_HOPS = 11.5, 20  # a leap this wide is more often a slip of the pitch tracker
_CENTRE_HOPS = 60  # over which a note's pitch is averaged: about two cycles of vibrato
# After an onset: when its accent is decided, its pitch may settle, and its dynamic stops rising.
_ACCENT_HOPS, _SETTLING_HOPS, _SWELL_HOPS = 6, 9, 30
_DYNAMIC_STEP_DB, _ACCENT_DB = 3.0, 3.0
_LOUDEST_DYNAMIC = 8
_USUAL_NOTES = 6  # in the running mean that accents are judged against
_FRESH_START_DB = 18  # what came before so loud a note was a breath or a scrape


class NoteTracker:
    """Finds the phrases and notes of one signal, from its envelope, spectral flux and pitch."""

    def __init__(self, options: AdaptOptions) -> None:
        self._state = record(
            "phrase resting noisy trough waiting anchor steady hz centre centred "
            "peak dynamic accent usual_db notes",
            quietest=_NOISE_PEAK,
            gate=10 ** (options.gate / 20),
            least_attack=_ATTACK_RISE * 9 ** (0.5 - options.sensitivity),
            since_rise=_NEVER_HOPS,
            since_onset=_NEVER_HOPS,
            since_pick=_NEVER_HOPS,
            since_slur=_NEVER_HOPS,
            since_note=_NEVER_HOPS,
        )

    def __call__(self, **inputs: Floats) -> dict[str, Floats]:
        """`attack` is the rise of the log spectrum, and `hz` is zero where there is no clear pitch."""
        hops = records(len(inputs["peak"]), _INPUTS)
        for name, values in inputs.items():
            hops[name] = values
        found = records(len(hops), _OUTPUTS)
        _follow(self._state, hops, found)
        return {name: np.ascontiguousarray(found[name]) for name in _OUTPUTS.split()}


@kernel
def _follow(state: Record, hops: Record, found: Record) -> None:
    """Run the note tracker over `hops`, records of `_INPUTS`, and fill `found`, records of `_OUTPUTS`.

    A note begins at an attack, at the start of a phrase, or at a slur. The fields of `state` are:

      phrase, resting, noisy: whether a phrase is on, and the hops of silence and of noise so far.
      quietest, trough: the least peak of the take, and of this rest.
      since_*: hops since each kind of event. waiting: hops for which an attack may still count.
      anchor, steady, hz: a pitch in semitones, the hops spent near it, and the last steady pitch.
      centre, centred: the note's mean pitch in semitones, and the hops in that mean.
      peak, dynamic, accent: of this note. usual_db, notes: the mean level of the last few, and how many.
    """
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
        _follow_dynamics(state, hop)
        out.phrase, out.pitch = state.phrase, state.hz
        out.dynamic, out.accent = state.dynamic * state.phrase, state.accent
        out.onset, out.note = state.since_onset < PULSE_HOPS, state.since_note < PULSE_HOPS
        out.picked, out.slurred = state.since_pick < PULSE_HOPS, state.since_slur < PULSE_HOPS


@kernel
def _follow_phrase(state: Record, hop: Record) -> bool:
    """A Schmitt trigger on the envelope that ignores quiet noise. True as a phrase begins."""
    state.quietest = min(state.quietest, hop.peak)
    loudest_noise = max(_NOISE_SHARE * hop.level, min(_NOISE_PEAK, _NOISE_MARGIN * state.quietest))
    is_noise = not hop.hz and hop.peak < loudest_noise
    state.resting = state.resting + 1 if hop.peak < state.gate * hop.level else 0
    state.noisy = state.noisy + 1 if is_noise else 0
    if state.phrase:
        state.phrase = state.resting < _REST_HOPS and state.noisy < _NOISE_HOPS
        state.trough = hop.peak
        return False
    # A dying chord that regains a pitch is no new phrase, so one must rise out of the trough.
    state.trough, state.dynamic = min(state.trough, hop.peak), 0
    state.phrase = hop.peak > max(_HYSTERESIS * state.gate * hop.level, 2 * state.trough) and not is_noise
    return bool(state.phrase)


@kernel
def _is_picked(state: Record, hop: Record) -> bool:
    """True once for each attack. It may wait for a quiet phrase, which begins only with its pitch."""
    if hop.attack > state.least_attack:
        if state.since_rise >= _REARM_HOPS and state.since_pick > _GAP_HOPS:
            state.waiting = _GAP_HOPS
        state.since_rise = 0
    else:
        state.since_rise += 1
    picked = state.waiting > 0 and state.phrase > 0 and not state.resting
    state.waiting = 0 if picked else state.waiting - 1
    return bool(picked)


@kernel
def _semitones(hz: float) -> float:
    """Semitones above 1 Hz, and 0 for no pitch."""
    return 12 * math.log2(max(hz, 1))


@kernel
def _follow_steadiness(state: Record, hz: float) -> None:
    """Count the hops for which the pitch has stayed near one value."""
    if hz and abs(_semitones(hz) - state.anchor) < _STEADY_SEMITONES:
        state.steady += 1
    else:
        state.anchor, state.steady = _semitones(hz), 0
    if state.steady >= 2 and state.phrase:
        state.hz = hz


@kernel
def _begin_note(state: Record) -> None:
    """Mark an onset, and forget the pitch and peak of the last note."""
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
def _follow_dynamics(state: Record, hop: Record) -> None:
    """The dynamic follows a note up its attack. The accent is decided once, against the notes before."""
    if state.since_onset > _SWELL_HOPS:
        return
    state.peak = max(state.peak, hop.peak, 1e-9)
    peak_db = 20 * math.log10(state.peak)
    if state.since_onset >= _ACCENT_HOPS:
        steps_down = round((20 * math.log10(hop.level) - peak_db) / _DYNAMIC_STEP_DB)
        state.dynamic = min(max(_LOUDEST_DYNAMIC - steps_down, 1), _LOUDEST_DYNAMIC)
    if state.since_onset == _ACCENT_HOPS:
        above_db = peak_db - state.usual_db
        state.accent = np.sign(above_db) if state.notes and abs(above_db) > _ACCENT_DB else 0.0
        state.notes = 1 if above_db > _FRESH_START_DB else min(state.notes + 1, _USUAL_NOTES)
        state.usual_db += above_db / state.notes
