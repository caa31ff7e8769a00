"""The Drums tab's own services."""

from dataclasses import dataclass, replace

import hemiola
from hemiola.drums import DrumOptions
from hemiola.errors import HemiolaError
from hemiola.options import Options, option
from hemiola.progress import Progress
from hemiola_bridge.core import home
from hemiola_bridge.core.service import Reply, Request, counted, page_service
from hemiola_bridge.services.drums.service import KITS, grid_data, pattern_data, vary


@dataclass(frozen=True, kw_only=True)
class ToggleOptions(Options):
    lane: str = option("36", "the lane's address")
    roles: tuple[str, ...] = option((), "as for the drums service")
    step: int = option(0, "the step, counted from 0", low=0)
    steps_per_beat: int = option(4, "the grid that the page shows", low=1, high=8)


@dataclass(frozen=True, kw_only=True)
class KitOptions(Options):
    kit: str = option(KITS[0], "the demo kit to listen on", choices=KITS)
    roles: tuple[str, ...] = option((), "as for the drums service")


def _song(request: Request[Options], progress: Progress) -> Reply:
    """A MIDI file as a clip, with all its tracks. The detail says whether it is one to accompany."""
    from hemiola.drums.following import is_a_line

    if (path := request.paths.get("file")) is None:
        raise HemiolaError("No MIDI file was given, so drop one first.")
    if not (clip := replace(hemiola.read_midi(path), name=path.stem)).notes:
        raise HemiolaError(f"{path.name} has no notes.")
    return Reply(counted(len(clip.notes), "note"), (clip,), detail={"line": is_a_line(clip)})


def _fan(request: Request[DrumOptions], progress: Progress) -> Reply:
    """What the drums service gives, with variations spread over several distances."""
    from hemiola.drums.fan import fan_out

    return vary(request, progress, fan_out)


def _grids(request: Request[DrumOptions], progress: Progress) -> Reply:
    """Every clip on one grid, as a velocity for each lane and step, with its distance from the first."""
    from hemiola.drums.editing import compare
    from hemiola.drums.lanes import ROLES

    compared = compare((request.need_clip(), *request.clips[1:]), request.options)
    source = compared[0][0]
    detail = grid_data(source) | {"patterns": [pattern_data(*pair) for pair in compared]}
    names = [lane.name for lane in source.lanes]
    detail["roles"] = list(ROLES)
    for lane, address in zip(detail["lanes"], detail["addresses"], strict=True):
        lane["address"] = address
        lane["name"] += f" {address}" * (names.count(lane["name"]) > 1)
    return Reply(counted(len(source.hits), "hit"), detail=detail)


def _toggle(request: Request[ToggleOptions], progress: Progress) -> Reply:
    """Clear a cell, or give it a hit."""
    from hemiola.drums.editing import toggle_step

    cell = request.options
    edited = toggle_step(
        request.need_clip(), cell.lane, cell.step, steps_per_beat=cell.steps_per_beat, roles=cell.roles
    )
    return Reply("Edited", (edited,))


def _beat(request: Request[KitOptions], progress: Progress) -> Reply:
    """The clip as a loop of sound."""
    from hemiola.drums.looping import audition_loop

    clip = request.need_clip()
    sound = audition_loop(
        clip, home.samples_folder() / "kits" / request.options.kit, roles=request.options.roles
    )
    return Reply(clip.name, files=(request.outputs.write_sound(".wav", clip.name, sound),))


SERVICES = (
    page_service("song", Options, _song, paths={"file": "file"}),
    page_service("fan", DrumOptions, _fan),
    page_service("grids", DrumOptions, _grids),
    page_service("toggle", ToggleOptions, _toggle),
    page_service("beat", KitOptions, _beat),
)
