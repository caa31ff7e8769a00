"""Rebuilding a loop from a folder of samples, and indexing such a folder ahead of time."""

import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hemiola import resynthesis
from hemiola.errors import HemiolaError
from hemiola.progress import Progress, equal_stages, stage
from hemiola.resynthesis import IndexOptions, ResynthOptions
from hemiola_bridge import home
from hemiola_bridge.exchange import Reply, Request, Service

if TYPE_CHECKING:
    from hemiola.resynthesis import Corpus

_LISTED_SKIPS = 20  # in facts, which must stay short; the detail has them all
_MANY_FILES = 10_000
_TRUSTED_SECONDS = 30


@dataclass
class _Loaded:
    corpus: "Corpus | None" = None
    trusted_until: float = 0.0


_loaded = _Loaded()


def loaded_corpus(
    folder: Path, options: IndexOptions, progress: Progress, *, rescan: bool = False
) -> "Corpus":
    """The folder's corpus, which this process keeps for the next request.

    Listing many files is slow, so a large library is checked only every half minute, or on `rescan`.
    """
    kept = _loaded.corpus
    same = kept is not None and (kept.folder, kept.options) == (folder.absolute(), IndexOptions.of(options))
    if kept is not None and same and not rescan and time.monotonic() < _loaded.trusted_until:
        return kept
    corpus = resynthesis.index_folder(
        folder, options, cache=home.cache_folder(), previous=kept, progress=progress
    )
    slow = len(corpus.files) > _MANY_FILES
    _loaded.corpus, _loaded.trusted_until = corpus, time.monotonic() + _TRUSTED_SECONDS if slow else 0
    return corpus


def corpus_summary(corpus: "Corpus") -> str:
    skipped = f"; {len(corpus.skipped):,} skipped" if corpus.skipped else ""
    return f"{_counted(len(corpus), 'sound')} in {_counted(len(corpus.files), 'file')}{skipped}"


def _index(request: Request[IndexOptions], progress: Progress) -> Reply:
    corpus = loaded_corpus(_folder(request), request.options, progress, rescan=True)
    return Reply(corpus_summary(corpus), facts=_facts(corpus), detail={"skipped": dict(corpus.skipped)})


def _resynth(request: Request[ResynthOptions], progress: Progress) -> Reply:
    from hemiola.files.audio import write_audio
    from hemiola_bridge.sources import heard_sound

    options = replace(request.options, tempo=request.options.tempo or request.tempo_bpm)
    source, folder = request.need_audio(), _folder(request)
    sound = heard_sound(request)
    corpus = loaded_corpus(folder, options, stage(progress, 0, 0.7))
    recipes = resynthesis.rebuild(
        sound, corpus, options, source=source.path, progress=stage(progress, 0.7, 0.8)
    )
    if not all(unit.source.exists() for r in recipes for s in r.steps for unit in (s.unit, s.layer) if unit):
        corpus = loaded_corpus(folder, options, stage(progress, 0.8, 0.8), rescan=True)
        recipes = resynthesis.rebuild(sound, corpus, options, source=source.path)
    if source.region or source.warp:
        # The file is not what was heard, so a recipe that blends the target in needs a copy of that.
        dry = home.new_render(f"{source.path.stem} dry", ".wav") if options.mix < 1 else None
        if dry:
            write_audio(dry, sound, floating=True)
        recipes = [replace(recipe, dry=dry) for recipe in recipes]

    loops, others, clips = [], [], []
    reports = equal_stages(stage(progress, 0.8, 1), len(recipes))
    for number, (recipe, report) in enumerate(zip(recipes, reports, strict=True)):
        path = home.new_render(f"{source.path.stem} resynth {number + 1}", ".wav")
        write_audio(path, resynthesis.render(recipe, dry=sound, progress=report))
        resynthesis.write_recipe(path.with_suffix(".json"), recipe)
        loops.append(path)
        others.append(path.with_suffix(".json"))
        if options.export:
            clip, files = resynthesis.write_drum_rack(path.with_suffix(""), recipe)
            clips.append(clip)
            others += files
    summary = f"{_counted(len(recipes), 'loop')} of {_counted(len(recipes[0].steps), 'step')}"
    if (different := len({recipe.steps for recipe in recipes})) < len(recipes):
        summary += f" (only {different} different)"
    return Reply(
        f"{summary} from {corpus_summary(corpus)}",
        clips=tuple(clips),
        files=(*loops, *others),
        facts=_facts(corpus) | {"steps": (len(recipes[0].steps),), "tempo": (recipes[0].tempo_bpm,)},
        detail={"recipes": [recipe.to_data() for recipe in recipes]},
    )


def _folder(request: Request[Any]) -> Path:
    if "corpus" not in request.paths:
        raise HemiolaError("No samples were given, so choose a folder of them first.")
    return request.paths["corpus"]


def _facts(corpus: "Corpus") -> dict[str, tuple[int | float | str, ...]]:
    listed = tuple(f"{name} {problem}" for name, problem in list(corpus.skipped.items())[:_LISTED_SKIPS])
    counts = {"units": (len(corpus),), "files": (len(corpus.files),), "skipped": (len(corpus.skipped),)}
    return counts | ({"reasons": listed} if listed else {})


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _warm() -> None:
    import numpy as np

    from hemiola.resynthesis.list_viterbi import list_decode

    list_decode(np.zeros((2, 2), np.float32), np.zeros((1, 2, 2), np.float32), 2)
    for name in dir(resynthesis):  # each is imported on first use
        getattr(resynthesis, name)


SERVICES = (
    Service(
        "resynth", "rebuild a loop from a folder of samples", ResynthOptions, _resynth, _warm, ("corpus",)
    ),
    Service("index", "index a folder of samples ahead of time", IndexOptions, _index, paths=("corpus",)),
)
