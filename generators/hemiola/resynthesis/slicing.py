"""Cutting a sound into units."""

import numpy as np

from hemiola.analysis import beats, onsets, tempo, with_essentia
from hemiola.analysis.envelopes import peak_envelope
from hemiola.analysis.onsets import SILENCE, Onsets, Seconds
from hemiola.analysis.spectra import ANALYSIS_RATE, analysis_signal
from hemiola.resynthesis.listening import heard_hits
from hemiola.resynthesis.options import NOTE_BEATS, IndexOptions, SliceOptions
from hemiola.sound import Samples, Sound

_BLOCK = ANALYSIS_RATE // 1000  # so that an envelope has a value for each millisecond
_RANGE = 1e-3  # a span 60 dB below the sound's peak is silence
_FLAM_SECONDS = 0.08  # attacks this close to the first belong to it
_NEAR_SECONDS = 0.03  # a pulse this close to an attack moves onto it
_SWELL_SHARE = 0.03  # of the peak, at which a sound without an attack begins
_RATTLE_SHARE = 0.15  # of the first attack's strength; later ones below it do not split a one-shot


def slice_seconds(sound: Sound, options: SliceOptions | None = None) -> Seconds:
    """Cut points just ahead of each attack, in order. In a voice, the smacks of lips are left out."""
    options, signal = options or SliceOptions(), analysis_signal(sound)
    return heard_hits(
        signal, detected(signal, options.detector, options.sensitivity).seconds, options
    ).seconds


def require_essentia(options: IndexOptions) -> None:
    """Refuse, before any work, a choice that this computer cannot honour."""
    for name, own in (("detector", ["builtin"]), ("extractor", ["builtin"]), ("cepstrum", ["root", "mfcc"])):
        if (value := getattr(options, name)) not in own:
            with_essentia.algorithms(f"The {name} {value}")


def unit_spans(
    signal: Samples,
    kind: str,
    options: IndexOptions,
    sensitivity: float,
    tempo_bpm: float | None = None,
    *,
    found: Onsets | None = None,
    timing: tempo.Timing | None = None,
) -> Seconds:
    """(start, stop) seconds of the audible units of a signal at `ANALYSIS_RATE`, shaped (units, 2).

    `found` and `timing` are its onsets and bars, if those are already known.
    """
    if np.abs(signal).max(initial=0) < SILENCE:
        return np.empty((0, 2))
    envelope = peak_envelope(signal, block=_BLOCK)
    seconds = len(signal) / ANALYSIS_RATE
    audible = envelope >= max(SILENCE, _RANGE * envelope.max())
    if kind in ("frame", "spectral"):
        starts = np.arange(0, seconds - 1e-9, options.frame_ms / 1000)
    else:
        found = found or detected(signal, options.detector, sensitivity)
        # A sound that swells has no attack, but must not be lost.
        swell = max(0, np.argmax(envelope >= _SWELL_SHARE * envelope.max()) / 1000 - onsets.LEAD_SECONDS)
        starts = found.seconds[found.seconds < seconds]
        if not len(starts) or starts[0] > swell + _NEAR_SECONDS:
            starts = np.concatenate([[swell], starts])
        if kind == "whole" or (_is_one_shot(found, envelope) and (kind == "onset" or tempo_bpm is None)):
            starts = starts[:1]
        elif kind != "onset":
            if kind == "beat" and tempo_bpm is None:
                track = beats.beat_seconds if options.detector == "builtin" else with_essentia.beat_seconds
                pulses = np.concatenate([starts[:1], track(signal)])
            else:
                timing = timing or tempo.loop_timing(found, seconds, tempo_bpm=tempo_bpm)
                pulses = _grid(timing, 1 if kind == "beat" else NOTE_BEATS[options.unit_note], seconds)
            starts = _on_attacks(pulses, starts, seconds)
    spans = np.column_stack([starts, np.append(starts[1:], seconds)])
    first, last = np.minimum(
        np.ceil(played_spans(spans, kind, options) * 1000 - 1e-6).astype(int), len(audible)
    ).T
    audible_before = np.concatenate([[0], np.cumsum(audible)])
    return np.asarray(spans[audible_before[last] > audible_before[first]])


def played_spans(spans: Seconds, kind: str, options: IndexOptions) -> Seconds:
    """What is heard of each span. A spectral unit's window reaches half a frame past both its ends."""
    reach = options.frame_ms / 2000 if kind == "spectral" else 0
    return np.asarray(np.clip(spans + np.array([-reach, reach]), 0, spans.max(initial=0)))


def detected(signal: Samples, detector: str, sensitivity: float) -> Onsets:
    if detector == "builtin":
        return onsets.find_onsets(signal, sensitivity=sensitivity)
    with_essentia.algorithms(f"The detector {detector}")
    if np.abs(signal).max(initial=0) < SILENCE:
        return Onsets(np.empty(0), np.empty(0, np.float32))
    if detector == "superflux":
        return onsets.onsets_near(signal, with_essentia.superflux_seconds(signal))
    return onsets.onsets_near(signal, with_essentia.onset_rate_seconds(signal))


def _is_one_shot(found: Onsets, envelope: Samples) -> bool:
    """True if all that follows the first attack is a faint rattle in its decay."""
    if not len(found.seconds):
        return True
    later = found.seconds > found.seconds[0] + _FLAM_SECONDS
    if not later.any():
        return True
    split = min(int(found.seconds[later][0] * 1000), len(envelope) - 1)
    faint = found.strengths[later].max() < _RATTLE_SHARE * found.strengths[~later].max()
    return bool(faint and envelope[split:].max() < 2 * envelope[:split].max())  # a cymbal may swell


def _grid(timing: tempo.Timing, note_beats: float, seconds: float) -> Seconds:
    """Grid lines through the first beat, from the start of the sound."""
    cell = note_beats * 60 / timing.tempo_bpm
    return np.arange(timing.first_beat_seconds % cell, seconds, cell)


def _on_attacks(pulses: Seconds, attacks: Seconds, seconds: float) -> Seconds:
    """Move each pulse to the attack beside it, so that an early hit is not split between two units."""
    following = attacks[np.minimum(np.searchsorted(attacks, pulses - _NEAR_SECONDS), len(attacks) - 1)]
    moved = np.unique(np.where(np.abs(following - pulses) <= _NEAR_SECONDS, following, pulses))
    keep = np.diff(moved, append=seconds) > _NEAR_SECONDS / 3
    return moved[keep] if keep.any() else attacks[:1]
