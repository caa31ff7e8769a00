"""The web server: its routes, and the page's own files."""

import asyncio
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, closing
from functools import partial
from pathlib import Path

from aiohttp import web

from hemiola_bridge.core import limits
from hemiola_bridge.core.handoff import Handoff
from hemiola_bridge.core.pool import WorkerPool
from hemiola_bridge.core.ports import LOOPBACK
from hemiola_bridge.services import PAGE_SERVICES
from hemiola_bridge.transports.web import files, guards, live, running
from hemiola_bridge.transports.web.libraries import Libraries
from hemiola_bridge.transports.web.state import STUDIO, Studio
from hemiola_bridge.transports.web.store import ItemStore

_STATIC = Path(__file__).parent / "static"
# Named here because Windows takes them from its registry, where .js is often wrong.
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_MAX_JSON_BYTES = 16 * 2**20
_BACKLOG = 64  # also the most connections that are accepted at once, before any of them is counted


async def _static(request: web.Request) -> web.StreamResponse:
    own = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*") if path.suffix in _TYPES}
    if (path := own.get(request.match_info.get("name", "index.html"))) is None:
        raise web.HTTPNotFound
    return web.Response(body=path.read_bytes(), content_type=_TYPES[path.suffix], charset="utf-8")


async def _quit(request: web.Request) -> web.Response:
    # The guard has refused any other origin. Old browsers name none when another site posts a form.
    if "Origin" not in request.headers:
        raise web.HTTPForbidden(text="Only Hemiola's own page may quit it, so run: hemiola stop")
    request.app[STUDIO].stop()
    return web.json_response({})


ROUTES = (
    web.get("/", _static),
    web.get("/static/{name:.+}", _static),
    web.get("/api/services", running.declarations),
    web.post("/api/run/{service}", running.run),
    *(web.get(each.route, partial(running.sound, each)) for each in PAGE_SERVICES.values() if each.route),
    web.post("/api/uploads", files.upload),
    web.post("/api/samples/{service}", files.sample),
    web.get("/api/results/{id}", files.download),
    web.get("/api/libraries", files.list_libraries),
    web.post("/api/libraries", files.add_library),
    web.put("/api/libraries/{id}", files.upload_to_library),
    web.delete("/api/libraries/{id}", files.remove_library),
    web.get("/api/live", live.serials),
    web.post("/api/live/{service}/take", live.take),
    web.post("/api/live/{service}/send", live.send),
    web.post("/api/quit", _quit),
)


class _HangUp(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport.close()


def _admit(runner: web.AppRunner) -> asyncio.Protocol:
    server = runner.server
    return server() if server and len(server.connections) < limits.MAX_CONNECTIONS else _HangUp()


@asynccontextmanager
async def serving(
    port: int, pool: WorkerPool, handoff: Handoff, stop: Callable[[], None]
) -> AsyncIterator[int]:
    """Serve on loopback for the length of the block, and yield the port. Raises OSError if it is taken."""
    with socket.create_server((LOOPBACK, port)) as listener, closing(ItemStore()) as store:
        port = listener.getsockname()[1]
        app = web.Application(
            middlewares=[guards.only_our_page(port), guards.errors_as_sentences],
            client_max_size=_MAX_JSON_BYTES,
        )
        app[STUDIO] = Studio(pool, handoff, store, Libraries(), {**pool.services, **PAGE_SERVICES}, stop)
        app.on_response_prepare.append(guards.add_headers)
        app.add_routes(ROUTES)
        # A closed connection cancels its handler, which is how the page cancels a job.
        runner = web.AppRunner(app, handler_cancellation=True, access_log=None, shutdown_timeout=0.5)
        await runner.setup()
        try:
            accepting = asyncio.get_running_loop().create_server
            with closing(await accepting(partial(_admit, runner), sock=listener, backlog=_BACKLOG)):
                yield port
        finally:
            await runner.cleanup()
