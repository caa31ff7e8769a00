"""The cheapest paths through a trellis, by parallel list decoding (Seshadri and Sundberg, 1994)."""

import numpy as np
from numpy.typing import NDArray

from hemiola.arrays import Floats, Indices, Singles
from hemiola.compiled import kernel
from hemiola.resynthesis.paths import Paths

Origins = NDArray[np.int32]


def list_decode(costs: Singles, joins: Singles, wanted: int) -> Paths:
    """The same paths as `shortest_paths` gives, from one forward pass that keeps k in every state."""
    steps, states = costs.shape
    totals = np.full((states, wanted), np.inf)
    totals[:, 0] = costs[0]
    # An origin is the earlier state times `wanted`, plus the path's rank in that state.
    origins = np.zeros((steps, states, wanted), np.int32)
    for step in range(1, steps):
        order = np.argsort(totals[:, 0], kind="stable")
        totals = _advance(totals, order, joins[step - 1], origins[step]) + costs[step, :, None]
    ends = np.argsort(totals, axis=None, kind="stable")[:wanted]
    ends = at = ends[np.isfinite(totals.flat[ends])]
    choices = np.empty((len(ends), steps), np.intp)
    for step in range(steps - 1, -1, -1):
        choices[:, step] = at // wanted
        at = origins[step].ravel()[at]
    return Paths(choices, totals.ravel()[ends])


@kernel
def _advance(totals: Floats, order: Indices, joins: Singles, origins: Origins) -> Floats:
    """The k cheapest ways into each state. Earlier states are tried in `order`, the cheapest first."""
    states, wanted = totals.shape
    best = np.full((states, wanted), np.inf)
    for state in range(states):
        kept, kept_origins, row = best[state], origins[state], joins[state]
        for earlier in order:
            if totals[earlier, 0] >= kept[-1]:
                break  # joins are never negative, so no later state can do better
            for rank in range(wanted):
                total = totals[earlier, rank] + row[earlier]
                if total >= kept[-1]:
                    break
                _insert(kept, kept_origins, total, earlier * wanted + rank)
    return best


@kernel
def _insert(kept: Floats, origins: Origins, total: float, origin: int) -> None:
    at = len(kept) - 1
    while at > 0 and kept[at - 1] > total:
        kept[at], origins[at] = kept[at - 1], origins[at - 1]
        at -= 1
    kept[at], origins[at] = total, origin
