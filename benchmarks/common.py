"""What the benchmarks share: where the data is, how time is taken and how tables are printed."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits

DATA = Path(os.environ.get("HEMIOLA_DATA", Path(__file__).parents[2] / "shared" / "data"))


def cpu_seconds(work: Callable[[], object], *, repeats: int = 5) -> float:
    """The least processor time of several warm runs on one thread, which other load disturbs little."""
    with threadpool_limits(1):
        work()
        times = []
        for _ in range(repeats):
            start = time.process_time()
            work()
            times.append(time.process_time() - start)
    return min(times)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, ready for the docs."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
