"""Puts the daemon together: workers, the OSC port and the studio page."""

import asyncio
import errno
import logging
import socket
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager
from typing import Any, NamedTuple, TypeVar

from hemiola.errors import HemiolaError
from hemiola.files.safe import reason
from hemiola_bridge.core import home
from hemiola_bridge.core.handoff import Handoff
from hemiola_bridge.core.pool import WorkerPool
from hemiola_bridge.core.ports import DEFAULT_WEB_PORT, LOOPBACK
from hemiola_bridge.core.service import Table
from hemiola_bridge.services import SERVICES
from hemiola_bridge.transports.osc.server import Server

log = logging.getLogger(__name__)

Result = TypeVar("Result")


class Daemon(NamedTuple):
    """`web_port` is 0 when no page is served."""

    port: int
    web_port: int
    pool: WorkerPool
    handoff: Handoff


def new_loop() -> asyncio.AbstractEventLoop:
    """On Windows' default loop, one reset connection closes a listener for good (CPython issue 93821)."""
    return asyncio.SelectorEventLoop()


def run(work: Coroutine[Any, Any, Result]) -> Result:
    """`asyncio.run`, on the loop that a daemon needs."""
    with asyncio.Runner(loop_factory=new_loop) as runner:
        return runner.run(work)


def _refuse_to_stop() -> None:
    raise HemiolaError("This daemon is part of another program, and stops when that does.")


@asynccontextmanager
async def running(
    *,
    port: int,
    web_port: int | None,
    workers: int = 2,
    services: Table = SERVICES,
    stop: Callable[[], None] = _refuse_to_stop,
) -> AsyncIterator[Daemon]:
    """Serve on loopback for the length of the block. Port 0 takes any free port; None serves no page.

    `stop` is called when a client or the page asks the daemon to quit.
    """
    async with AsyncExitStack() as stack:
        listener = stack.enter_context(_bound(port))
        port = listener.getsockname()[1]
        pool, handoff = WorkerPool(services, workers), Handoff()
        stack.callback(pool.close)
        for folder in (home.renders_folder(), home.data_folder()):
            home.remove_abandoned(folder.glob(".*.part"))
        web_port = 0 if web_port is None else await _start_page(stack, web_port, pool, handoff, stop)
        server = Server(pool, handoff, stop, port=port, web_port=web_port)
        stack.push_async_callback(server.close)
        loop = asyncio.get_running_loop()
        transport, _ = await loop.create_datagram_endpoint(lambda: server, sock=listener)
        stack.callback(transport.close)
        yield Daemon(port, web_port, pool, handoff)


async def _start_page(
    stack: AsyncExitStack, port: int, pool: WorkerPool, handoff: Handoff, stop: Callable[[], None]
) -> int:
    """The devices work without the page, so a port that cannot be had only costs the page."""
    from hemiola_bridge.transports.web.app import serving

    try:
        return await stack.enter_async_context(serving(port, pool, handoff, stop))
    except OSError as error:
        cause = "another program is using it" if error.errno == errno.EADDRINUSE else reason(error)
        if port == DEFAULT_WEB_PORT:  # the devices and `hemiola start` are told the port that it gets
            log.warning("The studio page cannot have port %d (%s), so it takes another.", port, cause)
            return await _start_page(stack, 0, pool, handoff, stop)
        log.warning("The studio page cannot have port %d (%s), so choose another --web-port.", port, cause)
        return 0


def _bound(port: int) -> socket.socket:
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**21)
    try:
        listener.bind((LOOPBACK, port))
    except OSError as error:
        listener.close()
        if error.errno == errno.EADDRINUSE:
            raise HemiolaError(
                f"Port {port} is in use, so Hemiola is probably running already; hemiola status will tell."
            ) from None
        raise HemiolaError(f"Port {port} cannot be opened: {reason(error)}.") from None
    return listener
