"""The drums service: the first clip is the source, and any others are a morph's end or liked results."""

from collections.abc import Callable, Sequence
from typing import Any

from hemiola import drums
from hemiola.clip import Clip, Note
from hemiola.drums import DrumOptions
from hemiola.progress import Progress, silent
from hemiola_bridge.core.service import Reply, Request, Service, counted

KITS = ("acoustic", "analog", "toy")
_NOUNS = {"fill": "fill", "build": "build-up stage", "breakdown": "breakdown stage", "morph": "morph step"}


def vary(
    request: Request[DrumOptions],
    progress: Progress,
    generator: "Callable[..., Sequence[drums.Variation]] | None" = None,
) -> Reply:
    """`generator` stands in for `drums.vary`. A preview and a plot are made if their paths are chosen."""
    options, outputs = request.options, request.outputs
    results = (generator or drums.vary)(
        request.need_clip(), options, others=request.clips[1:], progress=progress
    )
    source = results[0].source
    if "preview.wav" in outputs.chosen:
        sound = drums.audition([source, *(result.pattern for result in results)], request.paths["kit"])
        outputs.write_sound("preview.wav", "", sound)
    if plot := outputs.chosen.get("fitness.png"):
        from hemiola.drums.plot import write_fitness_plot

        write_fitness_plot(outputs.stage(plot), results)
    low, high = (f"{pick(result.distance for result in results):.0%}" for pick in (min, max))
    made = counted(len(results), _NOUNS.get(options.mode, "variation"))
    drawn = [pattern_data(result.pattern, result.distance) for result in results]
    measures = ("distance", "density", "syncopation")
    return Reply(
        f"{made}, {low if low == high else f'{low} to {high}'} from the source",
        clips=tuple(result.clip for result in results),
        facts={name: tuple(round(each[name], 4) for each in drawn) for name in measures},
        detail=grid_data(source) | {"source": pattern_data(source, 0.0), "results": drawn},
    )


def grid_data(pattern: "drums.Pattern") -> dict[str, Any]:
    names = ("steps", "step_beats", "steps_per_beat", "pulse_steps", "bar_steps")
    lanes = [lane._asdict() for lane in pattern.lanes]
    return {name: getattr(pattern.grid, name) for name in names} | {"lanes": lanes}


def pattern_data(pattern: "drums.Pattern", distance: float) -> dict[str, Any]:
    """Cells are a list for each lane, holding a velocity for each step and 0 where there is no hit."""
    cells = pattern.velocities.round().astype(int).tolist()
    return {
        "cells": cells,
        "distance": distance,
        "density": pattern.density,
        "syncopation": pattern.syncopation,
    }


def _warm() -> None:
    clip = Clip(tuple(Note(36 + 2 * (beat % 2), beat, 0.25) for beat in range(4)))
    vary(Request(DrumOptions(count=1, distance="swap"), (clip,)), silent)


DRUMS = Service("drums", "vary a drum pattern", DrumOptions, vary, _warm, sample="groove.mid")
SERVICES = (DRUMS,)
