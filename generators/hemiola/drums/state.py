"""The problem that one search solves, and the state in which patterns are changed and scored.

The statistics that the fitness needs are updated at each flip of a cell, so a move costs the same however
long the pattern is.
"""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints, Singles
from hemiola.compiled import kernel, scalar_kernel
from hemiola.drums.grid import Cells
from hemiola.drums.measures import directed_swap, note_syncopation
from hemiola.drums.style_model import (
    HIDDEN_UNITS,
    MAX_ACTIVE_FEATURES,
    Layers,
    PatternContext,
    active_features,
    families_at,
    log_odds,
)

# The columns of `SearchState.stats`, which are totalled for each lane and, in a last row, the kit.
HITS = 0
SYNCOPATION = 1  # the sum of the WNBD over hits; its goal is a mean
ON_PULSE = 2  # hits on a pulse
STACKS = 3  # pairs of hits at one step; for the kit only
RESTS = 4  # steps at which nothing plays; for the kit only
CONTRASTS = 5  # from here, one for each of the problem's lags: cells unlike the one so many steps later
CLASHES = CONTRASTS + 5  # strokes that no limb is free for; for the kit only
DISTANCE = CLASHES + 1  # from the origin
STAT_COUNT = DISTANCE + 1


class Problem(NamedTuple):
    """Find a pattern at distance `budget` from `origin`, changing only its `free` cells.

    origin, free: (lanes, steps), 0 or 1.
    bonus: (lanes, steps), the reward in nats for changing each cell.
    by_swap: whether distance is the directed swap, and not Hamming's.
    goals, goal_weights: (lanes + 1, STAT_COUNT), each statistic's target, and nats for a squared error.
    control_strength: 0 to 1, how far the density and syncopation controls have moved the goals.
    style: 0 to 1, the weight of the style model.
    conflicts: (lanes, lanes), 1 for a pair that cannot sound together. The diagonal marks the lanes
        that need one of the `hands`.
    lags: the five distances, in steps, at which repetition is measured.
    pulses: from `measures.pulse_table`.
    """

    origin: Cells
    free: Cells
    bonus: Floats
    budget: int
    by_swap: bool
    goals: Floats
    goal_weights: Floats
    control_strength: float
    style: float
    conflicts: Cells
    hands: int
    bar_steps: int
    pulse_steps: int
    lags: Ints
    pulses: Floats
    context: PatternContext
    network: Layers


class SearchState(NamedTuple):
    """One pattern with its statistics, changed in place by the kernels.

    cells: (lanes, steps), 0 or 1.
    families: (steps,), the drum families that play at each step, as bits.
    stats: (lanes + 1, STAT_COUNT), kept current by `flip`.
    flipped: rows of (lane, step), the cells of the move under trial.
    features, scratch: workspace for the style model.
    """

    cells: Cells
    families: Ints
    stats: Floats
    flipped: Ints
    features: Ints
    scratch: Singles


def initial_state(problem: Problem) -> SearchState:
    """A state that holds the origin, at distance 0."""
    lanes, steps = problem.origin.shape
    state = SearchState(
        cells=np.zeros((lanes, steps), np.uint8),
        families=np.zeros(steps, np.int64),
        stats=np.zeros((lanes + 1, STAT_COUNT)),
        flipped=np.zeros((2 * steps, 2), np.int64),
        features=np.zeros(MAX_ACTIVE_FEATURES, np.int64),
        scratch=np.zeros((2, HIDDEN_UNITS[0]), np.float32),
    )
    state.stats[-1, RESTS] = steps
    set_cells(problem, state, problem.origin)
    state.stats[:, DISTANCE] = 0
    return state


@scalar_kernel
def copy_into(target: Cells | Floats, source: Cells | Floats) -> None:
    """Copy a table, which compiles and runs far faster than numba's slice assignment."""
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@scalar_kernel
def undo(context: PatternContext, state: SearchState, flips: int, stats: Floats) -> None:
    """Undo the first `flips` cells of `state.flipped`, and restore `stats` as they were before."""
    for index in range(flips):
        toggle(context, state, state.flipped[index, 0], state.flipped[index, 1])
    copy_into(state.stats, stats)


@scalar_kernel
def set_cells(problem: Problem, state: SearchState, cells: Cells) -> None:
    """Make the state hold `cells`, by flipping each cell that differs."""
    for lane in range(cells.shape[0]):
        for step in range(cells.shape[1]):
            if state.cells[lane, step] != cells[lane, step]:
                flip(problem, state, lane, step)


@scalar_kernel
def toggle(context: PatternContext, state: SearchState, lane: int, step: int) -> None:
    """Turn one cell on or off without updating the statistics."""
    state.cells[lane, step] ^= 1
    state.families[step] = families_at(context, state.cells, step)


@scalar_kernel
def flip(problem: Problem, state: SearchState, lane: int, step: int) -> None:
    """Turn one cell on or off, and add its effect to the statistics of its lane and of the kit.

    Syncopation can change only for this hit and the one before it, and the swap distance only within this
    bar, so each is measured there before and after.
    """
    cells, stats = state.cells, state.stats
    sign = -1 if cells[lane, step] else 1
    previous = _previous_hit(cells, lane, step, 2 * problem.pulse_steps)
    syncopation = _syncopation_near(cells, lane, step, previous, problem.pulses)
    distance = _distance_near(problem.origin, cells, lane, step, problem.by_swap, problem.bar_steps)
    toggle(problem.context, state, lane, step)
    syncopation = _syncopation_near(cells, lane, step, previous, problem.pulses) - syncopation
    distance = (
        _distance_near(problem.origin, cells, lane, step, problem.by_swap, problem.bar_steps) - distance
    )
    for row in (lane, len(cells)):
        stats[row, HITS] += sign
        stats[row, SYNCOPATION] += syncopation
        stats[row, ON_PULSE] += sign * (problem.pulses[step, 0] == 0)
        stats[row, DISTANCE] += distance
    for index in range(len(problem.lags)):
        mismatches = sign * _mismatches_made(cells, lane, step, problem.lags[index])
        stats[lane, CONTRASTS + index] += mismatches
        stats[-1, CONTRASTS + index] += mismatches
    others, clashes = _simultaneous_hits(cells, lane, step, problem.conflicts, problem.hands)
    stats[-1, STACKS] += sign * others
    stats[-1, RESTS] -= sign * (others == 0)
    stats[-1, CLASHES] += sign * clashes


@scalar_kernel
def _previous_hit(cells: Cells, lane: int, step: int, reach: int) -> int:
    """The step of the lane's last hit within `reach` steps before, round the loop, or -1."""
    for back in range(1, min(reach + 1, cells.shape[1])):
        if cells[lane, step - back]:
            return step - back + (cells.shape[1] if back > step else 0)
    return -1


@scalar_kernel
def _syncopation_near(cells: Cells, lane: int, step: int, previous: int, pulses: Floats) -> float:
    """The WNBD of the hit at `step`, if there is one, plus that of the hit at `previous`."""
    own = note_syncopation(cells, lane, step, pulses) if cells[lane, step] else 0.0
    return own + (note_syncopation(cells, lane, previous, pulses) if previous >= 0 else 0.0)


@scalar_kernel
def _distance_near(origin: Cells, cells: Cells, lane: int, step: int, by_swap: bool, bar_steps: int) -> int:
    """The part of the distance that a cell can change: its own, or its lane's in that bar."""
    if not by_swap:
        return 1 if cells[lane, step] != origin[lane, step] else 0
    start = step - step % bar_steps
    return directed_swap(origin[lane, start : start + bar_steps], cells[lane, start : start + bar_steps])


@scalar_kernel
def _mismatches_made(cells: Cells, lane: int, step: int, lag: int) -> int:
    """How many more pairs of cells `lag` apart differ with a hit here than without."""
    if lag >= cells.shape[1]:
        return 0
    return int(2 - 2 * cells[lane, step - lag] - 2 * cells[lane, step + lag - cells.shape[1]])


@scalar_kernel
def _simultaneous_hits(cells: Cells, lane: int, step: int, conflicts: Cells, hands: int) -> tuple[int, int]:
    """How many other hits are at a step, and how many clashes a hit in this lane makes with them."""
    others = clashes = hands_busy = 0
    for other in range(len(cells)):
        if other != lane and cells[other, step]:
            others += 1
            clashes += conflicts[lane, other]
            hands_busy += conflicts[other, other]
    return others, clashes + conflicts[lane, lane] * (hands_busy >= hands)


@scalar_kernel
def style_gain(problem: Problem, state: SearchState, lane: int, step: int) -> float:
    """How much likelier, in nats, flipping a cell would make the pattern, times the style weight."""
    if problem.style == 0:
        return 0.0
    hits = state.stats[lane, HITS]
    count = active_features(problem.context, state.cells, state.families, lane, step, hits, state.features)
    odds = log_odds(problem.network, state.features, count, state.scratch)
    return problem.style * (-odds if state.cells[lane, step] else odds)


@kernel
def style_gains(problem: Problem, state: SearchState) -> Floats:
    """`style_gain` for every cell."""
    gains = np.empty(state.cells.shape)
    for lane in range(state.cells.shape[0]):
        for step in range(state.cells.shape[1]):
            gains[lane, step] = style_gain(problem, state, lane, step)
    return gains
