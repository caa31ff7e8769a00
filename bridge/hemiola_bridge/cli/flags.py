"""What the commands share: flags made from option declarations, and progress on stderr."""

import argparse
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from hemiola.errors import HemiolaError
from hemiola.options import Options
from hemiola.progress import Progress
from hemiola_bridge.exchange import Chosen


def add_options(
    parser: argparse.ArgumentParser, options: type[Options], *, skip: Collection[str] = ()
) -> None:
    """Values stay text until `chosen_options`, so that one out of range is bad input and not bad usage."""
    for spec in options.specs().values():
        if spec.name in skip:
            continue
        flag = "--" + spec.name.replace("_", "-")
        if spec.kind is bool and not spec.many:
            line = f"{spec.help} (default {spec.spell(spec.default)})".replace("%", "%%")
            parser.add_argument(flag, action=argparse.BooleanOptionalAction, help=line)
        else:
            line = f"{spec.help} ({spec.allowed}; default {spec.spell(spec.default)})".replace("%", "%%")
            metavar = ("TEXT" if spec.kind is str else "N") + (",..." if spec.many else "")
            parser.add_argument(flag, metavar=metavar, help=line)


def chosen_options(arguments: argparse.Namespace, options: type[Chosen]) -> Chosen:
    given = {name: getattr(arguments, name, None) for name in options.specs()}
    return options.parse({name: value for name, value in given.items() if value is not None})


def add_output(parser: argparse.ArgumentParser, metavar: str, help: str, *, required: bool = True) -> None:
    """Add `-o` as `output`, and `--force`, which goes to `check_outputs`."""
    parser.add_argument("-o", "--output", type=Path, required=required, metavar=metavar, help=help)
    parser.add_argument("--force", action="store_true", help="replace results that already exist")


@contextmanager
def progress_line() -> Iterator[Progress]:
    """One line on stderr that is rewritten in a terminal. Anywhere else, each tenth gets a line."""
    in_terminal = sys.stderr.isatty()
    last_tenth = 0

    def show(share: float, stage: str) -> None:
        nonlocal last_tenth
        if in_terminal:
            print(f"\r{share:4.0%} {stage[:70]:70}", end="", file=sys.stderr, flush=True)
        elif int(share * 10) > last_tenth:
            last_tenth = int(share * 10)
            print(f"{share:4.0%} {stage}", file=sys.stderr)

    try:
        yield show
    finally:
        if in_terminal:
            print(f"\r{'':75}\r", end="", file=sys.stderr)


def check_port(flag: str, port: int) -> None:
    if not 0 <= port <= 65535:
        raise HemiolaError(f"{flag} must be from 0 to 65535, not {port}.")


def add_library(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--library", type=Path, metavar="DIR", help="Live's User Library, if it has been moved"
    )
