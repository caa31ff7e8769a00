"""`hemiola status`, which exits with 0 only if the daemon answers."""

import argparse

from hemiola_bridge.core import home
from hemiola_bridge.setup import control
from hemiola_bridge.setup.flags import add_port, chosen_port

configure = add_port


def run(arguments: argparse.Namespace) -> int:
    if welcome := control.find(port := chosen_port(arguments)):
        print(control.describe(welcome, port))
    else:
        print(f"Hemiola is not running on port {port}. Start it with: hemiola start")
    if home.log_file().exists():
        print(f"The log is {home.log_file()}")
    return 0 if welcome else 1
