"""The note network in PyTorch, and its training on made-up performances."""

import time
from pathlib import Path

import numpy as np
import torch
from torch import nn

from hemiola.transcription import heads
from hemiola.transcription.features import features
from hemiola.transcription.take import LEFT, RIGHT
from training.trainer import Trainer
from training.transcription.pianist import amateur_habits, concert_habits, play
from training.transcription.pop import PARTS, pop_piece
from training.transcription.scores import excerpt, rearranged

WIDTH, LAYERS = 160, 3
BATCH_NOTES, ROUND_STEPS = 4096, 100
LENGTHS = (32, 64, 128, 128, 256, 256, 256, 256)
UNASKED = -100
LOSS_WEIGHTS = {"hand": 2.0, "tempo": 0.3, "step": 0.5, "change": 1.5}


class Network(nn.Module):
    """Residual bidirectional LSTMs, mirrored for inference by hemiola.transcription.network."""

    def __init__(self, inputs):
        super().__init__()
        self.entry = nn.Linear(inputs, WIDTH)
        self.layers = nn.ModuleList(nn.LSTM(WIDTH, WIDTH // 2, bidirectional=True) for _ in range(LAYERS))
        self.mix = nn.Linear(WIDTH, WIDTH)
        self.exit = nn.Linear(WIDTH, sum(heads.HEADS.values()))

    def forward(self, rows):
        state = self.entry(rows).relu()
        for layer in self.layers:
            state = state + layer(nn.functional.layer_norm(state, (WIDTH,)))[0]
        return self.exit(state + self.mix(state).relu())


def performance(pieces, chances, count, rng):
    """At least `count` played notes."""
    if rng.random() < (0.3 if count <= 128 else 0.08):
        swing, part = rng.random() < 0.15, rng.choice(PARTS)
        piece = pop_piece(part, 4 + count // (4 if part in ("bass", "melody") else 8), rng, swing=swing)
        habits = amateur_habits(piece, rng, swing=swing)
    else:
        piece = rearranged(excerpt(pieces[rng.choice(len(pieces), p=chances)], count + 8, rng), rng)
        habits = concert_habits(piece, rng)
    played = play(excerpt(piece, count + 8, rng), habits, rng)
    return played if len(played.ticks) >= count else performance(pieces, chances, count, rng)


def targets(played):
    """The right classes, a column for each head."""
    right = {name: np.full(len(played.ticks), UNASKED) for name in heads.HEADS}
    right["hand"], right["ornament"] = played.hand, played.ornament
    right["tempo"] = heads.tempo_classes(played.quarter_seconds)
    plain = ~played.ornament
    for name, table in (("phase", heads.phase_classes), ("pulse", heads.pulse_classes)):
        right[name][plain] = np.take(table(played.metre), played.ticks[plain], mode="wrap")
    lines = [("hand_change", plain & (played.hand == hand)) for hand in (RIGHT, LEFT)]
    for name, notes in (*lines, ("change", plain)):
        right[name][notes] = heads.change_classes(played.ticks[notes])
    steps, _ = heads.intervals(played.ticks[plain])
    right["step"][plain] = heads.STEP_CLASSES[steps.clip(0, heads.LONGEST_TICKS)]
    return np.column_stack(list(right.values()))


def batch(pieces, chances, rng):
    count = rng.choice(LENGTHS)
    takes = [performance(pieces, chances, count, rng) for _ in range(BATCH_NOTES // count)]
    rows = [features(p.take.passage(0, count)) for p in takes]
    return torch.tensor(np.stack(rows, 1)), torch.tensor(np.stack([targets(p)[:count] for p in takes], 1))


def losses(outputs, right):
    parts = outputs.flatten(0, 1).split(list(heads.HEADS.values()), dim=1)
    columns = right.flatten(0, 1).T
    return torch.stack([nn.functional.cross_entropy(*pair) for pair in zip(parts, columns, strict=True)])


def fit(pieces, checkpoint: Path, steps: int):
    """The averaged weights. A run that goes on from `checkpoint` ends as if it had never stopped."""
    torch.manual_seed(0)
    chances = np.array([len(piece.notes) for piece in pieces]) ** 0.75
    chances /= chances.sum()
    network = Network(batch(pieces, chances, np.random.default_rng(0))[0].shape[2])
    trainer = Trainer(network, checkpoint, learning_rate=0.004, weight_decay=0.05, steps=steps)
    importance = torch.tensor([LOSS_WEIGHTS.get(name, 1.0) for name in heads.HEADS])
    for first in range(trainer.done, steps, ROUND_STEPS):
        rng = np.random.default_rng([1, first])
        # Making a batch costs half as much as learning from it, so each is used about three times.
        made, recent = [batch(pieces, chances, rng) for _ in range(min(ROUND_STEPS, steps) // 3 + 1)], []
        for step in range(min(ROUND_STEPS, steps - first)):
            rows, right = made[step % len(made)]
            loss = losses(network(rows), right)
            trainer.step(loss @ importance)
            recent.append(loss.detach().numpy())
        report = (f"{name} {x:.3f}" for name, x in zip(heads.HEADS, np.mean(recent, 0), strict=True))
        print(trainer.done, f"{time.process_time():.0f} s", *report, flush=True)
        trainer.save()
    return trainer.arrays()
