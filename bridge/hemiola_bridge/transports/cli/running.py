"""Running a service's command: one job in this process, or a batch on every core."""

import os
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from hemiola.errors import HemiolaError
from hemiola.progress import Progress, silent
from hemiola_bridge.core.command import Command, Invocation
from hemiola_bridge.core.outputs import Outputs
from hemiola_bridge.core.service import explain

_BAR_WIDTH = 20
_MOST_WORKERS = 61  # the limit on Windows


def run_command(command: Command, arguments: Namespace) -> int:
    jobs = command.batch(arguments) if command.batch else [arguments]
    if len(jobs) > 1:
        return _run_batch(command, jobs)
    with progress_line() as progress:
        printed = _run_job(command, jobs[0], progress)
    _print(*printed)
    return 0


def _run_job(command: Command, arguments: Namespace, progress: Progress) -> tuple[list[str], list[str]]:
    """Run the command and publish its files. Returns its lines for stdout and for stderr."""
    with Outputs() as outputs:
        invocation = Invocation(arguments, outputs, progress)
        return list(map(str, command.run(invocation))), invocation.warnings


def _print(lines: list[str], warnings: list[str]) -> None:
    sys.stderr.writelines(f"{line}\n" for line in warnings)
    sys.stdout.writelines(f"{line}\n" for line in lines)
    sys.stdout.flush()


def _run_batch(command: Command, jobs: list[Namespace]) -> int:
    """A job that fails does not stop the others. Ctrl-C lets those under way finish."""
    from concurrent import futures
    from multiprocessing import get_context

    workers, failed = min(len(jobs), os.cpu_count() or 1, _MOST_WORKERS), False
    ignore_interrupts = (signal.SIGINT, signal.SIG_IGN)
    pool = futures.ProcessPoolExecutor(workers, get_context("spawn"), signal.signal, ignore_interrupts)
    try:
        pending = {pool.submit(_run_job, command, job, silent): job for job in jobs}
        for done, future in enumerate(futures.as_completed(pending), start=1):
            failed |= future.exception() is not None
            try:
                _print(*future.result())
            except (HemiolaError, OSError, ImportError) as error:
                _print([], [explain(error)])
            except (futures.BrokenExecutor, MemoryError):
                _print([], [f"{pending[future].source} was not finished, probably for lack of memory."])
            print(f"{done} of {len(jobs)} files", file=sys.stderr)
    finally:
        pool.shutdown(cancel_futures=True)
    return int(failed)


@contextmanager
def progress_line(*, terminal_only: bool = False) -> Iterator[Progress]:
    """A bar on stderr that is redrawn in a terminal. Anywhere else, each tenth gets a line."""
    in_terminal = sys.stderr.isatty()
    last_tenth = 0

    def show(share: float, stage: str) -> None:
        nonlocal last_tenth
        if in_terminal:
            bar = "#" * round(share * _BAR_WIDTH)
            print(f"\r[{bar:{_BAR_WIDTH}}] {share:4.0%} {stage[:50]:50}", end="", file=sys.stderr, flush=True)
        elif int(share * 10) > last_tenth and not terminal_only:
            last_tenth = int(share * 10)
            print(f"{share:4.0%} {stage}", file=sys.stderr)

    try:
        yield show
    finally:
        if in_terminal:
            print(f"\r{'':{_BAR_WIDTH + 58}}\r", end="", file=sys.stderr)
