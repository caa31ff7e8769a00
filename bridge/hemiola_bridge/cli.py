"""The `hemiola` entry point: the set-up commands, and those of the services."""

import argparse
import atexit
import gc
import sys
from collections.abc import Collection, Sequence
from importlib import import_module

import hemiola
from hemiola_bridge import services, setup
from hemiola_bridge.core import runtime
from hemiola_bridge.transports import cli


def build_parser(named: Collection[str] = setup.COMMANDS) -> argparse.ArgumentParser:
    """The whole parser. Only what the `named` commands need is imported, which keeps each quick."""
    parser = argparse.ArgumentParser("hemiola", description="MIDI and audio generators for Ableton Live.")
    parser.add_argument("--version", action="version", version=f"hemiola {hemiola.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, line in setup.COMMANDS.items():
        command = cli.add_parser(commands, name, line)
        if name in named:
            module = import_module(f"{setup.__name__}.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    cli.add_commands(commands, services.commands(named if len(named) == 1 else ()))
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        runtime.tune()
        atexit.register(gc.freeze)
    words = list(sys.argv[1:] if argv is None else argv)
    return cli.run(build_parser(words[:1]), words)
