"""Stacking a second unit where the target has two drums at once."""

from dataclasses import replace

import numpy as np

from hemiola.analysis.drum_hits import FAMILY_MEMBERS
from hemiola.arrays import Indices
from hemiola.progress import silent
from hemiola.resynthesis.classes import CLASS_COLUMNS, DRUM_COLUMNS, held_drums
from hemiola.resynthesis.corpus import Corpus
from hemiola.resynthesis.options import ResynthOptions
from hemiola.resynthesis.search import Search, distances
from hemiola.resynthesis.selection import select
from hemiola.resynthesis.target import Target

NO_LAYER = -1
_PLAYED_BONUS = 0.7  # how much further away a unit may be if the result plays it anyway


def choose_layers(
    target: Target, corpus: Corpus, search: Search, options: ResynthOptions, results: Indices
) -> Indices:
    """The unit to stack on each step of each result, or `NO_LAYER`, shaped like `results`."""
    layers = np.full(results.shape, NO_LAYER)
    for members in FAMILY_MEMBERS:
        steps = np.flatnonzero(target.two_drums & (target.upper[:, DRUM_COLUMNS] @ members > 0))
        if not len(steps):
            continue
        holds = held_drums(corpus.rows) @ members
        if not len(fitting := search.allowed[holds[search.allowed]]):
            continue
        upper = target.only(steps)
        weights = upper.weights.copy()
        weights[:, CLASS_COLUMNS] = weights[:, -1:]
        upper = replace(upper, measured=upper.upper, queries=upper.upper, weights=weights)
        chosen = select(
            upper, corpus, Search(corpus.rows, fitting), replace(options, selection="nearest"), {}, silent
        )
        for layer, units, nearest in zip(layers, results, chosen, strict=True):
            stacked = _preferring_played(upper, corpus, nearest, np.intersect1d(units, fitting))
            # A slice of another loop may hold both drums already.
            layer[steps] = np.where(holds[units[steps]], NO_LAYER, stacked)
    return layers


def _preferring_played(upper: Target, corpus: Corpus, nearest: Indices, played: Indices) -> Indices:
    """Prefer the units that the result plays alone, so that the hi-hat line keeps one sound."""
    chosen = nearest.copy()
    for unit in np.unique(nearest):
        steps, units = nearest == unit, np.append(played, unit)
        centre, weights = upper.queries[steps].mean(axis=0), upper.weights[steps].mean(axis=0)
        costs = distances(corpus.rows[units], centre, weights)
        costs[-1] += _PLAYED_BONUS
        chosen[steps] = units[costs.argmin()]
    return chosen
