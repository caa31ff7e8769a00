"""`hemiola uninstall`"""

import argparse
import os
from contextlib import suppress

from hemiola_bridge.core import home
from hemiola_bridge.core.outputs import Outputs
from hemiola_bridge.setup import control, launchers, live_library
from hemiola_bridge.setup.flags import ServeOptions, add_library, add_port, chosen_port


def configure(parser: argparse.ArgumentParser) -> None:
    add_library(parser)
    add_port(parser)


def run(arguments: argparse.Namespace) -> None:
    """Only our own files go. Presets that the user saved beside the devices stay."""
    given = arguments.library and live_library.user_library(arguments.library)
    libraries = [given] if given else live_library.known_libraries()
    if control.stop(chosen_port(arguments)):
        print("Stopped the daemon.")
    devices = [path for library in libraries for path, _ in live_library.placements(library)]
    starters = [
        each.path for make in (launchers.at_login, launchers.by_hand) if (each := make(ServeOptions()))
    ]
    # Resolved, since two of the libraries may be one folder.
    removed = list({path.resolve(): path for path in devices + starters if os.path.isfile(path)}.values())  # noqa: PTH113
    with Outputs() as outputs:
        for path in removed:
            outputs.remove(path)
    for path in removed:
        print(f"Removed {path}")
        if path in devices:
            with suppress(OSError):
                path.parent.rmdir()
    if not set(removed) & set(devices):
        print("No devices were installed.")
    print(f"Your renders stay in {home.renders_folder()}, since Sets may use them.")
    print(f"What you saved stays in {home.data_folder()}.")
