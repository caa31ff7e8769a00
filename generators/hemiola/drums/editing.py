"""Drum clips as step grids to compare and edit."""

from collections.abc import Sequence
from dataclasses import replace

from hemiola.clip import Clip, Note
from hemiola.drums.addressing import rows_named
from hemiola.drums.grid import Grid
from hemiola.drums.kit import drum_parts, read_kit
from hemiola.drums.lanes import pad_of
from hemiola.drums.measures import distance
from hemiola.drums.options import DrumOptions
from hemiola.drums.pattern import Pattern, read_patterns
from hemiola.drums.repeating import looped
from hemiola.errors import HemiolaError

_NEW_HIT_VELOCITY = 100


def compare(clips: Sequence[Clip], options: DrumOptions) -> list[tuple[Pattern, float]]:
    """Every clip on one grid, with its distance from the first."""
    length_beats = max(clip.loop_beats for clip in clips)
    source, *others = read_patterns(
        [looped(clip, length_beats) for clip in clips],
        grid=options.grid,
        add=options.add,
        roles=options.roles,
    )
    by_swap, bar_steps = options.distance == "swap", source.grid.bar_steps
    return [
        (each, distance(source.cells, each.cells, by_swap=by_swap, bar_steps=bar_steps) / len(source.hits))
        for each in (source, *others)
    ]


def toggle_step(
    clip: Clip, lane: int | str, step: int, *, steps_per_beat: int, roles: Sequence[str] = ()
) -> Clip:
    """Clear a cell, or give it a hit. Other notes stay as played, and a step past the loop's end wraps."""
    grid = Grid.of(clip, steps_per_beat)
    step %= grid.steps
    kit = read_kit(clip, drum_parts(clip, roles), roles).with_word(str(lane))
    pads = kit.pads[rows_named(str(lane), kit)[0]]
    notes = [
        note for note in clip.notes if pad_of(note) not in pads or grid.step_at(note.start_beats) != step
    ]
    if all(note.mute for note in set(clip.notes) - set(notes)):
        hit = Note(0, step * grid.step_beats, grid.step_beats, _NEW_HIT_VELOCITY)
        notes.append(replace(hit, **pads[0]._asdict()))
    drums = {pad for each in kit.pads for pad in each}
    if all(
        note.mute or grid.step_at(note.start_beats) is None or pad_of(note) not in drums for note in notes
    ):
        raise HemiolaError("The source needs at least one hit, so add another before you clear this one.")
    return replace(clip, notes=tuple(notes), length_beats=clip.loop_beats)
