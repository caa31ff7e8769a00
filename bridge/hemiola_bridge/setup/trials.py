"""The doctor's trials of a running daemon: its page, and a real job of each service on the samples."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from functools import partial
from http.client import HTTPConnection, HTTPException
from typing import Any

import hemiola
from hemiola.errors import HemiolaError
from hemiola_bridge.core import home
from hemiola_bridge.core.ports import LOOPBACK, studio_address
from hemiola_bridge.core.service import Atom, Service
from hemiola_bridge.services import SERVICES
from hemiola_bridge.transports.cli.running import progress_line
from hemiola_bridge.transports.osc.client import Client

_PAGE = {"/": b"Hemiola Studio", "/static/main.js": b"import ", "/api/services": b'"options"'}
_PAGE_SECONDS = 10


def trials(port: int, web_port: int) -> Iterator[tuple[str, Callable[[], str]]]:
    """Each has a name, and gives a line or raises."""
    yield "Studio", partial(_page, web_port)
    for service in SERVICES.values():
        if service.sample:
            yield service.name.title(), partial(_job, port, service, {})
    yield "Engraving", partial(_engraving, port)


def _page(web_port: int) -> str:
    if not web_port:
        raise HemiolaError(
            "Another program holds its port. Run: hemiola stop, then: hemiola start --web-port 0"
        )
    address, cure = studio_address(web_port), "Run: hemiola stop, then: hemiola start"
    for route, expected in _PAGE.items():
        try:
            with closing(HTTPConnection(LOOPBACK, web_port, timeout=_PAGE_SECONDS)) as connection:
                connection.request("GET", route)
                body = connection.getresponse().read()
        except (OSError, HTTPException):
            raise HemiolaError(f"Nothing answers at {address}. {cure}") from None
        if expected not in body:
            raise HemiolaError(f"{address}{route[1:]} is not as it should be. {cure}")
    return f"it is at {address}"


def _job(port: int, service: Service[Any], options: Mapping[str, Atom]) -> str:
    samples = home.samples_folder()
    source = samples / service.sample
    inputs: dict[str, Any] = (
        {"clips": [hemiola.read_midi(source)]} if source.suffix == ".mid" else {"audio": source}
    )
    folders = {name: samples / "kits" / "toy" for name, kind in service.paths.items() if kind == "folder"}
    with Client(port) as client, progress_line(terminal_only=True) as progress:
        reply = client.run(
            service.name, paths=folders, options=options, progress=progress, plainly=True, **inputs
        )
    for path in reply.files:
        path.unlink()  # no Set points at it
    if failure := reply.facts.get("no_score"):
        raise HemiolaError(str(failure[0]))
    if not reply.clips and not reply.files:
        raise HemiolaError(f"{source.name} gave no result.")
    return reply.summary


def _engraving(port: int) -> str:
    _job(port, SERVICES["transcribe"], {"pdf": 1})
    return "a score was engraved, and printed as a PDF"
