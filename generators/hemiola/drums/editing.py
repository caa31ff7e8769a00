"""Drum clips as step grids to compare and edit."""

from collections.abc import Sequence
from dataclasses import replace

from hemiola.clip import Clip, Note
from hemiola.drums.grid import Grid
from hemiola.drums.measures import distance
from hemiola.drums.options import DrumOptions
from hemiola.drums.pattern import Pattern, looped, pattern_on_grid, read_pattern
from hemiola.errors import HemiolaError

_NEW_HIT_VELOCITY = 100


def compare(
    clips: Sequence[Clip], options: DrumOptions, *, pitches: Sequence[int] = ()
) -> list[tuple[Pattern, float]]:
    """Every clip on one grid, with its distance from the first. `pitches` get lanes even if empty."""
    length_beats = max(clip.loop_beats for clip in clips)
    first, *others = (looped(clip, length_beats) for clip in clips)
    source = read_pattern(first, grid=options.grid, others=others, pitches=pitches)
    by_swap, bar_steps = options.distance == "swap", source.grid.bar_steps
    return [
        (each, distance(source.cells, each.cells, by_swap=by_swap, bar_steps=bar_steps) / len(source.hits))
        for each in (source, *(pattern_on_grid(clip, source.grid, source.lanes) for clip in others))
    ]


def toggle_step(clip: Clip, pitch: int, step: int, *, steps_per_beat: int) -> Clip:
    """Clear a cell, or give it a hit. Other notes stay as played, and a step past the loop's end wraps."""
    grid = Grid(steps_per_beat, clip.loop_beats, clip.metre)
    step %= grid.steps
    notes = [note for note in clip.notes if (note.pitch, grid.step_at(note.start_beats)) != (pitch, step)]
    if all(note.mute for note in set(clip.notes) - set(notes)):
        hit = Note(pitch, step * grid.step_beats, grid.step_beats, _NEW_HIT_VELOCITY)
        nearest = min(clip.notes, key=lambda note: abs(note.pitch - pitch), default=hit)
        notes.append(replace(hit, track=nearest.track, channel=nearest.channel))
    if all(note.mute or grid.step_at(note.start_beats) is None for note in notes):
        raise HemiolaError("The source needs at least one hit, so add another before you clear this one.")
    return replace(clip, notes=tuple(notes), length_beats=clip.loop_beats)
