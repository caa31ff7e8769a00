"""A pattern under change, with running totals of all that the fitness weighs."""

from typing import NamedTuple

import numpy as np

from hemiola.compiled import kernel
from hemiola.drums.grid import Cells, Floats, Ints
from hemiola.drums.measures import directed_swap, note_syncopation
from hemiola.drums.prior import MAX_CUES, Network, Setting, Weights, family_hits, gather_cues, log_odds

# The traits, which are totalled for each lane and, in a last row, for the kit.
HITS = 0
SYNCOPATION = 1  # the sum of the WNBD over hits; its goal is a mean
ON_PULSE = 2  # hits on a pulse
BAR_REPEATS = 3  # cells unlike the one a bar later
HALF_REPEATS = 4  # cells unlike the one two pulses later
RUNS = 5  # hits that follow a hit
STACKS = 6  # pairs of hits at one step; for the kit only
RESTS = 7  # steps at which nothing plays; for the kit only
CLASHES = 8  # strokes that no limb is free for; for the kit only
DISTANCE = 9  # from the origin
TRAIT_COUNT = 10


class Problem(NamedTuple):
    """One search: spend `budget` units of distance on the `free` cells of `origin`.

    Those two and `pull`, the reward in nats for changing a cell, are shaped (lanes, steps). `goals` and
    `stiffness` are shaped (lanes + 1, traits). `rivals` (lanes, lanes) marks pairs that cannot sound
    together, and its diagonal marks the lanes that take one of the `hands`.
    """

    origin: Cells
    free: Cells
    pull: Floats
    budget: int
    by_swap: bool
    goals: Floats
    stiffness: Floats
    style: float
    rivals: Cells
    hands: int
    bar_steps: int
    pulse_steps: int
    pulses: Floats
    setting: Setting
    network: Network


class Board(NamedTuple):
    cells: Cells
    families: Cells
    traits: Floats
    cues: Ints
    scratch: Weights


@kernel
def new_board(problem: Problem) -> Board:
    """A board that holds the origin."""
    cells = np.zeros_like(problem.origin)
    traits = np.zeros((len(cells) + 1, TRAIT_COUNT))
    traits[-1, RESTS] = cells.shape[1]
    scratch = np.zeros((2, problem.network.first.shape[1]), np.float32)
    board = Board(cells, family_hits(problem.setting, cells), traits, np.zeros(MAX_CUES, np.int64), scratch)
    for lane in range(cells.shape[0]):
        for step in range(cells.shape[1]):
            if problem.origin[lane, step]:
                flip(problem, board, lane, step)
    traits[:, DISTANCE] = 0
    return board


@kernel
def flip(problem: Problem, board: Board, lane: int, step: int) -> None:
    """Turn one cell on or off."""
    cells, traits, steps = board.cells, board.traits, board.cells.shape[1]
    sign = -1 if cells[lane, step] else 1
    previous = _previous_hit(cells, lane, step, 2 * problem.pulse_steps)
    syncopation = _syncopation_near(cells, lane, step, previous, problem.pulses)
    distance = _distance_near(problem.origin, cells, lane, step, problem.by_swap, problem.bar_steps)
    cells[lane, step] += sign
    board.families[problem.setting.lanes[lane, 1], step] += sign
    syncopation = _syncopation_near(cells, lane, step, previous, problem.pulses) - syncopation
    distance = (
        _distance_near(problem.origin, cells, lane, step, problem.by_swap, problem.bar_steps) - distance
    )
    runs = _neighbours(cells, lane, step, 1)
    bar_repeats = _mismatches_made(cells, lane, step, problem.bar_steps)
    half_repeats = _mismatches_made(cells, lane, step, 2 * problem.pulse_steps)
    for row in (lane, len(cells)):
        traits[row, HITS] += sign
        traits[row, SYNCOPATION] += syncopation
        traits[row, ON_PULSE] += sign * (problem.pulses[step, 0] == 0)
        traits[row, BAR_REPEATS] += sign * bar_repeats
        traits[row, HALF_REPEATS] += sign * half_repeats
        traits[row, RUNS] += sign * runs * (steps > 1)
        traits[row, DISTANCE] += distance
    others, clashes = _company(cells, lane, step, problem.rivals, problem.hands)
    traits[-1, STACKS] += sign * others
    traits[-1, RESTS] -= sign * (others == 0)
    traits[-1, CLASHES] += sign * clashes


@kernel
def _previous_hit(cells: Cells, lane: int, step: int, reach: int) -> int:
    for back in range(1, min(reach + 1, cells.shape[1])):
        if cells[lane, step - back]:
            return step - back + (cells.shape[1] if back > step else 0)
    return -1


@kernel
def _syncopation_near(cells: Cells, lane: int, step: int, previous: int, pulses: Floats) -> float:
    own = note_syncopation(cells, lane, step, pulses) if cells[lane, step] else 0.0
    return own + (note_syncopation(cells, lane, previous, pulses) if previous >= 0 else 0.0)


@kernel
def _distance_near(origin: Cells, cells: Cells, lane: int, step: int, by_swap: bool, bar_steps: int) -> int:
    if not by_swap:
        return 1 if cells[lane, step] != origin[lane, step] else 0
    start = step - step % bar_steps
    return directed_swap(origin[lane, start : start + bar_steps], cells[lane, start : start + bar_steps])


@kernel
def _neighbours(cells: Cells, lane: int, step: int, lag: int) -> int:
    """The hits `lag` steps before and after, round the loop."""
    return int(cells[lane, step - lag] + cells[lane, step + lag - cells.shape[1]])


@kernel
def _mismatches_made(cells: Cells, lane: int, step: int, lag: int) -> int:
    """How many more pairs of cells `lag` apart differ with a hit here than without."""
    return 0 if lag >= cells.shape[1] else 2 - 2 * _neighbours(cells, lane, step, lag)


@kernel
def _company(cells: Cells, lane: int, step: int, rivals: Cells, hands: int) -> tuple[int, int]:
    """The other hits at a step, and the clashes that a hit in this lane makes with them."""
    others = clashes = hands_busy = 0
    for other in range(len(cells)):
        if other != lane and cells[other, step]:
            others += 1
            clashes += rivals[lane, other]
            hands_busy += rivals[other, other]
    return others, clashes + rivals[lane, lane] * (hands_busy >= hands)


@kernel
def style_gain(problem: Problem, board: Board, lane: int, step: int) -> float:
    """How much likelier, in nats, flipping a cell would make the pattern."""
    if problem.style == 0:
        return 0.0
    hits = board.traits[lane, HITS]
    count = gather_cues(problem.setting, board.cells, board.families, lane, step, hits, board.cues)
    odds = log_odds(problem.network, board.cues, count, board.scratch)
    return -odds if board.cells[lane, step] else odds


@kernel
def strain(traits: Floats, goals: Floats, stiffness: Floats) -> float:
    """The weighted squared misses of the traits, in nats. Fewer clashes than the goal are no miss."""
    total = stiffness[-1, CLASHES] * max(0.0, traits[-1, CLASHES] - goals[-1, CLASHES])
    for row in range(len(traits)):
        for trait in range(CLASHES):
            goal = goals[row, trait] * (traits[row, HITS] if trait == SYNCOPATION else 1.0)
            total += stiffness[row, trait] * (traits[row, trait] - goal) ** 2
    return float(total)
