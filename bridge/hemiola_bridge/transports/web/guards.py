"""Keeps other sites out. Any page in the user's browser can send requests to a port on loopback."""

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from hemiola.errors import HemiolaError
from hemiola_bridge.core.ports import LOOPBACK
from hemiola_bridge.core.service import explain
from hemiola_bridge.transports.web.store import without_scratch_paths

_HEADERS = {
    # Engraved scores carry their music font as a data address.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "font-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def only_our_page(port: int) -> Middleware:
    """A foreign Host is a name rebound to loopback. A foreign Origin or fetch site is another page."""
    hosts = {name if port == 80 else f"{name}:{port}" for name in (LOOPBACK, "localhost")}

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        from_elsewhere = request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
        if (
            host not in hosts
            or request.headers.get("Origin", f"http://{host}") != f"http://{host}"
            or (from_elsewhere and request.path != "/")  # a link may lead to the page itself
        ):
            refusal = web.json_response({"error": "Only Hemiola's own page may use the studio."}, status=403)
            refusal.force_close()  # or another site could use up the connections
            return refusal
        return await handler(request)

    return check


@web.middleware
async def errors_as_sentences(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except web.HTTPException as refusal:
        return web.json_response({"error": refusal.text}, status=refusal.status)
    except Exception as error:
        status = 400 if isinstance(error, HemiolaError) else 500
        return web.json_response({"error": sentence(error)}, status=status)


def sentence(error: Exception) -> str:
    return without_scratch_paths(explain(error))


async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
