"""How a producer varies a programmed beat: rolls first, then changes that repeat, then a turnaround."""

import numpy as np

from hemiola.drums.evolution import Outcome
from hemiola.drums.goals import unlocked
from hemiola.drums.measures import hamming
from hemiola.drums.moves import MoveTable, move_table
from hemiola.drums.pattern import rolled, rolls_of
from hemiola.drums.request import DrumRequest
from hemiola.drums.rolling import rolling_rows, with_rolls_changed
from hemiola.drums.state import CLASHES, CONTRASTS, Problem, initial_state

_ROLL_EDITS = 1.5  # at variation 1, for each roll and each two bars
_MOST_ROLL_EDITS = 8  # since each lays the whole clip on the grid again
_ROLL_BUDGET_SHARE = 0.7
_TURNAROUND_CHANCE = 0.75
_TURNAROUND_PULSES = 2
_TURNAROUND_SHARE, _MOST_TURNAROUND_CELLS = 0.3, 4  # of the budget
_PICKUP_NATS = 2.5  # for a new hit at the very end on a drum or open hi-hat, and less before that


def produced(request: DrumRequest, problem: Problem, moves: MoveTable) -> Outcome:
    """Spend a problem's budget on the three kinds of change."""
    source, options, rng = request.source, request.options, request.evolution.rng
    free = unlocked(source, options)
    origin = source
    if rows := [row for row in rolling_rows(source) if free[row].any()]:
        places = len(rolls_of(source)) + len(source.grid.bar_starts) / 2
        edits = min(int(_ROLL_EDITS * options.variation * places + rng.random()), _MOST_ROLL_EDITS)
        budget = int(_ROLL_BUDGET_SHARE * problem.budget)
        origin = with_rolls_changed(
            source, rows, free, edits=edits, budget=budget, density=options.density, rng=rng
        )
    if origin is not source:
        problem = problem._replace(
            origin=origin.cells,
            free=(problem.free & ~rolled(origin) & (origin.cells == source.cells)).astype(np.uint8),
            budget=problem.budget - hamming(source.cells, origin.cells),
            goals=problem.goals.copy(),
        )
        # The other bars need not answer a roll.
        problem.goals[:, CONTRASTS:CLASHES] = initial_state(problem).stats[:, CONTRASTS:CLASHES]
        moves = move_table(problem)
    if saved := _turnaround_cells(request, problem):
        body = request.search(problem._replace(budget=problem.budget - saved), moves)
        ending = _turnaround(request, problem, body, problem.budget - hamming(problem.origin, body.cells))
        if hamming(problem.origin, ending.cells) == problem.budget:
            return Outcome(ending.cells, body.fitness, origin)
    return request.search(problem, moves)._replace(origin=origin)


def _turnaround_cells(request: DrumRequest, problem: Problem) -> int:
    """The budget to keep for the end. The rest is even, so that each change can be made in two bars."""
    chance = _TURNAROUND_CHANCE * (1 - problem.control_strength) * request.turnarounds
    if (
        len(request.source.grid.bar_starts) < 2
        or problem.budget < 3
        or request.evolution.rng.random() >= chance
    ):
        return 0
    cells = min(max(int(_TURNAROUND_SHARE * problem.budget), 1), _MOST_TURNAROUND_CELLS)
    return cells + (problem.budget - cells) % 2


def _turnaround(request: DrumRequest, problem: Problem, body: Outcome, budget: int) -> Outcome:
    """Change the last pulses, where a break in the repetition leads back to the start."""
    source, steps = request.source, _TURNAROUND_PULSES * problem.pulse_steps
    free = (problem.free & (body.cells == problem.origin)).astype(np.uint8)
    free[:, :-steps] = 0
    leading = source.of_family("kick", "snare", "tom") | [lane.role == "hat_open" for lane in source.lanes]
    ramp = np.maximum(np.arange(source.grid.steps) - (source.grid.steps - steps - 1), 0) / steps
    pickups = _PICKUP_NATS * problem.style * np.outer(leading, ramp) * (body.cells == 0)
    weights = problem.goal_weights.copy()
    weights[:, :CLASHES] *= problem.control_strength
    ending = problem._replace(
        origin=body.cells, free=free, budget=budget, bonus=problem.bonus + pickups, goal_weights=weights
    )
    return request.search(ending, move_table(ending))
