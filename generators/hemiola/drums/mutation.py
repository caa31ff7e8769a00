"""Mutation of a whole population at once.

A mutation takes back some of an individual's changes, then spends the distance that is left on new moves.
So every individual stays at the requested distance from the source, and none converges on a copy.
"""

import numpy as np

from hemiola.arrays import Floats
from hemiola.compiled import kernel, scalar_kernel
from hemiola.drums.fitness import complexity_penalty, goal_penalty, score_and_revert
from hemiola.drums.grid import Cells
from hemiola.drums.moves import MoveTable, apply_flips, list_flips
from hemiola.drums.state import DISTANCE, Problem, SearchState, copy_into, flip, set_cells, undo

_TRIALS = 3  # moves compared for each one made; the style model is most of the cost
_NOISE_NATS = 0.3  # the scale of the noise on that comparison, which keeps a population varied
_DRAWS = 40  # draws without a move that fits, before the likely moves are taken to be used up
_STRIDE = 1_000_003  # a prime, so that a walk by it meets every move, and favours none for its place


@kernel
def mutate_and_score(
    problem: Problem, state: SearchState, table: MoveTable, population: Cells, seed: int
) -> Floats:
    """Mutate (individuals, lanes, steps) in place, and return the fitness of each.

    The state holds the origin, before and after.
    """
    np.random.seed(seed)  # numba's own generator, which is private to this thread
    stats, scores = state.stats.copy(), np.empty(len(population))
    origin_penalty = problem.style * complexity_penalty(problem.origin)
    for index in range(len(population)):
        cells = population[index]
        while True:  # crossover may have overspent; this ends at the origin if no sooner
            _revert_a_change(problem, cells)
            set_cells(problem, state, cells)
            if state.stats[-1, DISTANCE] <= problem.budget:
                break
        while state.stats[-1, DISTANCE] < problem.budget and _apply_best_move(problem, state, table):
            pass
        copy_into(cells, state.cells)
        scores[index] = origin_penalty + score_and_revert(problem, state)
        copy_into(state.stats, stats)
    return scores


@scalar_kernel
def _revert_a_change(problem: Problem, cells: Cells) -> None:
    """Revert one changed cell, chosen uniformly by reservoir sampling.

    With style, the steps beside it are reverted too, in every bar, and half the time in every lane.
    """
    origin, changes = problem.origin, 0
    chosen_lane = chosen_step = -1
    for lane in range(cells.shape[0]):
        for step in range(cells.shape[1]):
            if cells[lane, step] != origin[lane, step]:
                changes += 1
                if np.random.random() * changes < 1:
                    chosen_lane, chosen_step = lane, step
    cells[chosen_lane, chosen_step] = origin[chosen_lane, chosen_step]
    whole_kit = np.random.random() < 0.5
    for lane in range(len(cells) if problem.style else 0):
        if whole_kit or lane == chosen_lane:
            for centre in range(chosen_step % problem.bar_steps, cells.shape[1], problem.bar_steps):
                for step in range(max(centre - 1, 0), min(centre + 2, cells.shape[1])):
                    cells[lane, step] = origin[lane, step]


@kernel
def _apply_best_move(problem: Problem, state: SearchState, table: MoveTable) -> bool:
    """Make the best of a few moves that fit the budget, and return whether there was one.

    A move's value is its gain in nats for each unit of distance, plus Gumbel noise. Moves are drawn by their
    chances. If `_DRAWS` draws find none that fits, the rest are tried in a scattered order.
    """
    stats, (moves, chances) = state.stats.copy(), table
    room = problem.budget - stats[-1, DISTANCE]
    penalty_before = goal_penalty(stats, problem.goals, problem.goal_weights)
    best, best_value, trials = -1, -np.inf, _TRIALS if problem.style else 1
    start = int(np.random.random() * len(moves))
    for draw in range(_DRAWS + len(moves)):
        if trials == 0 or (draw >= _DRAWS and best >= 0):
            break
        row = _draw(chances) if draw < _DRAWS else (start + draw * _STRIDE) % len(moves)
        flips = list_flips(problem.origin, problem.free, state.cells, moves[row], state.flipped)
        if flips == 0 or flips > (2 * room if problem.by_swap else room):
            continue
        gain = apply_flips(problem, state, flips)
        spent = state.stats[-1, DISTANCE] - stats[-1, DISTANCE]
        if 0 < spent <= room:
            trials -= 1
            gain += penalty_before - goal_penalty(state.stats, problem.goals, problem.goal_weights)
            value = gain / spent - _NOISE_NATS * np.log(-np.log(np.random.random()))  # Gumbel noise
            if value > best_value:
                best, best_value = row, value
        undo(problem.context, state, flips, stats)
    if best >= 0:
        for index in range(list_flips(problem.origin, problem.free, state.cells, moves[best], state.flipped)):
            flip(problem, state, state.flipped[index, 0], state.flipped[index, 1])
    return best >= 0


@scalar_kernel
def _draw(chances: Floats) -> int:
    """A row by its chance. `np.searchsorted` would take seconds longer to compile."""
    low, high, mark = 0, len(chances) - 1, np.random.random() * chances[-1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if chances[middle] < mark else (low, middle)
    return low
