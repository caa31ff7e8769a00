"""Many clients and mixed jobs on loopback, with packet loss, cancels and killed workers."""

import os
import random
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import count

import psutil
from pythonosc.osc_message import OscMessage

from benchmarks.common import print_table
from hemiola.errors import HemiolaError
from hemiola.files.midi import read_midi
from hemiola_bridge.core import home
from hemiola_bridge.transports.osc.client import Client
from tests.bridge.rig import Relay, free_port, random_clip

SAMPLES = home.samples_folder()
GROOVE, PIANO = read_midi(SAMPLES / "groove.mid"), read_midi(SAMPLES / "piano.mid")
LIMIT_SECONDS = 1800


class Witness(Client):
    """A client that also notes what should never arrive: another's messages, or a second, different reply."""

    def __init__(self, port, faults):
        super().__init__(port, patience_seconds=120)
        self._socket = _Tap(self._socket, self._id, faults)


class _Tap:
    def __init__(self, socket, client, faults):
        self._socket, self._client, self._faults, self._parts = socket, client, faults, {}

    def __getattr__(self, name):
        return getattr(self._socket, name)

    def recv(self, size):
        data = self._socket.recv(size)
        message = OscMessage(data)
        if message.params[0] != self._client:
            self._faults["sent to the wrong client"] += 1
        elif message.address == "/hemiola/part" and self._parts.setdefault(
            tuple(message.params[1:3]), hash(data)
        ) != hash(data):
            self._faults["doubled"] += 1
        return data


def request_for(chance, label):
    """A job, and a check that a reply is the answer to that very job."""
    kind = chance.choices(["echo", "drums", "transcribe", "resynth"], [5, 3, 1.5, 0.5])[0]
    if kind == "echo":
        clip = replace(random_clip(chance.choice([1, 30, 400]), chance.random()), name=label)
        return kind, {"clips": [clip]}, lambda reply: reply.clips == (clip,)
    if kind == "drums":
        request = {"clips": [replace(GROOVE, name=label)], "options": {"count": 2}}
        return (
            kind,
            request,
            lambda reply: [clip.name.startswith(label) for clip in reply.clips] == [True, True],
        )
    if kind == "transcribe":
        first = chance.randrange(10**6)
        notes = tuple(replace(note, note_id=first + n) for n, note in enumerate(PIANO.notes[:40]))
        request = {"clips": [replace(PIANO, notes=notes, controls=())]}
        return (
            kind,
            request,
            lambda reply: [n.note_id for n in reply.clips[0].notes] == [n.note_id for n in notes],
        )
    request = {"audio": SAMPLES / "loops/house.flac", "paths": {"corpus": SAMPLES / "kits"}}
    return kind, request, lambda reply: reply.files[0].is_file()


def play(port, number, jobs, tally, finished):
    chance = random.Random(number)
    with Witness(port, tally) as client:
        for job in range(1, jobs + 1):
            service, request, is_right = request_for(chance, f"client {number} job {job}.")
            cancelling = chance.random() < 0.1

            def progress(*_, job=job, cancelling=cancelling):
                if cancelling:
                    client._send("cancel", job)

            try:
                outcome = "right" if is_right(client.run(service, progress=progress, **request)) else "wrong"
            except HemiolaError as error:
                outcome = str(error)
                outcome = "cancelled" if cancelling and "Cancelled" in outcome else outcome
                outcome = "told of a killed worker" if "worker stopped" in outcome else outcome
                outcome = "lost" if "No daemon answers" in outcome else outcome
            tally[outcome] += 1
            finished()


def soak(clients, jobs_each, kill_every):
    """Returns the outcomes, and the daemon's memory in MB after each tenth of the jobs."""
    port, tally, memory, done, lock = free_port(), Counter(), [], count(1), threading.Lock()
    command = [sys.executable, "-m", "hemiola_bridge", "serve", "--port", str(port), "--web-port", "0"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, env=os.environ | {"HEMIOLA_HOME": folder}) as started,
    ):
        launcher, watchdog = psutil.Process(started.pid), threading.Timer(LIMIT_SECONDS, started.kill)
        watchdog.start()

        def workers():
            family = launcher.children(recursive=True)  # on Windows, the daemon is the launcher's child
            return [child for child in family if "--multiprocessing-fork" in child.cmdline()]

        def finished():
            with lock, suppress(psutil.Error):
                number = next(done)
                if number % (clients * jobs_each // 10) == 0:
                    running = workers()
                    sizes = [each.memory_info().rss / 2**20 for each in (running[0].parent(), *running)]
                    memory.append((sizes[0], max(sizes[1:])))
                # The second half is left in peace, so that a leak in a worker would show.
                if number % kill_every == 0 and number <= clients * jobs_each / 2:
                    workers()[number // kill_every % 2].kill()
                    tally["workers killed"] += 1

        try:
            with Client(port, patience_seconds=60) as first:
                first.greet()
            with Relay(port) as relay, ThreadPoolExecutor(clients) as threads:
                tallies = [Counter() for _ in range(clients)]
                list(
                    threads.map(
                        lambda n: play(relay.port, n, jobs_each, tallies[n], finished), range(clients)
                    )
                )
        finally:
            watchdog.cancel()
            started.terminate()
    return sum(tallies, tally), memory


def main():
    started = time.monotonic()
    tally, memory = soak(clients=16, jobs_each=125, kill_every=100)
    faults = ("wrong", "lost", "doubled", "sent to the wrong client")
    print_table(["Outcome", "Count"], (dict.fromkeys(faults, 0) | tally).items())
    print_table(
        ["MB after share of jobs", *(f"{10 * (n + 1)}%" for n in range(len(memory)))],
        [
            [name, *(round(sizes[n]) for sizes in memory)]
            for n, name in enumerate(("Daemon", "Largest worker"))
        ],
    )
    print(f"{time.monotonic() - started:.0f} s")


if __name__ == "__main__":
    main()
