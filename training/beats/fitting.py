"""The training loop of the beat network."""

import time
from pathlib import Path

import numpy as np
import torch

from hemiola.transcription.beats.heads import HEADS
from training.beats.examples import SHARES, rows
from training.beats.material import Material
from training.beats.network import Network, losses
from training.trainer import Trainer

_BATCH_ROWS, _ROUND_STEPS, _CHECKPOINT_STEPS = 16, 10, 500
_IMPORTANCE = torch.tensor([1.0, 0.4, 0.3])  # of each head
# Twice as quick where the processor has it, and far slower where it has not.
_DTYPE = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32


def fit(
    material: Material, held_out: Material, checkpoint: Path, steps: int, seed: int
) -> dict[str, np.ndarray]:
    """The averaged weights. A run that goes on from `checkpoint` ends as if it had never stopped."""
    torch.manual_seed(seed)
    checks = {kind: _tensors({kind: held_out[kind]}, 12, np.random.default_rng(0)) for kind in SHARES}
    network = Network(checks["drums"][0].shape[2])
    trainer = Trainer(network, checkpoint, learning_rate=0.003, weight_decay=0.1, steps=steps, dtype=_DTYPE)
    for block in network.blocks:
        block.compile()
    recent = []
    for first in range(trainer.done, steps, _ROUND_STEPS):
        made = _tensors(material, _BATCH_ROWS * _ROUND_STEPS, np.random.default_rng([1 + seed, first]))
        for step in range(min(_ROUND_STEPS, steps - first)):
            loss = _losses(network, [column[step::_ROUND_STEPS].contiguous() for column in made])
            trainer.step(loss @ _IMPORTANCE)
            recent.append(loss.detach().numpy())
        if trainer.done % _CHECKPOINT_STEPS == 0:
            _report(trainer.done, np.mean(recent[-_CHECKPOINT_STEPS:], axis=0), trainer.average, checks)
            trainer.save()
    return trainer.arrays()


def _tensors(material: Material, count: int, rng: np.random.Generator) -> list[torch.Tensor]:
    columns = rows(material, count, rng)
    return [torch.tensor(c, dtype=torch.float32 if c.dtype == float else None) for c in columns]


def _losses(network: Network, columns: list[torch.Tensor]) -> torch.Tensor:
    inputs, beats, *targets, take = columns
    with torch.autocast("cpu", _DTYPE, enabled=torch.float32 is not _DTYPE):
        logits = network(inputs, beats, take)
    return losses(logits, *targets)


@torch.no_grad()
def _report(
    step: int, loss: np.ndarray, weights: dict[str, torch.Tensor], checks: dict[str, list[torch.Tensor]]
) -> None:
    network = Network(weights["entry.weight"].shape[1])
    network.load_state_dict(weights)
    print(step, f"{time.process_time():.0f} s", *(f"{n} {x:.3f}" for n, x in zip(HEADS, loss, strict=True)))
    held_out = (f"{kind} {_losses(network, columns)[0]:.2f}" for kind, columns in checks.items())
    print("  position, held out:", *held_out, flush=True)
