"""The cheapest paths through a trellis, as shortest paths in a graph.

`costs` is shaped (steps, candidates), and `joins[t, j, i]` is the cost of going from candidate i of step t
to candidate j of step t + 1. An infinite cost forbids a candidate.
"""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Indices, Singles


class Paths(NamedTuple):
    """`choices` is shaped (paths, steps), cheapest first. Fewer than were asked for may exist."""

    choices: Indices
    totals: Floats


def shortest_paths(costs: Singles, joins: Singles, wanted: int) -> Paths:
    """The k shortest paths by Yen's deviations (1971). With k = 1 this is Viterbi decoding.

    One backward pass gives the cheapest way on from every node, so no deviation needs a new search:

        onward[t, i] = costs[t, i] + min over j of (joins[t, j, i] + onward[t + 1, j])
    """
    steps = len(costs)
    onward = costs.astype(np.float64)
    following = np.zeros(costs.shape, np.intp)
    for step in range(steps - 2, -1, -1):
        ways = joins[step] + onward[step + 1, :, None]
        following[step] = ways.argmin(axis=0)
        onward[step] += ways.min(axis=0)

    # Each entry stands for all paths that follow `parent` up to `step`, and there avoid `taken`.
    heap: list[tuple[float, int, Indices, int, float, list[int]]] = []
    order = count()

    def offer(parent: Indices, step: int, spent: float, taken: list[int]) -> None:
        totals = spent + onward[step] + (joins[step - 1, :, parent[step - 1]] if step else 0)
        totals[taken] = np.inf
        best = int(totals.argmin())
        if math.isfinite(totals[best]):
            heapq.heappush(heap, (totals[best], next(order), parent, step, spent, [*taken, best]))

    offer(np.zeros(steps, np.intp), 0, 0.0, [])
    paths, totals = [], []
    while heap:
        total, _, parent, first, spent, taken = heapq.heappop(heap)
        path = parent.copy()
        path[first] = taken[-1]
        for step in range(first + 1, steps):
            path[step] = following[step - 1, path[step - 1]]
        paths.append(path)
        totals.append(total)
        if len(paths) == wanted:
            break
        for step in range(first, steps):
            offer(path, step, spent, taken if step == first else [path[step]])
            spent += float(costs[step, path[step]])
            spent += float(joins[step - 1, path[step], path[step - 1]]) if step else 0
    return Paths(np.array(paths, np.intp).reshape(-1, steps), np.array(totals))
