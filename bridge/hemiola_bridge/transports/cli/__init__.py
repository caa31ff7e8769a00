"""The command line: parsers made from the services' commands, and errors as exit codes."""

import argparse
import logging
import sys
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TypeAlias

from hemiola.errors import HemiolaError
from hemiola_bridge.core.command import Command, UsageError
from hemiola_bridge.core.service import explain
from hemiola_bridge.transports.cli.running import run_command
from hemiola_bridge.transports.cli.shell import expand_paths, keep_names_whole

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def add_parser(subparsers: Subparsers, name: str, line: str) -> argparse.ArgumentParser:
    # Without abbreviations, a new flag can never break a script.
    parser = subparsers.add_parser(name, help=line, description=line, allow_abbrev=False)
    parser.set_defaults(parser=parser)
    return parser


def add_commands(subparsers: Subparsers, commands: Iterable[Command]) -> None:
    for command in commands:
        parser = add_parser(subparsers, command.name, command.help)
        command.configure(parser)
        parser.set_defaults(run=partial(run_command, command))
        if command.actions:
            add_commands(parser.add_subparsers(required=True, metavar="ACTION"), command.actions)


def run(parser: argparse.ArgumentParser, words: Sequence[str]) -> int:
    """Run a command line. The exit code is 0 for success, 1 for bad input and 2 for bad usage."""
    keep_names_whole()
    arguments = parser.parse_args(words)
    run_chosen, parser = vars(arguments).pop("run"), vars(arguments).pop("parser")
    logging.basicConfig(format="%(message)s")
    for package in ("hemiola", "hemiola_bridge"):
        logging.getLogger(package).setLevel(logging.INFO)
    try:
        expand_paths(parser, arguments)
        return run_chosen(arguments) or 0
    except UsageError as error:
        parser.error(str(error))
    except (HemiolaError, OSError, ImportError, MemoryError) as error:
        print(explain(error), file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1
