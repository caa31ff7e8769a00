"""Starting the daemon at login: one file in the place that each system reads."""

import os
import plistlib
import sys
from pathlib import Path
from typing import NamedTuple

from hemiola.errors import HemiolaError
from hemiola_bridge.core import home

PLATFORM: str = sys.platform
_LABEL = "hemiola.daemon"


class Entry(NamedTuple):
    path: Path
    contents: bytes


def entry() -> Entry | None:
    """None where Live does not run. The interpreter is named in full, since PATH differs at login."""
    python = sys.executable
    if PLATFORM == "darwin":
        agent = {
            "Label": _LABEL,
            "ProgramArguments": [python, "-m", "hemiola_bridge", "serve"],
            "RunAtLoad": True,
            "StandardErrorPath": str(home.data_folder() / "daemon.log"),
        }
        return Entry(Path.home() / "Library" / "LaunchAgents" / f"{_LABEL}.plist", plistlib.dumps(agent))
    if PLATFORM == "win32":
        roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
        startup = roaming / "Microsoft" / "Windows" / "Start Menu" / "Programs" / "Startup"
        # Code page 65001 lets the next line hold any name, and a doubled percent sign is a plain one.
        command = f'start "Hemiola" /min "{python.replace("%", "%%")}" -m hemiola_bridge serve'
        return Entry(startup / "Hemiola.cmd", f"@echo off\r\nchcp 65001 >nul\r\n{command}\r\n".encode())
    return None


def needed_entry() -> Entry:
    if found := entry():
        return found
    raise HemiolaError("--at-login works on macOS and Windows only.")
