"""The taps model, from grooves whose kick and snare are merged into one lane, with velocities or without."""

import numpy as np
import torch

from hemiola.drums.lanes import ROLE_OF_PITCH, ROLES
from hemiola.drums.taps import tap_features
from training.drums import takes
from training.drums.perceptron import fit_ensemble

GHOST_VELOCITY = 45


def fit(loops=16_000, epochs=4, seed=0):
    rng, features, targets = np.random.default_rng(seed), [], []
    for take, strokes, grid in takes.loops(takes.read_takes(), loops, rng):
        pitches, velocities, _ = takes.on_grid(strokes, grid)
        families = np.array([ROLES[ROLE_OF_PITCH[pitch]].family for pitch in pitches])
        drums = np.array(
            [velocities[families == family].max(axis=0, initial=0) for family in ("kick", "snare")]
        )
        if rng.random() < 0.2:  # a hand on one pad leaves the ghost notes out
            drums[1] *= drums[1] > GHOST_VELOCITY
        drums[0] *= np.exp(rng.normal(0.1, 0.2))  # kits and players differ in how loud the kick is
        taps = drums.max(axis=0).clip(0, 127)
        if not taps.any():
            continue
        heard = taps if rng.random() < 0.5 else 100.0 * (taps > 0)
        tempo_bpm = take.clip.tempo_bpm * np.exp(rng.normal(0, 0.1))
        features.append(tap_features(heard, grid, tempo_bpm).astype(np.float32))
        targets.append(drums[:, taps > 0].T > 0)
    played = torch.tensor(np.vstack(targets), dtype=torch.float32)

    def loss(outputs, rows):
        return torch.nn.functional.binary_cross_entropy_with_logits(outputs, played[rows])

    return fit_ensemble(
        np.vstack(features), loss, outputs=2, units=(96, 48), members=3, epochs=epochs, seed=seed,
        decay=0.5, dropout=0.1, kept=20,
    )  # fmt: skip
