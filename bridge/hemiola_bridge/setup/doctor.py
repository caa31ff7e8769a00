"""`hemiola doctor`: each check gives one line, and a fault comes with its cure."""

import argparse
import secrets
import socket
from collections.abc import Callable
from importlib import util
from pathlib import Path

import hemiola
from hemiola.errors import HemiolaError
from hemiola.files.safe import write_bytes
from hemiola_bridge.core import home
from hemiola_bridge.core.command import add_options, parse_options
from hemiola_bridge.core.ports import LOOPBACK
from hemiola_bridge.setup import live_library, login
from hemiola_bridge.setup.flags import PortOptions, add_library
from hemiola_bridge.transports.osc.client import Client


def configure(parser: argparse.ArgumentParser) -> None:
    add_library(parser)
    add_options(parser, PortOptions)


def run(arguments: argparse.Namespace) -> int:
    port = parse_options(arguments, PortOptions).port
    checks: dict[str, Callable[[], str]] = {
        "Daemon": lambda: _daemon(port),
        "Devices": lambda: _devices(arguments.library),
        "Renders": _renders,
        "Login": _login,
        "essentia": _essentia,
    }
    faults = 0
    for name, check in checks.items():
        try:
            print(f"ok   {name}: {check()}")
        except HemiolaError as error:
            faults += 1
            print(f"FIX  {name}: {error}")
    return 1 if faults else 0


def _daemon(port: int) -> str:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.bind((LOOPBACK, port))
        except OSError:
            pass
        else:
            raise HemiolaError(f"It is not running, and port {port} is free. Start it with: hemiola serve")
    with Client(port, patience_seconds=2) as client:
        try:
            welcome = client.greet()
        except HemiolaError:
            raise HemiolaError(
                f"Port {port} is taken but Hemiola does not answer there. Close the program that holds it, "
                "or allow Python in your firewall."
            ) from None
        if welcome.version != hemiola.__version__:
            raise HemiolaError(
                f"Version {welcome.version} is still running. Stop it, then run: hemiola serve"
            )
        client.run("echo")
    studio = f"; the studio is at http://{LOOPBACK}:{welcome.web_port}/" if welcome.web_port else ""
    return f"version {welcome.version} answers on port {port}, and its workers run{studio}"


def _devices(chosen: Path | None) -> str:
    library = live_library.user_library(chosen)
    devices = dict(live_library.placements(library))
    if stale := [
        path.stem for path, data in devices.items() if not path.is_file() or path.read_bytes() != data
    ]:
        raise HemiolaError(f"Missing or out of date in {library}: {', '.join(stale)}. Run: hemiola install")
    return f"all {len(devices)} are up to date in {library}"


def _renders() -> str:
    trial = home.renders_folder() / f".{secrets.token_hex(6)}"
    try:
        write_bytes(trial, b"")
    except HemiolaError as error:
        raise HemiolaError(f"{error} Set HEMIOLA_HOME to a folder that you can write to.") from None
    trial.unlink()
    return f"they go to {home.renders_folder()}"


def _login() -> str:
    entry = login.entry()
    if not entry or not entry.path.exists():
        return "the daemon does not start by itself (hemiola install --at-login, on macOS and Windows)"
    if entry.path.read_bytes() != entry.contents:
        raise HemiolaError("It starts another copy of Hemiola. Run: hemiola install --at-login")
    return "the daemon starts at login"


def _essentia() -> str:
    if util.find_spec("essentia"):
        return "installed, so its extra onset detectors and descriptors are available"
    return "not installed; every default works without it, and it has no Windows version"
