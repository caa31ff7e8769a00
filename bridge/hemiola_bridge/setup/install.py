"""`hemiola install`"""

import argparse

from hemiola.files.safe import write_bytes
from hemiola_bridge.setup import live_library, login
from hemiola_bridge.setup.flags import add_library


def configure(parser: argparse.ArgumentParser) -> None:
    add_library(parser)
    parser.add_argument("--at-login", action="store_true", help="also start the daemon whenever you log in")


def run(arguments: argparse.Namespace) -> None:
    entry = login.needed_entry() if arguments.at_login else None
    for path in live_library.install(live_library.user_library(arguments.library)):
        print(f"Installed {path}")
    if entry:
        write_bytes(*entry)
        print(f"From your next login on, {entry.path} starts the daemon.")
    print('Now run "hemiola serve", and search for Hemiola in Live\'s browser.')
