"""The two files that start the daemon without a terminal: one at login, and one to open by hand.

Both name the interpreter in full and carry HEMIOLA_HOME, since a terminal's variables do not reach them.
"""

import os
import plistlib
import shlex
import sys
from pathlib import Path
from typing import NamedTuple

from hemiola_bridge.core import home
from hemiola_bridge.setup.flags import ServeOptions

PLATFORM: str = sys.platform
_LABEL = "hemiola.daemon"


class OwnFile(NamedTuple):
    path: Path
    contents: bytes
    executable: bool = False


def at_login(options: ServeOptions) -> OwnFile | None:
    """None where Live does not run."""
    if PLATFORM == "darwin":
        agent = {
            "Label": _LABEL,
            "ProgramArguments": _command("serve", options),
            "RunAtLoad": True,
            "ProcessType": "Interactive",  # or macOS throttles its processor and disk
            "EnvironmentVariables": home.variables(),
        }
        return OwnFile(Path.home() / "Library" / "LaunchAgents" / f"{_LABEL}.plist", plistlib.dumps(agent))
    if PLATFORM == "win32":
        line = f'start "Hemiola" /min {_batch_line(_command("start", options))}'
        return OwnFile(_start_menu() / "Startup" / "Hemiola.cmd", _batch_file(line))
    return None


def by_hand(options: ServeOptions) -> OwnFile | None:
    """In Applications or the Start menu. It starts the daemon if need be, and opens the studio."""
    command = [*_command("start", options), "--open"]
    if PLATFORM == "darwin":
        lines = [f"export {name}={shlex.quote(value)}" for name, value in home.variables().items()]
        script = "\n".join(["#!/bin/sh", *lines, f"exec {shlex.join(command)}\n"])
        return OwnFile(Path.home() / "Applications" / "Hemiola.command", os.fsencode(script), executable=True)
    if PLATFORM == "win32":
        lines = [_batch_line(command), "if errorlevel 1 pause"]
        return OwnFile(_start_menu() / "Hemiola.cmd", _batch_file(*lines))
    return None


def _command(verb: str, options: ServeOptions) -> list[str]:
    return [sys.executable, "-m", "hemiola_bridge", verb, *options.flags()]


def _start_menu() -> Path:
    return home.roaming_folder() / "Microsoft" / "Windows" / "Start Menu" / "Programs"


def _batch_file(*lines: str) -> bytes:
    """Code page 65001 lets the lines after it hold any name."""
    settings = [f'set "{name}={_batch_path(value)}"' for name, value in home.variables().items()]
    return "\r\n".join(["@echo off", "chcp 65001 >nul", *settings, *lines, ""]).encode()


def _batch_line(command: list[str]) -> str:
    return " ".join([f'"{_batch_path(command[0])}"', *command[1:]])


def _batch_path(path: str) -> str:
    """The user's folder goes by its variable, which no code page can garble. `%%` is a plain percent sign."""
    profile = os.environ.get("USERPROFILE")
    if profile and path.startswith(profile + os.sep):
        return "%USERPROFILE%" + path.removeprefix(profile).replace("%", "%%")
    return path.replace("%", "%%")
