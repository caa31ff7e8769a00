"""Changing a programmed beat's rolls. Each is moved, made or taken out as a whole."""

from dataclasses import replace

import numpy as np

from hemiola.arrays import Flags
from hemiola.clip import Note
from hemiola.drums.figures import is_half_time
from hemiola.drums.lanes import ROLES
from hemiola.drums.measures import hamming
from hemiola.drums.pattern import Pattern, pattern_on_grid, plain_hits, rolled, rolls_of, span
from hemiola.drums.rolls import Roll

# New rolls, as (strokes, beats): 32nds, 16th triplets and 32nd triplets.
_SHAPES = ((4, 0.5), (4, 0.5), (3, 0.5), (6, 1.0), (8, 1.0), (6, 0.5))
_SOFTEST_SHARE = 0.55  # of a new roll's last velocity, at its first stroke
_LONGEST_MOBILE_BEATS = 1.01  # taking out a longer roll would leave a hole in the time
_LANDING_ODDS = (4.0, 1.0, 3.0, 1.5)  # for a roll that lands on a first, an odd, an even or a last pulse
_OFF_PULSE_ODDS = 0.5
_SLOW_BPM = 85  # below which trap is written with its clap on 2 and 4


def rolling_rows(pattern: Pattern) -> list[int]:
    """The lanes whose rolls may change: cymbals and percussion that have some, or else trap's hi-hat."""
    rows = {
        roll.row
        for roll in rolls_of(pattern)
        if roll.drawn and ROLES[pattern.lanes[roll.row].role].family in ("time", "percussion")
    }
    hats = [row for row, lane in enumerate(pattern.lanes) if lane.role == "hat_closed"]
    if rows or not hats or pattern.grid.steps_per_beat != 4:
        return sorted(rows)
    busiest = max(hats, key=lambda row: int(pattern.cells[row].sum()))
    running = pattern.cells[busiest].mean()
    slow = pattern.clip.tempo_bpm < _SLOW_BPM and running > 0.75
    lone = pattern.of_family("time").all()
    return [busiest] if running > 0.3 and (is_half_time(pattern) or slow or lone) else []


def with_rolls_changed(
    source: Pattern,
    rows: list[int],
    free: Flags,
    *,
    edits: int,
    budget: int,
    density: float,
    rng: np.random.Generator,
) -> Pattern:
    """The source after up to so many `edits` of the rolls in `rows`, which change at most `budget` cells.

    New rolls go only where cells are `free`. A `density` above 0 favours making them, and below 0 removing.
    """
    pattern, free = source, free & ~rolled(source)
    waiting = [
        roll
        for roll in rolls_of(source)
        if roll.row in rows and roll.drawn and roll.end_beats - roll.start_beats <= _LONGEST_MOBILE_BEATS
    ]
    models = list(waiting)
    for _ in range(edits):
        odds = np.array([(1 - density) * bool(waiting), 1.5 * bool(waiting), 1 + density])
        if not odds.any():
            break
        action = ("remove", "move", "make")[rng.choice(3, p=odds / odds.sum())]
        notes, landed = list(pattern.clip.notes), np.zeros_like(free)
        if action == "make":
            roll = (
                models[rng.integers(len(models))]
                if models and rng.random() < 0.5
                else _new_roll(source, rows, rng)
            )
        else:
            roll = waiting.pop(rng.integers(len(waiting)))
            notes = _without(notes, roll, source)
        if action != "remove":
            if not (placed := _placed(roll, pattern, free, rng)):
                continue
            landed[roll.row] = span(source.grid, placed.start_beats, placed.end_beats)
            covered = {
                id(note)
                for step in np.flatnonzero(landed[roll.row]).tolist()
                for note in pattern.hits.get((roll.row, step), ())
                if placed.start_beats - 0.1 < note.start_beats < placed.end_beats - 0.01
            }
            notes = [note for note in notes if id(note) not in covered] + list(placed.notes)
        changed = pattern_on_grid(replace(source.clip, notes=tuple(notes)), source.grid, source)
        if changed.hits and hamming(source.cells, changed.cells) <= budget:
            pattern, free = changed, free & ~landed
    return pattern


def _without(notes: list[Note], roll: Roll, source: Pattern) -> list[Note]:
    """A roll that starts on an eighth leaves its first stroke there."""
    on_eighth = (
        abs(source.grid.offset_beats(roll.start_beats)) < 0.01 and round(4 * roll.start_beats) % 2 == 0
    )
    gone = {id(note) for note in roll.notes if not (on_eighth and note.start_beats == roll.start_beats)}
    return [note for note in notes if id(note) not in gone]


def _new_roll(source: Pattern, rows: list[int], rng: np.random.Generator) -> Roll:
    """A roll at beat 0 that swells to the lane's usual velocity."""
    row, (strokes, beats) = rows[rng.integers(len(rows))], _SHAPES[rng.integers(len(_SHAPES))]
    played = [note for (lane, _), note in plain_hits(source).items() if lane == row]
    played = played or [note for roll in rolls_of(source) if roll.row == row for note in roll.notes]
    usual = sorted(played, key=lambda note: note.velocity)[len(played) // 2]
    notes = (
        replace(
            usual,
            pitch=source.lanes[row].pitch,
            start_beats=beats * stroke / strokes,
            duration_beats=min(usual.duration_beats, beats / strokes),
            velocity=float(max(1, round(usual.velocity * share))),
        )
        for stroke, share in enumerate(np.linspace(_SOFTEST_SHARE, 1, strokes))
    )
    return Roll(row, tuple(notes), beats, True)


def _placed(roll: Roll, pattern: Pattern, free: Flags, rng: np.random.Generator) -> Roll | None:
    """The roll moved by whole eighths to where it leads into a strong beat, if there is room anywhere."""
    grid = pattern.grid
    tuplet = roll.end_beats - roll.start_beats > 0.24 * len(roll.notes)
    unit_beats = 1.0 if tuplet or grid.steps_per_beat % 2 else 0.5
    shifts = (
        np.arange(-(roll.start_beats // unit_beats), (grid.loop_beats - roll.end_beats) // unit_beats + 1)
        * unit_beats
    )
    kind, phase = grid.positions(grid.pulse_steps)
    landings = np.floor((roll.end_beats + shifts) * grid.steps_per_beat + 0.5).astype(int) % grid.steps
    odds = np.where(phase[landings], _OFF_PULSE_ODDS, np.take(_LANDING_ODDS, kind[landings]))
    same_drum = [lane.role[:3] == pattern.lanes[roll.row].role[:3] == "hat" for lane in pattern.lanes]
    same_drum[roll.row] = False
    blocked = ~free[roll.row] | pattern.cells[same_drum].any(axis=0)
    ringing = [note for (row, _), hit in pattern.hits.items() if row == roll.row for note in hit]
    for shift in shifts[np.argsort(rng.exponential(size=len(shifts)) / odds, kind="stable")[:16]].tolist():
        start_beats, end_beats = roll.start_beats + shift, roll.end_beats + shift
        if blocked[span(grid, start_beats, end_beats)].any():
            continue
        if not any(
            note.start_beats < start_beats - 0.1 and note.end_beats > start_beats + 1e-6 for note in ringing
        ):
            notes = (replace(note, start_beats=note.start_beats + shift, note_id=0) for note in roll.notes)
            return Roll(roll.row, tuple(notes), end_beats, True)
    return None
