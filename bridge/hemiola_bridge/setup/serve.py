"""`hemiola serve`"""

import argparse
import asyncio
import signal
import sys

from hemiola.errors import HemiolaError
from hemiola_bridge import daemon
from hemiola_bridge.core.ports import DEFAULT_PORT, DEFAULT_WEB_PORT, LOOPBACK
from hemiola_bridge.setup.flags import check_port


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, default=DEFAULT_PORT, help="OSC port, or 0 for any (the devices use %(default)s)"
    )
    parser.add_argument(
        "--web-port", type=int, default=DEFAULT_WEB_PORT, help="the studio page's port (default %(default)s)"
    )
    parser.add_argument("--workers", type=int, default=2, help="jobs that run at once (default %(default)s)")


def run(arguments: argparse.Namespace) -> None:
    check_port("--port", arguments.port)
    check_port("--web-port", arguments.web_port)
    if not 1 <= arguments.workers <= 32:
        raise HemiolaError(f"--workers must be from 1 to 32, not {arguments.workers}.")
    asyncio.run(_serve(arguments))


async def _serve(arguments: argparse.Namespace) -> None:
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    async with daemon.running(
        port=arguments.port, web_port=arguments.web_port, workers=arguments.workers
    ) as up:
        print(
            f"Hemiola is listening on port {up.port}. Leave this window open; Ctrl-C stops it.",
            file=sys.stderr,
        )
        if up.web_port:
            print(f"The studio is at http://{LOOPBACK}:{up.web_port}/", file=sys.stderr)
        await stop.wait()
