"""The cheapest paths through a trellis, by parallel list decoding (Seshadri and Sundberg, 1994)."""

import numpy as np
from numpy.typing import NDArray

from hemiola.arrays import Floats, Indices, Singles
from hemiola.compiled import kernel
from hemiola.resynthesis.k_shortest import Paths

Origins = NDArray[np.int32]


def list_decode(costs: Singles, joins: Singles, wanted: int) -> Paths:
    """The `wanted` cheapest paths, as `shortest_paths` gives them, from one forward pass.

    The state is totals[j, r], the cost of the r-th cheapest path that ends in candidate j:

        totals'[j, :] = costs[t, j] + the k least of (totals[i, r] + joins[t - 1, j, i]) over all i and r

    `costs` is shaped (steps, candidates) and `joins` (steps - 1, candidates, candidates).
    """
    steps, states = costs.shape
    totals = np.full((states, wanted), np.inf)
    totals[:, 0] = costs[0]
    # An origin is the earlier state times `wanted`, plus the path's rank in that state.
    origins = np.zeros((steps, states, wanted), np.int32)
    for step in range(1, steps):
        order = np.argsort(totals[:, 0], kind="stable")
        totals = _extend_paths(totals, order, joins[step - 1], origins[step]) + costs[step, :, None]
    ends = np.argsort(totals, axis=None, kind="stable")[:wanted]
    ends = at = ends[np.isfinite(totals.flat[ends])]
    choices = np.empty((len(ends), steps), np.intp)
    for step in range(steps - 1, -1, -1):
        choices[:, step] = at // wanted
        at = origins[step].ravel()[at]
    return Paths(choices, totals.ravel()[ends])


@kernel
def _extend_paths(totals: Floats, order: Indices, joins: Singles, origins: Origins) -> Floats:
    """One step of the recurrence, without the target cost: (candidates, k) from (candidates, k).

    Back pointers are written to `origins`. Earlier candidates are tried in `order`, the cheapest first, so
    that both loops can stop early.
    """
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
    """Put a total and its back pointer into their sorted lists, after any equal, and drop the dearest."""
    at = len(kept) - 1
    while at > 0 and kept[at - 1] > total:
        kept[at], origins[at] = kept[at - 1], origins[at - 1]
        at -= 1
    kept[at], origins[at] = total, origin
