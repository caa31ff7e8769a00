"""Takes as the networks see them: cut by the real detector, described, and labelled."""

from typing import NamedTuple

import numpy as np

from hemiola.analysis.descriptors import describe
from hemiola.analysis.hit_features import hit_features
from hemiola.analysis.onsets import find_onsets
from training.drum_classes import takes
from training.drum_classes.synthesis import RATE

LABELS = ("kick", "snare", "hat", "tom", "cymbal", "clap", "other", "breath")
# Each kind of take, with how many of every 24 are of it.
KINDS = (
    (takes.groove,) * 8
    + (takes.one_shots,) * 7
    + (takes.whole_samples,) * 4
    + (takes.beatboxing,) * 2
    + (takes.rearranged_beatboxing,) * 3
)
TOGETHER_SECONDS = 0.035
VOICE_TOLERANCE_SECONDS = 0.05  # as in the F-measure
BREATH_SECONDS = 0.2  # a breath swells, so its onset is found late


class Example(NamedTuple):
    """One take. `labels` is shaped (hits, LABELS), and is all false at an onset where nothing was played.

    `rows` are the hits' descriptors as an index holds them, for the takes that stand for samples.
    They `are_whole` if no hit is cut short by the next.
    """

    features: np.ndarray
    labels: np.ndarray
    rows: np.ndarray | None
    sources: frozenset[str]
    is_voice: bool
    are_whole: bool = False


def examples(material, count, seed):
    for number in range(count):
        random, kind = np.random.default_rng([seed, number]), KINDS[number % len(KINDS)]
        take = kind(random, material)
        onsets = find_onsets(take.signal).seconds
        labels = labelled(onsets, take)
        real = labels.any(axis=1)
        if not real.any():
            continue
        if kind is takes.whole_samples:
            yield example(take, onsets[real], labels[real], described=True)._replace(are_whole=True)
            continue
        if kind is not takes.one_shots or random.random() < 0.5:
            yield example(take, onsets, labels, described=kind is takes.groove and number % 4 == 0)
        if kind is takes.one_shots or take.is_voice:  # as a sample stays whole, and as a voice is cut at last
            yield example(take, onsets[real], labels[real], described=not take.is_voice)


def example(take, onsets, labels, *, described):
    spans = np.column_stack([onsets, np.append(onsets[1:], len(take.signal) / RATE)])
    rows = describe(take.signal, spans) if described else None
    return Example(hit_features(take.signal, onsets), labels, rows, take.sources, take.is_voice)


def labelled(onsets, take):
    labels = np.zeros((len(onsets), len(LABELS)), bool)
    for time, name in take.hits if len(onsets) else ():
        lateness = onsets - time
        nearest = np.abs(lateness).argmin()
        if name == "breath":
            labels[(lateness > -0.02) & (lateness < BREATH_SECONDS), LABELS.index(name)] = True
        elif abs(lateness[nearest]) <= (VOICE_TOLERANCE_SECONDS if take.is_voice else TOGETHER_SECONDS):
            labels[nearest, LABELS.index(name)] = True
    labels[labels[:, :-1].any(axis=1), -1] = False
    return labels
