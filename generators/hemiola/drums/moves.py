"""The moves that a mutation may make, and how likely each is to be tried."""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.compiled import kernel
from hemiola.drums.board import Board, Problem, flip, new_board, rewind, style_gain
from hemiola.drums.fitness import strain
from hemiola.drums.grid import Cells

# A move flips a cell, and a second one unless its TO_LANE is -1, again every PERIOD steps.
_LANE, _STEP, _TO_LANE, _TO_STEP, _PERIOD = range(5)
_SHARPNESS = 1.1  # how strongly the draw favours moves that gain much for each cell


class Repertoire(NamedTuple):
    """A row for each move, and the running sum of their chances of being tried."""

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
        periods |= {
            period for period in (problem.pulse_steps, half_bar, bar, 2 * bar, 4 * bar) if period < steps
        }
    repeated = [np.insert(moves[moves[:, _STEP] < each], _PERIOD, each, axis=1) for each in sorted(periods)]
    table = np.ascontiguousarray(np.concatenate(repeated), dtype=np.int64)
    if not problem.style:
        return Repertoire(table, np.arange(1.0, len(table) + 1))
    gains, reliefs, sizes = _gains(problem, new_board(problem), table).T
    chances = _chances(gains, sizes)
    if problem.urgency:  # half the draws head for the goals, and the rest can make up for overshooting them
        chances += _chances(gains + problem.urgency * reliefs, sizes)
    return Repertoire(table, np.cumsum(chances))


def _chances(gains: Floats, sizes: Floats) -> Floats:
    odds = sizes * np.exp(_SHARPNESS * np.clip(gains / np.maximum(sizes, 1), -30, 0))
    return np.asarray(odds / (odds.sum() or 1))


def _displacements(problem: Problem) -> Ints:
    """Each hit moved by a step or two, or handed at the same step to a drum of another role."""
    lanes, starts = np.nonzero(problem.free & problem.origin)
    vacant = problem.free > problem.origin
    roles, steps = problem.setting.lanes[:, 0], problem.origin.shape[1]
    found = [np.column_stack([lanes, starts, lanes, (starts + shift) % steps]) for shift in (-2, -1, 1, 2)]
    for role in np.unique(roles):  # the busiest lane of each role takes it, which bounds the list
        taker = np.argmax((roles == role) * (1 + problem.origin.sum(axis=1)))
        found.append(
            np.column_stack([lanes, starts, np.full_like(lanes, taker), starts])[roles[lanes] != role]
        )
    moves = np.concatenate(found)
    return np.asarray(moves[vacant[moves[:, _TO_LANE], moves[:, _TO_STEP]]])


@kernel
def _gains(problem: Problem, board: Board, moves: Ints) -> Floats:
    """For each move made on the origin, the nats gained, the strain relieved and the cells flipped."""
    found, traits = np.empty((len(moves), 3)), board.traits.copy()
    strained = strain(traits, problem.goals, problem.stiffness)
    for row in range(len(moves)):
        flips = lay_trail(problem.origin, problem.free, board.cells, moves[row], board.trail)
        found[row, 0] = follow_trail(problem, board, flips)
        found[row, 1] = strained - strain(board.traits, problem.goals, problem.stiffness)
        found[row, 2] = flips
        rewind(problem.setting, board, flips, traits)
    return found


@kernel
def lay_trail(origin: Cells, free: Cells, cells: Cells, move: Ints, trail: Ints) -> int:
    """Write the (lane, step) of each cell that a move would flip to `trail`, and return their number.

    A move skips the repeats at which the pattern is unlike its first, or has been changed already.
    """
    lane, to_lane, steps = move[_LANE], move[_TO_LANE], cells.shape[1]
    state, flips = origin[lane, move[_STEP]], 0
    for step in range(move[_STEP], steps, move[_PERIOD]):
        if not free[lane, step] or origin[lane, step] != state or cells[lane, step] != state:
            continue
        to_step = (step + move[_TO_STEP] - move[_STEP]) % steps
        if to_lane >= 0 and (origin[to_lane, to_step] | cells[to_lane, to_step]) >= free[to_lane, to_step]:
            continue
        trail[flips, 0], trail[flips, 1] = lane, step
        trail[flips + 1, 0], trail[flips + 1, 1] = to_lane, to_step
        flips += 2 if to_lane >= 0 else 1
    return flips


@kernel
def follow_trail(problem: Problem, board: Board, flips: int) -> float:
    """Flip the cells of the board's trail, and return the nats that style and pull give for it."""
    gain = 0.0
    for index in range(flips):
        lane, step = board.trail[index, 0], board.trail[index, 1]
        gain += style_gain(problem, board, lane, step) + problem.pull[lane, step]
        flip(problem, board, lane, step)
    return gain
