"""Transcription from end to end: place the notes, then carry everything else into score time."""

import math
from dataclasses import replace

import numpy as np

from hemiola.clip import Clip
from hemiola.errors import HemiolaError
from hemiola.files.midi import DRUM_CHANNEL
from hemiola.progress import Progress, silent, stage

from .carrying import Targets, midi_clip, score_clip
from .grid import QUARTER, Floats, Ints, nearest_place, open_places
from .marks import Marks
from .options import TranscribeOptions
from .ornaments import find_marks, written_beats
from .placing import place
from .result import Transcription
from .take import LEFT, RIGHT, take_of
from .timeline import Timeline, seconds_in

_DEFAULTS = TranscribeOptions()
_MIDDLE_C = 60
_DOUBTFUL, _MOST_DOUBTFUL_BARS = 0.5, 12


def transcribe(
    clip: Clip, options: TranscribeOptions = _DEFAULTS, *, progress: Progress = silent
) -> Transcription:
    """Find the rhythm, metre, tempo and hands of a performance. Muted notes follow the sounding ones."""
    if not clip.notes:
        raise HemiolaError("The clip has no notes to transcribe.")
    heard = _sounding(clip)
    starts = np.array([note.start_beats for note in clip.notes], dtype=float)
    take = take_of(clip, [clip.notes[index] for index in heard])
    drums = all(note.channel == DRUM_CHANNEL for note in clip.notes)
    options = replace(options, split_hands=options.split_hands and not drums)
    placing = place(clip, take, starts[heard], options, stage(progress, 0, 0.9), drums=drums)
    progress(0.9, "Moving the notes")

    reading, metre = placing.reading, placing.reading.metre
    followed = Timeline.through(reading, take, placing.beat.tempo_bpm)
    timeline = placing.beat if placing.already_exact else replace(followed, tempo_bpm=placing.beat.tempo_bpm)
    hands = np.array([RIGHT if note.pitch >= _MIDDLE_C else LEFT for note in clip.notes])
    hands[heard] = reading.hand
    muted_places = open_places(metre, options.smallest, options.triplets, finest="1/16")
    beats = nearest_place(timeline.beats_at(seconds_in(clip, starts)) * QUARTER, muted_places) / QUARTER
    beats[heard] = written_beats(take, reading, timeline)
    targets = Targets(beats, hands * options.split_hands, timeline)
    marks = replace(
        find_marks(take, reading, None if placing.clicked else timeline), swing=bool(placing.swing)
    )

    lead_beats = max(0, math.ceil(-beats.min() / metre.bar_beats)) * metre.bar_beats
    score = score_clip(clip, targets, placing, lead_beats)
    progress(0.95, "Moving the notes")
    clock = placing.beat if placing.clicked else timeline
    bar_lines = np.arange(round(score.loop_beats / metre.bar_beats) + 1) * metre.bar_beats
    return Transcription(
        clip=midi_clip(clip, targets, placing, options),
        score=score,
        marks=_renumbered(marks, heard),
        tempo_bpm=placing.beat.tempo_bpm,
        metre=metre,
        doubtful_bars=_doubtful_bars(1 + (beats[heard] + lead_beats) // metre.bar_beats, reading.doubt),
        bar_seconds=tuple(clock.seconds_at(bar_lines - lead_beats).tolist()),
        beat_seconds=tuple(clock.seconds_at(np.arange(math.ceil(bar_lines[-1]) + 1) - lead_beats).tolist()),
    )


def _sounding(clip: Clip) -> Ints:
    """The indices of the notes to read, in playing order. If all are muted, all are read."""
    notes = clip.notes
    indices = [index for index, note in enumerate(notes) if not note.mute] or range(len(notes))
    return np.array(sorted(indices, key=lambda index: (notes[index].start_beats, notes[index].pitch)))


def _renumbered(marks: Marks, index: Ints) -> Marks:
    def some(notes: frozenset[int]) -> frozenset[int]:
        return frozenset(index[list(notes)].tolist())

    trills = tuple(tuple(index[list(trill)].tolist()) for trill in marks.trills)
    return Marks(marks.swing, some(marks.graces), trills, some(marks.rolled), some(marks.pauses))


def _doubtful_bars(bar: Floats, doubt: Floats) -> tuple[int, ...]:
    """At most a quarter of the bars, since a longer list would not say where to look."""
    numbers, which = np.unique(bar.astype(int), return_inverse=True)
    totals = np.bincount(which, doubt**2) ** 0.5
    order = np.argsort(-totals, kind="stable")[: min(_MOST_DOUBTFUL_BARS, max(1, len(numbers) // 4))]
    return tuple(numbers[order[totals[order] > _DOUBTFUL]].tolist())
