"""Flags that the set-up commands share."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from hemiola.options import Options, option
from hemiola_bridge.core.ports import DEFAULT_PORT


@dataclass(frozen=True, kw_only=True)
class PortOptions(Options):
    port: int = option(DEFAULT_PORT, "the OSC port; the devices use the default", low=0, high=65_535)


def add_library(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--library", type=Path, metavar="DIR", help="Live's User Library, if it has been moved"
    )
