"""`hemiola demo`: a daemon of its own, driven over UDP as a device would drive it."""

import argparse
import asyncio
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from hemiola.errors import HemiolaError
from hemiola.files.midi import read_midi, write_midi
from hemiola.files.safe import write_bytes
from hemiola_bridge import daemon
from hemiola_bridge.core import home
from hemiola_bridge.services import SERVICES
from hemiola_bridge.transports.cli.running import progress_line
from hemiola_bridge.transports.osc.client import Client


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", type=Path, metavar="DIR", help="default: hemiola-demo")


def run(arguments: argparse.Namespace) -> None:
    folder = arguments.folder or Path("hemiola-demo")
    if folder.is_file():
        raise HemiolaError(f"{folder} is a file, so give a folder for the results.")
    folder.mkdir(parents=True, exist_ok=True)
    daemon.run(_demo(folder))
    print(f"The results are in {folder}; the material they came from is in {home.samples_folder()}.")


async def _demo(folder: Path) -> None:
    # Only these are warmed up, which keeps the first run short.
    services = {name: SERVICES[name] for name in ("drums", "resynth", "transcribe")}
    async with daemon.running(port=0, web_port=None, services=services) as up:
        await asyncio.to_thread(_drive, up.port, folder)


def _requests(samples: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    yield "drums", {"clips": [read_midi(samples / "groove.mid")], "options": {"count": 4}}
    yield "transcribe", {"clips": [read_midi(samples / "piano.mid")], "options": {"musicxml": 1}}
    yield "resynth", {"audio": samples / "loops" / "break.flac", "paths": {"corpus": samples / "kits"}}


def _drive(port: int, folder: Path) -> None:
    with Client(port) as client:
        for service, request in _requests(home.samples_folder()):
            with progress_line() as progress:
                reply = client.run(service, progress=progress, **request)
            print(f"{service}: {reply.summary}")
            for clip in reply.clips:
                write_midi(_announced(folder, service, ".mid"), clip)
            for path in reply.files:
                write_bytes(_announced(folder, service, path.suffix), path.read_bytes())
                path.unlink()  # no Set points at it, so it need not stay among the renders


def _announced(folder: Path, service: str, suffix: str) -> Path:
    """The first free name, so that an earlier run's results are kept."""
    path = next(path for number in count(1) if not (path := folder / f"{service}-{number}{suffix}").exists())
    print(f"  {path}")
    return path
