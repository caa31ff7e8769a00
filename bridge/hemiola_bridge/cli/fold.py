"""`hemiola fold`: run a file of any length through the wavefolder."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from hemiola import fold
from hemiola.errors import HemiolaError
from hemiola.files.safe import check_outputs
from hemiola.fold import FoldOptions
from hemiola.progress import Progress
from hemiola_bridge.cli.flags import add_options, add_output, chosen_options, progress_line

if TYPE_CHECKING:
    from hemiola.sound import Samples


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="AUDIO", help="the sound to fold")
    add_output(parser, "OUT.wav", "the result: 32-bit float, or 24-bit if it is FLAC")
    add_options(parser, FoldOptions)


def run(arguments: argparse.Namespace) -> None:
    from hemiola.files.audio import audio_info, write_blocks

    options, source, output = chosen_options(arguments, FoldOptions), arguments.source, arguments.output
    check_outputs([output], inputs=[source], force=arguments.force)
    frames, channels, rate = audio_info(source)
    if not frames:
        raise HemiolaError(f"{source} holds no audio.")
    floating = options.circuit or output.suffix.lower() != ".flac"
    with progress_line() as progress:
        folded = fold.Folder(options, rate=rate, channels=channels).stream(_blocks(source, frames, progress))
        write_blocks(output, folded, rate=rate, channels=channels, floating=floating)
    print(output)


def _blocks(path: Path, frames: int, progress: Progress) -> "Iterator[Samples]":
    from hemiola.files.audio import read_blocks

    done = 0
    for block in read_blocks(path):
        progress(done / frames, "folding")
        done += len(block)
        yield block
