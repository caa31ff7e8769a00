"""Rebuilding a loop from a folder of samples, and indexing such a folder ahead of time."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import hemiola
from hemiola import resynthesis
from hemiola.files.safe import check_outputs
from hemiola.progress import Progress, equal_stages, silent, stage
from hemiola.resynthesis import IndexOptions, ResynthOptions
from hemiola_bridge.core.outputs import Outputs
from hemiola_bridge.core.service import Facts, Reply, Request, Service, counted
from hemiola_bridge.services.resynth.corpus import corpus_summary, load_corpus, samples_path, skip_reasons
from hemiola_bridge.services.resynth.key import SharedKey
from hemiola_bridge.services.resynth.slicing import SLICE, timed_options

_LISTED_SKIPS = 20  # in facts, which must stay short; the index's detail has them all


def _index(request: Request[IndexOptions], progress: Progress) -> Reply:
    corpus = load_corpus(samples_path(request), request.options, progress)
    return Reply(corpus_summary(corpus), facts=_facts(corpus), detail={"skipped": dict(corpus.skipped)})


def _resynth(request: Request[ResynthOptions], progress: Progress) -> Reply:
    options, outputs = request.options, request.outputs
    source, folder, sound = request.need_audio(), samples_path(request), request.sound()
    corpus = load_corpus(folder, options, stage(progress, 0, 0.7), rescan=False)
    recipes = find_recipes(request, sound, corpus, stage(progress, 0.7, 0.8))
    if not all(path.exists() for path in _sample_files(recipes)):
        corpus = load_corpus(folder, options, stage(progress, 0.8, 0.8))
        recipes = find_recipes(request, sound, corpus, silent)
    if source.region:
        # The file is not what was heard, so a recipe that blends the target in needs a copy of that.
        dry = outputs.path("dry.wav", source.path.stem) if options.mix < 1 else None
        if dry:
            hemiola.write_audio(dry, sound, floating=True)
        recipes = [replace(recipe, dry=dry and outputs.destination(dry)) for recipe in recipes]
    reply = write_results(outputs, source.path.stem, recipes, sound, options.export, stage(progress, 0.8, 1))
    summary = f"{reply.summary} from {corpus_summary(corpus)}"
    return replace(reply, summary=summary, facts={**_facts(corpus), **reply.facts})


def find_recipes(
    request: Request[ResynthOptions],
    sound: "hemiola.Sound",
    corpus: "resynthesis.Corpus",
    progress: Progress,
    **edits: Any,
) -> "list[resynthesis.Recipe]":
    """Choose units for the request's sound. `edits` are the `pins` and `bans` made on the page."""
    options, source = timed_options(request), request.need_audio().path
    return resynthesis.rebuild(sound, corpus, options, source=source, progress=progress, **edits)


def write_results(
    outputs: Outputs,
    name: str,
    recipes: "Sequence[resynthesis.Recipe]",
    dry: "hemiola.Sound | None",
    export: bool,
    progress: Progress,
) -> Reply:
    """Write each recipe's loop, its report and, with `export`, its Drum Rack. The loops are listed first."""
    inputs = _sample_files(recipes) | {recipe.dry for recipe in recipes if recipe.dry}
    check_outputs(outputs.chosen.values(), inputs=inputs, force=True)
    loops, others, clips = [], [], []
    for index, report in enumerate(equal_stages(progress, len(recipes))):
        recipe, kind = recipes[index], f"resynth {index + 1}"
        sound = resynthesis.render(recipe, dry=dry, progress=report)
        loops.append(outputs.write_sound(f"{kind}.wav", name, sound))
        if outputs.wants(f"{kind}.json"):
            others.append(outputs.path(f"{kind}.json", name))
            resynthesis.write_recipe(others[-1], recipe)
        if export:
            clip, files = resynthesis.write_drum_rack(outputs.path(kind, name), recipe)
            clips.append(clip)
            others += files
    summary = f"{counted(len(recipes), 'loop')} of {counted(len(recipes[0].steps), 'step')}"
    if (different := len({recipe.steps for recipe in recipes})) < len(recipes):
        summary += f" (only {different} different)"
    facts = {"steps": (len(recipes[0].steps),), "tempo": (recipes[0].tempo_bpm,)}
    return Reply(summary, tuple(clips), (*loops, *others), facts, {"recipes": [r.to_data() for r in recipes]})


def _sample_files(recipes: "Sequence[resynthesis.Recipe]") -> set[Path]:
    return {unit.source for r in recipes for step in r.steps for unit in (step.unit, step.layer) if unit}


def _facts(corpus: "resynthesis.Corpus") -> Facts:
    facts: Facts = {"units": (len(corpus),), "files": (len(corpus.files),), "skipped": (len(corpus.skipped),)}
    return facts | ({"reasons": tuple(skip_reasons(corpus)[:_LISTED_SKIPS])} if corpus.skipped else {})


def _warm() -> None:
    import numpy as np

    from hemiola.resynthesis.list_viterbi import list_decode

    list_decode(np.zeros((2, 2), np.float32), np.zeros((1, 2, 2), np.float32), 2)
    for name in dir(resynthesis):  # each is imported on first use
        getattr(resynthesis, name)


RESYNTH = Service(
    "resynth",
    "rebuild a loop from a folder of samples",
    ResynthOptions,
    _resynth,
    _warm,
    paths={"corpus": "folder"},
    defaults=SharedKey(),
    sample="loops/break.flac",
)
INDEX = Service("index", "index a folder of samples ahead of time", IndexOptions, _index, paths=RESYNTH.paths)
SERVICES = (RESYNTH, INDEX, SLICE)
