"""Compiling every service's kernels ahead of their first use."""

import os
from concurrent import futures
from multiprocessing import get_context

from hemiola.errors import HemiolaError
from hemiola.progress import Progress
from hemiola_bridge.core import runtime
from hemiola_bridge.services import SERVICES

_WORDS = "Compiling for this computer"
_POLL_SECONDS = 0.5
_HALF_WAY_SECONDS = 10  # nothing tells how far a compiler has got, so a running service's share is a guess


def compile_everything(progress: Progress) -> None:
    """On all cores. The machine code is kept on disk, so a second call only loads it."""
    warm_ups = list(dict.fromkeys(service.warm for service in SERVICES.values() if service.warm))
    progress(0, _WORDS)
    processes = min(len(warm_ups), os.cpu_count() or 1)
    with futures.ProcessPoolExecutor(processes, get_context("spawn"), runtime.tune) as pool:
        seconds = {pool.submit(each): 0.0 for each in warm_ups}
        while futures.wait(seconds, _POLL_SECONDS).not_done:
            seconds = {job: spent + _POLL_SECONDS * job.running() for job, spent in seconds.items()}
            shares = (
                1 if job.done() else spent / (spent + _HALF_WAY_SECONDS) for job, spent in seconds.items()
            )
            progress(sum(shares) / len(seconds), _WORDS)
    try:
        for job in seconds:
            job.result()
    except futures.BrokenExecutor:
        raise HemiolaError("The compiler stopped, probably for lack of memory, so try again.") from None
    progress(1, _WORDS)
