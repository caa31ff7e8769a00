"""Finds the services. Each folder here may hold these modules, and needs no entry anywhere else.

- `service` lists its public `SERVICES`.
- `command` lists its `COMMANDS`.
- `page` lists the `SERVICES` that only the studio page uses.
"""

import pkgutil
from importlib import import_module, util
from typing import Any

from hemiola_bridge.core.command import Command
from hemiola_bridge.core.service import Table


def _declared(module: str, attribute: str) -> list[Any]:
    names = [f"{__name__}.{folder.name}.{module}" for folder in pkgutil.iter_modules(__path__)]
    return [
        each for name in filter(util.find_spec, names) for each in getattr(import_module(name), attribute)
    ]


SERVICES: Table = {service.name: service for service in _declared("service", "SERVICES")}
PAGE_SERVICES: Table = {service.name: service for service in _declared("page", "SERVICES")}
COMMANDS: list[Command] = _declared("command", "COMMANDS")
