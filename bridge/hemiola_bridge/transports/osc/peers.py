"""The clients that have said hello, and the way back to each."""

import asyncio
import socket
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

from hemiola.errors import HemiolaError
from hemiola_bridge.core import limits
from hemiola_bridge.core.ports import LOOPBACK
from hemiola_bridge.core.service import Atom
from hemiola_bridge.transports.osc import packets
from hemiola_bridge.transports.osc.transfer import RESEND_SECONDS, WINDOW, Record, Sender

Id = int | str
Fact = TypeVar("Fact")
_REMEMBERED_JOBS = 1024
_GIVE_UP_SECONDS = 60.0


def remember(jobs: dict[Id, Fact], job: Id, fact: Fact) -> None:
    """Keep a fact about a job, at the cost of the oldest."""
    jobs[job] = fact
    if len(jobs) > _REMEMBERED_JOBS:
        del jobs[next(iter(jobs))]


class SendSocket:
    """A socket that only sends. On Windows, sending to a closed port breaks the same socket's next read."""

    def __init__(self) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind((LOOPBACK, 0))
        self._socket.setblocking(False)

    def send(self, port: int, verb: str, *values: Atom) -> None:
        with suppress(OSError):  # as good as lost on the way, which the transfer survives
            self._socket.sendto(packets.encode(verb, *values), (LOOPBACK, port))

    def close(self) -> None:
        self._socket.close()


@dataclass
class Peer:
    """`answering` holds the jobs whose outcome is still being worked out.

    `closed` jobs have had all their parts, so a late or repeated one cannot start them again. `refused`
    ones were being sent plainly when a limit was reached.
    """

    id: Id
    port: int
    sender: SendSocket
    heard_at: float = 0.0
    answering: dict[Id, asyncio.Future[list[Record]]] = field(default_factory=dict)
    closed: dict[Id, None] = field(default_factory=dict)
    refused: dict[Id, str] = field(default_factory=dict)
    _deliveries: dict[Id, tuple[Sender, asyncio.Event]] = field(default_factory=dict)

    def send(self, verb: str, *values: Atom) -> None:
        self.sender.send(self.port, verb, self.id, *values)

    async def deliver_plainly(self, job: Id, records: Sequence[Record]) -> None:
        for count, (verb, *values) in enumerate(records, start=1):
            self.send(str(verb), job, *values)
            if count % WINDOW == 0:
                await asyncio.sleep(0.01)  # nothing is resent, so give the client time to read

    async def deliver_in_parts(self, job: Id, records: Sequence[Record]) -> None:
        sender, acknowledged = self._deliveries[job] = Sender(records), asyncio.Event()
        moved_at = time.monotonic()
        try:
            while not sender.finished and (idle := time.monotonic() - moved_at) < _GIVE_UP_SECONDS:
                if parts := sender.fresh_parts():
                    moved_at, idle = time.monotonic(), 0.0
                elif not acknowledged.is_set():
                    parts = sender.overdue_parts()
                acknowledged.clear()
                for part in parts:
                    self.send("part", job, *part)
                # Resends slow down for a client that is busy or gone.
                with suppress(TimeoutError):
                    async with asyncio.timeout(max(RESEND_SECONDS, min(idle / 2, 2.0))):
                        await acknowledged.wait()
        finally:
            self._deliveries.pop(job, None)

    def acknowledge(self, job: Id, first_missing: int, held: Sequence[int]) -> None:
        if job in self._deliveries:
            sender, acknowledged = self._deliveries[job]
            sender.acknowledge(first_missing, held)
            acknowledged.set()


class Peers:
    def __init__(self, sender: SendSocket) -> None:
        self._sender = sender
        self._peers: dict[Atom, Peer] = {}

    def greet(self, client: Id, port: int) -> Peer:
        now = time.monotonic()
        if client not in self._peers and len(self._peers) >= limits.MAX_CLIENTS:
            oldest = min(self._peers.values(), key=lambda peer: (bool(peer.answering), peer.heard_at))
            if oldest.answering or now - oldest.heard_at < limits.IDLE_SECONDS:
                raise HemiolaError(f"{limits.MAX_CLIENTS} devices are connected already, which is the limit.")
            del self._peers[oldest.id]
        peer = self._peers.setdefault(client, Peer(client, port, self._sender))
        peer.port, peer.heard_at = port, now
        return peer

    def heard_from(self, client: Id) -> Peer:
        if client not in self._peers:
            raise HemiolaError("Send /hemiola/hello with this client id and a reply port first.")
        self._peers[client].heard_at = time.monotonic()
        return self._peers[client]

    def get(self, client: Atom) -> Peer | None:
        return self._peers.get(client)

    def forget(self, client: Id) -> None:
        del self._peers[client]
