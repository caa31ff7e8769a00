"""`hemiola stop`"""

import argparse

from hemiola_bridge.setup import control
from hemiola_bridge.setup.flags import add_port, chosen_port

configure = add_port


def run(arguments: argparse.Namespace) -> None:
    port = chosen_port(arguments)
    print("Hemiola has stopped." if control.stop(port) else f"Hemiola is not running on port {port}.")
