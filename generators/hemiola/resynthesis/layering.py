"""Stacking a second unit where the target has a low drum and a hi-hat or cymbal at once."""

from dataclasses import replace

import numpy as np

from hemiola.arrays import Indices
from hemiola.progress import silent
from hemiola.resynthesis.corpus import Corpus
from hemiola.resynthesis.options import ResynthOptions
from hemiola.resynthesis.registers import has_two_drums, is_high
from hemiola.resynthesis.search import Search, distances
from hemiola.resynthesis.selection import select
from hemiola.resynthesis.target import Target

NO_LAYER = -1
_PLAYED_BONUS = 0.7  # how much further away a hi-hat may be if the result plays it anyway


def choose_layers(
    target: Target, corpus: Corpus, search: Search, options: ResynthOptions, results: Indices
) -> Indices:
    """The unit to stack on each step of each result, or `NO_LAYER`, shaped like `results`."""
    layers = np.full(results.shape, NO_LAYER)
    steps = np.flatnonzero(target.two_drums)
    if not len(steps):
        return layers
    high = search.allowed[is_high(corpus.descriptors)[search.allowed]]
    if not len(high):
        return layers
    upper = target.only(steps)
    upper = replace(upper, measured=upper.upper, queries=upper.upper)
    chosen = select(
        upper, corpus, Search(corpus.descriptors, high), replace(options, selection="nearest"), {}, silent
    )
    for layer, units, nearest in zip(layers, results, chosen, strict=True):
        layer[steps] = _preferring_played(upper, corpus, nearest, np.intersect1d(units, high))
        # A slice of another loop may hold both drums already.
        rows = corpus.descriptors[units]
        layer[has_two_drums(rows) | is_high(rows)] = NO_LAYER
    return layers


def _preferring_played(upper: Target, corpus: Corpus, nearest: Indices, played: Indices) -> Indices:
    """Prefer the hi-hats that the result plays alone, so that the hi-hat line keeps one sound."""
    chosen = nearest.copy()
    for unit in np.unique(nearest):
        steps, units = nearest == unit, np.append(played, unit)
        centre, weights = upper.queries[steps].mean(axis=0), upper.weights[steps].mean(axis=0)
        costs = distances(corpus.descriptors[units], centre, weights)
        costs[-1] += _PLAYED_BONUS
        chosen[steps] = units[costs.argmin()]
    return chosen
