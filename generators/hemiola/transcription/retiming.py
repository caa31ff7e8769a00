"""Retiming a clip into the two clips of a transcription. Releases and controllers move with the onsets."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Clip, Note, TempoChange
from hemiola.parts import Part

from .events import events_later, lyrics_moved, rebarred
from .expression import control_times
from .options import TranscribeOptions
from .quantisation import Quantisation
from .timeline import Timeline, seconds_in
from .tuplets import EXACT_BEATS
from .written_metres import with_written_metres

_SHORTEST_BEATS = 1 / 256


class Targets(NamedTuple):
    """The score position and hand of each note of a clip, and a timeline for all that lies between."""

    beats: Floats
    hands: Ints
    timeline: Timeline
    parts: Sequence[Part]


def score_clip(clip: Clip, targets: Targets, quantisation: Quantisation, lead_beats: float) -> Clip:
    """Every note at its exact place, `lead_beats` later so that none comes before bar 1."""
    retimed = _retimed(
        clip, targets, targets.beats + lead_beats, lambda at: targets.timeline.beats_at(at) + lead_beats
    )
    if not quantisation.clicked:
        return _in_found_bars(retimed, clip, targets, quantisation, ())
    score = replace(events_later(retimed, lead_beats), lyrics=retimed.lyrics, length_beats=None)
    return with_written_metres(score)


def midi_clip(clip: Clip, targets: Targets, quantisation: Quantisation, options: TranscribeOptions) -> Clip:
    """Every note as far towards its place as the strength says."""
    if quantisation.already_exact or (quantisation.clicked and options.strength == 0):
        return clip

    def moved(seconds: Floats, exact_beats: Floats) -> Floats:
        if quantisation.swing and options.keep_swing:
            exact_beats = quantisation.swing.restored(exact_beats)
        beats = exact_beats + (1 - options.strength) * (quantisation.beat.beats_at(seconds) - exact_beats)
        return beats if quantisation.clicked else np.maximum(beats, 0)

    starts = moved(seconds_in(clip, [note.start_beats for note in clip.notes]), targets.beats)
    result = _retimed(
        clip, targets, _apart(clip, starts), lambda at: moved(at, targets.timeline.beats_at(at))
    )
    if quantisation.clicked:
        return result
    # Where the notes keep some of their own timing, the tempo map must not repeat it.
    followed = targets.timeline if options.strength == 1 and not quantisation.swing else quantisation.beat
    result = _in_found_bars(result, clip, targets, quantisation, followed.tempo_changes() * options.tempo_map)
    return replace(
        result, controls=tuple(c._replace(time_beats=max(c.time_beats, 0.0)) for c in result.controls)
    )


def _retimed(clip: Clip, targets: Targets, starts: Floats, beats_at: Callable[[Floats], Floats]) -> Clip:
    """`beats_at` maps played seconds to the new positions."""

    def at(beats: Iterable[float]) -> Floats:
        return beats_at(seconds_in(clip, beats))

    old_starts, old_lengths = np.array([(note.start_beats, note.duration_beats) for note in clip.notes]).T
    played, ends = at(old_starts), at(old_starts + old_lengths)
    # A short note that was played early may have ended before its new start.
    lengths = np.maximum(np.maximum(ends - starts, 0.75 * (ends - played)), _SHORTEST_BEATS)
    for rows in (list(part.notes) for part in targets.parts):
        # A drawn part keeps its lengths, however the others were played.
        if len(rows) > 2 and np.ptp(starts[rows] - old_starts[rows]) < EXACT_BEATS:
            lengths[rows] = np.maximum(old_lengths[rows], _SHORTEST_BEATS)
    moved = zip(clip.notes, starts.tolist(), lengths.tolist(), strict=True)
    notes = [replace(note, start_beats=start, duration_beats=length) for note, start, length in moved]
    _release_in_time(clip, notes, targets.parts)
    times = control_times(clip, notes, targets.parts, at(control.time_beats for control in clip.controls))
    return replace(
        clip,
        notes=tuple(notes),
        controls=tuple(c._replace(time_beats=t) for c, t in zip(clip.controls, times.tolist(), strict=True)),
        lyrics=lyrics_moved(clip, notes, at(lyric.time_beats for lyric in clip.lyrics)),
    )


def _repeats(clip: Clip) -> list[tuple[int, int]]:
    """Pairs of indices: a note, and the next later one on the same key."""
    keys = [(note.mute, note.track, note.channel, note.pitch, note.start_beats) for note in clip.notes]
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


def _release_in_time(played: Clip, notes: list[Note], parts: Sequence[Part]) -> None:
    """End each note by the time its key is struck again, or its release would cut the new note short.

    Nor may a note come to overlap the next on a channel that it had to itself, or in a single line.
    """
    pairs = _repeats(played)
    for part in (part for part in parts if part.note_channels or part.single_line):
        keys = {
            i: (played.notes[i].channel * (not part.single_line), played.notes[i].start_beats)
            for i in part.notes
        }
        pairs += [
            (a, b)
            for a, b in pairwise(sorted(keys, key=keys.__getitem__))
            if keys[a][0] == keys[b][0] and played.notes[a].end_beats <= played.notes[b].start_beats
        ]
    for earlier, later in pairs:
        if (
            0
            < (room := notes[later].start_beats - notes[earlier].start_beats)
            < notes[earlier].duration_beats
        ):
            notes[earlier] = replace(notes[earlier], duration_beats=room)


def _in_found_bars(
    retimed: Clip,
    played: Clip,
    targets: Targets,
    quantisation: Quantisation,
    changes: tuple[TempoChange, ...],
) -> Clip:
    metre = quantisation.reading.metre
    barred = rebarred(retimed, metre.bar_beats, lambda at: targets.timeline.beats_at(seconds_in(played, at)))
    tempo_bpm = quantisation.beat.tempo_bpm
    return replace(barred, metre=metre, tempo_bpm=tempo_bpm, tempo_changes=changes, length_beats=None)
