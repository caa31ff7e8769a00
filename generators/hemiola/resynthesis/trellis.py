"""Target and join costs over each step's candidates (Ó Nuanáin 2017, equations 5.23 to 5.25)."""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Indices, Singles
from hemiola.resynthesis.classes import widened
from hemiola.resynthesis.corpus import Corpus
from hemiola.resynthesis.options import ResynthOptions
from hemiola.resynthesis.search import distances
from hemiola.resynthesis.target import Target
from hemiola.resynthesis.weights import column_weights
from hemiola.ties import COST_STEP, rounded

MAX_JOINS = 2**26  # float32 cells, which are 256 MB


class Trellis(NamedTuple):
    """`units` and `costs` are shaped (steps, candidates), and `joins` as the decoders take them."""

    units: Indices
    costs: Singles
    joins: Singles


def target_costs(target: Target, corpus: Corpus, units: Indices) -> Singles:
    """The distance from each step's query to each of its candidate `units`, shaped (steps, candidates)."""
    costs = np.empty(units.shape, np.float32)
    for step, candidates in enumerate(units):
        costs[step] = distances(corpus.rows[candidates], target.queries[step], target.weights[step])
    return costs


def join_costs(target: Target, corpus: Corpus, units: Indices, options: ResynthOptions) -> Singles:
    """The cost from each candidate to each of the next step's, shaped (steps - 1, later, earlier).

    A contour join costs nothing when two units differ just as the target's two steps do.
    A smooth join costs the distance between the units, and nothing if one follows the other in its file.
    A jump to an identical twin costs a little, so that it never ties with playing on.
    """
    steps, width = units.shape
    joins = np.empty((steps - 1, width, width), np.float32)
    own_weights = widened(column_weights(options, options.join_on)) if options.join_on else None
    for step in range(steps - 1):
        pair = slice(step, step + 2)
        weights = target.weights[pair].min(axis=0) if own_weights is None else own_weights
        centres = target.queries[pair, None] if options.join == "contour" else target.queries[step]
        # In float32 the difference below would leave 0.001 between a unit and itself.
        before, after = ((corpus.rows[units[pair]] - centres) * np.sqrt(weights)).astype(np.float64)
        squared = (after**2).sum(axis=1)[:, None] + (before**2).sum(axis=1) - 2 * after @ before.T
        joins[step] = rounded(np.sqrt(np.maximum(squared, 0)))
        if options.join == "smooth":
            earlier, later = units[step], units[step + 1, :, None]
            follows = (later == earlier + 1) & (corpus.file_numbers[later] == corpus.file_numbers[earlier])
            joins[step] = np.where(follows | (later == earlier), 0, np.maximum(joins[step], COST_STEP))
    joins *= options.continuity
    return joins
