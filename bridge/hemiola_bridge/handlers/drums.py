"""The drums service: the first clip is the source, and any others are a morph's end or liked results."""

from collections.abc import Sequence
from typing import Any

from hemiola import drums
from hemiola.clip import Clip, Note
from hemiola.drums import DrumOptions
from hemiola.progress import Progress
from hemiola_bridge.exchange import Reply, Request, Service

_NOUNS = {"fill": "fill", "build": "build-up stage", "breakdown": "breakdown stage", "morph": "morph step"}


def _run(request: Request[DrumOptions], progress: Progress) -> Reply:
    results = drums.vary(request.need_clip(), request.options, others=request.clips[1:], progress=progress)
    noun = _NOUNS.get(request.options.mode, "variation") + ("s" if len(results) > 1 else "")
    low, high = (f"{pick(result.distance for result in results):.0%}" for pick in (min, max))
    return Reply(
        f"{len(results)} {noun}, {low if low == high else f'{low} to {high}'} from the source",
        clips=tuple(result.clip for result in results),
        facts={
            name: tuple(round(getattr(result, name), 4) for result in results)
            for name in ("distance", "density", "syncopation")
        },
        detail=_step_grids(results),
    )


def _step_grids(results: Sequence["drums.Variation"]) -> dict[str, Any]:
    """Cells are a list for each lane, holding a velocity for each step and 0 where there is no hit."""
    source = results[0].source

    def drawn(pattern: "drums.Pattern") -> dict[str, Any]:
        cells = pattern.velocities.round().astype(int).tolist()
        return {"cells": cells, "density": pattern.density, "syncopation": pattern.syncopation}

    return {
        "steps": source.grid.steps,
        "step_beats": source.grid.step_beats,
        "pulse_steps": source.grid.pulse_steps,
        "bar_steps": source.grid.bar_steps,
        "lanes": [lane._asdict() for lane in source.lanes],
        "source": drawn(source),
        "results": [drawn(result.pattern) | {"distance": result.distance} for result in results],
    }


def _warm() -> None:
    clip = Clip(tuple(Note(36 + 2 * (beat % 2), beat, 0.25) for beat in range(4)))
    _step_grids(drums.vary(clip, DrumOptions(count=1, distance="swap")))


SERVICES = (Service("drums", "vary a drum pattern", DrumOptions, _run, _warm),)
