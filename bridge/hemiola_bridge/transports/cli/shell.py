"""What a POSIX shell and terminal do for a command, and those of Windows leave undone."""

import glob
import io
import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from hemiola.errors import HemiolaError

PLATFORM: str = sys.platform


def keep_names_whole() -> None:
    """Redirected output is UTF-8, since the code page of a Windows pipe cannot spell every name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")


def expand_paths(parser: ArgumentParser, arguments: Namespace) -> None:
    """Expand `*` and `?` in the inputs, which are the paths given without a flag, and `~` in any path."""
    for action in parser._actions:
        given = getattr(arguments, action.dest, None)  # a flag whose path is left out may hold True
        if action.type is not Path or not isinstance(given, Path | list):
            continue
        many = isinstance(given, list)
        paths = [_as_meant(path) for path in (given if isinstance(given, list) else [given])]
        if not action.option_strings:
            paths = [match for path in paths for match in _matches(path)]
        if not many and len(paths) > 1:
            raise HemiolaError(f"{given} matches {len(paths)} files, and this command takes one.")
        setattr(arguments, action.dest, paths if many else paths[0])


def _as_meant(path: Path) -> Path:
    if PLATFORM != "win32":
        return path
    path = Path(str(path).removesuffix('"'))  # what a program gets for "My Takes\"
    return path.expanduser() if path.parts[:1] == ("~",) else path


def _matches(path: Path) -> list[Path]:
    """Brackets are plain letters, as Live's own file names have them."""
    if not {"*", "?"} & set(str(path).removeprefix(path.drive)) or os.path.lexists(path):
        return [path]
    if found := sorted(glob.glob(str(path).replace("[", "[[]"))):  # noqa: PTH207 (the pattern may be absolute)
        return list(map(Path, found))
    raise HemiolaError(f"No file matches {path}.")
