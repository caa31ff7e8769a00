"""The fitness of a pattern, in nats. The origin scores 0 if it meets every goal.

In Ó Nuanáin (2017, chapter 3) it is a weighted sum of distance, density and syncopation. The style weight
adds the log likelihood ratio of the pattern to its origin, and a penalty for complexity.
"""

import numpy as np

from hemiola.arrays import Floats
from hemiola.compiled import kernel, scalar_kernel
from hemiola.drums.grid import Cells
from hemiola.drums.state import CLASHES, DISTANCE, HITS, SYNCOPATION, Problem, SearchState, style_gain, toggle

_MISSED_DISTANCE_NATS = 50.0  # for each unit off the budget; more than any other term can repay
_STACK_NATS = 0.6  # for each different set of drums that sound together
_GAP_NATS = 1.0  # for each different interval between a lane's hits
_SILENT_LANE_NATS = 5.0  # or emptying a lane would be the cheapest way to have few intervals
_STACK_BUCKETS = 509  # a prime above 2**8, so that sets of eight lanes never collide
_LONGEST_GAP_STEPS = 62  # the intervals seen are the bits of an int64


@scalar_kernel
def goal_penalty(stats: Floats, goals: Floats, goal_weights: Floats) -> float:
    """The weighted sum of squared errors of the statistics. Clashes count only above their goal."""
    total = goal_weights[-1, CLASHES] * max(0.0, stats[-1, CLASHES] - goals[-1, CLASHES])
    for row in range(len(stats)):
        for stat in range(CLASHES):
            goal = goals[row, stat] * (stats[row, HITS] if stat == SYNCOPATION else 1.0)
            total += goal_weights[row, stat] * (stats[row, stat] - goal) ** 2
    return float(total)


@scalar_kernel
def complexity_penalty(cells: Cells) -> float:
    """Nats for each different interval in a lane and each different set of drums: drummers use few."""
    total = _STACK_NATS * _stack_kinds(cells)
    for lane in range(len(cells)):
        kinds = _gap_kinds(cells[lane])
        total += _GAP_NATS * kinds if kinds else _SILENT_LANE_NATS
    return total


@scalar_kernel
def _gap_kinds(row: Cells) -> int:
    """How many different spacings a lane has between its hits, round the loop."""
    last = seen = kinds = 0
    for step in range(len(row)):
        if row[step]:
            last = step - len(row)
    for step in range(len(row)):
        if row[step]:
            gap = 1 << min(step - last, _LONGEST_GAP_STEPS)
            kinds += (seen & gap) == 0
            seen, last = seen | gap, step
    return kinds


@kernel
def _stack_kinds(cells: Cells) -> int:
    """How many different sets of drums sound together. Past eight lanes, two sets may count as one."""
    seen, kinds = np.zeros(_STACK_BUCKETS, np.uint8), 0
    for step in range(cells.shape[1]):
        stack = 0
        for lane in range(len(cells)):
            stack = (2 * stack + cells[lane, step]) % _STACK_BUCKETS
        kinds += 1 - seen[stack]
        seen[stack] = 1
    return kinds


@scalar_kernel
def score_and_revert(problem: Problem, state: SearchState) -> float:
    """The fitness of the state's pattern, less the origin's own complexity penalty. The cells are reverted.

    The log likelihood ratio is summed one cell at a time on the way back to the origin (Brook's lemma). That
    leaves the statistics stale, so the caller must restore them.
    """
    cells = state.cells
    total = -_MISSED_DISTANCE_NATS * abs(state.stats[-1, DISTANCE] - problem.budget)
    total -= goal_penalty(
        state.stats, problem.goals, problem.goal_weights
    ) + problem.style * complexity_penalty(cells)
    for lane in range(cells.shape[0]):
        for step in range(cells.shape[1]):
            if cells[lane, step] != problem.origin[lane, step]:
                total += problem.bonus[lane, step] - style_gain(problem, state, lane, step)
                # This is the one statistic that the model reads.
                state.stats[lane, HITS] += -1 if cells[lane, step] else 1
                toggle(problem.context, state, lane, step)
    return float(total)
