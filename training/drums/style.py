"""The style model, `hemiola/drums/style.npz`.

It learns from the Groove MIDI Dataset takes in the evaluation data, without those that the benchmark's
grooves were cut from, and from the reference patterns in `patterns.py`.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from sklearn.metrics import log_loss
from sklearn.neural_network import MLPClassifier

from hemiola.clip import Metre
from hemiola.drums import style_model
from hemiola.drums.grid import STEPS_PER_BEAT, Grid, detect_steps_per_beat
from hemiola.drums.kit import Kit
from hemiola.drums.lanes import ROLES
from hemiola.drums.pattern import pattern_on_grid
from training.drums.patterns import STYLE_MODEL_STYLES, programmed
from training.drums.takes import read_takes

CELLS_PER_LOOP = 110  # sampled, so that long loops do not outweigh short ones
EARLY_BEATS = 0.1  # by which a downbeat may precede its bar


def cut(take, start_beats, beats, to_beats=0.0):
    """The notes of a stretch, with its early downbeat, moved to begin at `to_beats`."""
    return [
        replace(note, start_beats=note.start_beats - start_beats + to_beats)
        for note in take.notes
        if -EARLY_BEATS <= note.start_beats - start_beats < beats - EARLY_BEATS
    ]


def excerpt(take, rng):
    """A loop from a take. Some have each bar cut to another metre, of which the data holds very little."""
    bar_beats = take.metre.bar_beats
    length = max(1, int(take.loop_beats / bar_beats) - 1)
    bars = min(rng.choice([1, 2, 2, 2, 2, 4, 8]), length)
    first = rng.integers(length - bars + 1)
    metre = Metre(*[(3, 4), (7, 8), (5, 4)][rng.integers(3)]) if rng.random() < 0.06 else take.metre
    notes = [
        note
        for bar in range(bars)
        for note in cut(take, (first + bar) * bar_beats, metre.bar_beats, bar * metre.bar_beats)
    ]
    return replace(take, notes=tuple(notes), length_beats=float(bars * metre.bar_beats), metre=metre)


def with_fill(loop, fill, rng):
    """A loop that ends with the last beats of a recorded fill, and the number of those beats."""
    beats = int(min(rng.choice([1, 2, 2, 4]), loop.loop_beats))
    last = max(note.start_beats for note in fill.notes)
    end = max(4, 4 * round(last / 4))  # many end with a crash on the next downbeat
    start = loop.loop_beats - beats
    notes = cut(loop, 0, start) + cut(fill, end - beats, beats, start)
    return replace(loop, notes=tuple(notes)), beats


def examples(count, rng):
    """Yield patterns, each with the number of steps of fill at its end."""
    beats, fills = (
        [(take.clip, take.style) for take in read_takes()],
        [take.clip for take in read_takes("fill")],
    )
    # Long takes and rock would otherwise be nearly everything.
    styles = [style for _, style in beats]
    chances = np.array([(take.loop_beats / styles.count(style)) ** 0.5 for take, style in beats])
    for _ in range(count):
        if rng.random() < 0.2:
            loop = programmed(rng.choice(STYLE_MODEL_STYLES), rng.choice([1, 2, 2, 4, 8]), rng)
        else:
            loop = excerpt(beats[rng.choice(len(beats), p=chances / chances.sum())][0], rng)
        fill_beats = 0
        if rng.random() < 0.2:
            loop, fill_beats = with_fill(loop, fills[rng.integers(len(fills))], rng)
        if len(loop.notes) < 4:
            continue
        grid = rng.choice(["auto", "32nd", "sextuplet"], p=[0.94, 0.04, 0.02])
        silent = [rng.choice([role.pitches[0] for role in ROLES.values()])] if rng.random() < 0.3 else []
        kit = Kit()
        for pitch in {*silent, *(note.pitch for note in loop.notes)}:
            kit = kit.with_pitch(int(pitch))
        starts = np.array([note.start_beats for note in loop.notes])
        steps = Grid.of(loop, STEPS_PER_BEAT.get(grid) or detect_steps_per_beat(starts, loop))
        yield pattern_on_grid(loop, steps, kit), fill_beats * steps.steps_per_beat


def feature_table(patterns, rng):
    """The features of a sample of cells as a sparse matrix, and whether each cell is a hit."""
    rows, hits, features = [], [], np.zeros(style_model.MAX_ACTIVE_FEATURES, np.int64)
    for pattern, fill_steps in patterns:
        context, cells = style_model.context_of(pattern, fill_steps=fill_steps), pattern.cells
        families = np.array([style_model.families_at(context, cells, step) for step in range(cells.shape[1])])
        lane_hits = cells.sum(axis=1).astype(float)
        wanted = np.argwhere(context.steps[:, 1] + np.zeros_like(cells) >= bool(fill_steps))
        for lane, step in rng.permutation(wanted)[:CELLS_PER_LOOP].tolist():
            count = style_model.active_features(
                context, cells, families, lane, step, lane_hits[lane], features
            )
            rows.append(features[:count].astype(np.int16).tobytes())
            hits.append(cells[lane, step])
    columns = np.frombuffer(b"".join(rows), np.int16).astype(np.int32)
    starts = np.cumsum([0, *(len(row) // 2 for row in rows)])
    shape = (len(rows), style_model.FEATURE_COUNT)
    return sparse.csr_matrix((np.ones(len(columns), np.float32), columns, starts), shape), np.array(hits)


def fit_network(features, hits, epochs, seed):
    """The layers of a perceptron, trained by Adam at a falling rate. A thirtieth of the cells is held out."""
    held = len(hits) // 30
    network = MLPClassifier(style_model.HIDDEN_UNITS, alpha=0.02, batch_size=1024, random_state=seed)
    for epoch, rate in enumerate(np.geomspace(4e-3, 4e-4, epochs), 1):
        if epoch > 1:
            network._optimizer.learning_rate_init = rate  # scikit-learn has no schedule for Adam
        network.set_params(learning_rate_init=rate).partial_fit(features[held:], hits[held:], classes=[0, 1])
        print(
            f"epoch {epoch}: {log_loss(hits[:held], network.predict_proba(features[:held])):.4f} nats a cell"
        )
    network.coefs_[0][features.getnnz(axis=0) == 0] = 0
    first, second, last = (
        np.vstack(layer) for layer in zip(network.coefs_, network.intercepts_, strict=True)
    )
    return {"first": first, "second": second, "last": last.ravel()}


def fit_accents(patterns):
    """Mean velocities by (groove or fill, role, place). Rare places lean on their phase, then their role."""
    sums, counts = np.zeros((2, 2, style_model.ROLE_COUNT, style_model.PLACES))
    for pattern, fill_steps in patterns:
        context = style_model.context_of(pattern, fill_steps=fill_steps)
        lanes, steps = np.nonzero(pattern.cells)
        index = (context.steps[steps, 1], context.lanes[lanes, 0], context.steps[steps, 0])
        np.add.at(sums, index, pattern.velocities[lanes, steps])
        np.add.at(counts, index, 1)
    sums, counts = (
        table.reshape(2, style_model.ROLE_COUNT, -1, style_model.PHASES) for table in (sums, counts)
    )
    means = 85.0
    for axes in ((2, 3), (2,), ()):
        means = (sums.sum(axes, keepdims=True) + 40 * means) / (counts.sum(axes, keepdims=True) + 40)
    return means.reshape(2, style_model.ROLE_COUNT, style_model.PLACES)


def fit(loops=16_000, epochs=6, seed=0):
    rng = np.random.default_rng(seed)
    patterns = list(examples(loops, rng))
    arrays = fit_network(*feature_table(patterns, rng), epochs, seed)
    return arrays | {"accents": fit_accents(patterns)}
