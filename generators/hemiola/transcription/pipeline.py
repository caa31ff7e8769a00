"""Transcription from end to end: place the notes, then carry everything else into score time."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hemiola.clip import Clip, Control, Note
from hemiola.errors import HemiolaError
from hemiola.files.midi import DRUM_CHANNEL
from hemiola.progress import Progress, silent

from .grid import QUARTER, Floats, Ints, nearest_place, open_places
from .marks import Marks
from .options import TranscribeOptions
from .ornaments import find_pauses, find_rolled, find_trills
from .placing import Placing, place
from .result import Transcription
from .stages import stage
from .swing import moved_off_beats
from .take import LEFT, RIGHT, Take, take_of
from .timeline import Timeline

_DEFAULTS = TranscribeOptions()
_SHORTEST_BEATS = 1 / 96
_DOUBTFUL, _MOST_DOUBTFUL_BARS = 0.25, 12


def transcribe(
    clip: Clip, options: TranscribeOptions = _DEFAULTS, *, progress: Progress = silent
) -> Transcription:
    """Find the rhythm, metre, tempo and hands of a performance. Muted notes follow the sounding ones."""
    if not clip.notes:
        raise HemiolaError("The clip has no notes to transcribe.")
    sounding = [index for index, note in enumerate(clip.notes) if not note.mute] or range(len(clip.notes))
    heard = np.array(
        sorted(sounding, key=lambda index: (clip.notes[index].start_beats, clip.notes[index].pitch))
    )
    starts = np.array([note.start_beats for note in clip.notes], dtype=float)
    take = take_of(clip, [clip.notes[index] for index in heard])
    placing = place(clip, take, starts[heard], options, stage(progress, 0, 0.9))
    progress(0.9, "Moving the notes")
    reading, metre = placing.reading, placing.reading.metre
    plain = ~reading.ornament
    exact = Timeline.through(
        reading.ticks[plain] / QUARTER, take.onset_seconds[plain], placing.beat.tempo_bpm
    )
    exact = placing.beat if placing.already_exact else replace(exact, tempo_bpm=placing.beat.tempo_bpm)
    seconds = np.array([clip.seconds_at(beats) for beats in starts])

    hands = _hands(clip, heard, reading.hand, options)
    written = nearest_place(exact.beats_at(seconds) * QUARTER, open_places(metre, "1/16", False)) / QUARTER
    written[heard], marks = _written(take, placing, exact, hands[heard])
    marks = _renumbered(marks, heard)
    lead_beats = max(0, math.ceil(-written.min() / metre.bar_beats)) * metre.bar_beats
    names = ("Right hand", "Left hand") if options.split_hands else ()
    frame = replace(
        clip,
        tempo_bpm=placing.beat.tempo_bpm,
        metre=metre,
        track_names=names,
        tempo_changes=(),
        length_beats=None,
    )
    score = _carried(clip, frame, hands, written + lead_beats, lambda at: exact.beats_at(at) + lead_beats)

    if placing.clicked:
        frame = replace(
            frame, tempo_bpm=clip.tempo_bpm, tempo_changes=clip.tempo_changes, length_beats=clip.length_beats
        )
    elif options.tempo_map:
        literal = options.strength == 1 and placing.swing is None
        frame = replace(frame, tempo_changes=_from_zero(exact if literal else placing.beat).tempo_changes())
    if placing.already_exact or (placing.clicked and options.strength == 0):
        notes = tuple(
            replace(note, track=hand) for note, hand in zip(clip.notes, hands.tolist(), strict=True)
        )
        result = replace(frame, notes=notes, controls=_on_first_track(clip.controls, hands))
    else:
        result = _moved(clip, frame, hands, written, heard, placing, exact, options)

    bars = round(score.loop_beats / metre.bar_beats)
    clock = placing.beat if placing.clicked else exact
    return Transcription(
        clip=result,
        score=score,
        marks=marks,
        tempo_bpm=placing.beat.tempo_bpm,
        metre=metre,
        doubtful_bars=_doubtful_bars(
            ((written[heard] + lead_beats) // metre.bar_beats).astype(int), reading.doubt
        ),
        bar_seconds=tuple(clock.seconds_at(np.arange(bars + 1) * metre.bar_beats - lead_beats).tolist()),
        beat_seconds=tuple(
            clock.seconds_at(np.arange(math.ceil(score.loop_beats) + 1) - lead_beats).tolist()
        ),
    )


def _hands(clip: Clip, heard: Ints, decoded: Ints, options: TranscribeOptions) -> Ints:
    if not options.split_hands or all(note.channel == DRUM_CHANNEL for note in clip.notes):
        return np.zeros(len(clip.notes), np.int64)
    hands = np.array([RIGHT if note.pitch >= 60 else LEFT for note in clip.notes])
    hands[heard] = decoded
    return hands


def _written(take: Take, placing: Placing, exact: Timeline, hands: Ints) -> tuple[Floats, Marks]:
    """Each note's start in the score. An ornament stays where it was played, between its neighbours."""
    reading = placing.reading
    beats, ornament = reading.ticks / QUARTER, reading.ornament
    trills = find_trills(take, hands, ornament)
    graces = set(np.flatnonzero(ornament).tolist()) - {note for trill in trills for note in trill}
    marks = Marks(
        swing=placing.swing is not None,
        graces=frozenset(graces),
        trills=tuple(map(tuple, trills)),
        rolled=frozenset(find_rolled(take, beats, hands, ornament)),
        pauses=frozenset(() if placing.clicked else find_pauses(beats, ornament, exact)),
    )
    return np.where(ornament, exact.beats_at(take.onset_seconds), beats), marks


def _renumbered(marks: Marks, index: Ints) -> Marks:
    def some(notes: frozenset[int]) -> frozenset[int]:
        return frozenset(index[list(notes)].tolist())

    trills = tuple(tuple(index[list(trill)].tolist()) for trill in marks.trills)
    return Marks(marks.swing, some(marks.graces), trills, some(marks.rolled), some(marks.pauses))


def _from_zero(timeline: Timeline) -> Timeline:
    beats = np.union1d(0.0, timeline.beats[timeline.beats > 0])
    return Timeline(beats, timeline.seconds_at(beats), timeline.tempo_bpm)


def _moved(clip, frame, hands, written, heard, placing, exact, options):
    def blend(seconds: Floats, target: Floats) -> Floats:
        if options.keep_swing and placing.swing:
            target = np.where(
                np.isin(target // 1, written[heard][~placing.swung] // 1),
                target,
                moved_off_beats(target, 0.5, placing.swing),
            )
        return (
            target
            if options.strength == 1
            else target + (1 - options.strength) * (placing.beat.beats_at(seconds) - target)
        )

    seconds = np.array([clip.seconds_at(note.start_beats) for note in clip.notes])
    return _carried(clip, frame, hands, blend(seconds, written), lambda at: blend(at, exact.beats_at(at)))


def _carried(
    clip: Clip, frame: Clip, hands: Ints, starts: Floats, beats_at: Callable[[Floats], Floats]
) -> Clip:
    """`frame` with the clip's notes at `starts`, and their releases and the controllers moved to match."""

    def carry(beats: list[float]) -> Floats:
        return beats_at(np.array([clip.seconds_at(beat) for beat in beats], dtype=float))

    lengths = np.maximum(carry([note.end_beats for note in clip.notes]) - starts, _SHORTEST_BEATS)
    moved = zip(clip.notes, starts.tolist(), lengths.tolist(), hands.tolist(), strict=True)
    notes = tuple(
        replace(note, start_beats=start, duration_beats=length, track=hand)
        for note, start, length, hand in moved
    )
    times = carry([control.time_beats for control in clip.controls]).tolist()
    controls = tuple(
        control._replace(time_beats=time) for control, time in zip(clip.controls, times, strict=True)
    )
    return replace(frame, notes=notes, controls=_on_first_track(controls, hands))


def _on_first_track(controls: tuple[Control, ...], hands: Ints) -> tuple[Control, ...]:
    track = int(hands.min())
    return tuple(control._replace(track=track) for control in controls)


def _doubtful_bars(bar: Ints, doubt: Floats) -> tuple[int, ...]:
    numbers, which = np.unique(bar + 1, return_inverse=True)
    worst = np.zeros(len(numbers))
    np.maximum.at(worst, which, doubt)
    order = np.argsort(-worst, kind="stable")[: min(_MOST_DOUBTFUL_BARS, 1 + len(numbers) // 4)]
    return tuple(numbers[order[worst[order] > _DOUBTFUL]].tolist())
