"""The beat network in PyTorch. `hemiola.transcription.beats.network` mirrors it, and describes it."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from hemiola.transcription.beats.heads import BINS, HEADS
from hemiola.transcription.beats.network import DECAYS_A_BEAT, NEIGHBOURS, PERIODS_BEATS

WIDTH, LAYERS = 128, 6


class Block(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.taps = nn.Parameter(0.2 * torch.randn(len(NEIGHBOURS), WIDTH))
        self.project = nn.Linear(WIDTH, 3 * WIDTH)
        self.merge = nn.Linear(WIDTH, WIDTH, bias=False)
        self.widen = nn.Linear(WIDTH, 2 * WIDTH)
        self.narrow = nn.Linear(2 * WIDTH, WIDTH, bias=False)
        nn.init.zeros_(self.merge.weight)
        nn.init.zeros_(self.narrow.weight)

    def forward(self, state: Tensor, cos: Tensor, sin: Tensor, bias: Tensor, adjacent: Tensor) -> Tensor:
        projected = self.project(_normalised(state)).unflatten(-1, (3, len(DECAYS_A_BEAT), -1))
        query, key, value = (_rotated(part.transpose(1, 2), cos, sin) for part in projected.unbind(2))
        # Written out, since PyTorch's fused attention is five times slower to differentiate on a CPU.
        attention = (query @ key.mT * query.shape[-1] ** -0.5 + bias).softmax(-1)
        heard = _rotated(attention @ value, cos, -sin)
        state = state + self.merge(heard.transpose(1, 2).flatten(2))
        mixed = normal = _normalised(state)
        for index, offset in enumerate(NEIGHBOURS):
            mixed = mixed + self.taps[index] * normal.roll(-offset, 1) * adjacent[index]
        return state + self.narrow(self.widen(mixed).relu())


class Network(nn.Module):
    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.entry = nn.Linear(inputs, WIDTH)
        self.blocks = nn.ModuleList(Block() for _ in range(LAYERS))
        self.exit = nn.Linear(WIDTH, sum(HEADS.values()))

    def forward(self, inputs: Tensor, beats: Tensor, take: Tensor) -> Tensor:
        """Logits for (rows, onsets). A row holds several takes, which must not hear each other."""
        state = self.entry(inputs)
        angles = 2 * torch.pi * beats[:, None, :, None] / torch.tensor(PERIODS_BEATS)
        distance = (beats[:, :, None] - beats[:, None]).abs() + 1e5 * (take[:, :, None] != take[:, None])
        bias = (-distance[:, None] * torch.tensor(DECAYS_A_BEAT)[:, None, None]).to(state.dtype)
        index = torch.arange(take.shape[1])
        adjacent = torch.stack(
            [(take.roll(-k, 1) == take) & (index.roll(-k) == index + k) for k in NEIGHBOURS]
        )[..., None]
        state = state.float()
        for block in self.blocks:
            state = block(state, angles.cos(), angles.sin(), bias, adjacent)
        return self.exit(_normalised(state)).float()


def losses(logits: Tensor, bins: Tensor, beat: Tensor, tempo: Tensor, compound: Tensor) -> Tensor:
    """The cross-entropy of each head. Where several beats count as right, their probabilities add up."""
    position, *others = logits.flatten(0, 1).split(list(HEADS.values()), dim=1)
    chances = position.softmax(1).unflatten(1, (-1, BINS))
    beat, asked = beat.flatten(0, 1), beat.flatten(0, 1).any(1)
    right = (chances * beat[..., None] * functional.one_hot(bins.flatten(), BINS)[:, None]).sum((1, 2))
    plain = map(functional.cross_entropy, others, (tempo.flatten(), compound.flatten()))
    return torch.stack([-((right + 1e-9).log() * asked).sum() / asked.sum().clamp(1), *plain])


def _normalised(state: Tensor) -> Tensor:
    return state * (state.square().mean(-1, keepdim=True) + 1e-5).rsqrt()


def _rotated(pairs: Tensor, cos: Tensor, sin: Tensor) -> Tensor:
    real, imaginary = pairs.chunk(2, -1)
    return torch.cat([real * cos - imaginary * sin, real * sin + imaginary * cos], -1).to(pairs.dtype)
