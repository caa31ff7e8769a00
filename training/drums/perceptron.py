"""Fitting the ensembles that `hemiola.drums.network` runs."""

import numpy as np
import torch
from torch import nn

_BATCH, _RATE = 512, 4e-3
_MASKS = 8192  # dropout masks are drawn once, since drawing them would be most of the work


def fit_ensemble(features, loss, *, outputs, units, members, epochs, seed, decay, dropout=0.0, kept=0):
    """The layers of `members` perceptrons. `loss` takes a batch's outputs and its rows' numbers.

    Inputs after the first `kept` are dropped out at random.
    """
    torch.manual_seed(seed)
    features, layers = torch.as_tensor(features, dtype=torch.float32), []
    steps = max(10, epochs * len(features) // _BATCH)
    for member in range(members):
        linear = [
            nn.Linear(*shape) for shape in zip((features.shape[1], *units), (*units, outputs), strict=True)
        ]
        network = nn.Sequential(linear[0], nn.ReLU(), linear[1], nn.ReLU(), linear[2])
        optimiser = torch.optim.AdamW(network.parameters(), weight_decay=decay, fused=True)
        schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, total_steps=steps, pct_start=0.15)
        masks = (torch.rand(_MASKS + _BATCH, features.shape[1]) >= dropout) / (1 - dropout)
        masks[:, :kept] = 1
        recent = 0.0
        for first in torch.randint(_MASKS, (steps,)).tolist():
            rows = torch.randint(len(features), (_BATCH,))
            error = loss(network(features[rows] * masks[first : first + _BATCH]), rows)
            optimiser.zero_grad()
            error.backward()
            optimiser.step()
            schedule.step()
            recent += 0.05 * (error.item() - recent)
        print(f"member {member + 1} of {members}: loss {recent:.3f}", flush=True)
        layers.append([torch.vstack([each.weight.T, each.bias]).detach().numpy() for each in linear])
    return dict(zip(("first", "second", "last"), map(np.stack, zip(*layers, strict=True)), strict=True))
