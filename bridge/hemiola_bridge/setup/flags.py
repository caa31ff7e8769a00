"""Flags that the set-up commands share."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from hemiola.options import Options, option
from hemiola_bridge.core.command import add_options, parse_options
from hemiola_bridge.core.ports import DEFAULT_PORT, DEFAULT_WEB_PORT


@dataclass(frozen=True, kw_only=True)
class PortOptions(Options):
    port: int = option(DEFAULT_PORT, "the OSC port; the devices use the default", low=0, high=65_535)


@dataclass(frozen=True, kw_only=True)
class ServeOptions(PortOptions):
    web_port: int = option(DEFAULT_WEB_PORT, "the studio page's port, or 0 for any", low=0, high=65_535)
    workers: int = option(2, "jobs that run at once", low=1, high=32)

    @classmethod
    def on(cls, port: int) -> "ServeOptions":
        """A daemon on another port leaves the page's usual port to the usual daemon."""
        return cls() if port == DEFAULT_PORT else cls(port=port, web_port=0)

    def flags(self) -> list[str]:
        """The words that give these options, less the defaults."""
        changed = [name for name, spec in self.specs().items() if getattr(self, name) != spec.default]
        return [
            word for name in changed for word in (f"--{name.replace('_', '-')}", str(getattr(self, name)))
        ]


def add_port(parser: argparse.ArgumentParser) -> None:
    add_options(parser, PortOptions)


def chosen_port(arguments: argparse.Namespace) -> int:
    return parse_options(arguments, PortOptions).port


def add_library(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--library", type=Path, metavar="DIR", help="Live's User Library, if it is not found")
