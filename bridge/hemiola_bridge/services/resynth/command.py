"""`hemiola resynth`, `hemiola index` and `hemiola slice`."""

import os
from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import hemiola
from hemiola import resynthesis
from hemiola.errors import HemiolaError
from hemiola.resynthesis import DrumClipOptions, IndexOptions, RenderOptions, ResynthOptions
from hemiola_bridge.core import home
from hemiola_bridge.core.command import (
    Command,
    Invocation,
    UsageError,
    add_options,
    add_output,
    check_suffix,
    numbered,
)
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.services.resynth.service import INDEX, RESYNTH, write_results
from hemiola_bridge.services.resynth.slicing import SLICE

_LISTED_SKIPS = 10


def _configure_resynth(parser: ArgumentParser) -> None:
    parser.add_argument(
        "target", type=Path, metavar="TARGET", help="the loop to rebuild, or a .json report to render again"
    )
    parser.add_argument(
        "--corpus",
        type=Path,
        metavar="DIR",
        help="a folder of samples; for a report, where to look for moved ones",
    )
    add_output(parser, "OUT.wav", "the result; further results are named OUT-2.wav and so on")
    parser.add_argument("--report", type=Path, metavar="OUT.json", help="also write the result's recipe")
    add_options(parser, ResynthOptions)


def _resynth(job: Invocation) -> list[Path]:
    target, corpus, report = job.arguments.target, job.arguments.corpus, job.arguments.report
    replay = target.suffix.lower() == ".json"
    if not replay and corpus is None:
        raise UsageError("the following arguments are required: --corpus")
    options = job.options(ResynthOptions)
    loops = numbered(job.arguments.output, 1 if replay else options.count)
    for number, loop in enumerate(loops, 1):
        rack = loop.parent / f"{loop.stem} slices" if options.export else None
        if rack and rack.exists():
            raise HemiolaError(f"{rack} already exists, and a Set may use it, so choose another name.")
        paths = {".wav": loop, ".json": report and numbered(report, number)[-1], "": rack}
        job.claim({f"resynth {number}{suffix}": path for suffix, path in paths.items()}, [target])
    if replay:
        write_results(job.outputs, "", [_replayed(job, options)], None, options.export, job.progress)
        return loops
    facts = job.call(RESYNTH, options, audio=AudioSource(target), paths={"corpus": corpus}).facts
    job.warnings += [f"Skipped: {line}." for line in facts.get("reasons", ())[:_LISTED_SKIPS]]
    if (more := int(facts["skipped"][0]) - _LISTED_SKIPS) > 0:
        job.warnings.append(f"Skipped {more:,} more; `hemiola index` lists them all.")
    return loops


def _replayed(job: Invocation, options: ResynthOptions) -> "resynthesis.Recipe":
    """The report's recipe, with any flags that change how its units are played."""
    given = {name for name in options.specs() if getattr(job.arguments, name) is not None} - {"export"}
    if unusable := sorted(given - RenderOptions.specs().keys()):
        raise HemiolaError(f"The option {unusable[0]} chooses sounds, and a report's are already chosen.")
    folders = [job.arguments.corpus] if job.arguments.corpus else []
    recipe = resynthesis.read_recipe(job.arguments.target, folders=folders, cache=home.cache_folder())
    units = (unit for step in recipe.steps for unit in (step.unit, step.layer) if unit)
    if lost := sorted({unit.source for unit in units if not os.path.exists(unit.source)}):  # noqa: PTH110
        others = f" (nor do {len(lost) - 1:,} more)" if len(lost) > 1 else ""
        raise HemiolaError(
            f"{lost[0]} does not exist{others}; if the samples have moved, give their folder with --corpus."
        )
    return replace(
        recipe, options=replace(recipe.options, **{name: getattr(options, name) for name in given})
    )


def _configure_index(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder of samples, searched to any depth")
    add_options(parser, IndexOptions)


def _index(job: Invocation) -> Iterator[str]:
    reply = job.call(INDEX, job.options(IndexOptions), paths={"corpus": job.arguments.folder})
    yield from (f"Skipped: {name} {problem}." for name, problem in reply.detail["skipped"].items())
    yield f"{reply.summary}."


def _configure_slice(parser: ArgumentParser) -> None:
    parser.add_argument("audio", type=Path, metavar="AUDIO", help="the sound to slice")
    parser.add_argument("--midi", type=Path, metavar="OUT.mid", help="also write the hits as a drum clip")
    parser.add_argument("--force", action="store_true", help="replace a clip that already exists")
    add_options(parser, DrumClipOptions)


def _slice(job: Invocation) -> Iterator[str]:
    options, audio, midi = job.options(DrumClipOptions), job.arguments.audio, job.arguments.midi
    if midi:
        check_suffix(midi, ".mid", ".midi")
        job.claim({"drums.mid": midi}, [audio])
        reply = job.call(SLICE, options, audio=AudioSource(audio))
        job.warnings.append(f"Wrote {midi}: {reply.summary}.")
        onsets = reply.detail["onsets"]
    else:
        onsets = resynthesis.slice_seconds(hemiola.read_audio(audio), options)
    for seconds in onsets:
        yield f"{seconds:.4f}"


COMMANDS = (
    Command("resynth", "rebuild a loop from your own samples", _configure_resynth, _resynth),
    Command(
        "index", "index a folder of samples, and list the files that cannot be used", _configure_index, _index
    ),
    Command(
        "slice", "print the onset times of a sound, and write its drums as MIDI", _configure_slice, _slice
    ),
)
