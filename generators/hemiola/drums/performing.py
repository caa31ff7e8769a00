"""From cells back to notes. Hits that stay are untouched, and a roll is played whole or not at all."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from hemiola.clip import Note
from hemiola.drums.feel import MAX_OFFSET_STEPS, Feel
from hemiola.drums.grid import Cells
from hemiola.drums.lanes import pad_of
from hemiola.drums.pattern import Pattern, is_repitched, roll_steps, rolls_of, rows_of_pads

_BATCH = 256  # new hits at a time, which bounds memory
_MOST_DELAY_BEATS = 0.04  # by which a new hit may wait for the note before it to end
_START = attrgetter("start_beats")


def perform(cells: Cells, known: Sequence[Pattern], feel: Feel, rng: np.random.Generator) -> tuple[Note, ...]:
    """The notes of a pattern. Each hit comes from the first of `known` that has it, or else from `feel`."""
    source, played = known[0], _known_hits(cells, known)
    unknown, kept = cells > 0, list(source.bystanders)
    for cell, (pattern, notes) in played.items():
        kept += notes if pattern is source else [replace(note, note_id=0) for note in notes]
        unknown[cell] = False
    rows, steps = np.nonzero(unknown)
    added = []
    for start in range(0, len(rows), _BATCH):
        added += feel.play(rows[start : start + _BATCH], steps[start : start + _BATCH], rng)
    return in_order(_without_overlaps(added, kept, source))


def in_order(notes: Sequence[Note]) -> tuple[Note, ...]:
    return tuple(sorted(notes, key=attrgetter("start_beats", "pitch")))


def _known_hits(cells: Cells, known: Sequence[Pattern]) -> dict[tuple[int, int], tuple[Pattern, list[Note]]]:
    """Whose notes play each hit. A roll whose steps are all hits has the first claim on them."""
    owners: dict[tuple[int, int], Pattern] = {}
    broken: set[int] = set()
    whole: set[int] = set()  # a later pattern may hold the very same notes
    for pattern in known:
        for roll in rolls_of(pattern):
            own = [(roll.row, step) for step in roll_steps(roll, pattern.grid)]
            if all(cells[cell] and owners.get(cell, pattern) is pattern for cell in own):
                owners |= dict.fromkeys(own, pattern)
                whole |= set(map(id, roll.notes))
            else:
                broken |= set(map(id, roll.notes)) - whole
    played = {}
    for pattern in reversed(known):
        for cell, hit in pattern.hits.items():
            notes = [note for note in hit if id(note) not in broken]
            if notes and cells[cell] and owners.get(cell, pattern) is pattern:
                played[cell] = pattern, notes
    return played


def _without_overlaps(added: list[Note], kept: list[Note], source: Pattern) -> list[Note]:
    """Place new notes so that no note on the same pad is cut short, in Live or in a MIDI file.

    A re-pitched sound is the exception: a new note ends the one before it, or the two would ring together.
    """
    grid, rows = source.grid, rows_of_pads(source)
    lanes = defaultdict(list)
    for note in sorted(kept + added, key=_START):
        lanes[rows.get(pad_of(note))].append(note)
    repitched = [is_repitched(pads) for pads in source.pads]
    fitted: dict[int, Note] = {}
    for note in added:
        row, start = rows[pad_of(note)], note.start_beats
        lane = lanes[row]
        index = bisect_right(lane, start, key=_START)
        before = [each for each in lane[max(0, index - 9) : index - 1] if each.end_beats > start]
        if repitched[row]:
            fitted |= {
                id(each): _ended(fitted.get(id(each), each), start) for each in before if not each.mute
            }
            before = []
        ringing = max((each.end_beats for each in before), default=0.0)
        following = min(lane[index].start_beats if index < len(lane) else np.inf, grid.loop_beats)
        latest = start - grid.offset_beats(start) + MAX_OFFSET_STEPS * grid.step_beats
        if start < ringing <= min(latest, start + _MOST_DELAY_BEATS) and ringing < following:
            start = ringing
        # A file pairs releases with attacks in order, so a note inside a longer one must end with it.
        end = max(min(start + note.duration_beats, following), ringing, start)
        if (start, end) != (note.start_beats, note.end_beats):
            fitted[id(note)] = replace(note, start_beats=start, duration_beats=end - start)
    return [fitted.get(id(note), note) for note in kept + added]


def _ended(note: Note, end_beats: float) -> Note:
    return replace(note, duration_beats=min(note.duration_beats, end_beats - note.start_beats))
