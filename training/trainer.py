"""How the transcriber's two networks are optimised, checkpointed and resumed."""

from pathlib import Path

import numpy as np
import torch
from torch import nn

_WARM_UP_STEPS, _COOLING_SHARE, _LAST_SHARE = 60, 0.6, 0.02
_AVERAGING = 0.003  # the share of the newest weights in the average


class Muon(torch.optim.Optimizer):
    """Momentum with orthogonalised updates (K. Jordan, 2024), in a type that the processor is quick at."""

    def __init__(self, matrices: list[nn.Parameter], weight_decay: float, dtype: torch.dtype) -> None:
        super().__init__(matrices, {"lr": 0.0, "weight_decay": weight_decay})
        self._dtype = dtype

    @torch.no_grad()
    def step(self) -> None:
        (group,) = self.param_groups
        for matrix in group["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            update = matrix.grad + 0.9 * momentum.mul_(0.9).add_(matrix.grad)
            tall = len(update) > update.shape[1]
            update = ((update.T if tall else update) / (update.norm() + 1e-9)).to(self._dtype)
            for _ in range(5):
                gram = update @ update.T
                update = 3.4445 * update + (2.0315 * gram @ gram - 4.775 * gram) @ update
            matrix.mul_(1 - group["weight_decay"] * group["lr"])
            matrix.sub_(update.T if tall else update, alpha=group["lr"] * 0.2 * max(matrix.shape) ** 0.5)


class Trainer:
    """Takes a network through its steps, keeps a moving average of its weights, and saves checkpoints.

    Muon moves the inner matrices and Adam the rest. The rate warms up, holds, and then falls in a line.
    """

    def __init__(
        self,
        network: nn.Module,
        checkpoint: Path,
        *,
        learning_rate: float,
        weight_decay: float,
        steps: int,
        dtype: torch.dtype = torch.float32,
    ) -> None:
        self._network, self._checkpoint, self._rate, self._steps = network, checkpoint, learning_rate, steps
        named = dict(network.named_parameters())
        inner = [name for name, p in named.items() if p.ndim == 2 and min(p.shape) > 8 and "exit" not in name]
        self._optimisers = (
            Muon([named[name] for name in inner], weight_decay, dtype),
            torch.optim.Adam([p for name, p in named.items() if name not in inner], betas=(0.9, 0.98)),
        )
        self.done, self.average = 0, {name: value.clone() for name, value in network.state_dict().items()}
        if checkpoint.exists():
            self.done, self.average, *states = torch.load(checkpoint)
            for part, state in zip((network, *self._optimisers), states, strict=True):
                part.load_state_dict(state)

    def step(self, loss: torch.Tensor) -> None:
        self._network.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(self._network.parameters(), 2.0)
        left = 1 - self.done / self._steps
        share = min((self.done + 1) / _WARM_UP_STEPS, 1, left / _COOLING_SHARE + _LAST_SHARE)
        for optimiser in self._optimisers:
            optimiser.param_groups[0]["lr"] = self._rate * share
            optimiser.step()
        for name, value in self._network.state_dict().items():
            self.average[name].lerp_(value, max(_AVERAGING, 8 / (self.done + 8)))
        self.done += 1

    def save(self) -> None:
        states = [part.state_dict() for part in (self._network, *self._optimisers)]
        torch.save((self.done, self.average, *states), partial := self._checkpoint.with_suffix(".part"))
        partial.replace(self._checkpoint)

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: value.half().numpy() for name, value in self.average.items()}
