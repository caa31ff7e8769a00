"""Strokes that keep a grid of their own: rolls, and triplets in a straight beat or the reverse.

They are found in time, before the clip's grid is, so that one roll does not make the whole clip a fine grid.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from hemiola.clip import Note

_ROLL_GAP_BEATS = 0.2  # between a 16th and its triplet
_LEAST_DRAWN_STROKES, _LEAST_PLAYED_STROKES = 3, 4  # counting the one that the roll lands on
_TEXTURE_SHARE = 0.75  # of the loop's beats; fast strokes at one rate in so many are the lane's own pulse
_EXACT_BEATS = 0.006  # over half a tick at 96 to the beat
_DRAWN_SHARE = 0.9  # of strokes, that lie exactly on a 64th or its triplet
_TRIPLET_PHASES, _STRAIGHT_PHASES = (1 / 3, 2 / 3), (0.25, 0.5, 0.75)


class Roll(NamedTuple):
    """`notes` leave out the stroke that the roll lands on, which is at `end_beats`.

    `drawn` says that they are evenly spaced, as no hand plays them.
    """

    row: int
    notes: tuple[Note, ...]
    end_beats: float
    drawn: bool

    @property
    def start_beats(self) -> float:
        return self.notes[0].start_beats


def find_rolls(rows: Sequence[Sequence[Note]], loop_beats: float) -> list[Roll]:
    """The rolls and tuplets among the notes of each lane."""
    rows = [sorted(notes, key=attrgetter("start_beats")) for notes in rows]
    rolls = [roll for row, notes in enumerate(rows) for roll in _fast_runs(row, notes, loop_beats)]
    taken = {id(note) for roll in rolls for note in roll.notes}
    rest = [[note for note in notes if id(note) not in taken] for notes in rows]
    return rolls + (_tuplets(rest) if is_drawn([note for notes in rest for note in notes]) else [])


def is_drawn(notes: Sequence[Note]) -> bool:
    """Whether nearly every note lies exactly on some grid."""
    return sum(_is_on(note.start_beats, 16) or _is_on(note.start_beats, 12) for note in notes) >= (
        _DRAWN_SHARE * len(notes)
    )


def _is_on(beats: float, steps_per_beat: int, within_beats: float = _EXACT_BEATS) -> bool:
    return abs(beats - round(beats * steps_per_beat) / steps_per_beat) <= within_beats


def _fast_runs(row: int, notes: list[Note], loop_beats: float) -> list[Roll]:
    strokes = [list(stroke) for _, stroke in groupby(notes, attrgetter("start_beats"))]
    runs = [strokes[:1]]
    for before, stroke in pairwise(strokes):
        if stroke[0].start_beats - before[0].start_beats >= _ROLL_GAP_BEATS:
            runs.append([])
        runs[-1].append(stroke)
    rolls, rates = [], set()
    for run in runs:
        times = [stroke[0].start_beats for stroke in run]
        gaps = [later - earlier for earlier, later in pairwise(times)]
        if len(run) < _LEAST_DRAWN_STROKES:
            continue
        drawn = max(gaps) - min(gaps) <= 2 * _EXACT_BEATS or all(_is_on(t, 48, 0.002) for t in times)
        if not drawn and len(run) < _LEAST_PLAYED_STROKES:
            continue
        # A run that stops short of a step, such as the loop's end, lands on nothing.
        lands = _is_on(times[-1], 4, gaps[-1] / 3) and not _is_on(times[-1] + gaps[-1], 2)
        played = tuple(note for stroke in run[: -1 if lands else None] for note in stroke)
        rolls.append(Roll(row, played, times[-1] + gaps[-1] * (not lands), drawn))
        rates |= {round(48 * gap) for gap in gaps if drawn and len(run) >= _LEAST_PLAYED_STROKES}
    beats = {math.floor(note.start_beats) for roll in rolls for note in roll.notes}
    return [] if len(beats) >= max(_TEXTURE_SHARE * loop_beats, 3) and len(rates) <= 1 else rolls


def _tuplets(rows: list[list[Note]]) -> list[Roll]:
    """Where drawn beats are cut both in three and in two, those of the rarer kind."""
    beats: defaultdict[tuple[int, int], list[Note]] = defaultdict(list)
    for row, notes in enumerate(rows):
        for note in notes:
            beats[row, math.floor(note.start_beats + _EXACT_BEATS)].append(note)

    def cut_at(phases: Sequence[float]) -> set[tuple[int, int]]:
        return {
            key
            for key, notes in beats.items()
            if any(abs(note.start_beats - key[1] - at) <= _EXACT_BEATS for note in notes for at in phases)
        }

    # A stroke a third of the way through may be a swung 16th, but one at two thirds is a triplet.
    triplets, straight = cut_at(_TRIPLET_PHASES[1:]), cut_at(_STRAIGHT_PHASES)
    if not triplets or cut_at((1 / 6,)):
        return []
    rarer = cut_at(_TRIPLET_PHASES) if len(triplets) <= len(straight) else straight
    return [Roll(row, tuple(beats[row, beat]), beat + 1.0, True) for row, beat in sorted(rarer)]
