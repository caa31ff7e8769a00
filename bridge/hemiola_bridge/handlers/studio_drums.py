"""The Drums tab's services: clips as step grids, editing a step, and a loop to listen to."""

from dataclasses import dataclass, replace

from hemiola import drums
from hemiola.clip import Note
from hemiola.drums import DrumOptions
from hemiola.errors import HemiolaError
from hemiola.options import Options, option
from hemiola.progress import Progress
from hemiola_bridge import home
from hemiola_bridge.exchange import Reply, Request
from hemiola_bridge.handlers.studio import draft, page_service

_NEW_HIT_VELOCITY = 100


@dataclass(frozen=True, kw_only=True)
class GridOptions(DrumOptions):
    pitches: tuple[int, ...] = option((), "lanes to show though they are empty", low=0, high=127)


@dataclass(frozen=True, kw_only=True)
class ToggleOptions(Options):
    pitch: int = option(36, "the lane", low=0, high=127)
    step: int = option(0, "the step, counted from 0", low=0)
    steps_per_beat: int = option(4, "the grid that the page shows", low=1, high=8)


@dataclass(frozen=True, kw_only=True)
class KitOptions(Options):
    kit: str = option("acoustic", "the demo kit to listen on", choices=("acoustic", "analog", "toy"))


def _grids(request: Request[GridOptions], progress: Progress) -> Reply:
    """Every clip on one grid, as a velocity for each lane and step, with its distance from the first."""
    from hemiola.drums.measures import distance
    from hemiola.drums.pattern import lay, looped, read_pattern

    options, clips = request.options, (request.need_clip(), *request.clips[1:])
    first, *others = (looped(clip, max(each.loop_beats for each in clips)) for clip in clips)
    source = read_pattern(first, grid=options.grid, others=others, pitches=options.pitches)
    grid, by_swap = source.grid, options.distance == "swap"
    drawn = [
        {
            "cells": pattern.velocities.round().astype(int).tolist(),
            "distance": distance(source.cells, pattern.cells, by_swap=by_swap, bar_steps=grid.bar_steps)
            / len(source.hits),
        }
        for pattern in (source, *(lay(clip, grid, source.lanes) for clip in others))
    ]
    shape = {name: getattr(grid, name) for name in ("steps", "steps_per_beat", "pulse_steps", "bar_steps")}
    names = [lane.name for lane in source.lanes]
    lanes = [
        lane._asdict() | ({"name": f"{lane.name} {lane.pitch}"} if names.count(lane.name) > 1 else {})
        for lane in source.lanes
    ]
    return Reply(f"{len(source.hits)} hits", detail=shape | {"lanes": lanes, "patterns": drawn})


def _toggle(request: Request[ToggleOptions], progress: Progress) -> Reply:
    """Clear a cell, or give it a hit. Every other note stays as it was played."""
    from hemiola.drums.grid import Grid

    clip, options = request.need_clip(), request.options
    grid = Grid(options.steps_per_beat, clip.loop_beats, clip.metre)
    step = options.step % grid.steps  # beside a longer clip, the source is shown repeated
    notes = [
        note for note in clip.notes if (note.pitch, grid.step_at(note.start_beats)) != (options.pitch, step)
    ]
    if all(note.mute for note in set(clip.notes) - set(notes)):
        notes.append(Note(options.pitch, step * grid.step_beats, grid.step_beats, _NEW_HIT_VELOCITY))
    if all(note.mute or grid.step_at(note.start_beats) is None for note in notes):
        raise HemiolaError("The source needs at least one hit, so add another before you clear this one.")
    return Reply("Edited", (replace(clip, notes=tuple(notes), length_beats=clip.loop_beats),))


def _beat(request: Request[KitOptions], progress: Progress) -> Reply:
    """One pass of the clip, with its last tails ringing into its start."""
    import numpy as np

    from hemiola.drums.pattern import read_pattern
    from hemiola.sound import Sound

    clip = request.need_clip()
    sound = drums.audition([read_pattern(clip)], home.samples_folder() / "kits" / request.options.kit)
    frames = max(1, round(clip.seconds_at(clip.loop_beats) * sound.rate))
    passes = np.pad(sound.samples, ((0, -sound.frames % frames), (0, 0))).reshape(-1, frames, 2)
    return Reply(clip.name, files=(draft(request, clip.name, Sound(passes.sum(axis=0), sound.rate)),))


SERVICES = (
    page_service("grids", GridOptions, _grids),
    page_service("toggle", ToggleOptions, _toggle),
    page_service("beat", KitOptions, _beat),
)
