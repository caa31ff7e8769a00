"""The roles model: which drum a lane is, from its playing alone, in played and in programmed loops."""

import numpy as np
import torch

from hemiola.clip import Metre
from hemiola.drums.grid import Grid
from hemiola.drums.lanes import ROLE_OF_PITCH, ROLES
from hemiola.drums.roles import playing_features
from training.drums import patterns, takes
from training.drums.perceptron import fit_ensemble
from training.drums.touch import as_programmed

EDGE, CLAVES = 22, 75


def written(count, rng):
    """Programmed loops, some with the hi-hat's accents on a second key."""
    for _ in range(count):
        clip = patterns.programmed(rng.choice(list(patterns.STYLES)), rng.choice([1, 2, 2, 4]), rng)
        strokes = np.array([(note.start_beats, note.pitch, note.velocity) for note in clip.notes])
        if rng.random() < 0.3:
            accents = strokes[:, takes.START] % rng.choice([0.5, 1]) == 0
            strokes[accents & (strokes[:, takes.PITCH] == patterns.CLOSED), takes.PITCH] = EDGE
        yield strokes, clip.loop_beats


def with_figure(strokes, loop_beats, rng):
    """The loop with a clave or bell: a few evenly spread hits, at any rotation."""
    period, spacing = rng.choice([8, 16, 16]), rng.choice([1, 1, 2])
    count = rng.integers(period // 4 + 1, period // 2 + 2)
    figure = np.roll(np.arange(period) * count % period < count, rng.integers(period) * (rng.random() < 0.6))
    steps = [step for step in range(0, int(4 * loop_beats), spacing) if figure[step // spacing % period]]
    return np.vstack([strokes, *([step / 4, CLAVES, 95] for step in steps)])


def fit(loops=24_000, epochs=8, seed=0):
    rng, features, labels = np.random.default_rng(seed), [], []
    played = [
        (as_programmed(s, rng), grid.loop_beats)
        for _, s, grid in takes.loops(takes.read_takes(), loops // 2, rng)
    ]
    for strokes, loop_beats in (*played, *written(loops // 2, rng)):
        grid = Grid(4, loop_beats, Metre())
        strokes = with_figure(strokes, loop_beats, rng) if rng.random() < 0.1 else strokes
        pitches, velocities, _ = takes.on_grid(strokes, grid)
        # Clips often hold only some of a kit, and a lone lane is seldom one that hardly plays.
        order = np.argsort(-(velocities > 0).sum(axis=1) * rng.random(len(pitches)))
        rows = order[: rng.choice([1, 2, 3, len(order)], p=[0.1, 0.08, 0.12, 0.7])]
        velocities = velocities[rows] if rng.random() < 0.6 else 100.0 * (velocities[rows] > 0)
        features.append(playing_features(velocities, grid).astype(np.float32))
        labels += [list(ROLES).index(ROLE_OF_PITCH[pitch]) for pitch in pitches[rows]]
    roles = torch.tensor(labels)

    def loss(outputs, rows):
        return torch.nn.functional.cross_entropy(outputs, roles[rows])

    return fit_ensemble(
        np.vstack(features), loss, outputs=len(ROLES), units=(96, 48), members=2, epochs=epochs, seed=seed,
        decay=0.2, dropout=0.05,
    )  # fmt: skip
