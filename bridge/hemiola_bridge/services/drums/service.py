"""The drums service: the first clip is the source, and any others are what its mode needs."""

from collections.abc import Callable, Sequence
from typing import Any

from hemiola import drums
from hemiola.clip import Clip, Note
from hemiola.drums import DrumOptions
from hemiola.progress import Progress, silent
from hemiola_bridge.core.service import Reply, Request, Service, counted

KITS = ("acoustic", "analog", "toy")
LINE_WARNING = "This looks like bass or chords; the mode accompany writes drums for it."
_NOUNS = {
    "fill": "fill",
    "build": "build-up stage",
    "breakdown": "breakdown stage",
    "morph": "morph step",
    "generate": "pattern",
    "humanise": "take",
    "accompany": "beat",
    "continue": "phrase",
}


def vary(
    request: Request[DrumOptions],
    progress: Progress,
    generator: "Callable[..., Sequence[drums.Variation]] | None" = None,
) -> Reply:
    """`generator` stands in for `drums.vary`. A preview and a plot are made if their paths are chosen."""
    from hemiola.drums.following import is_a_line
    from hemiola.drums.variations import idle_locks

    options, outputs, clip = request.options, request.outputs, _source(request)
    results = (generator or drums.vary)(clip, options, others=request.clips[1:], progress=progress)
    source = results[0].source
    # A lone part is taken for drums whatever it looks like, since it may be an 808 or a rack of chops.
    as_drums = options.mode not in ("generate", "accompany") and not options.roles
    line = bool(as_drums and clip and is_a_line(clip))
    if "preview.wav" in outputs.chosen:
        sound = drums.audition(
            [source] * bool(source.hits) + [result.pattern for result in results], request.paths["kit"]
        )
        outputs.write_sound("preview.wav", "", sound)
    if plot := outputs.chosen.get("fitness.png"):
        from hemiola.drums.plot import write_fitness_plot

        write_fitness_plot(outputs.stage(plot), results)
    drawn = [pattern_data(result.pattern, result.distance) for result in results]
    measures = ("distance", "density", "syncopation")
    return Reply(
        _summary(options, results) + f". {LINE_WARNING}" * line,
        clips=tuple(result.clip for result in results),
        facts={name: tuple(round(each[name], 4) for each in drawn) for name in measures},
        detail=grid_data(source)
        | {
            "source": pattern_data(source, 0.0),
            "results": drawn,
            "line": line,
            "idle_locks": idle_locks(options.lock, source),
        },
    )


def _source(request: Request[DrumOptions]) -> Clip | None:
    """`generate` needs no notes, but takes the pads, tempo and metre of any clip that is sent."""
    if request.options.mode != "generate":
        return request.need_clip()
    if request.clips:
        return request.clips[0]
    return Clip(tempo_bpm=request.tempo_bpm) if request.tempo_bpm else None


def _summary(options: DrumOptions, results: "Sequence[drums.Variation]") -> str:
    made = counted(len(results), _NOUNS.get(options.mode, "variation"))
    source = results[0].source
    if options.mode == "generate":
        return f"{made} of {source.clip.name.lower()}, {counted(len(source.grid.bar_starts), 'bar')} each"
    if options.mode in ("accompany", "continue", "humanise"):
        return f"{made} of {counted(len(source.grid.bar_starts), 'bar')}"
    low, high = (f"{pick(result.distance for result in results):.0%}" for pick in (min, max))
    return f"{made}, {low if low == high else f'{low} to {high}'} from the source"


def grid_data(pattern: "drums.Pattern") -> dict[str, Any]:
    from hemiola.drums.addressing import addresses

    names = ("steps", "step_beats", "steps_per_beat", "pulse_steps", "bar_steps")
    lanes = [lane._asdict() for lane in pattern.lanes]
    return {name: getattr(pattern.grid, name) for name in names} | {
        "lanes": lanes,
        "addresses": addresses(pattern),
        "bar_starts": pattern.grid.bar_starts.tolist(),
    }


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


DRUMS = Service(
    "drums", "vary, generate or humanise a drum pattern", DrumOptions, vary, _warm, sample="groove.mid"
)
SERVICES = (DRUMS,)
