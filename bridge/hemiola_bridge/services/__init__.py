"""Finds the services. Each folder here may hold these modules, and needs no entry anywhere else.

- `service` lists its public `SERVICES`.
- `command` lists its `COMMANDS`.
- `page` lists the `SERVICES` that only the studio page uses.
"""

import pkgutil
from collections.abc import Collection, Iterable
from importlib import import_module, util
from typing import Any

from hemiola_bridge.core.command import Command
from hemiola_bridge.core.service import Table

SERVICES: Table
PAGE_SERVICES: Table
_TABLES = {"SERVICES": "service", "PAGE_SERVICES": "page"}


def _declared(module: str, attribute: str, folders: Iterable[str] = ()) -> list[Any]:
    folders = folders or [folder.name for folder in pkgutil.iter_modules(__path__)]
    names = filter(util.find_spec, (f"{__name__}.{folder}.{module}" for folder in folders))
    return [each for name in names for each in getattr(import_module(name), attribute)]


def __getattr__(name: str) -> Table:
    """The tables are made on first use, so that a command imports only its own service."""
    if name not in _TABLES:
        raise AttributeError(name)
    return globals().setdefault(name, {each.name: each for each in _declared(_TABLES[name], "SERVICES")})  # type: ignore[no-any-return]


def commands(named: Collection[str] = ()) -> list[Command]:
    """Those of the folder that is `named`, if it has a command of its own name, or else all."""
    own = [folder.name for folder in pkgutil.iter_modules(__path__) if folder.name in named]
    found = _declared("command", "COMMANDS", own)
    return found if not own or any(each.name in named for each in found) else _declared("command", "COMMANDS")
