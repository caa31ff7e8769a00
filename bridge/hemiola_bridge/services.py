"""The table of services, shared by OSC and the studio page."""

import pkgutil
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from hemiola.errors import HemiolaError
from hemiola_bridge import handlers
from hemiola_bridge.exchange import Service

Table = Mapping[str, Service[Any]]

_DECLARED = [
    service
    for module in pkgutil.iter_modules(handlers.__path__, f"{handlers.__name__}.")
    for service in getattr(import_module(module.name), "SERVICES", ())
]
SERVICES: Table = {service.name: service for service in _DECLARED if not service.page_only}
PAGE_SERVICES: Table = {service.name: service for service in _DECLARED if service.page_only}


def find(table: Table, name: str) -> Service[Any]:
    if name not in table:
        raise HemiolaError(f"There is no service {name[:60]!r}; the services are {', '.join(table)}.")
    return table[name]
