"""The program that each worker process runs."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from hemiola.errors import HemiolaError
from hemiola_bridge.core import logs, runtime
from hemiola_bridge.core.service import Reply, Request, Service, explain

log = logging.getLogger(__name__)

READY, STARTED, CANCEL = "ready", "started", "cancel"
_REPORT_SECONDS = 0.1
_FIRST_JOB_SECONDS = 0.05  # for a job that waited for READY to arrive, before warming up begins


class Pipe(Protocol):
    def send(self, obj: Any) -> None: ...
    def recv(self) -> Any: ...
    def poll(self, timeout: float = ...) -> bool: ...
    def close(self) -> None: ...


class Job(NamedTuple):
    service: Service[Any]
    request: Request[Any]


class Report(NamedTuple):
    share: float
    stage: str


class _Cancelled(BaseException):
    """Not an `Exception`, so that no generator mistakes it for a bad file."""


def work(pipe: Pipe, to_warm: list[Service[Any]], log_file: Path | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the daemon, which then stops its workers
    runtime.tune()
    logging.basicConfig(format="%(message)s")
    logging.getLogger("hemiola").setLevel(logging.INFO)
    if log_file:
        logs.keep_in(log_file)
    threading.Thread(target=_exit_with_daemon, daemon=True).start()
    with suppress(OSError):
        pipe.send(READY)
        pipe.poll(_FIRST_JOB_SECONDS)
    answer_jobs(pipe, to_warm)


def answer_jobs(pipe: Pipe, to_warm: list[Service[Any]]) -> None:
    """Answer each `Job` with STARTED, any number of `Report`s, then a `Reply` or a `HemiolaError`."""
    with suppress(EOFError, OSError):
        while True:
            while to_warm and not pipe.poll():
                with suppress(_Cancelled):
                    _warm(to_warm[0], pipe)
                    del to_warm[0]
            # Anything else is a cancel that crossed with its job's result.
            if isinstance(job := pipe.recv(), Job):
                pipe.send(STARTED)
                pipe.send(_outcome(job, pipe))


def _exit_with_daemon() -> None:
    if daemon := multiprocessing.parent_process():
        daemon.join()
        os._exit(0)


def _warm(service: Service[Any], pipe: Pipe) -> None:
    """A job interrupts the compiler, so that the service that was asked for comes first."""

    def check() -> None:
        if pipe.poll():
            raise _Cancelled

    try:
        if service.warm:
            from hemiola.compiled import checking

            with checking(check):
                service.warm()
    except Exception:
        log.exception("The %s service could not be warmed up.", service.name)


def _outcome(job: Job, pipe: Pipe) -> Reply | HemiolaError:
    owner, last_report = threading.current_thread(), 0.0

    def progress(share: float, stage: str) -> None:
        nonlocal last_report
        if threading.current_thread() is not owner or time.monotonic() - last_report < _REPORT_SECONDS:
            return
        last_report = time.monotonic()
        if pipe.poll():
            raise _Cancelled
        pipe.send(Report(share, stage))

    try:
        return job.service.answer(job.request, progress)
    except _Cancelled:
        return HemiolaError("Cancelled.")
    except Exception as error:
        return HemiolaError(explain(error))
