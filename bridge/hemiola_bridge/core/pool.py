"""The pool of warm worker processes: queueing, progress, cancelling and recovery from crashes."""

import asyncio
import logging
import multiprocessing
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from hemiola.errors import HemiolaError
from hemiola.progress import Progress, silent
from hemiola_bridge.core import limits, logs, worker
from hemiola_bridge.core.service import Reply, Request, Service, Table

# A cancelled job that has not stopped by itself after this long loses its process.
_GRACE_SECONDS = 2.0
_POLL_SECONDS = 0.05
_PATIENCE_SECONDS = 0.5  # before a user is told why nothing has begun


class WorkerPool:
    """Runs requests in worker processes. Make it, use it and close it on one event loop."""

    def __init__(self, services: Table, size: int) -> None:
        self.services = services
        order = list(services.values())
        # Opposite orders, so that on a first start the workers compile different services.
        self._workers = [_Worker(order[:: -1 if number % 2 else 1]) for number in range(size)]
        # The worker that finished last goes first, since it holds the corpus that was just used.
        self._idle: asyncio.LifoQueue[_Worker] = asyncio.LifoQueue()
        for each in reversed(self._workers):
            self._idle.put_nowait(each)
        self._threads = ThreadPoolExecutor(size)
        self._jobs = 0

    async def run(self, service: Service[Any], request: Request[Any], progress: Progress = silent) -> Reply:
        """Cancelling the awaiting task cancels the job. `progress` is called on the event loop."""
        if self._jobs >= limits.MAX_JOBS:
            raise HemiolaError(f"{limits.MAX_JOBS} jobs are already waiting, so try again in a moment.")
        self._jobs += 1
        loop, cancelled = asyncio.get_running_loop(), threading.Event()

        def forward(report: worker.Report) -> None:
            loop.call_soon_threadsafe(lambda: None if cancelled.is_set() else progress(*report))

        def release(finished: _Worker) -> None:
            self._idle.put_nowait(finished)
            if cancelled.is_set():  # it may have gone on writing after its sender had cleared up
                request.outputs.discard()

        try:
            if self._idle.empty():
                progress(0.0, "waiting for other jobs")
            chosen = await self._idle.get()
            job = worker.Job(service, request)
            exchange = loop.run_in_executor(self._threads, chosen.perform, job, forward, cancelled)
            exchange.add_done_callback(lambda _: release(chosen))
            outcome = await asyncio.shield(exchange)
        finally:
            cancelled.set()
            self._jobs -= 1
        if isinstance(outcome, HemiolaError):
            raise outcome
        return outcome

    def close(self) -> None:
        for each in self._workers:
            each.close()
        self._threads.shutdown()


class _Worker:
    """One process, replaced whenever it dies. `perform` blocks, so it runs on a thread."""

    def __init__(self, to_warm: list[Service[Any]]) -> None:
        self._to_warm = to_warm
        self._closed = False
        self._changing = threading.Lock()
        self._start()

    def perform(
        self, job: worker.Job, forward: Callable[[worker.Report], None], cancelled: threading.Event
    ) -> Reply | HemiolaError:
        try:
            try:
                self._hand_over(job, forward)
            except (EOFError, OSError):  # it died while idle or warming up, so the job is not to blame
                self._restart()
                self._hand_over(job, forward)
            give_up_at = None
            while give_up_at is None or time.monotonic() < give_up_at:
                if cancelled.is_set() and give_up_at is None:
                    self._pipe.send(worker.CANCEL)
                    give_up_at = time.monotonic() + _GRACE_SECONDS
                if self._pipe.poll(_POLL_SECONDS):
                    message: worker.Report | Reply | HemiolaError = self._pipe.recv()
                    if not isinstance(message, worker.Report):
                        return message
                    forward(message)
        except (EOFError, OSError):
            pass
        self._restart()
        return HemiolaError(
            "The worker stopped before it had finished and nothing was changed, so try again."
        )

    def close(self) -> None:
        with self._changing:
            self._closed = True
            self._stop()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        self._pipe: worker.Pipe = ours
        self._ready = False
        arguments = (theirs, self._to_warm, logs.kept_in())
        self._process = context.Process(target=worker.work, args=arguments, daemon=False)
        self._process.start()
        theirs.close()

    def _hand_over(self, job: worker.Job, forward: Callable[[worker.Report], None]) -> None:
        if not self._ready:
            self._await_answer(forward)  # READY. A long job sent before it could block for good.
            self._ready = True
        self._pipe.send(job)
        # STARTED. Until then the worker is compiling, which is never worth killing.
        self._await_answer(forward)

    def _await_answer(self, forward: Callable[[worker.Report], None]) -> None:
        if not self._pipe.poll(_PATIENCE_SECONDS):
            forward(worker.Report(0.0, "warming up, which is slow only the first time"))
        # On Windows, a pipe never breaks if the process ends before it has taken its end.
        while not self._pipe.poll(_POLL_SECONDS):
            if wait([self._process.sentinel], 0):
                raise EOFError
        self._pipe.recv()

    def _stop(self) -> None:
        with suppress(OSError):
            self._process.kill()
        self._process.join()

    def _restart(self) -> None:
        with self._changing:
            if not self._closed:
                self._stop()
                logging.getLogger(__name__).warning("A worker ended with code %s.", self._process.exitcode)
                self._pipe.close()
                self._start()
