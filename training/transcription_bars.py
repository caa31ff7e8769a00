"""Train the bar finder on first readings of made-up performances. Needs PyTorch and the trained network.

python -m training.transcription_bars [--takes N]
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import nn

from benchmarks.common import DATA
from hemiola.clip import Metre
from hemiola.progress import silent
from hemiola.transcription import stored
from hemiola.transcription.clock.bar_features import candidates, onsets_of
from hemiola.transcription.clock.bars import bar_lengths, passages
from hemiola.transcription.clock.free import Listener
from hemiola.transcription.grid import METRES, bar_ticks
from hemiola.transcription.network import listen
from hemiola.transcription.options import TranscribeOptions
from training.transcription_playing import amateur_habits, concert_habits, play
from training.transcription_pop import PARTS, pop_piece
from training.transcription_scores import excerpt, read_scores, rearranged

HIDDEN, EPOCHS, MOST_CANDIDATES = 64, 16, 80
ODD_METRES = (Metre(5, 4), Metre(7, 8), Metre(5, 8), Metre(7, 4))


def performance(pieces, chances, rng):
    if rng.random() < 0.25:
        metre = ODD_METRES[rng.integers(4)] if rng.random() < 0.12 else None
        swing = not metre and rng.random() < 0.12
        piece = pop_piece(rng.choice(PARTS), rng.choice([4, 8, 8, 12]), rng, swing=swing, metre=metre)
        piece = excerpt(piece, max(8, len(piece.notes) - rng.integers(4)), rng)
        return play(piece, amateur_habits(piece, rng, swing=swing), rng)
    piece = excerpt(pieces[rng.choice(len(pieces), p=chances)], rng.choice([80, 200, 200, 200]), rng)
    piece = rearranged(piece, rng) if rng.random() < 0.5 else piece
    return play(piece, concert_habits(piece, rng), rng)


def examples(played):
    """For each passage: the candidates' rows, and the F-measure of the bar lines that each would draw."""
    beliefs, named = listen(played.take), None if played.metre in METRES else played.metre
    listener = Listener(played.take, beliefs, TranscribeOptions(metre=str(named or "auto")))
    reading = listener.best_reading(1, None, silent)
    onsets = onsets_of(played.take, reading, beliefs)
    first = (played.ticks % bar_ticks(played.metre) == 0) & ~played.ornament & ~reading.ornament
    _, bars = np.unique(played.ticks[first], return_index=True)
    for rows in passages(onsets):
        passage = onsets.passage(rows)
        true = np.isin(passage.ticks, reading.ticks[first][bars])
        found = candidates(passage, bar_lengths(reading.metre))
        drawn = passage.ticks % found.length[:, None] == found.phase[:, None]
        lines = np.maximum(drawn.sum(axis=1), np.ptp(passage.ticks) / found.length)
        merit = 2 * (drawn & true).sum(axis=1) / (lines + true.sum())
        if merit.max() > 0.55:
            spare = MOST_CANDIDATES - len(merit)
            yield (
                np.pad(found.rows, ((0, spare), (0, 0))).astype(np.float16),
                np.pad(merit, (0, spare), constant_values=-1),
            )


def fit(rows, merits):
    """Returns the arrays of a two-layer network, with the inputs' scaling folded in."""
    torch.manual_seed(0)
    rows, merits = torch.tensor(rows), torch.tensor(merits, dtype=torch.float32)
    sample = rows[:2000][merits[:2000] >= 0].float()
    mean, deviation = sample.mean(0), sample.std(0) + 0.02
    layers = nn.Sequential(nn.Dropout(0.1), nn.Linear(rows.shape[2], HIDDEN), nn.ReLU(), nn.Linear(HIDDEN, 1))
    optimiser = torch.optim.AdamW(layers.parameters(), weight_decay=0.2)
    batches = [batch for _ in range(EPOCHS) for batch in torch.randperm(len(rows)).split(32)]
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.004, total_steps=len(batches))
    for batch in batches:
        logits = layers((rows[batch].float() - mean) / deviation)[..., 0].masked_fill(merits[batch] < 0, -1e4)
        optimiser.zero_grad()
        nn.functional.cross_entropy(logits, (12 * merits[batch]).softmax(1)).backward()
        optimiser.step()
        schedule.step()
    entry = layers[1].weight / deviation
    arrays = {"entry": entry.T, "bias": layers[1].bias - entry @ mean, "exit": layers[3].weight[0]}
    return {name: array.detach().numpy() for name, array in arrays.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--takes", type=int, default=4000)
    takes = parser.parse_args().takes
    torch.set_num_threads(1)
    pieces = read_scores(DATA / "piano" / "scores")
    chances = np.array([len(piece.notes) for piece in pieces]) ** 0.6
    chances /= chances.sum()
    made = [
        e
        for take in range(takes)
        for e in examples(performance(pieces, chances, np.random.default_rng([2, take])))
    ]
    arrays = fit(*map(np.array, zip(*made, strict=True)))
    np.savez_compressed(
        Path(stored.__file__).parent / "models" / "bars.npz", version=stored.VERSION, **arrays
    )


if __name__ == "__main__":
    main()
