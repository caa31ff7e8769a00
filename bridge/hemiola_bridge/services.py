"""The table of services, shared by OSC and the studio page."""

from collections.abc import Mapping
from typing import Any

from hemiola.errors import HemiolaError
from hemiola_bridge.exchange import Service
from hemiola_bridge.handlers import drums, echo, resynth, transcribe

Table = Mapping[str, Service[Any]]

SERVICES: Table = {
    service.name: service for handler in (drums, transcribe, resynth, echo) for service in handler.SERVICES
}


def find(table: Table, name: str) -> Service[Any]:
    if name not in table:
        raise HemiolaError(f"There is no service {name[:60]!r}; the services are {', '.join(table)}.")
    return table[name]
