"""Train the two beat networks from nothing. Needs PyTorch and a C++ compiler; Hemiola itself does not.

    python -m training.beats FOLDER [--steps N N]

Checkpoints go in FOLDER, and are carried on from. This writes the package's models/beats-N.npz.
"""

import argparse
from pathlib import Path

import torch

from benchmarks.common import DATA
from training.beats.fitting import fit
from training.beats.material import read_material
from training.shipping import ship

_MADE_TAKES = 2000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--steps", type=int, nargs=2, default=(13_000, 6_000), help="of each network")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    material = read_material(DATA, held_out=False, made=_MADE_TAKES)
    held_out = read_material(DATA, held_out=True, made=_MADE_TAKES // 20)
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for seed, steps in enumerate(arguments.steps):
        ship(f"beats-{seed}", fit(material, held_out, arguments.folder / f"beats-{seed}.pt", steps, seed))


if __name__ == "__main__":
    main()
