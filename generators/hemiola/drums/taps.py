"""The taps model: which strokes of a tapped rhythm are the kick's, and which the snare's."""

import numpy as np

from hemiola.arrays import Floats
from hemiola.drums.grid import Grid
from hemiola.drums.network import predict

_LAGS = np.array([*range(-8, 9), -12, 12, 16])


def tap_features(velocities: Floats, grid: Grid, tempo_bpm: float) -> Floats:
    """A row for each tap of (steps,): its place, and which taps lie around it and how hard they are."""
    taps = (velocities > 0).astype(float)
    steps = np.flatnonzero(taps)
    spread = velocities[steps].std()
    accents = taps * (velocities - velocities[steps].mean()) / (spread + 5)
    kind, phase = grid.positions(4)
    places = np.eye(16)[4 * kind + phase]
    sizes = np.maximum(places.sum(axis=0), 1)
    near = (steps[:, None] + _LAGS) % grid.steps
    whole = [
        *(taps @ places / sizes),
        np.log(np.clip(tempo_bpm, 50, 240) / 110) * 2,
        min(spread / 25, 1.5),
        grid.pulse_steps == 3,
    ]
    return np.column_stack(
        [
            places[steps],
            np.eye(4)[phase[steps]],
            taps[near],
            accents[near],
            (velocities[steps] / velocities.max() - 1) * 2,
            np.tile(whole, (len(steps), 1)),
        ]
    )


def kick_and_snare_odds(velocities: Floats, grid: Grid, tempo_bpm: float) -> Floats:
    """The log odds of each drum at each tap, shaped (2, taps)."""
    return predict("taps", tap_features(velocities, grid, tempo_bpm)).T
