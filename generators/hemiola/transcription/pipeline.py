"""Transcription from end to end: quantise the onsets, then retime everything else to match."""

import math
from dataclasses import replace

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Clip
from hemiola.errors import HemiolaError
from hemiola.progress import Progress, silent, stage

from .beats.hints import hints_of
from .grid import QUARTER, nearest_place, open_places
from .looping import looped
from .marks import renumbered
from .options import TranscribeOptions
from .ornaments import find_marks, written_beats
from .quantisation import Quantisation
from .quantising import quantisations
from .result import Transcription
from .retiming import Targets, midi_clip, score_clip
from .take import LEFT, RIGHT, Take, take_of
from .timeline import Timeline, seconds_in

_DEFAULTS = TranscribeOptions()
_MIDDLE_C = 60
_DOUBTFUL, _MOST_DOUBTFUL_BARS = 0.5, 12


def transcribe(
    clip: Clip,
    options: TranscribeOptions = _DEFAULTS,
    *,
    taps: Clip | None = None,
    progress: Progress = silent,
) -> Transcription:
    """Find the rhythm, metre, tempo and hands of a performance. Muted notes follow the sounding ones.

    `taps` is a clip with a note on each beat, recorded along with the performance, for all or part of it.
    """
    if not clip.notes:
        raise HemiolaError("The clip has no notes to transcribe.")
    heard = _sounding(clip)
    take = take_of(clip, [clip.notes[index] for index in heard])
    options = replace(options, split_hands=options.split_hands and not take.drums)
    starts = np.array([clip.notes[index].start_beats for index in heard], dtype=float)
    found = quantisations(clip, take, starts, hints_of(options, taps), options, stage(progress, 0, 0.9))
    results: list[Transcription] = []
    for quantisation in found:
        progress(0.9 + 0.1 * len(results) / len(found), "Moving the notes")
        result = _transcription(clip, take, heard, quantisation, options)
        results.append(looped(result) if options.loop else result)
    return replace(results[0], alternatives=tuple(results[1:]))


def _transcription(
    clip: Clip, take: Take, heard: Ints, quantisation: Quantisation, options: TranscribeOptions
) -> Transcription:
    """`heard` has the index in the clip of each of the take's notes."""
    starts = np.array([note.start_beats for note in clip.notes], dtype=float)
    reading, metre = quantisation.reading, quantisation.reading.metre
    followed = Timeline.through(reading, take, quantisation.beat.tempo_bpm)
    timeline = (
        quantisation.beat
        if quantisation.already_exact
        else replace(followed, tempo_bpm=quantisation.beat.tempo_bpm)
    )
    hands = np.array([RIGHT if note.pitch >= _MIDDLE_C else LEFT for note in clip.notes])
    hands[heard] = reading.hand
    muted_places = open_places(metre, options.smallest, options.triplets, finest="1/16")
    beats = nearest_place(timeline.beats_at(seconds_in(clip, starts)) * QUARTER, muted_places) / QUARTER
    beats[heard] = written_beats(take, reading, timeline)
    targets = Targets(beats, hands * options.split_hands, timeline)
    marks = replace(
        find_marks(take, reading, None if quantisation.clicked else timeline),
        swing=bool(quantisation.swing),
        swung_sixteenths=bool(quantisation.swing and quantisation.swing.span_beats < 1),
    )

    lead_beats = max(0, math.ceil(-beats.min() / metre.bar_beats)) * metre.bar_beats
    score = score_clip(clip, targets, quantisation, lead_beats)
    clock = quantisation.beat if quantisation.clicked else timeline
    bar_lines = np.arange(round(score.loop_beats / metre.bar_beats) + 1) * metre.bar_beats
    return Transcription(
        clip=midi_clip(clip, targets, quantisation, options),
        score=score,
        marks=renumbered(marks, dict(enumerate(heard.tolist()))),
        tempo_bpm=quantisation.beat.tempo_bpm,
        metre=metre,
        doubtful_bars=_doubtful_bars(1 + (beats[heard] + lead_beats) // metre.bar_beats, reading.doubt),
        bar_seconds=tuple(clock.seconds_at(bar_lines - lead_beats).tolist()),
        beat_seconds=tuple(clock.seconds_at(np.arange(math.ceil(bar_lines[-1]) + 1) - lead_beats).tolist()),
        confidence=round(quantisation.confidence, 2),
    )


def _sounding(clip: Clip) -> Ints:
    """The indices of the notes to read, in playing order. If all are muted, all are read."""
    notes = clip.notes
    indices = [index for index, note in enumerate(notes) if not note.mute] or range(len(notes))
    return np.array(sorted(indices, key=lambda index: (notes[index].start_beats, notes[index].pitch)))


def _doubtful_bars(bar: Floats, doubt: Floats) -> tuple[int, ...]:
    """At most a quarter of the bars, since a longer list would not say where to look."""
    numbers, which = np.unique(bar.astype(int), return_inverse=True)
    totals = np.bincount(which, doubt**2) ** 0.5
    order = np.argsort(-totals, kind="stable")[: min(_MOST_DOUBTFUL_BARS, max(1, len(numbers) // 4))]
    return tuple(numbers[order[totals[order] > _DOUBTFUL]].tolist())
