"""The touch model: each hit's accent within its loop, by least squares, and its median lateness."""

import numpy as np
import torch

from hemiola.drums.lanes import ROLE_OF_PITCH, Lane
from hemiola.drums.touch import OFFSET_UNIT_BEATS, STROKE_COUNT, stroke_of, touch_features
from training.drums import takes
from training.drums.perceptron import fit_ensemble

PLAIN_KEYS = {22: 42, 26: 46, 40: 38, 53: 51}
PEDAL = 44


def as_programmed(strokes, rng):
    """Sometimes without what a programmed beat lacks: other strokes on a drum, and the pedal."""
    strokes = strokes.copy()
    if rng.random() < 0.2:
        strokes[:, takes.PITCH] = [PLAIN_KEYS.get(pitch, pitch) for pitch in strokes[:, takes.PITCH]]
    without = strokes[strokes[:, takes.PITCH] != PEDAL]
    return without if rng.random() < 0.15 and len(without) else strokes


def fit(loops=9000, epochs=2, seed=0, members=4, chosen=None):
    """`chosen` takes stand in for the usual ones, as when a drummer is held out."""
    rng, features, targets = np.random.default_rng(seed), [], []
    for _, strokes, grid in takes.loops(chosen or takes.read_takes(), loops, rng):
        pitches, velocities, offsets = takes.on_grid(as_programmed(strokes, rng), grid)
        kinds = np.array([stroke_of(Lane(pitch, "", ROLE_OF_PITCH[pitch])) for pitch in pitches])
        hits = velocities > 0
        played = velocities[hits]
        features.append(touch_features(hits.astype(float), kinds, grid).astype(np.float32))
        weight = (1.4 * grid.steps / len(played)) ** 0.7  # or busy loops would be nearly everything
        accents = (played - played.mean()) / (played.std() + 3)
        targets.append(
            np.column_stack([accents, offsets[hits] / OFFSET_UNIT_BEATS, np.full(len(played), weight)])
        )
    accents, offsets, weights = torch.tensor(np.vstack(targets).T, dtype=torch.float32)

    def loss(outputs, rows):
        errors = (outputs[:, 0] - accents[rows]) ** 2 + 0.5 * (outputs[:, 1] - offsets[rows]).abs()
        return (weights[rows] * errors).mean()

    return fit_ensemble(
        np.vstack(features), loss, outputs=2, units=(128, 64), members=members, epochs=epochs, seed=seed,
        decay=1.0, dropout=0.1, kept=STROKE_COUNT + 32,
    )  # fmt: skip
