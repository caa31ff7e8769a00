"""Choosing one of a few settings for each bar, where changing has a price."""

import numpy as np

from hemiola.arrays import Floats, Ints


def cheapest_path(costs: Floats, change: Floats) -> Ints:
    """Viterbi's algorithm over `costs` (bars, settings) and `change` (from, to)."""
    came_from = np.zeros(costs.shape, dtype=np.int8)
    total = costs[0]
    for bar in range(1, len(costs)):
        routes = total[:, None] + change
        came_from[bar] = routes.argmin(axis=0)
        total = routes.min(axis=0) + costs[bar]
    path = np.full(len(costs), total.argmin(), dtype=np.int64)
    for bar in range(len(costs) - 1, 0, -1):
        path[bar - 1] = came_from[bar, path[bar]]
    return path
