"""`hemiola drums`: variations of a MIDI file's drums."""

from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

import hemiola
from hemiola.drums import DrumOptions
from hemiola.errors import HemiolaError
from hemiola.files.safe import legal_name
from hemiola_bridge.core import home
from hemiola_bridge.core.command import Command, Invocation, add_options, add_output, check_suffix
from hemiola_bridge.core.inputs import read_part
from hemiola_bridge.services.drums.display import step_grid
from hemiola_bridge.services.drums.service import DRUMS, KITS


def _configure(parser: ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN.mid", help="a drum pattern, or a song that has one")
    add_output(parser, "DIR", "the folder for the results")
    parser.add_argument(
        "--other",
        type=Path,
        action="append",
        default=[],
        metavar="FILE.mid",
        help="the clip that --mode morph ends on, or one that --mode like goes on from (may be repeated)",
    )
    add_options(parser, DrumOptions)
    parser.add_argument("--preview", type=Path, metavar="OUT.wav", help="play the source, then each result")
    parser.add_argument("--kit", choices=KITS, default=KITS[0], help="the preview's demo kit")
    parser.add_argument("--plot", type=Path, metavar="OUT.png", help="plot fitness by generation")


def _run(job: Invocation) -> Iterator[str]:
    arguments, options = job.arguments, job.options(DrumOptions)
    if bool(arguments.other) != (options.mode in ("morph", "like")):
        raise HemiolaError("--other FILE.mid and --mode morph or --mode like need each other.")
    if options.mode == "morph" and len(arguments.other) > 1:
        raise HemiolaError("A morph ends on one clip, so give --other once.")
    if arguments.output.is_file():
        raise HemiolaError(f"{arguments.output} is a file, so give a folder for the results.")
    check_suffix(arguments.preview, ".wav", ".flac", ".aif")
    check_suffix(arguments.plot, ".png", ".svg", ".pdf")
    inputs, stem = [arguments.input, *arguments.other], legal_name(arguments.input.stem)
    paths = [arguments.output / f"{stem}-{options.mode}-{n + 1:02}.mid" for n in range(options.count)]
    job.claim({"preview.wav": arguments.preview, "fitness.png": arguments.plot}, inputs)
    job.claim({path.name: path for path in paths}, inputs)
    clips = tuple(read_part(path, drums=True) for path in inputs)
    reply = job.call(
        DRUMS, options, clips=clips, paths={"kit": home.samples_folder() / "kits" / arguments.kit}
    )
    yield step_grid(arguments.input, reply.detail["source"], reply.detail)
    for path, clip, pattern in zip(paths, reply.clips, reply.detail["results"], strict=True):
        hemiola.write_midi(job.outputs.stage(path), clip)
        yield step_grid(path, pattern, reply.detail)


COMMANDS = (Command("drums", DRUMS.help, _configure, _run),)
