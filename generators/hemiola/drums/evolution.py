"""The genetic algorithm, on DEAP, over the whole kit or lane by lane (Ó Nuanáin 2017, section 3.4.2)."""

import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from deap import algorithms, base, tools

from hemiola.arrays import Floats
from hemiola.drums.grid import Cells
from hemiola.drums.measures import distance
from hemiola.drums.moves import MoveTable, move_table
from hemiola.drums.mutation import mutate_and_score
from hemiola.drums.pattern import Pattern
from hemiola.drums.state import Problem, initial_state

_CROSSOVER_CHANCE = 0.4  # for each pair of parents
_RANDOM_LOCK = threading.Lock()


class Outcome(NamedTuple):
    """`fitness` holds the best and the mean of each generation, shaped (generations, 2).

    `origin` stands in for the source where that was changed before the search, as by moving a roll.
    """

    cells: Cells
    fitness: Floats
    origin: Pattern | None = None


class _Fitness(base.Fitness):  # type: ignore[misc]
    """Compared in order: whether the pattern is not yet taken, then its score."""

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


@dataclass(frozen=True)
class Evolution:
    """The settings of a search. `tick` is called once a generation. Patterns in `taken` rank last."""

    size: int
    generations: int
    rng: np.random.Generator
    tick: Callable[[], None]
    taken: set[bytes] = field(default_factory=set)

    def linear(self, problem: Problem, moves: MoveTable) -> Outcome:
        """The fittest pattern found. Parents compete with their offspring, so the best is never lost."""
        history = np.zeros((self.generations, 2))
        if not len(moves.moves) or not problem.budget:
            return Outcome(problem.origin, history)
        state = initial_state(problem)
        population: list[_Individual] = []
        for generation, seed in enumerate(self.rng.integers(2**31, size=self.generations).tolist()):
            self.tick()
            offspring = (
                self._breed(population, seed) if population else [problem.origin.tobytes()] * self.size
            )
            batch = np.frombuffer(bytearray().join(offspring), np.uint8).reshape(-1, *problem.origin.shape)
            scores = mutate_and_score(problem, state, moves, batch, seed).tolist()
            for cells, score in zip(batch, scores, strict=True):
                child = _Individual(bits := cells.tobytes())
                child.fitness.values = (bits not in self.taken, score)
                if child not in population:
                    population.append(child)
            population = tools.selBest(population, self.size)
            scores = [each.fitness.wvalues[1] for each in population]
            history[generation] = scores[0], sum(scores) / len(scores)
        return Outcome(np.frombuffer(population[0], np.uint8).reshape(problem.origin.shape), history)

    def _breed(self, population: list[_Individual], seed: int) -> list[_Individual]:
        """Offspring by tournament selection and two-point crossover."""
        crossover = _CROSSOVER_CHANCE if len(population[0]) > 1 else 0
        with _seeded_random(seed):
            parents = _TOOLBOX.select(population, self.size)
            return list(algorithms.varAnd(parents, _TOOLBOX, crossover, mutpb=0))  # mutation is batched

    def parallel(self, problem: Problem, shares: Floats) -> Outcome:
        """Each lane has its own population and its share of the budget.

        A lane is scored with those that were evolved before it, and what it cannot spend passes to the rest.
        """
        cells, left, histories = problem.origin, problem.budget, []
        room = problem.free.sum(axis=1)
        waiting = self.rng.permutation(np.flatnonzero(room)).tolist()
        while waiting:
            share = shares[waiting[-1]] / shares[waiting].sum()
            lane = waiting.pop()
            budget = max(int(left * share + self.rng.random()), left - int(room[waiting].sum()))
            free = np.zeros_like(problem.free)
            free[lane] = problem.free[lane]
            part = problem._replace(origin=cells, free=free, budget=min(budget, left))
            cells, history, _ = self.linear(part, move_table(part))
            left -= distance(part.origin, cells, by_swap=part.by_swap, bar_steps=part.bar_steps)
            histories.append(history)
        return Outcome(cells, np.mean(histories, axis=0) if histories else np.zeros((1, 2)))
