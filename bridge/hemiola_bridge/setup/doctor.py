"""`hemiola doctor`: each check gives one line, and a fault comes with its cure."""

import argparse
import asyncio
import secrets
import subprocess
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from importlib import util
from pathlib import Path

import hemiola
from hemiola.errors import HemiolaError
from hemiola.files.safe import write_bytes
from hemiola_bridge import daemon
from hemiola_bridge.core import home
from hemiola_bridge.core.service import explain
from hemiola_bridge.services import SERVICES
from hemiola_bridge.services.check import report as live_check
from hemiola_bridge.setup import control, launchers, live_library
from hemiola_bridge.setup.flags import ServeOptions, add_library, add_port, chosen_port
from hemiola_bridge.setup.trials import trials
from hemiola_bridge.transports.osc.client import Client

Check = tuple[str, Callable[[], str]]


def configure(parser: argparse.ArgumentParser) -> None:
    add_library(parser)
    add_port(parser)


def run(arguments: argparse.Namespace) -> int:
    faults = examine(chosen_port(arguments), arguments.library)
    print(f"\n{live_check.latest()}")
    return 1 if faults else 0


def examine(port: int, library: Path | None, *, devices: bool = True) -> int:
    """Print a line for each check, and give the number of faults."""
    checks: dict[str, Callable[[], str]] = {
        "Devices": lambda: _devices(library),
        "Renders": _renders,
        "Login": lambda: _login(port),
        "essentia": _essentia,
    }
    if not devices:
        del checks["Devices"]
    absent = _report([("Daemon", lambda: _daemon(port))])
    faults = absent + _report(checks.items())
    if not absent and (welcome := control.greet(port)):
        faults += _report(trials(port, welcome.web_port))
    else:
        print("The rest is tried on a daemon of the doctor's own.")
        faults += daemon.run(_try_own_daemon())
    if faults and home.log_file().exists():
        print(f"The daemon's log is {home.log_file()}")
    return faults


def _report(checks: Iterable[Check]) -> int:
    faults = 0
    for name, check in checks:
        try:
            print(f"ok   {name}: {check()}", flush=True)
        except (HemiolaError, OSError, ImportError) as error:
            faults += 1
            print(f"FIX  {name}: {explain(error)}", flush=True)
    return faults


async def _try_own_daemon() -> int:
    services = {name: replace(service, warm=None) for name, service in SERVICES.items()}
    async with daemon.running(port=0, web_port=0, workers=1, services=services) as up:
        return await asyncio.to_thread(_report, trials(up.port, up.web_port))


def _daemon(port: int) -> str:
    if not (welcome := control.find(port)):
        raise HemiolaError(f"It is not running, and port {port} is free. Start it with: hemiola start")
    if welcome.version != hemiola.__version__:
        raise HemiolaError(
            f"Version {welcome.version} is still running. Run: hemiola stop, then: hemiola start"
        )
    with Client(port) as client:
        client.run("echo")
    return f"version {welcome.version} answers on port {port}, and its workers run"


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


def _login(port: int) -> str:
    entry = launchers.at_login(ServeOptions.on(port))
    if not entry or not entry.path.exists():
        return "the daemon does not start by itself (hemiola install --at-login, on macOS and Windows)"
    if entry.path.read_bytes() != entry.contents:
        raise HemiolaError("It starts another copy of Hemiola, or with other settings. Run: hemiola install")
    return "the daemon starts at login"


def _essentia() -> str:
    if not util.find_spec("essentia"):
        return (
            "not installed; every default works without it, and it has no version for Windows or Intel Macs"
        )
    # In a process of its own, since a broken build aborts.
    if subprocess.run([sys.executable, "-c", "import essentia"], capture_output=True, check=False).returncode:
        raise HemiolaError(
            "It is installed but cannot be loaded, so run the installer again, or uninstall it."
        )
    return "installed, so its extra onset detectors and descriptors are available"
