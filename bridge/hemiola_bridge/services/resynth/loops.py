"""Loops that the page can edit.

A loop is a recipe's data with a `unit` in place of each file and span: a number on the map, or null for
a silent step. It names no path, so the page can play only what was indexed.
"""

import shutil
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from hemiola import resynthesis
from hemiola.errors import HemiolaError
from hemiola.options import Options, option
from hemiola.progress import Progress
from hemiola.resynthesis import RenderOptions, ResynthOptions
from hemiola_bridge.core.service import Reply, Request, counted, page_service
from hemiola_bridge.services.resynth.map import SNAPSHOT, mapped_corpus, well_formed
from hemiola_bridge.services.resynth.service import find_recipes, write_results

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


def recipe_of(loop: Any, corpus: "resynthesis.Corpus", options: RenderOptions) -> "resynthesis.Recipe":
    """The recipe of a loop's sounding steps."""

    def with_source(voice: Data) -> Data:
        unit = corpus.unit(int(voice["unit"]))
        values = (str(unit.source), unit.start_seconds, unit.stop_seconds, unit.loudness_db, unit.pitch)
        return voice | dict(zip(_UNIT_KEYS, values, strict=True))

    with well_formed("The loop"):
        sounding = [step for step in loop["steps"] if step["unit"] is not None]
        data = with_voices(loop | {"steps": sounding}, with_source)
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
    from hemiola.resynthesis.browsing import locator

    corpus, sound = mapped_corpus(request), request.sound()
    _check_length(sound.seconds)
    with well_formed("The request"):
        pins = {int(step): int(unit) for step, unit in request.detail.get("pins", ())}
        bans = [int(unit) for unit in request.detail.get("bans", ())]
    recipes = find_recipes(request, sound, corpus, progress, pins=pins, bans=bans)
    locate = locator(corpus)

    def numbered(voice: Data) -> Data:
        rest = {key: value for key, value in voice.items() if key not in _UNIT_KEYS}
        return rest | {"unit": locate(Path(voice["source"]), voice["start"])}

    loops = [with_voices(recipe.to_data(), numbered) for recipe in recipes]
    for loop in loops:
        del loop["dry"], loop["options"]
    summary = f"{counted(len(recipes[0].steps), 'step')} at {recipes[0].tempo_bpm:.0f} bpm"
    return Reply(summary, detail={"loops": loops})


def _render(request: Request[LoopOptions], progress: Progress) -> Reply:
    """The detail's `loop` as audio. The request's own audio, if any, is what `mix` blends in."""
    options = request.options if request.audio else replace(request.options, mix=1)
    recipe = recipe_of(request.detail.get("loop"), mapped_corpus(request), options)
    dry = request.sound() if options.mix < 1 else None
    name = request.audio.path.stem if request.audio else "Pattern"
    export = options.export and bool(recipe.steps)
    reply = write_results(request.outputs, name, [recipe], dry, export, progress)
    rack = reply.files[-1].parent
    archives = [Path(shutil.make_archive(f"{rack} rack", "zip", rack))] if export else []
    return Reply(reply.summary, files=(reply.files[0], *archives), facts={"tempo": reply.facts["tempo"]})


def _renumber(request: Request[Options], progress: Progress) -> Reply:
    """The numbers on this map of the detail's `sounds`, each a file within the folder and a start."""
    from hemiola.resynthesis.browsing import locator

    corpus = mapped_corpus(request)
    locate = locator(corpus)
    with well_formed("The request"):
        units = [locate(corpus.folder / file, float(start)) for file, start in request.detail["sounds"]]
    return Reply("Renumbered", detail={"units": units})


SERVICES = (
    page_service("rebuild", ResynthOptions, _rebuild, paths=SNAPSHOT),
    page_service("render", LoopOptions, _render, paths=SNAPSHOT),
    page_service("renumber", Options, _renumber, paths=SNAPSHOT),
)
