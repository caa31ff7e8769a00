"""Mutation of a whole population at once.

A mutation takes back some of an individual's changes, then spends the distance that is left on new moves.
So every individual stays at the requested distance from the source, and none converges on a copy.
"""

import numpy as np

from hemiola.arrays import Floats
from hemiola.compiled import kernel
from hemiola.drums.board import DISTANCE, Board, Problem, become, flip, overwrite, rewind
from hemiola.drums.fitness import clutter, score_and_clear, strain
from hemiola.drums.grid import Cells
from hemiola.drums.moves import Repertoire, follow_trail, lay_trail

_AUDITIONS = 3
_NOISE_NATS = 0.3
_DRAWS = 40  # draws without a move that fits, before the likely moves are taken to be used up


@kernel
def mutate_and_score(
    problem: Problem, board: Board, repertoire: Repertoire, population: Cells, seed: int
) -> Floats:
    """Mutate (individuals, lanes, steps) in place, and return the fitness of each.

    The board holds the origin, before and after.
    """
    np.random.seed(seed)  # numba's own generator, which is private to this thread
    traits, scores = board.traits.copy(), np.empty(len(population))
    allowance = problem.style * clutter(problem.origin)
    for index in range(len(population)):
        cells = population[index]
        while True:  # crossover may have overspent; this ends at the origin if no sooner
            _forget(problem, cells)
            become(problem, board, cells)
            if board.traits[-1, DISTANCE] <= problem.budget:
                break
        while board.traits[-1, DISTANCE] < problem.budget and _advance(problem, board, repertoire):
            pass
        overwrite(cells, board.cells)
        scores[index] = allowance + score_and_clear(problem, board)
        overwrite(board.traits, traits)
    return scores


@kernel
def _forget(problem: Problem, cells: Cells) -> None:
    """Take back one change. With style, its neighbours go too, in every bar and perhaps in every lane."""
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
def _advance(problem: Problem, board: Board, repertoire: Repertoire) -> bool:
    """Make the best of a few moves that fit the budget, by gain for each unit of distance, if any does."""
    traits, (moves, chances) = board.traits.copy(), repertoire
    room, strained = problem.budget - traits[-1, DISTANCE], strain(traits, problem.goals, problem.stiffness)
    best, best_merit, auditions = -1, -np.inf, _AUDITIONS if problem.style else 1
    start = int(np.random.random() * len(moves))
    for draw in range(_DRAWS + len(moves)):
        if auditions == 0 or (draw >= _DRAWS and best >= 0):
            break
        row = _draw(chances) if draw < _DRAWS else (start + draw) % len(moves)
        flips = lay_trail(problem.origin, problem.free, board.cells, moves[row], board.trail)
        if flips == 0 or flips > (2 * room if problem.by_swap else room):
            continue
        gain = follow_trail(problem, board, flips)
        spent = board.traits[-1, DISTANCE] - traits[-1, DISTANCE]
        if 0 < spent <= room:
            auditions -= 1
            gain += strained - strain(board.traits, problem.goals, problem.stiffness)
            merit = gain / spent - _NOISE_NATS * np.log(-np.log(np.random.random()))  # Gumbel noise
            if merit > best_merit:
                best, best_merit = row, merit
        rewind(problem.setting, board, flips, traits)
    if best >= 0:
        for index in range(lay_trail(problem.origin, problem.free, board.cells, moves[best], board.trail)):
            flip(problem, board, board.trail[index, 0], board.trail[index, 1])
    return best >= 0


@kernel
def _draw(chances: Floats) -> int:
    """A row by its chance. `np.searchsorted` would take seconds longer to compile."""
    low, high, mark = 0, len(chances) - 1, np.random.random() * chances[-1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if chances[middle] < mark else (low, middle)
    return low
