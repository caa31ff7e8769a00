"""`hemiola serve`"""

import argparse
import asyncio
import signal
import sys
from dataclasses import asdict, dataclass

from hemiola.options import option
from hemiola_bridge import daemon
from hemiola_bridge.core.command import add_options, parse_options
from hemiola_bridge.core.ports import DEFAULT_WEB_PORT, LOOPBACK
from hemiola_bridge.setup.flags import PortOptions


@dataclass(frozen=True, kw_only=True)
class ServeOptions(PortOptions):
    web_port: int = option(DEFAULT_WEB_PORT, "the studio page's port, or 0 for any", low=0, high=65_535)
    workers: int = option(2, "jobs that run at once", low=1, high=32)


def configure(parser: argparse.ArgumentParser) -> None:
    add_options(parser, ServeOptions)


def run(arguments: argparse.Namespace) -> None:
    asyncio.run(_serve(parse_options(arguments, ServeOptions)))


async def _serve(options: ServeOptions) -> None:
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    async with daemon.running(**asdict(options)) as up:
        greeting = f"Hemiola is listening on port {up.port}. Leave this window open; Ctrl-C stops it."
        print(greeting, file=sys.stderr)
        if up.web_port:
            print(f"The studio is at http://{LOOPBACK}:{up.web_port}/", file=sys.stderr)
        await stop.wait()
