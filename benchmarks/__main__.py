"""Runs the benchmarks named on the command line, or all of them, each in a process of its own."""

import pkgutil
import subprocess
import sys
from pathlib import Path

from benchmarks.common import DATA

NAMES = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
NAMES = [name for name in NAMES if name not in ("__main__", "common")]

if __name__ == "__main__":
    chosen = sys.argv[1:] or NAMES
    if unknown := set(chosen) - set(NAMES):
        sys.exit(f"There is no benchmark {min(unknown)}; the benchmarks are {', '.join(NAMES)}.")
    if not DATA.is_dir():
        sys.exit("The evaluation data is absent; set HEMIOLA_DATA to its folder.")
    failed = []
    for name in chosen:
        print(f"## {name}\n", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
            failed.append(name)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
