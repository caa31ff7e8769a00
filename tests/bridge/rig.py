"""A daemon on a thread, services that misbehave on request, a bare OSC peer and a lossy relay."""

import asyncio
import os
import random
import select
import socket
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count

from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

from hemiola.clip import Clip, Control, Metre, Note, TempoChange
from hemiola.options import Options, option
from hemiola.progress import silent
from hemiola_bridge import daemon
from hemiola_bridge.core.outputs import Outputs
from hemiola_bridge.core.service import Reply, Service
from hemiola_bridge.services import SERVICES


@dataclass(frozen=True, kw_only=True)
class TrialOptions(Options):
    seconds: float = option(0.0, "how long to work", low=0, high=600)
    then: str = option("answer", "how to end", choices=("answer", "crash", "raise", "hang"))
    tag: int = option(0, "comes back as a fact")


def trial(request, progress):
    options, started = request.options, time.monotonic()
    while (spent := time.monotonic() - started) < options.seconds:
        progress(spent / options.seconds, "idling")
        time.sleep(0.01)
    if options.then == "crash":
        os._exit(1)
    if options.then == "raise":
        raise ZeroDivisionError
    if options.then == "hang":
        time.sleep(600)
    return Reply("tried", request.clips, facts={"pid": (os.getpid(),), "tag": (options.tag,)})


TRIAL_SERVICES = {"echo": SERVICES["echo"], "trial": Service("trial", "misbehave", TrialOptions, trial)}
# Without warming, each test compiles only what it uses.
COLD_SERVICES = {name: replace(service, warm=None) for name, service in SERVICES.items()}


def run_here(service, request):
    """Run a service in this process, and publish its files as the daemon would."""
    with Outputs.renders() as outputs:
        return service.answer(replace(request, outputs=outputs), silent)


@contextmanager
def serving(services=COLD_SERVICES, *, port=0, web_port=None, workers=1, **more):
    """Yields the running daemon, and a function that awaits a coroutine on its loop."""
    loop = daemon.new_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()

    def on_loop(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, loop)

    running = daemon.running(port=port, web_port=web_port, workers=workers, services=services, **more)
    try:
        up = on_loop(running.__aenter__()).result()
        try:
            yield up, on_loop
        finally:
            on_loop(running.__aexit__(None, None, None)).result()
            on_loop(asyncio.sleep(0)).result()
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def random_clip(count, seed=0):
    draw = random.Random(seed).randint
    notes = (
        Note(
            draw(0, 127),
            draw(-400_000, 900_000_000) / 100_800,
            draw(1, 400_000) / 100_800,
            draw(10, 1270) / 10,
            bool(draw(0, 1)),
            draw(0, 100) / 100,
            draw(-127, 127),
            draw(0, 127),
            number + 1,
            draw(0, 1),
        )
        for number in range(count)
    )
    return Clip(
        tuple(notes),
        9000.0,
        97.5,
        Metre(7, 8),
        "Ó ドラム <b>",
        (Control(-0.5, 64, 127),),
        (TempoChange(4.0, 60.0),),
        {36: "808 Kick"},
    )


def datagram(address, *values):
    builder = OscMessageBuilder(address)
    for value in values:
        builder.add_arg(value)
    return builder.build().dgram


def loopback_socket():
    opened = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    opened.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**21)
    opened.bind(("127.0.0.1", 0))
    return opened


def free_port():
    with loopback_socket() as probe:
        return probe.getsockname()[1]


class Peer:
    """Speaks the protocol by hand, with none of the project's client code."""

    ids = count(1000)

    def __init__(self, daemon_port, *, greet=True):
        self.daemon, self.id, self.socket = ("127.0.0.1", daemon_port), next(self.ids), loopback_socket()
        self.socket.settimeout(240)
        self.port = self.socket.getsockname()[1]
        if greet:
            self.send("hello", self.port)
            self.welcome = self.until("welcome")[-1]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.send("bye")
        self.socket.close()

    def send(self, verb, *values):
        self.send_bytes(datagram(f"/hemiola/{verb}", self.id, *values))

    def send_bytes(self, data):
        self.socket.sendto(data, self.daemon)

    def until(self, *verbs):
        """Every message up to and including the first with one of these verbs, as (verb, values...)."""
        heard = []
        while not heard or heard[-1][0] not in verbs:
            message = OscMessage(self.socket.recv(65_536))
            heard.append((message.address.removeprefix("/hemiola/"), *message.params))
        return heard

    def outcome(self):
        return self.until("done", "error")[-1]


class Relay:
    """Between clients and a daemon, it drops `share` of the packets, repeats as many and delays as many."""

    def __init__(self, daemon_port, share=0.1, seed=1):
        self._daemon, self._share, self._random = ("127.0.0.1", daemon_port), share, random.Random(seed)
        self._front, self._backs = loopback_socket(), {}
        self.port = self._front.getsockname()[1]
        self.harmed = dict.fromkeys(("dropped", "repeated", "reordered"), 0)
        self.largest_bytes = 0
        self._late, self._stop = [], threading.Event()
        self._thread = threading.Thread(target=self._carry)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        for each in (self._front, *self._backs.values()):
            each.close()

    def _carry(self):
        while not self._stop.is_set():
            reply_ports = {back: port for port, back in self._backs.items()}
            for ready in select.select([self._front, *reply_ports], [], [], 0.005)[0]:
                data = ready.recv(65_536)
                if ready is self._front:
                    self._pass(self._rerouted(data), self._daemon)
                else:
                    self._pass(data, ("127.0.0.1", reply_ports[ready]))
            while self._late and self._late[0][0] < time.monotonic():
                self._front.sendto(*self._late.pop(0)[1:])

    def _rerouted(self, data):
        """The greeting names the reply port, which must be one of the relay's for replies to suffer too."""
        if not data.startswith(b"/hemiola/hello"):
            return data
        client, port = OscMessage(data).params
        if int(port) not in self._backs:
            self._backs[int(port)] = loopback_socket()
        return datagram("/hemiola/hello", client, self._backs[int(port)].getsockname()[1])

    def _pass(self, data, destination):
        self.largest_bytes = max(self.largest_bytes, len(data))
        fate = int(self._random.random() / self._share)
        if fate < 3:
            self.harmed[("dropped", "repeated", "reordered")[fate]] += 1
        if fate in (1, 2):
            self._late.append((time.monotonic() + 0.01, data, destination))
        if fate not in (0, 2):
            self._front.sendto(data, destination)
