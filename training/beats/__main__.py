"""Train the beat network from nothing. Needs PyTorch and a C++ compiler, which Hemiola itself does not.

    python -m training.beats CHECKPOINT [--steps N]

An existing checkpoint is carried on from. The last step writes the package's models/beats.npz.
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
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("--steps", type=int, default=13_000)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    material = read_material(DATA, held_out=False, made=_MADE_TAKES)
    held_out = read_material(DATA, held_out=True, made=_MADE_TAKES // 20)
    ship("beats", fit(material, held_out, arguments.checkpoint, arguments.steps))


if __name__ == "__main__":
    main()
