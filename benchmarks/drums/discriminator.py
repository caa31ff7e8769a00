"""A classifier that tries to tell human grooves from their variations.

It shares nothing with the generator: it has its own 16th grid, drum classes and features.
"""

import math

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

CLASSES = {
    "kick": (35, 36),
    "snare": (37, 38, 39, 40),
    "hat": (22, 26, 42, 46),
    "pedal": (44,),
    "tom": (41, 43, 45, 47, 48, 50, 58),
    "cymbal": (49, 51, 52, 53, 55, 57, 59),
}
ROWS = {pitch: row for row, pitches in enumerate(CLASSES.values()) for pitch in pitches}
HANDS = [1, 2, 4, 5]


def step_of(note):
    return math.floor(note.start_beats * 4 + 0.5) % 32


def cells_of(clip):
    return {(note.pitch, step_of(note)) for note in clip.notes}


def rhythm_features(clip):
    """Counts, placement, repetition, spacing and coincidence in two bars of 4/4."""
    strokes = np.zeros((len(CLASSES), 32))
    for pitch, step in cells_of(clip):
        strokes[ROWS[pitch], step] += 1
    hits = strokes > 0
    found = {"pitches": len({note.pitch for note in clip.notes}), "doubled": (strokes > 1).sum()}
    for name, row in (*zip(CLASSES, hits, strict=True), ("any", hits.any(axis=0))):
        count = max(row.sum(), 1)
        gaps = np.diff(np.flatnonzero(np.tile(row, 2))[: row.sum() + 1]) if row.any() else [0]
        found |= {f"{name} hits": row.sum(), f"{name} gaps": len(set(gaps))}
        found |= {f"{name} gap spread": np.std(gaps), f"{name} longest gap": max(gaps)}
        found |= {f"{name} downbeat": row[::16].sum(), f"{name} backbeat": row[4::8].sum()}
        found |= {f"{name} phase {phase}": row[phase::4].sum() / count for phase in range(4)}
        found |= {f"{name} lag {lag}": (row & np.roll(row, lag)).sum() / count for lag in (1, 2, 3, 4, 8, 16)}
    for lag in (2, 4, 8, 16):
        found[f"kit lag {lag}"] = (hits & np.roll(hits, lag, axis=1)).sum() / hits.sum()
    for first, second in zip(*np.triu_indices(len(CLASSES), 1), strict=True):
        found[f"together {first} {second}"] = (hits[first] & hits[second]).sum()
    found |= {f"stacks of {size}": (strokes.sum(axis=0) == size).sum() for size in range(1, 5)}
    found["three hands"] = (strokes[HANDS].sum(axis=0) > 2).sum()
    found["columns"] = len({column.tobytes() for column in hits.T})
    return found


def feel_features(clip):
    """Level, accent and timing of the three main drums."""
    found = {}
    for row, name in enumerate(list(CLASSES)[:3]):
        for phase, steps in (("on", (0,)), ("and", (2,)), ("off", (1, 3)), ("all", range(4))):
            notes = [note for note in clip.notes if ROWS[note.pitch] == row and step_of(note) % 4 in steps]
            levels = [note.velocity for note in notes] or [0]
            offsets = [(note.start_beats + 0.125) % 0.25 - 0.125 for note in notes] or [0]
            for what, values in (("level", levels), ("timing", offsets)):
                found |= {
                    f"{name} {phase} {what}": np.mean(values),
                    f"{name} {phase} {what} sd": np.std(values),
                }
    return found


def texture_features(clip):
    """The raw grid, each drum's figures of one beat, and which drum follows which.

    No setting of the generator was chosen with these, so they check that it has not learnt the others.
    """
    hits = np.zeros((len(CLASSES), 32), int)
    for pitch, step in cells_of(clip):
        hits[ROWS[pitch], step] = 1
    figures = [np.bincount(row.reshape(8, 4) @ [8, 4, 2, 1], minlength=16) for row in hits]
    follows = [hits @ np.roll(hits, lag, axis=1).T for lag in (1, 2)]
    spectra = np.abs(np.fft.rfft(hits[:3]))
    parts = (hits[:, :16] + hits[:, 16:], figures, follows, spectra)
    return dict(enumerate(np.concatenate([np.ravel(part) for part in parts])))


def aucs(grooves, variations, *features):
    """The AUC of a random forest and of logistic regression, in five folds that keep a groove together."""
    clips = [*grooves, *(clip for made in variations for clip in made)]
    groups = [*range(len(grooves)), *(number for number, made in enumerate(variations) for _ in made)]
    table = np.array(
        [[value for describe in features for value in describe(clip).values()] for clip in clips]
    )
    generated = np.arange(len(clips)) >= len(grooves)
    classifiers = (
        RandomForestClassifier(120, min_samples_leaf=3, class_weight="balanced", random_state=0),
        make_pipeline(StandardScaler(), LogisticRegression(C=0.1, class_weight="balanced", max_iter=500)),
    )
    scores = np.zeros((len(classifiers), len(clips)))
    for train, test in GroupKFold(5).split(table, groups=groups):
        for classifier, row in zip(classifiers, scores, strict=True):
            row[test] = classifier.fit(table[train], generated[train]).predict_proba(table[test])[:, 1]
    return [roc_auc_score(generated, row) for row in scores]
