"""`hemiola start`"""

import argparse
import webbrowser

from hemiola.errors import HemiolaError
from hemiola_bridge.core.command import add_options, parse_options
from hemiola_bridge.core.ports import studio_address
from hemiola_bridge.setup import control
from hemiola_bridge.setup.flags import ServeOptions
from hemiola_bridge.transports.osc.client import Welcome


def configure(parser: argparse.ArgumentParser) -> None:
    add_options(parser, ServeOptions)
    parser.add_argument("--open", action="store_true", help="also open the studio page")


def run(arguments: argparse.Namespace) -> None:
    options = parse_options(arguments, ServeOptions)
    welcome = control.start(options)
    print(control.describe(welcome, options.port))
    if arguments.open:
        open_studio(welcome)


def open_studio(welcome: Welcome) -> None:
    if not welcome.web_port:
        raise HemiolaError("Another program holds the studio's port, so stop Hemiola and give --web-port 0.")
    if not webbrowser.open(address := studio_address(welcome.web_port)):
        print(f"No browser could be opened, so go to {address} yourself.")
