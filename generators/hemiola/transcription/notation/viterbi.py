"""Choosing one of a few states for each bar, such as a clef or a key, where a change has a cost."""

import numpy as np

from hemiola.arrays import Floats, Ints


def viterbi(costs: Floats, change: Floats) -> Ints:
    """The cheapest state for each bar, given `costs` (bars, states) and `change` (from, to).

    total[t, j] = costs[t, j] + min over i of (total[t - 1, i] + change[i, j])
    """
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
