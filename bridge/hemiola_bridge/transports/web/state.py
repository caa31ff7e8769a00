"""What the routes share, and how they read a request's JSON."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from aiohttp import web

from hemiola.errors import HemiolaError
from hemiola_bridge.core.handoff import Handoff
from hemiola_bridge.core.pool import WorkerPool
from hemiola_bridge.core.service import Table
from hemiola_bridge.transports.web.libraries import Libraries
from hemiola_bridge.transports.web.store import ItemStore

Kind = TypeVar("Kind")


class Studio(NamedTuple):
    """`services` are the public ones and the page's own."""

    pool: WorkerPool
    handoff: Handoff
    store: ItemStore
    libraries: Libraries
    services: Table
    stop: Callable[[], None]


STUDIO = web.AppKey("studio", Studio)


async def json_body(request: web.Request) -> dict[str, Any]:
    try:
        body = await request.json()
    except (ValueError, LookupError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise HemiolaError("The request must be a JSON object.")
    return body


def member(body: dict[str, Any], name: str, kind: type[Kind]) -> Kind:
    """A member that is absent or null is empty."""
    value = kind() if body.get(name) is None else body[name]
    if not isinstance(value, kind):
        raise HemiolaError(f"The request's {name} must be a {kind.__name__}.")
    return value
