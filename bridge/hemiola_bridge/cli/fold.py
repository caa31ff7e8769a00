"""`hemiola fold`: run a file of any length through the wavefolder."""

import argparse
from pathlib import Path

from hemiola import fold
from hemiola.errors import HemiolaError
from hemiola.files.safe import check_outputs
from hemiola.fold import FoldOptions
from hemiola_bridge.cli.flags import add_options, add_output, chosen_options, progress_line


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="AUDIO", help="the sound to fold")
    add_output(parser, "OUT.wav", "the result: 32-bit float, or 24-bit if it is FLAC")
    add_options(parser, FoldOptions)


def run(arguments: argparse.Namespace) -> None:
    from hemiola.files.audio import audio_info, read_blocks, write_blocks

    options, source, output = chosen_options(arguments, FoldOptions), arguments.source, arguments.output
    check_outputs([output], inputs=[source], force=arguments.force)
    frames, channels, rate = audio_info(source)
    if not frames:
        raise HemiolaError(f"{source} holds no audio.")
    floating = options.circuit or output.suffix.lower() != ".flac"
    with progress_line() as progress:
        blocks = read_blocks(source, progress=progress, words="folding")
        folded = fold.Folder(options, rate=rate, channels=channels).stream(blocks)
        write_blocks(output, folded, rate=rate, channels=channels, floating=floating)
    print(output)
