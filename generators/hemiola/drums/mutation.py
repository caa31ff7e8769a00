"""Mutation and fitness for a whole population at once.

A mutation takes back some of an individual's changes, then spends the distance that is left on new moves.
So every individual stays at the requested distance from the source, and none converges on a copy.
"""

from typing import NamedTuple

import numpy as np

from hemiola.compiled import kernel
from hemiola.drums.board import DISTANCE, Board, Problem, flip, new_board, strain, style_gain
from hemiola.drums.grid import Cells, Floats, Ints

_AUDITIONS = 4  # moves tried for each that is made
_PATIENCE = 12  # rounds without a move that fits, before a budget is left unspent
_MISSED_DISTANCE_NATS = 50.0
_EXCESS_STYLE = 0.3
_PROPOSAL = 0.7
_NOISE = 0.5


class Move(NamedTuple):
    """Flip a cell, and a second one unless `to_lane` is -1, again every `period` steps."""

    lane: int
    step: int
    to_lane: int
    to_step: int
    period: int


class Repertoire(NamedTuple):
    """Rows of `Move` fields, and the running sum of their chances of being tried."""

    moves: Ints
    chances: Floats


def repertoire(problem: Problem) -> Repertoire:
    """Every move open to the origin. Without style these are the thesis's: single flips, equally likely."""
    steps = problem.origin.shape[1]
    lanes, starts = np.nonzero(problem.free)
    moves = np.column_stack([lanes, starts, np.full_like(lanes, -1), starts])
    periods = {steps}
    if problem.style:
        moves = np.concatenate([moves, _displacements(problem)])
        bar = problem.bar_steps
        half_bar = bar // 2 if bar % (2 * problem.pulse_steps) == 0 else bar
        periods |= {period for period in (half_bar, bar, 2 * bar, 4 * bar) if period < steps}
    repeated = [np.insert(moves[moves[:, 1] < period], 4, period, axis=1) for period in sorted(periods)]
    table = np.ascontiguousarray(np.concatenate(repeated), dtype=np.int64)
    return Repertoire(table, np.cumsum(_chances(problem, table)))


def _displacements(problem: Problem) -> Ints:
    """Each hit moved by a step or two, or handed to a drum of another role at the same step."""
    lanes, starts = np.nonzero(problem.free & problem.origin)
    vacant = problem.free > problem.origin
    roles, steps = problem.setting.lanes[:, 0], problem.origin.shape[1]
    found = [np.column_stack([lanes, starts, lanes, (starts + shift) % steps]) for shift in (-2, -1, 1, 2)]
    hits, takers = np.nonzero(roles[lanes, None] != roles)
    found.append(np.column_stack([lanes[hits], starts[hits], takers, starts[hits]]))
    moves = np.concatenate(found)
    return np.asarray(moves[vacant[moves[:, 2], moves[:, 3]]])


@kernel
def _move(moves: Ints, row: int) -> Move:
    return Move(moves[row, 0], moves[row, 1], moves[row, 2], moves[row, 3], moves[row, 4])


@kernel
def _chances(problem: Problem, moves: Ints) -> Floats:
    chances = np.ones(len(moves))
    board, trail = new_board(problem), np.empty((2 * problem.origin.shape[1], 2), np.int64)
    for row in range(len(moves) if problem.style else 0):
        gain, flips = _play(problem, board, _move(moves, row), trail)
        _take_back(problem, board, trail, flips)
        chances[row] = flips * np.exp(_PROPOSAL * min(gain / max(flips, 1), 0.0))
    return chances


@kernel
def _play(problem: Problem, board: Board, move: Move, trail: Ints) -> tuple[float, int]:
    """Make a move wherever it fits, noting each flip in `trail`. Returns the nats gained and the flips."""
    cells, origin, free = board.cells, problem.origin, problem.free
    steps, gain, flips = cells.shape[1], 0.0, 0
    state = origin[move.lane, move.step]
    for step in range(move.step, steps, move.period):
        to_lane, to_step = move.to_lane, (step + move.to_step - move.step) % steps
        if not free[move.lane, step] or origin[move.lane, step] != state or cells[move.lane, step] != state:
            continue
        if to_lane >= 0 and (
            not free[to_lane, to_step] or origin[to_lane, to_step] or cells[to_lane, to_step]
        ):
            continue
        for lane, at in ((move.lane, step), (to_lane, to_step)):
            if lane >= 0:
                gain += problem.style * style_gain(problem, board, lane, at) + problem.pull[lane, at]
                flip(problem, board, lane, at)
                trail[flips, 0], trail[flips, 1] = lane, at
                flips += 1
    return gain, flips


@kernel
def _take_back(problem: Problem, board: Board, trail: Ints, flips: int) -> None:
    for index in range(flips):
        flip(problem, board, trail[index, 0], trail[index, 1])


@kernel
def _spend(problem: Problem, board: Board, options: Repertoire, trail: Ints) -> None:
    """Make moves until the budget is met, each the best of a few by its gain for each unit of distance."""
    traits, failures = board.traits, 0
    while traits[-1, DISTANCE] < problem.budget and failures < _PATIENCE:
        distance, before = traits[-1, DISTANCE], strain(traits, problem.goals, problem.stiffness)
        best, best_merit = -1, -np.inf
        for _ in range(_AUDITIONS if problem.style else 1):
            row = np.searchsorted(options.chances, np.random.random() * options.chances[-1])
            if failures > _PATIENCE // 2:  # the likely moves are used up
                row = np.random.randint(len(options.moves))
            gain, flips = _play(problem, board, _move(options.moves, row), trail)
            if distance < traits[-1, DISTANCE] <= problem.budget:
                gain += before - strain(traits, problem.goals, problem.stiffness)
                merit = gain / (traits[-1, DISTANCE] - distance) + np.random.gumbel(0.0, _NOISE)
                if merit > best_merit:
                    best, best_merit = row, merit
            _take_back(problem, board, trail, flips)
        failures = failures + 1 if best < 0 else 0
        if best >= 0:
            _play(problem, board, _move(options.moves, best), trail)


@kernel
def _forget(problem: Problem, cells: Cells) -> None:
    """Take back one change. With style, its repeats in other bars go too, or all else near that place."""
    lanes, steps = np.nonzero(cells != problem.origin)
    if len(lanes) == 0:
        return
    chosen, whole_kit = np.random.randint(len(lanes)), np.random.random() < 0.5
    for index in range(len(lanes)):
        near = (steps[index] - steps[chosen] + 1) % problem.bar_steps <= 2
        if index == chosen or (problem.style > 0 and near and (whole_kit or lanes[index] == lanes[chosen])):
            cells[lanes[index], steps[index]] ^= 1


@kernel
def _become(problem: Problem, board: Board, cells: Cells) -> None:
    for lane in range(cells.shape[0]):
        for step in range(cells.shape[1]):
            if board.cells[lane, step] != cells[lane, step]:
                flip(problem, board, lane, step)


@kernel
def _fitness(problem: Problem, board: Board, cells: Cells) -> float:
    """Minus the cost in nats: missed goals, and being less plausible than the origin or blander."""
    _become(problem, board, problem.origin)
    likelier = pulled = 0.0
    for lane in range(cells.shape[0]):
        for step in range(cells.shape[1]):
            if cells[lane, step] != problem.origin[lane, step]:
                likelier += style_gain(problem, board, lane, step)
                pulled += problem.pull[lane, step]
                flip(problem, board, lane, step)
    style = problem.style * min(likelier, -_EXCESS_STYLE * likelier)
    missed = _MISSED_DISTANCE_NATS * abs(board.traits[-1, DISTANCE] - problem.budget)
    return float(style + pulled - missed - strain(board.traits, problem.goals, problem.stiffness))


@kernel
def mutate_and_score(problem: Problem, options: Repertoire, population: Cells, seed: int) -> Floats:
    """Mutate (individuals, lanes, steps) in place, and return the fitness of each."""
    np.random.seed(seed)  # numba's own generator, which is private to this thread
    board, trail = new_board(problem), np.empty((2 * problem.origin.shape[1], 2), np.int64)
    scores = np.empty(len(population))
    for index in range(len(population)):
        cells = population[index]
        while True:  # ends at the origin if no sooner; crossover may have overspent
            _forget(problem, cells)
            _become(problem, board, cells)
            if board.traits[-1, DISTANCE] <= problem.budget:
                break
        _spend(problem, board, options, trail)
        for lane in range(cells.shape[0]):
            for step in range(cells.shape[1]):
                cells[lane, step] = board.cells[lane, step]
        scores[index] = _fitness(problem, board, cells)
    return scores
