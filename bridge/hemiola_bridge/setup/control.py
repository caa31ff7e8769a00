"""Finding, starting and stopping the daemon from another process."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

from hemiola.errors import HemiolaError
from hemiola_bridge.core import home
from hemiola_bridge.core.ports import LOOPBACK, studio_address
from hemiola_bridge.setup.flags import ServeOptions
from hemiola_bridge.transports.osc.client import Client, Welcome

_ANSWER_SECONDS = 2.0
_START_SECONDS = 120.0  # at login, and under a virus scanner, Python can take this long
_STOP_SECONDS = 5.0
_POLL_SECONDS = 0.05


def is_free(port: int) -> bool:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.bind((LOOPBACK, port))
        except OSError:
            return False
    return True


def greet(port: int, patience_seconds: float = _ANSWER_SECONDS) -> Welcome | None:
    with Client(port, patience_seconds=patience_seconds) as client, suppress(HemiolaError):
        return client.greet()
    return None


def find(port: int) -> Welcome | None:
    """The daemon's greeting, or None if the port is free. Raises if it is taken and silent."""
    if is_free(port):
        return None
    if welcome := greet(port):
        return welcome
    if _processes(port):
        raise HemiolaError(f"Hemiola holds port {port} but does not answer. Run: hemiola stop")
    raise HemiolaError(
        f"Port {port} is taken but Hemiola does not answer there. Close the program that holds it, "
        "or allow Python in your firewall."
    )


def describe(welcome: Welcome, port: int) -> str:
    studio = f" The studio is at {studio_address(welcome.web_port)}" if welcome.web_port else ""
    return f"Hemiola {welcome.version} is running on port {port}.{studio}"


def start(options: ServeOptions) -> Welcome:
    """Start a daemon that has no window and outlives this process, unless one is running."""
    if not options.port:
        raise HemiolaError("A daemon in the background could not be found on port 0, so choose another.")
    if welcome := find(options.port):
        return welcome
    process = _spawn([sys.executable, "-m", "hemiola_bridge", "serve", *options.flags()])
    give_up_at = time.monotonic() + _START_SECONDS
    while time.monotonic() < give_up_at:
        ended = process.poll() is not None  # perhaps because another was started at the same moment
        if welcome := greet(options.port, _ANSWER_SECONDS if ended else 0.3):
            process.returncode = 0  # tells subprocess that it is meant to go on
            return welcome
        if ended:
            break
    process.kill()
    process.wait()
    raise HemiolaError(f'The daemon did not start; {home.log_file()} or "hemiola serve" tells why.')


def stop(port: int) -> bool:
    """Whether a daemon was running. It returns once its processes are gone, and their files are free.

    A daemon that hangs, or that is too old to know the request, is ended by force.
    """
    if is_free(port):
        return False
    processes, welcome = _processes(port), greet(port)
    if not processes and not welcome:
        return False

    def gone() -> bool:
        return not any(map(_is_alive, processes)) and is_free(port)

    def asked_and_gone() -> bool:
        with suppress(HemiolaError), Client(port, patience_seconds=0.3) as client:
            client.stop()
        return gone()

    if welcome and _comes_true(lambda: gone() or asked_and_gone()):
        return True
    for end in (psutil.Process.terminate, psutil.Process.kill):
        for process in processes:
            with suppress(psutil.Error):
                end(process)
        if _comes_true(gone):
            return True
    raise HemiolaError(f"The daemon on port {port} does not stop, so close its window or log out.")


def _spawn(command: list[str]) -> subprocess.Popen[bytes]:
    environment = os.environ | home.variables()
    # Not the caller's folder, which could then be neither deleted nor ejected.
    (folder := home.data_folder()).mkdir(parents=True, exist_ok=True)
    flags = 0
    if sys.platform == "win32":  # a hidden console, which the workers share; with none, each would open one
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    nowhere = subprocess.DEVNULL
    return subprocess.Popen(
        command,
        stdin=nowhere,
        stdout=nowhere,
        stderr=nowhere,
        cwd=folder,
        env=environment,
        start_new_session=True,
        creationflags=flags,
    )


def _processes(port: int) -> list[psutil.Process]:
    """The `hemiola serve` that holds this port, its workers, and the launchers that Windows puts above it."""
    psutil.process_iter.cache_clear()  # Windows soon gives a process's number to another
    for process in filter(_serves, psutil.process_iter()):
        with suppress(psutil.Error):
            if any(each.laddr and each.laddr.port == port for each in process.net_connections("udp4")):
                above = process.parents()[:2] if sys.platform == "win32" else []
                return [process, *process.children(recursive=True), *filter(_serves, above)]
    return []


def _serves(process: psutil.Process) -> bool:
    with suppress(psutil.Error, OSError):
        words = process.cmdline()
        return "serve" in words[1:] and Path(words[words.index("serve", 1) - 1]).stem.startswith("hemiola")
    return False


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


def _comes_true(condition: Callable[[], bool]) -> bool:
    give_up_at = time.monotonic() + _STOP_SECONDS
    while not condition():
        if time.monotonic() > give_up_at:
            return False
        time.sleep(_POLL_SECONDS)
    return True
