"""`hemiola resynth`: rebuild a loop from a folder of samples, or render a report again."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from hemiola import resynthesis
from hemiola.errors import HemiolaError
from hemiola.files.safe import check_outputs
from hemiola.progress import stage
from hemiola.resynthesis import RenderOptions, ResynthOptions
from hemiola_bridge.cli.flags import add_options, add_output, chosen_options, progress_line
from hemiola_bridge.handlers.resynth import loaded_corpus

if TYPE_CHECKING:
    from hemiola.resynthesis import Recipe

_LISTED_SKIPS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "target", type=Path, metavar="TARGET", help="the loop to rebuild, or a .json report to render again"
    )
    parser.add_argument("--corpus", type=Path, metavar="DIR", help="a folder of samples; a loop needs one")
    add_output(parser, "OUT.wav", "the result; further results are named OUT-2.wav and so on")
    parser.add_argument("--report", type=Path, metavar="OUT.json", help="also write the result's recipe")
    add_options(parser, ResynthOptions)
    parser.set_defaults(usage_error=parser.error)


def run(arguments: argparse.Namespace) -> None:
    from hemiola.files.audio import write_audio

    replay = arguments.target.suffix.lower() == ".json"
    if not replay and arguments.corpus is None:
        arguments.usage_error("the following arguments are required: --corpus")
    options = chosen_options(arguments, ResynthOptions)
    count = 1 if replay else options.count
    loops = _numbered(arguments.output, count)
    reports = _numbered(arguments.report, count) if arguments.report else []
    racks = [loop.with_name(f"{loop.stem} slices") for loop in loops if options.export]
    check_outputs([*loops, *reports], inputs=[arguments.target], force=arguments.force)
    if taken := next((rack for rack in racks if rack.exists()), None):
        raise HemiolaError(f"{taken} already exists, and a Set may use it, so choose another name.")

    recipes = [_replayed(arguments, options)] if replay else _rebuilt(arguments, options)
    used = {unit.source for r in recipes for step in r.steps for unit in (step.unit, step.layer) if unit}
    used |= {recipe.dry for recipe in recipes if recipe.dry}
    check_outputs([*loops, *reports], inputs=used, force=arguments.force)
    for number, recipe in enumerate(recipes):
        write_audio(loops[number], resynthesis.render(recipe))
        print(loops[number])
        if reports:
            resynthesis.write_recipe(reports[number], recipe)
        if racks:
            resynthesis.write_drum_rack(racks[number], recipe)


def _rebuilt(arguments: argparse.Namespace, options: ResynthOptions) -> "list[Recipe]":
    from hemiola.files.audio import read_audio

    sound = read_audio(arguments.target)
    with progress_line() as progress:
        corpus = loaded_corpus(arguments.corpus, options, stage(progress, 0, 0.9), rescan=True)
        try:
            recipes = resynthesis.rebuild(sound, corpus, options, source=arguments.target)
        except HemiolaError as error:
            raise HemiolaError(str(error).replace("The target", str(arguments.target), 1)) from None
    for name, problem in list(corpus.skipped.items())[:_LISTED_SKIPS]:
        print(f"Skipped: {name} {problem}.", file=sys.stderr)
    if (more := len(corpus.skipped) - _LISTED_SKIPS) > 0:
        print(f"Skipped {more:,} more; `hemiola index` lists them all.", file=sys.stderr)
    return recipes


def _replayed(arguments: argparse.Namespace, options: ResynthOptions) -> "Recipe":
    """The report's recipe, with any flags that change how its units are played."""
    given = {name for name in ResynthOptions.specs() if getattr(arguments, name) is not None}
    if unusable := sorted(given - {*RenderOptions.specs(), "export"}):
        raise HemiolaError(f"The option {unusable[0]} chooses sounds, and a report's are already chosen.")
    recipe = resynthesis.read_recipe(arguments.target)
    changes = {name: getattr(options, name) for name in given - {"export"}}
    return replace(recipe, options=replace(recipe.options, **changes))


def _numbered(path: Path, count: int) -> list[Path]:
    return [path, *(path.parent / f"{path.stem}-{number}{path.suffix}" for number in range(2, count + 1))]
