from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hemiola.resynthesis.k_shortest import shortest_paths
from hemiola.resynthesis.list_viterbi import list_decode
from hemiola.resynthesis.search import Search
from hemiola.ties import COST_STEP


def total(costs, joins, path):
    steps = np.arange(len(path))
    return costs[steps, path].sum(dtype=float) + joins[steps[:-1], path[1:], path[:-1]].sum(dtype=float)


@pytest.mark.parametrize("decode", [list_decode, shortest_paths])
@given(st.integers(1, 4), st.integers(1, 4), st.integers(1, 20), st.integers(0, 999), st.booleans())
def test_k_best_equals_brute_force(decode, steps, states, wanted, seed, with_ties_and_bans):
    random = np.random.default_rng(seed)
    costs, joins = (
        random.random((steps, states), np.float32),
        random.random((steps - 1, states, states), np.float32),
    )
    if with_ties_and_bans:
        costs, joins = np.where(costs > 0.85, np.float32(np.inf), np.round(2 * costs)), np.round(2 * joins)
    every = sorted(total(costs, joins, np.array(path)) for path in product(range(states), repeat=steps))
    expected = [cost for cost in every if np.isfinite(cost)][:wanted]
    paths = decode(costs, joins, wanted)
    assert list(paths.totals) == pytest.approx(expected)
    assert [total(costs, joins, path) for path in paths.choices] == pytest.approx(expected)
    assert len({tuple(path) for path in paths.choices}) == len(expected)


def test_the_two_decoders_agree_on_a_large_trellis():
    random = np.random.default_rng(1)
    trellis = random.random((16, 80), np.float32), random.random((15, 80, 80), np.float32)
    assert np.array_equal(list_decode(*trellis, 25).choices, shortest_paths(*trellis, 25).choices)


@pytest.mark.parametrize("by_tree", [False, True])
@pytest.mark.parametrize("offset", [0, 30])  # far from the origin, a matrix product loses most digits
@pytest.mark.parametrize("different", [400, 14])
def test_search_ranks_as_sorting_every_distance_does_with_twins_in_order(by_tree, offset, different):
    random = np.random.default_rng(2)
    rows, queries, weights = (random.random((n, 6), np.float32) for n in (400, 5, 5))
    rows, queries = np.resize(rows[:different], rows.shape) + offset, queries + offset
    weights[0, :2] = 0
    allowed, ranks = np.arange(0, 400, 2), random.integers(30, size=(5, 4))
    every = np.sqrt((((rows[allowed] - queries[:, None]) ** 2) * weights[:, None]).sum(axis=2))
    order = np.round(every / COST_STEP).argsort(axis=1, kind="stable")
    found = Search(rows, allowed, by_tree).ranked(queries, weights, ranks)
    assert np.array_equal(found, allowed[np.take_along_axis(order, ranks, axis=1)])
