"""How good a pattern is, in nats, and 0 for the origin if it meets every goal.

The thesis's fitness is a weighted sum of distance, density and syncopation. The style weight adds how
much likelier the model finds the pattern than its origin, and holds it to the origin's habits.
"""

import numpy as np

from hemiola.arrays import Floats
from hemiola.compiled import kernel
from hemiola.drums.board import CLASHES, DISTANCE, HITS, SYNCOPATION, Board, Problem, style_gain, toggle
from hemiola.drums.grid import Cells

_MISSED_DISTANCE_NATS = 50.0
_STACK_NATS = 0.6
_GAP_NATS = 1.0
_SILENT_LANE_NATS = 5.0
_STACK_HASH = 509


@kernel
def strain(traits: Floats, goals: Floats, stiffness: Floats) -> float:
    """The weighted squared misses of the traits. Fewer clashes than the goal are no miss."""
    total = stiffness[-1, CLASHES] * max(0.0, traits[-1, CLASHES] - goals[-1, CLASHES])
    for row in range(len(traits)):
        for trait in range(CLASHES):
            goal = goals[row, trait] * (traits[row, HITS] if trait == SYNCOPATION else 1.0)
            total += stiffness[row, trait] * (traits[row, trait] - goal) ** 2
    return float(total)


@kernel
def clutter(cells: Cells) -> float:
    """The cost of a pattern's vocabulary. Drummers say much with few spacings and few sets of drums."""
    total = _STACK_NATS * _stack_kinds(cells)
    for lane in range(len(cells)):
        kinds = _gap_kinds(cells[lane])
        total += _GAP_NATS * kinds if kinds else _SILENT_LANE_NATS
    return total


@kernel
def _gap_kinds(row: Cells) -> int:
    """How many different spacings a lane has between its hits, round the loop."""
    last = seen = kinds = 0
    for step in range(len(row)):
        if row[step]:
            last = step - len(row)
    for step in range(len(row)):
        if row[step]:
            gap = 1 << min(step - last, 62)
            kinds += (seen & gap) == 0
            seen, last = seen | gap, step
    return kinds


@kernel
def _stack_kinds(cells: Cells) -> int:
    """How many different sets of drums sound together. Past eight lanes, two sets may count as one."""
    seen, kinds = np.zeros(_STACK_HASH, np.uint8), 0
    for step in range(cells.shape[1]):
        stack = 0
        for lane in range(len(cells)):
            stack = (2 * stack + cells[lane, step]) % _STACK_HASH
        kinds += 1 - seen[stack]
        seen[stack] = 1
    return kinds


@kernel
def score_and_clear(problem: Problem, board: Board) -> float:
    """The board's fitness, short of the origin's clutter.

    The style is summed on a walk back to the origin, after which the caller must restore the traits.
    """
    cells = board.cells
    total = -_MISSED_DISTANCE_NATS * abs(board.traits[-1, DISTANCE] - problem.budget)
    total -= strain(board.traits, problem.goals, problem.stiffness) + problem.style * clutter(cells)
    for lane in range(cells.shape[0]):
        for step in range(cells.shape[1]):
            if cells[lane, step] != problem.origin[lane, step]:
                total += problem.pull[lane, step] - style_gain(problem, board, lane, step)
                board.traits[lane, HITS] += -1 if cells[lane, step] else 1  # the model listens to this one
                toggle(problem.setting, board, lane, step)
    return float(total)
