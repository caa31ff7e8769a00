"""Flags that the set-up commands share."""

import argparse
from pathlib import Path

from hemiola.errors import HemiolaError


def check_port(flag: str, port: int) -> None:
    if not 0 <= port <= 65535:
        raise HemiolaError(f"{flag} must be from 0 to 65535, not {port}.")


def add_library(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--library", type=Path, metavar="DIR", help="Live's User Library, if it has been moved"
    )
