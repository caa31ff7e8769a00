"""Count the rhythm statistics and train the note network. Needs PyTorch, which Hemiola itself does not.

    python -m training.transcription CHECKPOINT [--steps N]

An existing checkpoint is carried on from. This writes the package's models/counts.npz and network.npz.
"""

import argparse
from pathlib import Path

import torch

from benchmarks.common import DATA
from training.shipping import ship
from training.transcription.counts import count
from training.transcription.network import fit
from training.transcription.scores import read_scores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("--steps", type=int, default=4600)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    scores = read_scores(DATA / "piano" / "scores")
    ship("counts", count(scores))
    ship("network", fit(scores, arguments.checkpoint, arguments.steps))


if __name__ == "__main__":
    main()
