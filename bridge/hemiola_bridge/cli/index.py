"""`hemiola index`: index a folder of samples, and list what was skipped."""

import argparse
from pathlib import Path

from hemiola import resynthesis
from hemiola_bridge.cli.flags import add_options, chosen_options, progress_line
from hemiola_bridge.handlers.resynth import corpus_summary, loaded_corpus


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder of samples, searched to any depth")
    add_options(parser, resynthesis.IndexOptions)


def run(arguments: argparse.Namespace) -> None:
    options = chosen_options(arguments, resynthesis.IndexOptions)
    with progress_line() as progress:
        corpus = loaded_corpus(arguments.folder, options, progress, rescan=True)
    for name, problem in corpus.skipped.items():
        print(f"Skipped: {name} {problem}.")
    print(f"{corpus_summary(corpus)}.")
