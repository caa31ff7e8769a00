"""`hemiola slice`: onset times in seconds, one a line."""

import argparse
from pathlib import Path

from hemiola import resynthesis
from hemiola_bridge.cli.flags import add_options, chosen_options


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("audio", type=Path, metavar="AUDIO", help="the sound to slice")
    add_options(parser, resynthesis.SliceOptions)


def run(arguments: argparse.Namespace) -> None:
    from hemiola.files.audio import read_audio

    options = chosen_options(arguments, resynthesis.SliceOptions)
    for seconds in resynthesis.slice_seconds(read_audio(arguments.audio), options):
        print(f"{seconds:.4f}")
