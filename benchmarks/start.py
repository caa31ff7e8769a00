"""How long whole processes take to start: python -m benchmarks.start [demo] [transcribe]

Run it on a quiet machine. Python's bytecode is cached, as it is after any install.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import DATA, print_table
from benchmarks.notation.readers import musescore_program
from hemiola import read_midi

HEMIOLA = [sys.executable, "-m", "hemiola_bridge"]
NOTES, TAKES, TURNS = 430, 5, 7


def seconds(command, folder, **variables):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HEMIOLA_HOME": str(folder), **variables}
    environment |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    return time.perf_counter() - start


def demo(folder):
    """The first run has no machine code and no index of the samples."""
    seconds([*HEMIOLA, "demo"], folder, HEMIOLA_HOME=str(folder / "for bytecode"))
    first, second = (
        seconds([*HEMIOLA, "demo"], folder, NUMBA_CACHE_DIR=str(folder / "kernels")) for _ in "12"
    )
    row = [f"{first:.1f}", f"{second:.1f}", f"{first / second:.1f}"]
    print_table(["First `hemiola demo`, seconds", "Second", "Ratio"], [row])


def transcribe(folder):
    """The real performances that are nearest to 430 notes, to MusicXML. Each time is a median."""
    sizes = {path: len(read_midi(path).notes) for path in sorted((DATA / "piano/dev/standard").glob("*.mid"))}
    rows = []
    for path in sorted(sizes, key=lambda path: abs(sizes[path] - NOTES))[:TAKES]:
        commands = (
            [*HEMIOLA, "transcribe", str(path), "-o", "ours.musicxml", "--force"],
            [musescore_program(), "-o", "theirs.musicxml", str(path)],
        )
        _, *turns = ([seconds(command, folder) for command in commands] for _ in range(TURNS + 1))
        ours, theirs = map(statistics.median, zip(*turns, strict=True))
        rows.append([sizes[path], ours, theirs, ours / theirs])
    rows.append(list(map(statistics.median, zip(*rows, strict=True))))
    table = [[f"{notes} notes", *(f"{value:.2f}" for value in values)] for notes, *values in rows]
    table[-1][0] = "Median"
    print_table(["Take", "`hemiola transcribe`, seconds", "MuseScore 3", "Ratio"], table)


def main(names=()):
    for part in (demo, transcribe):
        if part.__name__ in names or not names:
            with tempfile.TemporaryDirectory() as folder:
                part(Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
