"""A blocking client, as the demo and the doctor use."""

import secrets
import socket
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple, Self

from hemiola.clip import Clip
from hemiola.errors import HemiolaError
from hemiola.progress import Progress, silent
from hemiola_bridge.core.ports import DEFAULT_PORT, LOOPBACK
from hemiola_bridge.core.service import Atom, Reply
from hemiola_bridge.transports.osc import packets
from hemiola_bridge.transports.osc.clips import clip_records
from hemiola_bridge.transports.osc.packets import Values
from hemiola_bridge.transports.osc.records import read_reply
from hemiola_bridge.transports.osc.transfer import RESEND_SECONDS, Receiver, Record, Sender


class Welcome(NamedTuple):
    protocol: int
    run_id: int
    web_port: int
    version: str


class Client:
    """Runs one job at a time. It gives up when the daemon has been silent for `patience_seconds`."""

    def __init__(self, port: int = DEFAULT_PORT, *, patience_seconds: float = 10.0) -> None:
        self._port, self._patience_seconds = port, patience_seconds
        self._id, self._jobs = 1 + secrets.randbelow(2**24 - 1), count(1)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**21)  # a plain reply is not resent
        self._socket.bind((LOOPBACK, 0))
        self._socket.settimeout(RESEND_SECONDS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._send("bye")
        self._socket.close()

    def greet(self) -> Welcome:
        self._send_hello()
        for verb, values in self._heard():
            if verb == "welcome":
                return _welcome(values)
            if verb == "error" and values.identity("job id") == 0:
                raise HemiolaError(values.text("sentence"))
        raise self._silence()

    def stop(self) -> None:
        """Ask the daemon to stop. Nothing answers this."""
        self._send("stop", self.greet().run_id)

    def run(
        self,
        service: str,
        *,
        clips: Sequence[Clip] = (),
        audio: Path | None = None,
        paths: Mapping[str, Path] | None = None,
        options: Mapping[str, Atom] | None = None,
        progress: Progress = silent,
        plainly: bool = False,
    ) -> Reply:
        """Send a request and wait for its reply. If `progress` raises, the job is cancelled.

        A short request may go `plainly`, as if by hand, and then it leaves the studio linked to its device.
        """
        request: list[Record] = [
            record for clip in clips for record in clip_records(clip, packed=not plainly)
        ]
        request += [("audio", str(audio.absolute()))] if audio else []
        request += [("path", name, str(path.absolute())) for name, path in (paths or {}).items()]
        request += [("option", name, value) for name, value in (options or {}).items()]
        run_id, job = self.greet().run_id, next(self._jobs)
        try:
            request.append(("run", service))
            answer = (self._plain_exchange if plainly else self._exchange)(job, request, run_id, progress)
        except BaseException:
            self._send("cancel", job)
            raise
        return read_reply(answer)

    def _plain_exchange(
        self, job: int, request: list[Record], run_id: int, progress: Progress
    ) -> list[Record]:
        for verb, *atoms in request:
            self._send(str(verb), job, *atoms)
        answer: list[Record] = []
        for verb, values in self._heard():
            if verb == "welcome":
                _check_run(values, run_id)
            elif verb == "tick" or values.whole("job id") != job:
                continue
            elif verb == "progress":
                progress(values.number("percent") / 100, values.text("stage"))
            else:
                answer.append((verb, *values.rest()))
                if verb in ("done", "error"):
                    return answer
        raise self._silence()

    def _exchange(self, job: int, request: list[Record], run_id: int, progress: Progress) -> list[Record]:
        sender, receiver = Sender(request), None
        self._send_parts(job, sender.fresh_parts())
        for verb, values in self._heard():
            if verb == "tick":
                self._send_parts(job, [] if receiver else sender.overdue_parts())
            elif verb == "welcome":
                _check_run(values, run_id)
            elif (about := values.whole("job id")) != job:
                if verb == "part":  # the last acknowledgement of an earlier reply was lost
                    values.whole("index")
                    self._send("ack", about, values.whole("total"))
            elif verb == "ack":
                sender.acknowledge(values.whole("first missing part"), [int(k) for k in values.rest()])
                self._send_parts(job, sender.fresh_parts())
            elif verb == "progress":
                progress(values.number("percent") / 100, values.text("stage"))
            elif verb == "part":
                index, total = values.whole("index"), values.whole("total")
                receiver = receiver or Receiver(total, most=total)  # only requests are limited
                if acknowledgement := receiver.add(index, total, values.rest()):
                    self._send("ack", job, *acknowledgement)
                if receiver.finished:
                    return receiver.records()
        raise self._silence()

    def _heard(self) -> Iterator[tuple[str, Values]]:
        """Messages for this client, with a `tick` and a greeting in each silence, until patience ends."""
        heard_at = time.monotonic()
        while time.monotonic() - heard_at < self._patience_seconds:
            try:
                messages = packets.decode(self._socket.recv(65_536))
            except ConnectionError:  # how Windows says that nobody listens
                time.sleep(RESEND_SECONDS)
                self._send_hello()
            except TimeoutError:
                self._send_hello()
                yield "tick", Values("tick", ())
            except HemiolaError:
                pass
            else:
                for address, values in messages:
                    if values[:1] == [self._id]:
                        heard_at, verb = time.monotonic(), address.removeprefix(packets.PREFIX)
                        yield verb, Values(verb, values[1:])

    def _silence(self) -> HemiolaError:
        return HemiolaError(f"No daemon answers on port {self._port}, so start one with: hemiola start")

    def _send_hello(self) -> None:
        self._send("hello", self._socket.getsockname()[1])

    def _send_parts(self, job: int, parts: list[Record]) -> None:
        for part in parts:
            self._send("part", job, *part)

    def _send(self, verb: str, *values: Atom) -> None:
        with suppress(OSError):
            self._socket.sendto(packets.encode(verb, self._id, *values), (LOOPBACK, self._port))


def _check_run(welcome: Values, run_id: int) -> None:
    if _welcome(welcome).run_id != run_id:
        raise HemiolaError("The daemon was restarted during the job, so try again.")


def _welcome(values: Values) -> Welcome:
    protocol, run_id, web_port = values.whole("protocol"), values.whole("run id"), values.whole("web port")
    values.whole("waiting")
    return Welcome(protocol, run_id, web_port, values.text("version"))
