"""Unit selection (Ó Nuanáin 2017, chapter 5): a unit for every step of every result."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hemiola.analysis.spectra import TINY
from hemiola.arrays import Indices, Singles
from hemiola.progress import Progress
from hemiola.resynthesis.classes import without_classes
from hemiola.resynthesis.corpus import Corpus
from hemiola.resynthesis.k_shortest import shortest_paths
from hemiola.resynthesis.options import STRUCK_UNITS, ResynthOptions
from hemiola.resynthesis.search import Search, distances
from hemiola.resynthesis.target import Target, cluster_steps
from hemiola.resynthesis.trellis import MAX_JOINS, Trellis, join_costs, target_costs

_AUDIBLE_DISTANCE = 0.6  # units nearer to each other than this pass for the same sound
IDENTICAL_DISTANCE = 0.01  # and these are the same recording, but for resampling
_CHANGED_SHARE = 1 / 3  # of its steps, by which a result must audibly differ from every other
# Added to the cost of a sound for each earlier result that used it, and again in each round that falls short.
_REUSE_PENALTY, _ROUND_PENALTY, _ROUNDS = 0.3, 0.2, 12
_COPY_PENALTY = 0.1  # more for the very same sound, so that among like ones each result takes another
_EXACT_LISTS = ("k-best", "k-shortest")


def select(
    target: Target,
    corpus: Corpus,
    search: Search,
    options: ResynthOptions,
    pins: Mapping[int, int],
    progress: Progress,
) -> Indices:
    """Unit numbers shaped (count, steps). Results repeat only when the corpus allows no others."""
    width = min(options.candidates, len(search.allowed), math.isqrt(MAX_JOINS // len(target)))
    own = _own_units(target, corpus, replace(search, by_tree=False) if search.by_tree else search, width)
    is_own = own[:, None] >= 0
    target = replace(
        target,
        queries=np.where(is_own, target.measured, target.queries),
        weights=np.where(is_own, without_classes(target.weights), target.weights),
    )
    groups = np.arange(len(target))
    if options.repeat and options.selection not in _EXACT_LISTS and options.target_units in STRUCK_UNITS:
        groups = cluster_steps(target, alone=np.union1d(np.flatnonzero(own >= 0), list(pins)).astype(int))
    ranks = _ranks(groups.max() + 1, width, len(search.allowed), options)
    shortlists = search.ranked(*_group_queries(target, groups), np.minimum(ranks, len(search.allowed) - 1))

    def trellis_for(result: int) -> Trellis:
        units, first_ranks = shortlists[groups, result], ranks[groups, result, 0]
        itself = (own >= 0) & (first_ranks == 0)
        for step in np.flatnonzero(itself):  # ahead of any identical twin
            units[step] = [own[step], *units[step][units[step] != own[step]][: width - 1]]
        units[list(pins), 0] = list(pins.values())
        costs = target_costs(target, corpus, units)
        costs[itself, 1:] += IDENTICAL_DISTANCE
        costs[ranks[groups, result] >= len(search.allowed)] = np.inf
        costs[list(pins), 1:] = np.inf
        if options.selection in ("nearest", "kd-tree"):
            return Trellis(units, costs, np.zeros((0, width, width), np.float32))
        return Trellis(units, costs, join_costs(target, corpus, units, options))

    trellis = trellis_for(0)
    if options.selection in _EXACT_LISTS:
        return np.resize(_k_best(trellis, options), (options.count, len(target)))
    results: list[Indices] = []
    for result in range(options.count):
        progress(result / options.count, "Choosing sounds")
        if result and options.variety:
            trellis = trellis_for(result)
        results.append(_diverse_path(results, trellis, groups, target, corpus))
    return np.array(results)


def _own_units(target: Target, corpus: Corpus, search: Search, width: int) -> Indices:
    """For each step, the unit that is that very sound, or -1. Among twins, the one at the step's time."""
    target = replace(target, weights=without_classes(target.weights))
    nearest = search.ranked(target.measured, target.weights, np.tile(np.arange(width), (len(target), 1)))
    costs = target_costs(replace(target, queries=target.measured), corpus, nearest)
    lateness = np.where(
        costs < IDENTICAL_DISTANCE, np.abs(corpus.spans[nearest, 0] - target.spans[:, :1]), np.inf
    )
    best = nearest[np.arange(len(target)), lateness.argmin(axis=1)]
    return np.where(np.isfinite(lateness.min(axis=1)), best, -1)


def _group_queries(target: Target, groups: Indices) -> tuple[Singles, Singles]:
    """Centres and weights whose nearest units have the least squared distance to a group's steps."""
    weights, sums = np.zeros((2, groups.max() + 1, target.queries.shape[1]), np.float32)
    np.add.at(weights, groups, target.weights)
    np.add.at(sums, groups, target.weights * target.queries)
    return sums / (weights + TINY), weights / np.bincount(groups).astype(np.float32)[:, None]


def _ranks(groups: int, width: int, units: int, options: ResynthOptions) -> Indices:
    """Which places in order of distance each group considers, shaped (groups, results, width).

    Variety skips a random number of the nearest. Its scale is logarithmic, to suit any size of corpus.
    """
    results = options.count if options.variety else 1
    draws = np.random.default_rng(options.seed).random((results, groups)).T
    return np.asarray((draws * units**options.variety).astype(np.intp)[..., None] + np.arange(width))


def _k_best(trellis: Trellis, options: ResynthOptions) -> Indices:
    """The units of the `options.count` cheapest paths, shaped (paths, steps)."""
    if options.selection == "k-best":
        from hemiola.resynthesis.list_viterbi import list_decode  # numba is slow to import

        paths = list_decode(trellis.costs, trellis.joins, options.count)
    else:
        paths = shortest_paths(trellis.costs, trellis.joins, options.count)
    return trellis.units[np.arange(len(trellis.units)), paths.choices]


def _diverse_path(
    earlier: list[Indices], trellis: Trellis, groups: Indices, target: Target, corpus: Corpus
) -> Indices:
    """The cheapest units, with a penalty on sounds in `earlier` results that rises until enough differ."""
    steps = np.arange(len(target))
    if not earlier:
        return np.asarray(trellis.units[steps, _decode(trellis, groups)])
    away = np.empty((len(earlier), *trellis.units.shape), np.float32)
    for step, used in enumerate(np.transpose(earlier)):
        rows = corpus.rows[trellis.units[step]]
        away[:, step] = distances(rows, corpus.rows[used, None], target.weights[step])
    alike = away < _AUDIBLE_DISTANCE
    penalty = (_REUSE_PENALTY * alike + _COPY_PENALTY * (away < IDENTICAL_DISTANCE)).sum(0, np.float32)
    best, most = steps, -1.0
    for _ in range(_ROUNDS):
        choices = _decode(trellis._replace(costs=trellis.costs + penalty), groups)
        changed = 1 - alike[:, steps, choices].mean(axis=1)
        if changed.min() > most:
            best, most = choices, changed.min()
        if most >= _CHANGED_SHARE:
            break
        penalty += _ROUND_PENALTY * alike[changed.argmin()]
    return np.asarray(trellis.units[steps, best])


def _decode(trellis: Trellis, groups: Indices) -> Indices:
    """A candidate for each step, the same one throughout a group, whose steps share their candidates.

    The free optimum comes first. Then each group in turn takes its best unit, given its neighbours'.
    """
    _, costs, joins = trellis
    choices: Indices = shortest_paths(costs, joins, 1).choices[0] if len(joins) else costs.argmin(axis=1)
    sizes = np.bincount(groups)
    if sizes.max() == 1:
        return choices
    last = len(groups) - 1
    for group in np.tile(np.argsort(-sizes, kind="stable"), 2 if len(joins) else 1):
        members = np.flatnonzero(groups == group)
        totals = costs[members].sum(axis=0)
        for step in members if len(joins) else ():
            if step > 0 and groups[step - 1] != group:
                totals += joins[step - 1, :, choices[step - 1]]
            if step < last:
                totals += (
                    joins[step].diagonal() if groups[step + 1] == group else joins[step, choices[step + 1]]
                )
        choices[members] = totals.argmin()
    return choices
