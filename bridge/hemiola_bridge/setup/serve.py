"""`hemiola serve`"""

import argparse
import asyncio
import logging
import platform
import signal
import sys
from contextlib import suppress
from dataclasses import asdict

import hemiola
from hemiola_bridge import daemon
from hemiola_bridge.core import home, logs
from hemiola_bridge.core.command import add_options, parse_options
from hemiola_bridge.core.ports import studio_address
from hemiola_bridge.core.service import explain
from hemiola_bridge.setup.flags import ServeOptions

_WAKE_SECONDS = 0.5  # on Windows, a loop that waits for its sockets does not notice Ctrl-C


def configure(parser: argparse.ArgumentParser) -> None:
    add_options(parser, ServeOptions)


def run(arguments: argparse.Namespace) -> int:
    options = parse_options(arguments, ServeOptions)
    file = logs.keep_in(home.log_file())

    def note(line: str) -> None:
        file.handle(logging.makeLogRecord({"msg": line}))

    system = f"Python {platform.python_version()} on {sys.platform}"
    note(f"Hemiola {hemiola.__version__} starts on port {options.port}, with {system}.")
    try:
        daemon.run(_serve(options))
    except Exception as error:  # in the background, only the log can tell
        logging.getLogger(__name__).error("%s", explain(error))
        return 1
    else:
        note("Hemiola has stopped.")
        return 0
    finally:
        logging.getLogger().removeHandler(file)


async def _serve(options: ServeOptions) -> None:
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    async with daemon.running(**asdict(options), stop=stop.set) as up:
        greeting = f"Hemiola is listening on port {up.port}. Leave this window open; Ctrl-C stops it."
        print(greeting, file=sys.stderr)
        if up.web_port:
            print(f"The studio is at {studio_address(up.web_port)}", file=sys.stderr)
        while not stop.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), _WAKE_SECONDS)
