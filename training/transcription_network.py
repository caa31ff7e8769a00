"""Train the transcriber's network on made-up performances. Needs PyTorch, which Hemiola itself does not.

    python -m training.transcription_network CHECKPOINT [--steps N]

An existing checkpoint is carried on from. The averaged weights are saved beside it as an .npz file,
to be copied to generators/hemiola/transcription/models/network.npz.
"""

import argparse
import time
from collections import deque
from pathlib import Path

import numpy as np
import torch
from torch import nn

from benchmarks.common import DATA
from hemiola.transcription import questions
from hemiola.transcription.features import features
from hemiola.transcription.take import LEFT, RIGHT
from training.transcription_playing import amateur_habits, concert_habits, play
from training.transcription_pop import PARTS, pop_piece
from training.transcription_scores import excerpt, read_scores, rearranged

WIDTH, LAYERS = 160, 3
BATCH_NOTES = 4096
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
        self.exit = nn.Linear(WIDTH, sum(questions.ANSWERS.values()))

    def forward(self, rows):
        state = self.entry(rows).relu()
        for layer in self.layers:
            state = state + layer(nn.functional.layer_norm(state, (WIDTH,)))[0]
        return self.exit(state + self.mix(state).relu())


class Muon(torch.optim.Optimizer):
    """Momentum with orthogonalised updates (Jordan, 2024). PyTorch's own needs bfloat16 to be quick."""

    def __init__(self, matrices):
        super().__init__(matrices, {"lr": 0.0})

    @torch.no_grad()
    def step(self):
        (group,) = self.param_groups
        for matrix in group["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            update = matrix.grad + 0.9 * momentum.mul_(0.9).add_(matrix.grad)
            tall = len(update) > update.shape[1]
            update = (update.T if tall else update) / (update.norm() + 1e-9)
            for _ in range(5):
                gram = update @ update.T
                update = 3.4445 * update + (2.0315 * gram @ gram - 4.775 * gram) @ update
            matrix.mul_(1 - 0.05 * group["lr"])
            matrix.sub_(update.T if tall else update, alpha=group["lr"] * 0.2 * max(matrix.shape) ** 0.5)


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


def answers(played):
    """The right answers, a column for each question."""
    right = {name: np.full(len(played.ticks), UNASKED) for name in questions.ANSWERS}
    right["hand"], right["ornament"] = played.hand, played.ornament
    right["tempo"] = questions.tempo_answers(played.quarter_seconds)
    plain = ~played.ornament
    for name, table in (("phase", questions.phase_answers), ("pulse", questions.pulse_answers)):
        right[name][plain] = np.take(table(played.metre), played.ticks[plain], mode="wrap")
    lines = [("hand_change", plain & (played.hand == hand)) for hand in (RIGHT, LEFT)]
    for name, notes in (*lines, ("change", plain)):
        right[name][notes] = questions.change_answers(played.ticks[notes])
    steps, _ = questions.intervals(played.ticks[plain])
    right["step"][plain] = questions.STEP_ANSWERS[steps.clip(0, questions.LONGEST_TICKS)]
    return np.column_stack(list(right.values()))


def batch(pieces, chances, rng):
    count = rng.choice(LENGTHS)
    takes = [performance(pieces, chances, count, rng) for _ in range(BATCH_NOTES // count)]
    rows = [features(p.take.passage(0, count)) for p in takes]
    return torch.tensor(np.stack(rows, 1)), torch.tensor(np.stack([answers(p)[:count] for p in takes], 1))


def losses(outputs, right):
    parts = outputs.flatten(0, 1).split(list(questions.ANSWERS.values()), dim=1)
    columns = right.flatten(0, 1).T
    return torch.stack([nn.functional.cross_entropy(*pair) for pair in zip(parts, columns, strict=True)])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("--steps", type=int, default=4600)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    pieces = read_scores(DATA / "piano" / "scores")
    chances = np.array([len(piece.notes) for piece in pieces]) ** 0.75
    chances /= chances.sum()
    network = Network(batch(pieces, chances, np.random.default_rng(0))[0].shape[2])
    average = {name: value.clone() for name, value in network.state_dict().items()}
    first = 0
    if arguments.checkpoint.exists():
        first, weights, average = torch.load(arguments.checkpoint)
        network.load_state_dict(weights)
    inner = {p for name, p in network.named_parameters() if p.ndim == 2 and "exit" not in name}
    optimisers = (
        Muon([p for p in network.parameters() if p in inner]),
        torch.optim.Adam([p for p in network.parameters() if p not in inner], betas=(0.9, 0.98)),
    )
    importance = torch.tensor([LOSS_WEIGHTS.get(name, 1.0) for name in questions.ANSWERS])
    recent, made = [], deque(maxlen=150)
    for step in range(first + 1, arguments.steps + 1):
        rng = np.random.default_rng([1, step])
        # Making a batch costs half as much as learning from it, so each is used about three times.
        if step % 3 == 0 or len(made) < 30:
            made.append(batch(pieces, chances, rng))
            rows, right = made[-1]
        else:
            rows, right = made[rng.integers(len(made))]
        loss = losses(network(rows), right)
        network.zero_grad()
        (loss @ importance).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = 0.004 * min(
                (step - first) / 30, 1, 2.02 - 2 * step / arguments.steps
            )
            optimiser.step()
        for name, value in network.state_dict().items():
            average[name].lerp_(value, max(0.005, 8 / (step + 7)))
        recent.append(loss.detach().numpy())
        if step % 100 == 0 or step == arguments.steps:
            report = (
                f"{name} {x:.3f}" for name, x in zip(questions.ANSWERS, np.mean(recent, 0), strict=True)
            )
            print(step, f"{time.process_time():.0f} s", *report, flush=True)
            recent.clear()
            torch.save((step, network.state_dict(), average), arguments.checkpoint)
            arrays = {name: value.half().numpy() for name, value in average.items()}
            np.savez_compressed(arguments.checkpoint.with_suffix(".npz"), version=1, **arrays)


if __name__ == "__main__":
    main()
