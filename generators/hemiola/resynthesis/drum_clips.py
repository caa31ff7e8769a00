"""The hits of a break or a beatboxed idea as General MIDI drums."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from hemiola.analysis.drum_hits import DRUMS, DrumHits
from hemiola.analysis.hit_features import band_levels_db
from hemiola.analysis.onsets import LEAD_SECONDS, Seconds
from hemiola.analysis.spectra import analysis_signal
from hemiola.analysis.tempo import Timing
from hemiola.arrays import Floats, Indices
from hemiola.clip import Clip, Note
from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike
from hemiola.resynthesis.listening import heard_hits, in_whole_bars, sounding_onsets, timing_of
from hemiola.resynthesis.options import DrumClipOptions
from hemiola.resynthesis.slicing import detected
from hemiola.sound import Sound

_PITCHES = {"kick": 36, "snare": 38, "hat": 42, "tom": 45, "cymbal": 51, "clap": 39}
_OPEN_HAT, _CRASH = 46, 49
_DRUM_CHANNEL = 9
_NOTE_BEATS = 0.25
# The bands in which a drum's level is read, which keeps a hi-hat from taking that of the kick under it.
_BANDS = {"kick": slice(0, 5), "tom": slice(1, 9), "snare": slice(4, 20), "clap": slice(10, 22)}
_BANDS |= {"hat": slice(21, None), "cymbal": slice(19, None)}
_LOUDEST_VELOCITY = {"hat": 100, "cymbal": 105}  # and 120 for the rest
_FAINTEST_ACCENT_DB = 18  # below the take's loud hits; a drum that never gets louder stays soft
_METAL_DB = 18  # hi-hats and cymbals may be this much fainter again
_OPEN_FALL_DB = 3.0  # a hi-hat whose body is within this of its attack is open
_CRASH_BAND, _CRASH_DB = slice(12, 20), 12  # a cymbal whose middle is within this of the loud hits is a crash
_ON_THE_BEAT_SECONDS = 0.06


class DrumTranscription(NamedTuple):
    """`onsets` has the time of every hit in seconds, with breaths and notes, for which `clip` has nothing."""

    clip: Clip
    onsets: Seconds
    first_beat_seconds: float
    bars: float
    is_voice: bool


def transcribe_drums(
    sound: Sound, options: DrumClipOptions | None = None, *, source: PathLike | None = None
) -> DrumTranscription:
    """The drums of a loop or a voice as a clip with velocities, at the times that they were played.

    `source` is the sound's own file, whose name or acid chunk may state its tempo.
    """
    options, signal = options or DrumClipOptions(), analysis_signal(sound)
    found = detected(signal, options.detector, options.sensitivity)
    hits = heard_hits(signal, found.seconds, options)
    if not hits.struck.any():
        raise HemiolaError(
            f"No drums can be heard in {source or 'the sound'}, so there are no notes to write."
        )
    timing = timing_of(sound, sounding_onsets(found, hits), options.tempo, source)
    times, order = hits.seconds + LEAD_SECONDS * (hits.seconds > 0), np.arange(len(hits.seconds))
    if options.length == "bars":
        times, order = in_whole_bars(hits.seconds, timing)
    beats = times * timing.tempo_bpm / 60
    length = _length_beats(timing, beats[order], is_cut=options.length == "bars")
    notes = [
        note
        for name in DRUMS
        for note in _notes(hits, name, beats, order, np.inf if length is None else length)
    ]
    clip = Clip(
        tuple(sorted(notes, key=lambda note: (note.start_beats, note.pitch))),
        length,
        timing.tempo_bpm,
        name=Path(source).stem if source else "",
    )
    return DrumTranscription(clip, hits.seconds, timing.first_beat_seconds, timing.bars, hits.is_voice)


def _length_beats(timing: Timing, beats: Floats, *, is_cut: bool) -> float | None:
    """The loop's own length, if the notes lie within it."""
    fits = timing.first_beat_seconds < _ON_THE_BEAT_SECONDS and beats.max() < timing.beats
    return timing.beats if is_cut or fits else None


def _notes(hits: DrumHits, name: str, beats: Floats, order: Indices, end_beats: float) -> list[Note]:
    """One drum's notes. Velocity follows level as in General MIDI, at 40 log10(velocity) dB."""
    own = order[hits.struck[order, DRUMS.index(name)]]
    if not len(own):
        return []
    powers = 10 ** (band_levels_db(hits.features).astype(float) / 10)
    loud_db = np.percentile(10 * np.log10(powers[:, 0].sum(axis=1)), 90)
    attack_db, body_db = 10 * np.log10(powers[own, :, _BANDS[name]].sum(axis=2)).T
    levels_db, pitches = np.maximum(attack_db, body_db), np.full(len(own), _PITCHES[name])
    alone = hits.struck[own].sum(axis=1) == 1
    is_metal = name in _LOUDEST_VELOCITY
    # A snare's wires reach into the metal's bands, so only hits of the metal alone set its scale.
    scale_db = np.percentile(levels_db[alone] if is_metal and alone.any() else levels_db, 95, method="higher")
    scale_db = max(scale_db, loud_db - _FAINTEST_ACCENT_DB - _METAL_DB * is_metal)
    velocities = _LOUDEST_VELOCITY.get(name, 120) * 10 ** (np.minimum(levels_db - scale_db, 0) / 40)
    if name == "hat":
        pitches[alone & (attack_db - body_db < _OPEN_FALL_DB)] = _OPEN_HAT
    if name == "cymbal":
        pitches[10 * np.log10(powers[own, 1, _CRASH_BAND].sum(axis=1)) > loud_db - _CRASH_DB] = _CRASH
    lengths = np.minimum(np.diff(beats[own], append=end_beats), _NOTE_BEATS)
    return [
        Note(int(pitch), float(start), float(length), max(1, round(velocity)), channel=_DRUM_CHANNEL)
        for pitch, start, length, velocity in zip(pitches, beats[own], lengths, velocities, strict=True)
    ]
