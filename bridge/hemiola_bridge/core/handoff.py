"""Passing requests from devices to the studio page, and results from the page back."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Any

from hemiola.errors import HemiolaError
from hemiola_bridge.core.service import ClientId, Reply, Request

_COLLECT_SECONDS = 10.0


@dataclass(frozen=True)
class DeviceRequest:
    """What a device last sent to a service. `serial` grows with every request, so a page sees a new one."""

    client: ClientId
    request: Request[Any]
    serial: int


class Handoff:
    """Devices ignore what they did not ask for, so a result for Live waits here until it is collected."""

    def __init__(self) -> None:
        self.latest: dict[str, DeviceRequest] = {}
        self.notify: Callable[[ClientId], None] = lambda client: None
        self._waiting: dict[ClientId, tuple[Reply, asyncio.Event]] = {}
        self._serials = count(1)

    def record(self, service: str, client: ClientId, request: Request[Any]) -> None:
        """Keep a device's request for the page to take."""
        self.latest[service] = DeviceRequest(client, request, next(self._serials))

    def last_for(self, service: str) -> DeviceRequest:
        if service not in self.latest:
            raise HemiolaError("No device has sent a clip yet, so press Studio on the device in Live first.")
        return self.latest[service]

    async def send_to_live(self, service: str, reply: Reply) -> None:
        """Return once the device that last used `service` has collected `reply`."""
        client = self.last_for(service).client
        if client in self._waiting:
            raise HemiolaError("The device has not yet taken the last result, so wait a moment.")
        collected = asyncio.Event()
        self._waiting[client] = (reply, collected)
        self.notify(client)
        try:
            await asyncio.wait_for(collected.wait(), _COLLECT_SECONDS)
        except TimeoutError:
            raise HemiolaError("The device did not answer; check that it is in the Set and idle.") from None
        finally:
            if not collected.is_set():
                del self._waiting[client]

    def has_result(self, client: ClientId) -> bool:
        return client in self._waiting

    def collect(self, client: ClientId) -> Reply:
        if client not in self._waiting:
            raise HemiolaError("Nothing from the studio is waiting, so press Send to Live there again.")
        reply, collected = self._waiting.pop(client)
        collected.set()
        return reply
