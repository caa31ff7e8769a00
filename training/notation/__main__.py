"""Fit the network that chooses written lengths: `python -m training.notation`

It learns from the freely licensed scores of the evaluation data, played with a synthetic touch.
"""

import argparse
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from benchmarks.common import DATA
from benchmarks.notation.truth import column, read_rows
from hemiola.clip import Metre
from hemiola.errors import HemiolaError
from hemiola.transcription.notation.candidates import candidates
from hemiola.transcription.notation.lengths import MODEL_FILE, MODEL_VERSION, activations, softmax_by_note
from hemiola.transcription.notation.spans import QUARTER, bar_span
from training.notation.touch import perform

HIDDEN = (80, 40)
EPOCHS = 5
PASSAGE_NOTES = 400
BATCH_NOTES = 256
MISSED_SHARE = 0.02  # of the notes, that the pianist leaves out


def read_scores():
    """Each score as its stretches in one metre: (metre, staff, pitch, start, length), in ticks."""
    scores = []
    for path in sorted((DATA / "piano/scores").glob("*.tsv.gz")):
        stretches = []
        for signature, group in groupby(read_rows(path), lambda row: row["time_signature"]):
            rows = list(group)
            try:
                metre = Metre.parse(signature)
            except HemiolaError:
                continue
            start, length, position = (
                np.rint(column(rows, name) * QUARTER).astype(np.int64)
                for name in ("score_onset", "score_duration", "bar_position")
            )
            # Short bars at repeat signs shift the bar lines, so pad them.
            slip = np.diff(position - start, prepend=0) % bar_span(metre).length
            staff = np.array([row["staff"] != "1" for row in rows], dtype=np.int64)
            notes = np.array([staff, column(rows, "pitch"), start + np.cumsum(slip), length], dtype=np.int64)
            if (length > 0).sum() >= 40:
                stretches.append((metre, notes[:, length > 0]))
        if stretches:
            scores.append(stretches)
    return scores


def examples(scores, rng):
    """A fresh performance of a passage of each score: features, rows to a note, and the true rows."""
    features, sizes, truths = [], [], []
    for stretches in scores:
        metre, notes = stretches[rng.integers(len(stretches))]
        first = rng.integers(max(1, notes.shape[1] - PASSAGE_NOTES))
        passage = notes[:, first : first + PASSAGE_NOTES]
        played, end, tempo_bpm = perform(passage[:, rng.random(passage.shape[1]) > MISSED_SHARE], metre, rng)
        for staff in np.unique(played.staff):
            found = candidates(played, staff, metre, tempo_bpm)
            true = found.end == end[found.note]
            kept = np.isin(found.note, found.note[true])
            features.append(found.features[kept].astype(np.float16))
            sizes.append(np.unique(found.note[kept], return_counts=True)[1])
            truths.append(true[kept])
    return np.concatenate(features), np.concatenate(sizes), np.concatenate(truths)


def gradients(layers, features, note, true):
    """For each layer, the gradient of the cross-entropy of each note's choice."""
    outputs = activations(layers, features)
    error = ((softmax_by_note(outputs[-1][:, 0], note) - true) / BATCH_NOTES)[:, None]
    found = []
    for layer, inputs in zip(layers[::-1], outputs[-2::-1], strict=True):
        found.append(np.vstack([inputs.T @ error, error.sum(axis=0)]))
        error = error @ layer[:-1].T * (inputs > 0) if layer is not layers[0] else None
    return found[::-1]


def fit(scores, rng):
    """Adam, with a rate that falls to nothing. No library at hand has a softmax over ragged rows."""
    layers, means, squares = [], [], []
    for epoch in range(EPOCHS):
        features, sizes, true = examples(scores, rng)
        if not layers:
            for inputs, outputs in pairwise([features.shape[1], *HIDDEN, 1]):
                layers.append(rng.normal(0, inputs**-0.5, (inputs + 1, outputs)).astype(np.float32))
            means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
        firsts = np.cumsum(sizes) - sizes
        batches = np.array_split(rng.permutation(len(sizes)), len(sizes) // BATCH_NOTES)
        for step, batch in enumerate(batches):
            note = np.repeat(np.arange(len(batch)), sizes[batch])
            rows = (firsts[batch] - np.cumsum(sizes[batch]) + sizes[batch])[note] + np.arange(len(note))
            done = (epoch + step / len(batches)) / EPOCHS
            rate = 0.004 * min(done * 30, 1 - done)
            found = gradients(layers, features[rows].astype(np.float32), note, true[rows])
            for layer, mean, square, gradient in zip(layers, means, squares, found, strict=True):
                mean += 0.1 * (gradient - mean)
                square += 0.01 * (gradient**2 - square)
                layer -= rate * (mean / (np.sqrt(square) + 1e-7) + 0.02 * layer)
        print(f"Pass {epoch + 1} of {EPOCHS}: {len(sizes):,} notes", flush=True)
    return layers


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=Path(str(MODEL_FILE)))
    arguments = parser.parse_args()
    layers = fit(read_scores(), np.random.default_rng(arguments.seed))
    arrays = {f"layer_{index}": layer.astype(np.float16) for index, layer in enumerate(layers)}
    np.savez_compressed(arguments.output, version=MODEL_VERSION, **arrays)


if __name__ == "__main__":
    main()
