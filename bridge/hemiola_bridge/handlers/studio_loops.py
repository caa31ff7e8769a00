"""Loops that the page can edit.

A loop is a recipe's data with a `unit` in place of each file and span: a number on the map, or null for
a silent step. It names no path, so the page can play only what was indexed.
"""

import shutil
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hemiola import resynthesis
from hemiola.errors import HemiolaError
from hemiola.files.safe import legal_name
from hemiola.options import Options, option
from hemiola.progress import Progress
from hemiola.resynthesis import RenderOptions, ResynthOptions
from hemiola_bridge.exchange import Reply, Request
from hemiola_bridge.handlers.studio import draft, page_service, well_formed
from hemiola_bridge.handlers.studio_map import atlas_corpus

if TYPE_CHECKING:
    from hemiola.resynthesis import Corpus, Recipe

Data = dict[str, Any]

_UNIT_KEYS = ("source", "start", "stop", "loudness_db", "pitch")
_MAX_SECONDS = 600  # the browser holds a loop decoded


@dataclass(frozen=True, kw_only=True)
class LoopOptions(RenderOptions):
    export: bool = option(False, "also make a Drum Rack's slices and clip")


def with_voices(loop: Mapping[str, Any], change: Callable[[Data], Data]) -> Data:
    """The loop with `change` applied to every step, and to the layer of each that has one."""
    steps = [change(step) | {"layer": step.get("layer") and change(step["layer"])} for step in loop["steps"]]
    return {**loop, "steps": steps}


def locator(corpus: "Corpus") -> Callable[[Path, float], int | None]:
    """Finds the unit of a file that starts nearest to a time."""
    import numpy as np

    numbers = {name: number for number, name in enumerate(corpus.files)}

    def locate(source: Path, start_seconds: float) -> int | None:
        inside = source.is_relative_to(corpus.folder)
        number = numbers.get(source.relative_to(corpus.folder).as_posix()) if inside else None
        if number is None:
            return None
        first, last = np.searchsorted(corpus.file_numbers, [number, number + 1])
        return int(first + np.abs(corpus.spans[first:last, 0] - start_seconds).argmin())

    return locate


def recipe_of(loop: Any, corpus: "Corpus", options: RenderOptions) -> "Recipe":
    def spelled(voice: Data) -> Data:
        unit = corpus.unit(int(voice["unit"]))
        values = (str(unit.source), unit.start_seconds, unit.stop_seconds, unit.loudness_db, unit.pitch)
        return voice | dict(zip(_UNIT_KEYS, values, strict=True))

    with well_formed("The loop"):
        sounding = [step for step in loop["steps"] if step["unit"] is not None]
        data = with_voices(loop | {"steps": sounding}, spelled)
    recipe = resynthesis.Recipe.from_data(data | {"dry": None, "options": asdict(RenderOptions.of(options))})
    _check_length(recipe.frames / recipe.rate)
    return recipe


def _check_length(seconds: float) -> None:
    if seconds > _MAX_SECONDS:
        raise HemiolaError(
            f"The studio edits loops of up to {_MAX_SECONDS // 60} minutes, so use the device or the command."
        )


def _rebuild(request: Request[ResynthOptions], progress: Progress) -> Reply:
    """Loops for the target. The detail has `pins`, as pairs of step and unit, and `bans`."""
    from hemiola_bridge.sources import heard_sound

    corpus, sound = atlas_corpus(request), heard_sound(request)
    _check_length(sound.seconds)
    with well_formed("The request"):
        pins = {int(step): int(unit) for step, unit in request.detail.get("pins", ())}
        bans = [int(unit) for unit in request.detail.get("bans", ())]
    options = replace(request.options, tempo=request.options.tempo or request.tempo_bpm)
    recipes = resynthesis.rebuild(
        sound, corpus, options, source=request.need_audio().path, pins=pins, bans=bans, progress=progress
    )
    locate = locator(corpus)

    def numbered(voice: Data) -> Data:
        rest = {key: value for key, value in voice.items() if key not in _UNIT_KEYS}
        return rest | {"unit": locate(Path(voice["source"]), voice["start"])}

    loops = [with_voices(recipe.to_data(), numbered) for recipe in recipes]
    for loop in loops:
        del loop["dry"], loop["options"]
    count = len(recipes[0].steps)
    summary = f"{count:,} step{'s' * (count != 1)} at {recipes[0].tempo_bpm:.0f} bpm"
    return Reply(summary, detail={"loops": loops})


def _render(request: Request[LoopOptions], progress: Progress) -> Reply:
    """The detail's `loop` as audio. The request's own audio, if any, is what `mix` blends in."""
    from hemiola_bridge.sources import heard_sound

    options = request.options if request.audio else replace(request.options, mix=1)
    recipe = recipe_of(request.detail.get("loop"), atlas_corpus(request), options)
    dry = heard_sound(request) if options.mix < 1 else None
    name = f"{request.audio.path.stem} resynth" if request.audio else "Pattern"
    files = [draft(request, name, resynthesis.render(recipe, dry=dry, progress=progress))]
    if options.export and recipe.steps:
        rack = request.paths["scratch"] / legal_name(f"{name} rack")
        resynthesis.write_drum_rack(rack, recipe)
        files.append(Path(shutil.make_archive(str(rack), "zip", rack)))
    return Reply(f"{len(recipe.steps):,} steps", files=tuple(files), facts={"tempo": (recipe.tempo_bpm,)})


def _renumber(request: Request[Options], progress: Progress) -> Reply:
    """The numbers on this map of the detail's `sounds`, each a file within the folder and a start."""
    corpus = atlas_corpus(request)
    locate = locator(corpus)
    with well_formed("The request"):
        units = [locate(corpus.folder / file, float(start)) for file, start in request.detail["sounds"]]
    return Reply("Renumbered", detail={"units": units})


SERVICES = (
    page_service("rebuild", ResynthOptions, _rebuild, "atlas"),
    page_service("render", LoopOptions, _render, "atlas"),
    page_service("renumber", Options, _renumber, "atlas"),
)
