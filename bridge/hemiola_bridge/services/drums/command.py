"""`hemiola drums`: variations of a MIDI file's drums, and new patterns."""

from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

import hemiola
from hemiola.clip import Clip
from hemiola.drums import DrumOptions
from hemiola.errors import HemiolaError
from hemiola.files.safe import legal_name
from hemiola_bridge.core import home
from hemiola_bridge.core.command import (
    Command,
    Invocation,
    UsageError,
    add_options,
    add_output,
    check_suffix,
    naming,
)
from hemiola_bridge.services.drums.display import step_grid
from hemiola_bridge.services.drums.service import DRUMS, KITS, LINE_WARNING

# How many --other clips a mode takes, at least and at most.
_OTHERS = {"morph": (1, 1), "like": (1, None), "humanise": (0, 1), "accompany": (0, 1)}


def _configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "input",
        type=Path,
        nargs="?",
        metavar="IN.mid",
        help="a drum pattern or a song; to accompany, a line or taps; to generate, none or a kit",
    )
    add_output(parser, "DIR", "the folder for the results")
    parser.add_argument(
        "--other",
        type=Path,
        action="append",
        default=[],
        metavar="FILE.mid",
        help="the clip that --mode morph ends on, whose feel humanise copies or whose kit accompany plays, "
        "or one that like goes on from (may be repeated)",
    )
    add_options(parser, DrumOptions)
    parser.add_argument("--preview", type=Path, metavar="OUT.wav", help="play the source, then each result")
    parser.add_argument("--kit", choices=KITS, default=KITS[0], help="the preview's demo kit")
    parser.add_argument("--plot", type=Path, metavar="OUT.png", help="plot fitness by generation")


def _run(job: Invocation) -> Iterator[str]:
    arguments, options = job.arguments, job.options(DrumOptions)
    if arguments.input is None and options.mode != "generate":
        raise UsageError("give IN.mid, or --mode generate")
    _check_others(options.mode, len(arguments.other))
    if arguments.output.is_file():
        raise HemiolaError(f"{arguments.output} is a file, so give a folder for the results.")
    check_suffix(arguments.preview, ".wav", ".flac", ".aif")
    check_suffix(arguments.plot, ".png", ".svg", ".pdf")
    inputs = [path for path in (arguments.input, *arguments.other) if path]
    stem = legal_name(inputs[0].stem) if inputs else options.genre.replace("auto", "drums")
    paths = [arguments.output / f"{stem}-{options.mode}-{n + 1:02}.mid" for n in range(options.count)]
    job.claim({"preview.wav": arguments.preview, "fitness.png": arguments.plot}, inputs)
    job.claim({path.name: path for path in paths}, inputs)
    clips = tuple(map(_read, inputs))
    kit = home.samples_folder() / "kits" / arguments.kit
    with naming(arguments.input, "used"):
        reply = job.call(DRUMS, options, clips=clips, paths={"kit": kit})
    job.warnings += [f"There is no lane {word!r} to lock." for word in reply.detail["idle_locks"]]
    job.warnings += [LINE_WARNING] * reply.detail["line"]
    if any(map(any, reply.detail["source"]["cells"])) and options.mode != "continue":
        yield step_grid(arguments.input, reply.detail["source"], reply.detail)
    for path, clip, pattern in zip(paths, reply.clips, reply.detail["results"], strict=True):
        hemiola.write_midi(job.outputs.stage(path), clip)
        yield step_grid(path, pattern, reply.detail)


def _check_others(mode: str, given: int) -> None:
    least, most = _OTHERS.get(mode, (0, 0))
    if given < least:
        raise HemiolaError(f"--mode {mode} needs a second clip, so give --other FILE.mid.")
    if most == 0 and given:
        raise HemiolaError(f"--other FILE.mid is only for the modes {', '.join(_OTHERS)}.")
    if most and given > most:
        raise HemiolaError(f"--mode {mode} takes one more clip, so give --other once.")


def _read(path: Path) -> Clip:
    if not (clip := hemiola.read_midi(path)).notes:
        raise HemiolaError(f"{path} has no notes.")
    return clip


COMMANDS = (Command("drums", DRUMS.help, _configure, _run),)
