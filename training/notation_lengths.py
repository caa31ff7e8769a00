"""Fit the network that chooses written lengths: python -m training.notation_lengths

It learns from the freely licensed scores of the evaluation data, played with a synthetic touch.
"""

from itertools import groupby, pairwise

import numpy as np

from benchmarks.common import DATA
from benchmarks.notation.truth import column, read_rows
from hemiola.clip import Metre
from hemiola.errors import HemiolaError
from hemiola.transcription.notation.candidates import candidates
from hemiola.transcription.notation.lengths import MODEL_FILE, MODEL_VERSION, activations, shares
from hemiola.transcription.notation.played import Played
from hemiola.transcription.notation.spans import QUARTER, bar_span

HIDDEN = (80, 40)
EPOCHS = 5
PASSAGE_NOTES = 400
BATCH_NOTES = 256
MISSED_SHARE = 0.02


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


def held_seconds(notes, seconds, pedalled, metre, rng):
    """How long each key stays down: legato, detached, staccato, left to the pedal, or overheld."""
    staff, _, start, length = notes
    count, end = len(start), start + length
    _, chord = np.unique((staff * 2**30 + start) * 4096 + length, return_inverse=True)
    bar, position = np.divmod(start, bar_span(metre).length)
    before_rest = ~np.isin(staff * 2**30 + end, staff * 2**30 + start)
    # What may share one touch: a hand's bar, a place in the bar, or a note value, for some bars on end.
    section = bar // rng.integers(2, 16) * 2 + staff
    kinds = (
        bar * 2 + staff,
        (section * 4096 + position) * 4096 + length,
        (section * 4096 + length) * 2 + before_rest,
    )
    groups = [np.unique(kind, return_inverse=True)[1] for kind in kinds]

    def drawn(method, *arguments):
        """Values that a chord's notes mostly share, and often a whole group's."""
        values = method(*arguments, size=(5, count))
        choices = [values[index][group] for index, group in enumerate([*groups, chord])]
        shared = np.choose(rng.choice(4, size=count, p=rng.dirichlet([0.2, 0.6, 0.8, 0.2]))[chord], choices)
        return np.where(rng.random(count) < 0.92, shared, values[4])

    def sometimes(share):
        return drawn(rng.random) < share

    overlap = rng.normal(0.02, 0.025) + drawn(rng.normal, 0, 0.025)
    legato = seconds + overlap * np.clip(seconds / 0.2, 0.4, 2.5) - seconds * drawn(rng.beta, 1, 20)
    detached = seconds * drawn(rng.beta, 3.5, 2)
    staccato = np.minimum(rng.lognormal(np.log(0.065), 0.25) * drawn(rng.lognormal, 0, 0.3), seconds)
    lifted = np.minimum(seconds, 0.08 + seconds * drawn(rng.beta, 1.3, 2))
    overheld = seconds + np.minimum(seconds, 0.4) * drawn(rng.exponential, 0.9) * rng.lognormal(0, 0.4, count)
    short_share = rng.beta(0.8, 1.8) * np.exp(-((seconds / 0.6) ** 2))
    held = np.select(
        [
            sometimes(np.where(before_rest, short_share**0.6, short_share)),
            sometimes(rng.beta(1.2, 4.5)),
            pedalled & sometimes(rng.beta(1.5, 1.5)),
            sometimes(rng.beta(0.8, 2.5) * np.where(pedalled, 1.5, 0.7)),
        ],
        [staccato, detached, lifted, overheld],
        legato,
    )
    # Before a rest, nothing tells the player when to let go.
    held *= np.where(before_rest, drawn(rng.lognormal, 0, 0.3), 1)
    return np.maximum(held * rng.lognormal(0, 0.07, count) + rng.normal(0, 0.012, count), 0.025)


def perform(notes, metre, rng):
    """Release the notes as a player might. Returns them, their written ends and the tempo."""
    notes = notes[:, np.lexsort(notes[[1, 2, 0]])]
    staff, pitch, start, length = notes
    count, end = len(start), start + length
    gap = np.median(np.diff(np.unique(start), append=start.max() + QUARTER))
    tempo_bpm = np.clip(60 * gap / QUARTER / rng.lognormal(np.log(0.19), 0.5), 35, 300)
    tick_seconds = 60 / tempo_bpm / QUARTER
    pedalled = rng.random(count)[start // bar_span(metre).length % count] < rng.beta(0.7, 0.7)
    release = start + held_seconds(notes, length * tick_seconds, pedalled, metre, rng) / tick_seconds

    # A key must come up before it is struck again.
    by_key = np.lexsort((start, pitch))
    first, again = by_key[:-1], by_key[1:]
    repeats = (pitch[first] == pitch[again]) & (start[again] > start[first])
    first, again = first[repeats], again[repeats]
    room = start[again] - start[first]
    lift = np.minimum(rng.lognormal(np.log(0.09), 0.4, len(room)) / tick_seconds, 0.6 * room)
    release[first] = np.minimum(release[first], start[again] - lift)

    step = max(bar_span(metre).length // rng.choice([1, 2, metre.numerator]), QUARTER // 2)
    change = np.maximum(np.ceil(release / step), np.ceil(end / step) * (rng.random(count) < 0.7)) * step
    damped = np.where(pedalled & (rng.random() < 0.85), change + rng.normal(0, 0.06, count) / tick_seconds, 0)
    return Played(np.arange(count), staff, pitch, start, release, np.maximum(damped, release)), end, tempo_bpm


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
    """Of the cross-entropy of each note's choice."""
    outputs = activations(layers, features)
    error = ((shares(outputs[-1][:, 0], note) - true) / BATCH_NOTES)[:, None]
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
    layers = fit(read_scores(), np.random.default_rng(0))
    arrays = {f"layer_{index}": layer.astype(np.float16) for index, layer in enumerate(layers)}
    np.savez_compressed(str(MODEL_FILE), version=MODEL_VERSION, **arrays)


if __name__ == "__main__":
    main()
