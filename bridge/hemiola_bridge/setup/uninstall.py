"""`hemiola uninstall`"""

import argparse

from hemiola_bridge.core import home
from hemiola_bridge.setup import live_library, login
from hemiola_bridge.setup.flags import add_library


def configure(parser: argparse.ArgumentParser) -> None:
    add_library(parser)


def run(arguments: argparse.Namespace) -> None:
    if (entry := login.entry()) and entry.path.exists():
        entry.path.unlink()
        print(f"Removed {entry.path}")
    removed = live_library.uninstall(live_library.user_library(arguments.library))
    print("\n".join(f"Removed {path}" for path in removed) or "No devices were installed.")
    print(f"Your renders stay in {home.renders_folder()}, since Sets may use them.")
