"""Retiming a clip into the two clips of a transcription. Releases and controllers move with the onsets."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Clip, TempoChange

from .options import TranscribeOptions
from .quantisation import Quantisation
from .timeline import Timeline, seconds_in

_HAND_NAMES = ("Right hand", "Left hand")
_SHORTEST_BEATS = 1 / 256


class Targets(NamedTuple):
    """The score position and track of each note of a clip, and a timeline for all that lies between."""

    beats: Floats
    tracks: Ints
    timeline: Timeline


def score_clip(clip: Clip, targets: Targets, quantisation: Quantisation, lead_beats: float) -> Clip:
    """Every note at its exact place, `lead_beats` later so that none comes before bar 1."""
    score = _retimed(clip, targets.beats + lead_beats, lambda at: targets.timeline.beats_at(at) + lead_beats)
    return _in_hands(_at_found_tempo(score, quantisation), targets.tracks, quantisation)


def midi_clip(clip: Clip, targets: Targets, quantisation: Quantisation, options: TranscribeOptions) -> Clip:
    """Every note as far towards its place as the strength says."""
    if quantisation.already_exact or (quantisation.clicked and options.strength == 0):
        return _in_hands(clip, targets.tracks, quantisation)

    def moved(seconds: Floats, exact_beats: Floats) -> Floats:
        if quantisation.swing and options.keep_swing:
            exact_beats = quantisation.swing.restored(exact_beats)
        beats = exact_beats + (1 - options.strength) * (quantisation.beat.beats_at(seconds) - exact_beats)
        return beats if quantisation.clicked else np.maximum(beats, 0)

    starts = moved(seconds_in(clip, [note.start_beats for note in clip.notes]), targets.beats)
    result = _retimed(clip, _apart(clip, starts), lambda at: moved(at, targets.timeline.beats_at(at)))
    if not quantisation.clicked:
        # Where the notes keep some of their own timing, the tempo map must not repeat it.
        followed = targets.timeline if options.strength == 1 and not quantisation.swing else quantisation.beat
        result = _at_found_tempo(result, quantisation, followed.tempo_changes() if options.tempo_map else ())
    return _in_hands(_released_in_time(clip, result), targets.tracks, quantisation)


def _retimed(clip: Clip, starts: Floats, beats_at: Callable[[Floats], Floats]) -> Clip:
    """`beats_at` maps played seconds to the new positions."""
    played = beats_at(seconds_in(clip, [note.start_beats for note in clip.notes]))
    ends = beats_at(seconds_in(clip, [note.end_beats for note in clip.notes]))
    # A short note that was played early may have ended before its new start.
    lengths = np.maximum(np.maximum(ends - starts, 0.75 * (ends - played)), _SHORTEST_BEATS)
    notes = zip(clip.notes, starts.tolist(), lengths.tolist(), strict=True)
    times = beats_at(seconds_in(clip, [control.time_beats for control in clip.controls])).tolist()
    return replace(
        clip,
        notes=tuple(replace(note, start_beats=start, duration_beats=length) for note, start, length in notes),
        controls=tuple(
            control._replace(time_beats=time) for control, time in zip(clip.controls, times, strict=True)
        ),
    )


def _repeats(clip: Clip) -> list[tuple[int, int]]:
    """Pairs of indices: a note, and the next later one on the same key."""
    keys = [(note.mute, note.channel, note.pitch, note.start_beats) for note in clip.notes]
    order = sorted(range(len(keys)), key=keys.__getitem__)
    return [(a, b) for a, b in pairwise(order) if keys[a][:-1] == keys[b][:-1] and keys[a] != keys[b]]


def _apart(clip: Clip, starts: Floats) -> Floats:
    """Live keeps only one of two notes on the same key and beat, so a repeat stays a little later."""
    starts = starts.copy()
    for earlier, later in _repeats(clip):
        if starts[later] <= starts[earlier]:
            played_gap = clip.notes[later].start_beats - clip.notes[earlier].start_beats
            starts[later] = starts[earlier] + min(played_gap, 1 / 32)
    return starts


def _released_in_time(played: Clip, moved: Clip) -> Clip:
    """End each note by the time its key is struck again, or its release would cut the new note short."""
    notes = list(moved.notes)
    for earlier, later in _repeats(played):
        room = notes[later].start_beats - notes[earlier].start_beats
        if notes[earlier].duration_beats > room:
            notes[earlier] = replace(notes[earlier], duration_beats=room)
    return replace(moved, notes=tuple(notes))


def _at_found_tempo(clip: Clip, quantisation: Quantisation, changes: tuple[TempoChange, ...] = ()) -> Clip:
    return replace(clip, tempo_bpm=quantisation.beat.tempo_bpm, tempo_changes=changes, length_beats=None)


def _in_hands(clip: Clip, tracks: Ints, quantisation: Quantisation) -> Clip:
    first = int(tracks.min())
    return replace(
        clip,
        notes=tuple(
            replace(note, track=track) for note, track in zip(clip.notes, tracks.tolist(), strict=True)
        ),
        controls=tuple(control._replace(track=first) for control in clip.controls),
        metre=quantisation.reading.metre,
        track_names=_HAND_NAMES if tracks.any() else (),
    )
