"""Finding the units nearest to a sound, each query under weights of its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hemiola.analysis.spectra import Floats
from hemiola.resynthesis.corpus import Indices

_CELLS_PER_BATCH = 2**22


def distances(rows: Floats, others: Floats, weights: Floats) -> Floats:
    """Weighted Euclidean distances along the last axis, with broadcasting."""
    return np.asarray(np.sqrt(((rows - others) ** 2 * weights).sum(axis=-1)))


@dataclass(frozen=True, eq=False)
class Search:
    """The corpus's `descriptors`, of which only the units in `allowed` may be found."""

    descriptors: Floats
    allowed: Indices
    by_tree: bool = False

    def ranked(self, queries: Floats, weights: Floats, ranks: Indices) -> Indices:
        """For each query, the units at its `ranks` (shaped (queries, ...)) in order of distance."""
        found = np.empty(ranks.shape, np.intp)
        depths = ranks.reshape(len(ranks), -1).max(axis=1) + 1
        (self._from_trees if self.by_tree else self._from_scan)(queries, weights, ranks, depths, found)
        return self.allowed[found]

    def _from_scan(
        self, queries: Floats, weights: Floats, ranks: Indices, depths: Indices, found: Indices
    ) -> None:
        size = max(1, _CELLS_PER_BATCH // len(self.allowed))
        for first in range(0, len(queries), size):
            part = slice(first, first + size)
            # The squared distance, less the query's own term, as two matrix products.
            scores = weights[part] @ self._squares.T
            scores -= (2 * weights[part] * queries[part]) @ self._rows.T
            for query, row in enumerate(scores, first):
                nearest = np.sort(np.argpartition(row, depths[query] - 1)[: depths[query]])
                found[query] = nearest[np.argsort(row[nearest], kind="stable")][ranks[query]]

    def _from_trees(
        self, queries: Floats, weights: Floats, ranks: Indices, depths: Indices, found: Indices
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
            radius = distances(self._rows[guesses], row, weight).max() * 1.001 + 1e-4
            near = np.array(tree.query_ball_point(point, radius, return_sorted=True))
            found[query] = near[np.argsort(distances(self._rows[near], row, weight), kind="stable")][
                ranks[query]
            ]

    @cached_property
    def _rows(self) -> Floats:
        return (
            self.descriptors if len(self.allowed) == len(self.descriptors) else self.descriptors[self.allowed]
        )

    @cached_property
    def _squares(self) -> Floats:
        return self._rows**2
