"""The genetic algorithm, on DEAP, over the whole kit or lane by lane (Ó Nuanáin 2017, section 3.4.2)."""

import random
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from deap import algorithms, base, tools

from hemiola.drums.board import Problem, new_board
from hemiola.drums.grid import Cells, Floats
from hemiola.drums.measures import hamming, swap_distance
from hemiola.drums.moves import Repertoire, repertoire
from hemiola.drums.mutation import mutate_and_score

# (individuals, generations): blind mutation needs a longer search than guided mutation does.
_GUIDED_EFFORT = (6, 5)
_BLIND_EFFORT = (24, 32)
_CROSSOVER_CHANCE = 0.4
_RANDOM_LOCK = threading.Lock()


class Outcome(NamedTuple):
    """`fitness` holds the best and the mean of each generation, shaped (generations, 2)."""

    cells: Cells
    fitness: Floats


class _Fitness(base.Fitness):  # type: ignore[misc]
    """Being new comes first, and then the score."""

    weights = (1.0, 1.0)


class _Individual(bytearray):
    """The lanes end to end as one string of bits. Copying one costs far less than DEAP's deep copy."""

    __slots__ = ("fitness",)

    def __init__(self, bits: bytes | bytearray) -> None:
        self[:], self.fitness = bits, _Fitness()


_TOOLBOX = base.Toolbox()
_TOOLBOX.register("clone", _Individual)
_TOOLBOX.register("mate", tools.cxTwoPoint)
_TOOLBOX.register("select", tools.selTournament, tournsize=2)


@contextmanager
def _seeded_random(seed: int) -> Iterator[None]:
    """DEAP draws from the global generator, so borrow it and hand it back as it was."""
    with _RANDOM_LOCK:
        state = random.getstate()
        random.seed(seed)
        try:
            yield
        finally:
            random.setstate(state)


def evolve(
    problem: Problem,
    moves: Repertoire,
    rng: np.random.Generator,
    avoid: Collection[bytes],
    tick: Callable[[], None],
) -> Outcome:
    """The fittest pattern found, shunning those in `avoid`. `tick` is called once a generation."""
    size, generations = _GUIDED_EFFORT if problem.style else _BLIND_EFFORT
    history = np.zeros((generations, 2))
    if not len(moves.moves) or not problem.budget:
        return Outcome(problem.origin, history)
    offspring = [_Individual(problem.origin.tobytes())] * size
    population: list[_Individual] = []
    board, crossover = new_board(problem), _CROSSOVER_CHANCE * (problem.origin.size > 1)
    for generation, seed in enumerate(rng.integers(2**31, size=generations).tolist()):
        tick()
        if population:
            with _seeded_random(seed):
                offspring = algorithms.varAnd(_TOOLBOX.select(population, size), _TOOLBOX, crossover, mutpb=0)
        batch = np.frombuffer(bytearray().join(offspring), np.uint8).reshape(-1, *problem.origin.shape)
        scores = mutate_and_score(problem, board, moves, batch, seed).tolist()
        for bits, score in zip(map(np.ndarray.tobytes, batch), scores, strict=True):
            if bits not in population:
                population.append(_Individual(bits))
                population[-1].fitness.values = (bits not in avoid, score)
        population = tools.selBest(population, size)
        scores = [each.fitness.wvalues[1] for each in population]
        history[generation] = scores[0], sum(scores) / len(scores)
    return Outcome(np.frombuffer(population[0], np.uint8).reshape(problem.origin.shape), history)


def evolve_lanes(
    problem: Problem,
    shares: Floats,
    rng: np.random.Generator,
    avoid: Collection[bytes],
    tick: Callable[[], None],
) -> Outcome:
    """Parallel evolution: each lane has its own population and its share of the budget.

    A lane hears those that were evolved before it, and what it cannot spend passes to the rest.
    """
    cells, left, histories = problem.origin, problem.budget, []
    room = problem.free.sum(axis=1)
    waiting = rng.permutation(np.flatnonzero(room)).tolist()
    while waiting:
        share = shares[waiting[-1]] / shares[waiting].sum()
        lane = waiting.pop()
        budget = max(int(left * share + rng.random()), left - int(room[waiting].sum()))
        free = np.zeros_like(problem.free)
        free[lane] = problem.free[lane]
        part = problem._replace(origin=cells, free=free, budget=min(budget, left))
        outcome = evolve(part, repertoire(part), rng, avoid, tick)
        left -= spent(part, outcome.cells)
        cells = outcome.cells
        histories.append(outcome.fitness)
    return Outcome(cells, np.mean(histories, axis=0) if histories else np.zeros((1, 2)))


def spent(problem: Problem, cells: Cells) -> int:
    """The distance of a pattern from the problem's origin."""
    if problem.by_swap:
        return swap_distance(problem.origin, cells, problem.bar_steps)
    return hamming(problem.origin, cells)
