"""The moves that a mutation may make, and how likely each is to be tried."""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.compiled import kernel, scalar_kernel
from hemiola.drums.fitness import goal_penalty
from hemiola.drums.grid import Cells
from hemiola.drums.state import Problem, SearchState, flip, initial_state, style_gain, undo

# A move flips a cell, and a second one unless its TO_LANE is -1, again every PERIOD steps.
_LANE, _STEP, _TO_LANE, _TO_STEP, _PERIOD = range(5)
_SHIFTS = np.array([-2, -1, 1, 2])  # in steps
_INVERSE_TEMPERATURE = 1.1  # how strongly the draw favours moves that gain much for each cell
_LEAST_GAIN_NATS = -30  # for each cell, so that no move's chance underflows to zero


class MoveTable(NamedTuple):
    """`moves` is shaped (moves, 5), and `chances` is the running sum of their chances of being tried."""

    moves: Ints
    chances: Floats


def move_table(problem: Problem) -> MoveTable:
    """Every move open to the origin. Without style they are Ó Nuanáin's: single flips, equally likely."""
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
        return MoveTable(table, np.arange(1.0, len(table) + 1))
    gains, penalty_drops, sizes = _gains(problem, initial_state(problem), table).T
    chances = _chances(gains, sizes)
    if problem.control_strength:
        # Half the draws head for the goals, and the rest can make up for overshooting them.
        chances += _chances(gains + problem.control_strength * penalty_drops, sizes)
    return MoveTable(table, np.cumsum(chances))


def _chances(gains: Floats, sizes: Floats) -> Floats:
    """A softmax of the gain for each cell, capped at 0 and weighted by the cells that a move flips."""
    odds = sizes * np.exp(_INVERSE_TEMPERATURE * np.clip(gains / np.maximum(sizes, 1), _LEAST_GAIN_NATS, 0))
    return np.asarray(odds / (odds.sum() or 1))


def _displacements(problem: Problem) -> Ints:
    """Each hit moved by a step or two, or handed at the same step to a drum of another role."""
    lanes, starts = np.nonzero(problem.free & problem.origin)
    vacant = problem.free > problem.origin
    roles, steps = problem.context.lanes[:, 0], problem.origin.shape[1]
    # The busiest lane of each role takes the hit, which bounds the list.
    receivers = ((roles == np.unique(roles)[:, None]) * (1 + problem.origin.sum(axis=1))).argmax(axis=1)
    moves = np.tile(np.column_stack([lanes, starts, lanes, starts]), (len(_SHIFTS) + len(receivers), 1, 1))
    shifted, handed = moves[: len(_SHIFTS)], moves[len(_SHIFTS) :]
    shifted[..., _TO_STEP] = (starts + _SHIFTS[:, None]) % steps
    handed[..., _TO_LANE] = receivers[:, None]
    moves = np.concatenate([*shifted, handed[roles[handed[..., _TO_LANE]] != roles[lanes]]])
    return np.asarray(moves[vacant[moves[:, _TO_LANE], moves[:, _TO_STEP]]])


@kernel
def _gains(problem: Problem, state: SearchState, moves: Ints) -> Floats:
    """For each move made on the origin: nats gained, goal penalty removed and cells flipped, (moves, 3)."""
    found, stats = np.empty((len(moves), 3)), state.stats.copy()
    penalty_before = goal_penalty(stats, problem.goals, problem.goal_weights)
    for row in range(len(moves)):
        flips = list_flips(problem.origin, problem.free, state.cells, moves[row], state.flipped)
        found[row, 0] = apply_flips(problem, state, flips)
        found[row, 1] = penalty_before - goal_penalty(state.stats, problem.goals, problem.goal_weights)
        found[row, 2] = flips
        undo(problem.context, state, flips, stats)
    return found


@scalar_kernel
def list_flips(origin: Cells, free: Cells, cells: Cells, move: Ints, flipped: Ints) -> int:
    """Write the (lane, step) of each cell that a move would flip to `flipped`, and return their number.

    A move skips the repeats at which the pattern is unlike its first, or has been changed already.
    """
    lane, to_lane, steps = move[_LANE], move[_TO_LANE], cells.shape[1]
    was_hit, flips = origin[lane, move[_STEP]], 0
    for step in range(move[_STEP], steps, move[_PERIOD]):
        if not free[lane, step] or origin[lane, step] != was_hit or cells[lane, step] != was_hit:
            continue
        to_step = (step + move[_TO_STEP] - move[_STEP]) % steps
        if to_lane >= 0 and (origin[to_lane, to_step] | cells[to_lane, to_step]) >= free[to_lane, to_step]:
            continue
        flipped[flips, 0], flipped[flips, 1] = lane, step
        flipped[flips + 1, 0], flipped[flips + 1, 1] = to_lane, to_step
        flips += 2 if to_lane >= 0 else 1
    return flips


@scalar_kernel
def apply_flips(problem: Problem, state: SearchState, flips: int) -> float:
    """Flip the first `flips` cells of `state.flipped`, and return their style gain and bonus in nats."""
    gain = 0.0
    for index in range(flips):
        lane, step = state.flipped[index, 0], state.flipped[index, 1]
        gain += style_gain(problem, state, lane, step) + problem.bonus[lane, step]
        flip(problem, state, lane, step)
    return gain
