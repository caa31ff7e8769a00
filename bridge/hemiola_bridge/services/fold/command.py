"""`hemiola fold`."""

from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

from hemiola.fold import FoldOptions
from hemiola_bridge.core.command import Command, Invocation, add_options, add_output
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.services.fold.service import FOLD


def _configure(parser: ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="AUDIO", help="the sound to fold")
    add_output(parser, "OUT.wav", "the result: 32-bit float, or 24-bit if it is FLAC")
    add_options(parser, FoldOptions)


def _run(job: Invocation) -> Iterator[Path]:
    job.claim({"fold.wav": job.arguments.output}, [job.arguments.source])
    yield from job.call(FOLD, job.options(FoldOptions), audio=AudioSource(job.arguments.source)).files


COMMANDS = (Command("fold", FOLD.help, _configure, _run),)
