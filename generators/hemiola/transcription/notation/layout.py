"""The whole score laid out: its bars, keys and note names, and each part's staves."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hemiola.clip import PROGRAM_CHANGE, Clip, Key
from hemiola.instruments import PIANO
from hemiola.parts import Part, parts
from hemiola.transcription.marks import Marks
from hemiola.transcription.notation.bars import Staff, staff_bars
from hemiola.transcription.notation.chord import Chord, tuplets_of
from hemiola.transcription.notation.clefs import PERCUSSION, choose_clefs
from hemiola.transcription.notation.drum_staff import Hit, drum_chords, hits_of
from hemiola.transcription.notation.keys import Pitches, bar_keys
from hemiola.transcription.notation.measures import Measure, Measures
from hemiola.transcription.notation.spans import QUARTER
from hemiola.transcription.notation.spelling import Spelling, spell
from hemiola.transcription.notation.voices import voiced_chords
from hemiola.transcription.written_metres import with_written_metres

NO_MARKS = Marks()
_HANDS_CLEFS = (("G", "F"), ("F", "G"))


@dataclass
class Written:
    """One part. `staves` has a list of bars for each staff, and `hits` is empty unless it is drums."""

    part: Part
    chords: list[Chord]
    hits: dict[int, Hit]
    staves: list[list[Staff]]


@dataclass
class Score:
    """`keys` has the signature of each measure, and `names` each pitched note's by index in the clip."""

    clip: Clip
    measures: list[Measure]
    keys: list[Key]
    names: dict[int, Spelling]
    parts: list[Written]


def written_lengths(clip: Clip, marks: Marks = NO_MARKS) -> list[float]:
    """Each note's length in beats as the score writes it, with ties joined, in the clip's order.

    Grace notes and the later notes of a trill have no written length, and keep the played one.
    """
    lengths = [note.duration_beats for note in clip.notes]
    for written in _voiced(with_written_metres(clip), marks):
        for chord in written.chords:
            for index in chord.notes:
                lengths[index] = (chord.end - chord.start) / QUARTER
    return lengths


def lay_out(clip: Clip, marks: Marks) -> Score:
    """From the bar of the first note to that of the last."""
    clip = with_written_metres(clip)
    band = list(_voiced(clip, marks))
    chords = [chord for written in band for chord in written.chords]
    opening, close = min((c.start for c in chords), default=0), max((c.end for c in chords), default=1)
    measures = Measures(clip).between(opening, close, opening_rests=marks.opening_rests)
    source, pitches = _pitches(clip, band, measures)
    guitar = any(written.part.instrument.kind == "guitar" for written in band)
    keys, passing = bar_keys(pitches, _stated_keys(clip, measures), sharps=guitar)
    names = spell(pitches, passing, plain=not clip.keys) if source else []
    degree = np.array([name.degree for name in names], dtype=np.int64)
    for number, written in enumerate(band):
        instrument, count = written.part.instrument, _staves(written, marks)
        for staff in range(count):
            own = pitches.staff == 2 * number + staff
            read = _HANDS_CLEFS[staff] if count == 2 else instrument.clefs
            clefs = [PERCUSSION] * len(measures)
            if not written.hits:
                keyboard = instrument.kind == "keyboard"
                clefs = choose_clefs(degree[own], pitches.bar[own], len(measures), read, keyboard=keyboard)
            on_staff = [chord for chord in written.chords if chord.staff == staff]
            written.staves.append(staff_bars(on_staff, tuplets_of(clip, on_staff), clefs, measures))
    return Score(clip, measures, keys, dict(zip(source, names, strict=True)), band)


def _voiced(clip: Clip, marks: Marks) -> Iterator[Written]:
    measures = Measures(clip)
    for part in marks.parts or _parts(clip):
        hits = hits_of(clip, part) if part.drums else {}
        chords = drum_chords(clip, hits, measures) if hits else voiced_chords(clip, marks, part, measures)
        if len(part.left_hand) == len(part.notes) and _is_grand(part, marks):
            for chord in chords:
                chord.staff = 1
        yield Written(part, chords, hits, [])


def _parts(clip: Clip) -> list[Part]:
    """A clip that says nothing of its instruments is for the piano, with later tracks in the left hand."""
    stated = [*clip.track_names, *clip.instruments, *clip.lane_names, *(note.channel for note in clip.notes)]
    if clip.notes and (any(stated) or any(c.number == PROGRAM_CHANGE and c.value for c in clip.controls)):
        return parts(clip)
    left = frozenset(index for index, note in enumerate(clip.notes) if note.track)
    return [Part(0, "", PIANO, tuple(range(len(clip.notes))), left_hand=left)]


def _is_grand(part: Part, marks: Marks) -> bool:
    """Whether a keyboard keeps both staves though one hand rests throughout."""
    stated = part.name or part.program or len(marks.parts) > 1
    return bool(marks.parts and stated and part.instrument.kind == "keyboard" and not part.single_line)


def _staves(written: Written, marks: Marks) -> int:
    return 1 + (_is_grand(written.part, marks) or any(chord.staff for chord in written.chords))


def _pitches(clip: Clip, band: list[Written], measures: list[Measure]) -> tuple[list[int], Pitches]:
    """The pitched notes, and the index in the clip of each."""
    # Grace notes count as a tick early, so that they lean toward their chord.
    rows = [
        (index, clip.notes[index].pitch, chord.start, early, 2 * number + chord.staff)
        for number, written in enumerate(band)
        for chord in written.chords * (not written.hits)
        for early, indices in enumerate((chord.notes, chord.graces))
        for index in indices
    ]
    source, pitch, start, early, staff = np.array(rows, dtype=np.int64).reshape(-1, 5).T
    bar = np.searchsorted([measure.line for measure in measures], start, side="right") - 1
    return source.tolist(), Pitches(pitch, start - early, staff, bar)


def _stated_keys(clip: Clip, measures: list[Measure]) -> list[Key | None]:
    """A key that is stated within a bar holds from the nearer bar line. The first holds from the start."""
    if not clip.keys:
        return [None] * len(measures)
    middles = [(measure.line + measure.begin + measure.end) / 2 / QUARTER for measure in measures]
    latest = np.searchsorted([beats for beats, _ in clip.keys], middles, side="right") - 1
    return [clip.keys[max(index, 0)].key for index in latest.tolist()]
