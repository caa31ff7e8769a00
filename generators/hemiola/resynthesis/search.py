"""Finding the units nearest to a sound, each query under weights of its own."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hemiola.arrays import Indices, Singles
from hemiola.ties import COST_STEP, rounded

_CELLS_PER_BATCH = 2**22
_SCAN_ERROR = 1e-6  # of a float32 matrix product, as a share of its largest term


def distances(rows: Singles, others: Singles, weights: Singles) -> Singles:
    """Weighted Euclidean distances along the last axis, with broadcasting, rounded so that twins tie."""
    return rounded(np.asarray(np.sqrt(((rows - others) ** 2 * weights).sum(axis=-1))))


@dataclass(frozen=True, eq=False)
class Search:
    """The corpus's `descriptors`, of which only the units in `allowed` may be found."""

    descriptors: Singles
    allowed: Indices
    by_tree: bool = False

    def ranked(self, queries: Singles, weights: Singles, ranks: Indices) -> Indices:
        """For each query, the units at its `ranks` (shaped (queries, ...)) by distance, then number."""
        found = np.empty(ranks.shape, np.intp)
        depths = ranks.reshape(len(ranks), -1).max(axis=1) + 1
        (self._from_trees if self.by_tree else self._from_scan)(queries, weights, ranks, depths, found)
        return self.allowed[found]

    def _from_scan(
        self, queries: Singles, weights: Singles, ranks: Indices, depths: Indices, found: Indices
    ) -> None:
        size = max(1, _CELLS_PER_BATCH // len(self.allowed))
        for first in range(0, len(queries), size):
            part = slice(first, first + size)
            # The squared distance, less the query's own term, as two matrix products.
            scores = weights[part] @ self._squares.T
            scores -= (2 * weights[part] * queries[part]) @ self._rows.T
            for query, row in enumerate(scores, first):
                found[query] = self._refined(row, queries[query], weights[query], ranks[query], depths[query])

    def _refined(
        self, scores: Singles, query: Singles, weights: Singles, ranks: Indices, depth: int
    ) -> Indices:
        """The rows at `ranks`, from the scan's rough scores and the true distances of those near a rank."""
        own_term = float(weights @ query**2)
        margin = 2 * (COST_STEP + math.sqrt(_SCAN_ERROR * own_term))
        furthest = math.sqrt(max(np.partition(scores, depth - 1)[depth - 1] + own_term, 0)) + margin
        near = np.flatnonzero(scores <= furthest**2 - own_term)
        costs = np.sqrt(np.maximum(scores[near] + own_term, 0))
        at_ranks = np.sort(costs)[np.sort(ranks, axis=None)]
        in_doubt = np.searchsorted(at_ranks, costs - margin) < np.searchsorted(at_ranks, costs + margin)
        costs[in_doubt] = distances(self._rows[near[in_doubt]], query, weights)
        return near[np.argsort(costs, kind="stable")[ranks]]

    def _from_trees(
        self, queries: Singles, weights: Singles, ranks: Indices, depths: Indices, found: Indices
    ) -> None:
        """One tree, under each column's least weight, bounds every query's distances from below."""
        from scipy.spatial import KDTree  # slow to import, and not the default

        least = weights.min(axis=0)
        columns = np.flatnonzero(least) if least.any() else [0]
        scales = np.sqrt(least[columns])
        tree = KDTree(self._rows[:, columns] * scales, leafsize=64, balanced_tree=False)
        for query, (row, weight, depth) in enumerate(zip(queries, weights, depths, strict=True)):
            point = row[columns] * scales
            guesses = np.atleast_1d(tree.query(point, depth)[1])
            radius = distances(self._rows[guesses], row, weight).max() * 1.001 + COST_STEP
            near = np.array(tree.query_ball_point(point, radius, return_sorted=True))
            found[query] = near[np.argsort(distances(self._rows[near], row, weight), kind="stable")][
                ranks[query]
            ]

    @cached_property
    def _rows(self) -> Singles:
        return (
            self.descriptors if len(self.allowed) == len(self.descriptors) else self.descriptors[self.allowed]
        )

    @cached_property
    def _squares(self) -> Singles:
        return self._rows**2
