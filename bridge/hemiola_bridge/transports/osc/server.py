"""The daemon's side of the protocol: each message is routed, and each job gets exactly one answer."""

import asyncio
import logging
import secrets
import time
from collections.abc import Callable, Coroutine
from dataclasses import replace
from typing import Any

import hemiola
from hemiola.errors import HemiolaError
from hemiola_bridge.core.handoff import Handoff
from hemiola_bridge.core.outputs import Outputs
from hemiola_bridge.core.pool import WorkerPool
from hemiola_bridge.core.service import Atom, Reply, explain, find
from hemiola_bridge.transports.osc import packets, records
from hemiola_bridge.transports.osc.inbox import Inbox
from hemiola_bridge.transports.osc.packets import Values
from hemiola_bridge.transports.osc.peers import Id, Peer, Peers, SendSocket, remember
from hemiola_bridge.transports.osc.transfer import Receiver, Record

log = logging.getLogger(__name__)

_CANCELLED = "Cancelled, and nothing was changed."
_OUR_OWN = frozenset(packets.PREFIX + verb for verb in ("error", "welcome", "progress", "done"))


class Server(asyncio.DatagramProtocol):
    def __init__(
        self, pool: WorkerPool, handoff: Handoff, stop: Callable[[], None], *, port: int, web_port: int
    ) -> None:
        self._pool, self._handoff, self._port, self._web_port = pool, handoff, port, web_port
        self._stop, self._sender = stop, SendSocket()
        self._peers, self._inbox = Peers(self._sender), Inbox()
        self._defaults = {name: each.defaults for name, each in pool.services.items() if each.defaults}
        self._tasks: set[asyncio.Task[None]] = set()
        self._run_id = 1 + secrets.randbelow(2**24 - 1)  # lets a client see that the daemon was restarted
        self._logged_at = 0.0
        handoff.notify = self._welcome

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        self._sender.close()

    def datagram_received(self, data: bytes, addr: tuple[Any, ...]) -> None:
        try:
            messages = packets.decode(data)
        except HemiolaError as error:
            self._complain(addr[1], [], error)
            return
        for address, values in messages:
            owner = next((name for name, each in self._defaults.items() if address in each.addresses), None)
            try:
                if owner:
                    self._defaults[owner] = self._defaults[owner].updated(address, values)
                elif address not in _OUR_OWN:  # answering those could start an endless exchange
                    self._route(address, values, len(data) // len(messages))
            except HemiolaError as error:
                self._complain(addr[1], [] if owner else values, error)

    def _route(self, address: str, atoms: list[Atom], size_bytes: int) -> None:
        verb = address.removeprefix(packets.PREFIX)
        if verb not in ("hello", "bye", "stop", "part", "ack", "cancel", *records.REQUEST_VERBS):
            raise HemiolaError(f"Hemiola has no address {address[:60]!r}; docs/reference/osc.md lists them.")
        values = Values(verb, atoms)
        client = values.identity("client id")
        if verb == "hello":
            self._hello(client, values.whole("reply port"))
            return
        peer = self._peers.heard_from(client)
        if verb == "bye":
            for answer in peer.answering.values():
                answer.cancel()
            self._peers.forget(client)
            return
        if verb == "stop":
            # Only a program on this computer hears a welcome, so no packet that is relayed to us knows this.
            if values.whole("run id") != self._run_id:
                raise HemiolaError("To stop the daemon, give the run id from its welcome.")
            self._stop()
            return
        job = values.identity("job id")
        match verb:
            case "part":
                self._part(peer, job, values, size_bytes)
            case "ack":
                first_missing, held = values.whole("first missing part"), []
                while values:
                    held.append(values.whole("held part"))
                peer.acknowledge(job, first_missing, held)
            case "cancel":
                self._cancel(peer, job)
            case _:
                self._plain(peer, job, [verb, *values.rest()], size_bytes)

    def _hello(self, client: Id, port: int) -> None:
        if not 1024 <= port <= 65535 or port == self._port:
            raise HemiolaError(f"The reply port must be your own, from 1024 to 65535, not {port}.")
        try:
            self._peers.greet(client, port)
        except HemiolaError as error:
            self._sender.send(port, "error", client, 0, str(error))
        else:
            self._welcome(client)

    def _welcome(self, client: Id) -> None:
        if peer := self._peers.get(client):
            waiting = int(self._handoff.has_result(client))
            peer.send(
                "welcome",
                packets.PROTOCOL_VERSION,
                self._run_id,
                self._web_port,
                waiting,
                hemiola.__version__,
            )

    def _part(self, peer: Peer, job: Id, values: Values, size_bytes: int) -> None:
        index, total = values.whole("part index"), values.whole("part count")
        if job in peer.closed:
            peer.send("ack", job, total)
            return
        try:
            request = self._inbox.admit((peer.id, job), 0)
            receiver = request.receiver = request.receiver or Receiver(total)
            if not receiver.holds(index):
                self._inbox.admit((peer.id, job), size_bytes)
            if acknowledgement := receiver.add(index, total, values.rest()):
                peer.send("ack", job, *acknowledgement)
        except HemiolaError as error:
            self._refuse_parts(peer, job, str(error))
            return
        if receiver.finished:
            self._inbox.discard((peer.id, job))
            remember(peer.closed, job, None)
            self._start(peer, job, receiver.records(), packed=True)

    def _plain(self, peer: Peer, job: Id, record: Record, size_bytes: int) -> None:
        if job in peer.answering:
            raise HemiolaError(f"Job {job} is still running, so wait for it or use another job id.")
        closing = record[0] in records.CLOSING_VERBS
        # The rest of a refused request is dropped too, or it would pass for a shorter clip.
        if job in peer.refused:
            if closing:
                raise HemiolaError(peer.refused.pop(job))
            return
        try:
            request = self._inbox.admit((peer.id, job), size_bytes)
        except HemiolaError as error:
            self._inbox.discard((peer.id, job))
            if not closing:
                remember(peer.refused, job, str(error))
            raise
        request.records.append(record)
        if closing:
            self._inbox.discard((peer.id, job))
            self._start(peer, job, request.records, packed=False)

    def _cancel(self, peer: Peer, job: Id) -> None:
        if job in peer.answering:
            peer.answering[job].cancel()
        elif request := self._inbox.discard((peer.id, job)):
            if request.receiver:
                self._refuse_parts(peer, job, _CANCELLED)
            else:
                peer.send("error", job, _CANCELLED)

    def _refuse_parts(self, peer: Peer, job: Id, sentence: str) -> None:
        self._inbox.discard((peer.id, job))
        remember(peer.closed, job, None)
        self._spawn(peer.deliver_in_parts(job, [("error", sentence)]))

    def _start(self, peer: Peer, job: Id, request: list[Record], *, packed: bool) -> None:
        answer = peer.answering[job] = asyncio.ensure_future(self._answer(peer, job, request, packed))
        self._spawn(self._deliver(peer, job, answer, packed))

    async def _answer(self, peer: Peer, job: Id, given: list[Record], packed: bool) -> list[Record]:
        verb, values = records.opened(given[-1])
        if verb not in records.CLOSING_VERBS:
            raise HemiolaError("The last part of a request must be run, share or collect.")
        if verb == "collect":
            return await _converted(self._handoff.collect(peer.id), packed)
        service = find(self._pool.services, values.text("service"))
        defaults = self._defaults.get(service.name)
        request = await asyncio.to_thread(records.read_request, service, given, defaults)
        if packed or verb == "share":  # a job sent by hand must not take the page away from a device
            self._handoff.record(service.name, peer.id, request)
        if verb == "share":
            return [("done", "The clip is in the studio.")]

        def progress(share: float, stage: str) -> None:
            peer.send("progress", job, int(100 * share), stage)

        # Nothing is awaited once the files are published, so a job that is cancelled has none.
        with Outputs.renders() as outputs:
            reply = await self._pool.run(service, replace(request, outputs=outputs), progress)
            return await _converted(reply, packed)

    async def _deliver(self, peer: Peer, job: Id, answer: asyncio.Future[list[Record]], packed: bool) -> None:
        try:
            await asyncio.wait([answer])
        finally:
            answer.cancel()
            del peer.answering[job]
        await (peer.deliver_in_parts if packed else peer.deliver_plainly)(job, _outcome(answer))

    def _spawn(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def _complain(self, source_port: int, values: list[Atom], error: HemiolaError) -> None:
        """Tell the client if the message names one, or else the port that it came from."""
        if time.monotonic() - self._logged_at > 1:
            self._logged_at = time.monotonic()
            log.warning("%s", error)
        if values and (peer := self._peers.get(values[0])):
            job = values[1] if len(values) > 1 else 0
            peer.send("error", job[:64] if isinstance(job, str) else job, str(error))
        else:
            self._sender.send(source_port, "error", 0, 0, str(error))


def _outcome(answer: asyncio.Future[list[Record]]) -> list[Record]:
    if answer.cancelled():
        return [("error", _CANCELLED)]
    return [("error", explain(error))] if (error := answer.exception()) else answer.result()


async def _converted(reply: Reply, packed: bool) -> list[Record]:
    """On a thread, as for a request, so that a greeting is answered even while a huge clip is converted."""
    return await asyncio.to_thread(list, records.reply_records(reply, packed=packed))
