"""The Drums tab's own services."""

from dataclasses import dataclass

from hemiola.drums import DrumOptions
from hemiola.options import Options, option
from hemiola.progress import Progress
from hemiola_bridge.core import home
from hemiola_bridge.core.service import Reply, Request, counted, page_service
from hemiola_bridge.services.drums.service import KITS, grid_data, pattern_data, vary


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
    kit: str = option(KITS[0], "the demo kit to listen on", choices=KITS)


def _fan(request: Request[DrumOptions], progress: Progress) -> Reply:
    """What the drums service gives, with variations spread over several distances."""
    from hemiola.drums.fan import fan_out

    return vary(request, progress, fan_out)


def _grids(request: Request[GridOptions], progress: Progress) -> Reply:
    """Every clip on one grid, as a velocity for each lane and step, with its distance from the first."""
    from hemiola.drums.editing import compare

    options = request.options
    compared = compare((request.need_clip(), *request.clips[1:]), options, pitches=options.pitches)
    source = compared[0][0]
    detail = grid_data(source) | {"patterns": [pattern_data(*pair) for pair in compared]}
    names = [lane.name for lane in source.lanes]
    for lane in detail["lanes"]:
        lane["name"] += f" {lane['pitch']}" * (names.count(lane["name"]) > 1)
    return Reply(counted(len(source.hits), "hit"), detail=detail)


def _toggle(request: Request[ToggleOptions], progress: Progress) -> Reply:
    """Clear a cell, or give it a hit."""
    from hemiola.drums.editing import toggle_step

    cell = request.options
    edited = toggle_step(request.need_clip(), cell.pitch, cell.step, steps_per_beat=cell.steps_per_beat)
    return Reply("Edited", (edited,))


def _beat(request: Request[KitOptions], progress: Progress) -> Reply:
    """The clip as a loop of sound."""
    from hemiola.drums.looping import audition_loop

    clip = request.need_clip()
    sound = audition_loop(clip, home.samples_folder() / "kits" / request.options.kit)
    return Reply(clip.name, files=(request.outputs.write_sound(".wav", clip.name, sound),))


SERVICES = (
    page_service("fan", DrumOptions, _fan),
    page_service("grids", GridOptions, _grids),
    page_service("toggle", ToggleOptions, _toggle),
    page_service("beat", KitOptions, _beat),
)
