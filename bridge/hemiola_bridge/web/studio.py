"""What the routes share, and how they read a request's JSON."""

from typing import Any, NamedTuple, TypeVar

from aiohttp import web

from hemiola.errors import HemiolaError
from hemiola_bridge.desk import Desk
from hemiola_bridge.jobs import Pool
from hemiola_bridge.services import PAGE_SERVICES, Table
from hemiola_bridge.web.libraries import Libraries
from hemiola_bridge.web.shelf import Shelf

Kind = TypeVar("Kind")


class Studio(NamedTuple):
    pool: Pool
    desk: Desk
    shelf: Shelf
    libraries: Libraries

    @property
    def services(self) -> Table:
        return {**self.pool.services, **PAGE_SERVICES}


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
