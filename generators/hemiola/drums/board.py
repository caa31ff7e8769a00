"""A pattern under change, with running totals of all that the fitness weighs."""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints, Singles
from hemiola.compiled import kernel
from hemiola.drums.grid import Cells
from hemiola.drums.measures import directed_swap, note_syncopation
from hemiola.drums.prior import HIDDEN_UNITS, MAX_CUES, Network, Setting, families_at, gather_cues, log_odds

# The traits, which are totalled for each lane and, in a last row, for the kit.
HITS = 0
SYNCOPATION = 1  # the sum of the WNBD over hits; its goal is a mean
ON_PULSE = 2  # hits on a pulse
STACKS = 3  # pairs of hits at one step; for the kit only
RESTS = 4  # steps at which nothing plays; for the kit only
CONTRASTS = 5  # from here, one for each of the problem's lags: cells unlike the one so many steps later
CLASHES = CONTRASTS + 5  # strokes that no limb is free for; for the kit only
DISTANCE = CLASHES + 1  # from the origin
TRAIT_COUNT = DISTANCE + 1


class Problem(NamedTuple):
    """One search: spend `budget` units of distance on the `free` cells of `origin`.

    Those two and `pull`, the reward in nats for changing a cell, are shaped (lanes, steps). `goals` and
    `stiffness` are shaped (lanes + 1, traits), and `urgency` (0 to 1) is how far the controls have moved
    the goals. `rivals` (lanes, lanes) marks pairs that cannot sound together, and its diagonal marks the
    lanes that take one of the `hands`.
    """

    origin: Cells
    free: Cells
    pull: Floats
    budget: int
    by_swap: bool
    goals: Floats
    stiffness: Floats
    urgency: float
    style: float
    rivals: Cells
    hands: int
    bar_steps: int
    pulse_steps: int
    lags: Ints
    pulses: Floats
    setting: Setting
    network: Network


class Board(NamedTuple):
    """`families` is for the style model. The `trail` of a move, `cues` and `scratch` are workspace."""

    cells: Cells
    families: Ints
    traits: Floats
    trail: Ints
    cues: Ints
    scratch: Singles


def new_board(problem: Problem) -> Board:
    """A board that holds the origin."""
    lanes, steps = problem.origin.shape
    board = Board(
        cells=np.zeros((lanes, steps), np.uint8),
        families=np.zeros(steps, np.int64),
        traits=np.zeros((lanes + 1, TRAIT_COUNT)),
        trail=np.zeros((2 * steps, 2), np.int64),
        cues=np.zeros(MAX_CUES, np.int64),
        scratch=np.zeros((2, HIDDEN_UNITS[0]), np.float32),
    )
    board.traits[-1, RESTS] = steps
    become(problem, board, problem.origin)
    board.traits[:, DISTANCE] = 0
    return board


@kernel
def overwrite(target: Cells | Floats, source: Cells | Floats) -> None:
    """Copy a table, which compiles and runs far faster than numba's slice assignment."""
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@kernel
def rewind(setting: Setting, board: Board, flips: int, traits: Floats) -> None:
    """Undo the trail, given the traits as they were before it."""
    for index in range(flips):
        toggle(setting, board, board.trail[index, 0], board.trail[index, 1])
    overwrite(board.traits, traits)


@kernel
def become(problem: Problem, board: Board, cells: Cells) -> None:
    for lane in range(cells.shape[0]):
        for step in range(cells.shape[1]):
            if board.cells[lane, step] != cells[lane, step]:
                flip(problem, board, lane, step)


@kernel
def toggle(setting: Setting, board: Board, lane: int, step: int) -> None:
    """Turn one cell on or off, and leave the traits to the caller."""
    board.cells[lane, step] ^= 1
    board.families[step] = families_at(setting, board.cells, step)


@kernel
def flip(problem: Problem, board: Board, lane: int, step: int) -> None:
    """Turn one cell on or off."""
    cells, traits = board.cells, board.traits
    sign = -1 if cells[lane, step] else 1
    previous = _previous_hit(cells, lane, step, 2 * problem.pulse_steps)
    syncopation = _syncopation_near(cells, lane, step, previous, problem.pulses)
    distance = _distance_near(problem.origin, cells, lane, step, problem.by_swap, problem.bar_steps)
    toggle(problem.setting, board, lane, step)
    syncopation = _syncopation_near(cells, lane, step, previous, problem.pulses) - syncopation
    distance = (
        _distance_near(problem.origin, cells, lane, step, problem.by_swap, problem.bar_steps) - distance
    )
    for row in (lane, len(cells)):
        traits[row, HITS] += sign
        traits[row, SYNCOPATION] += syncopation
        traits[row, ON_PULSE] += sign * (problem.pulses[step, 0] == 0)
        traits[row, DISTANCE] += distance
    for index in range(len(problem.lags)):
        mismatches = sign * _mismatches_made(cells, lane, step, problem.lags[index])
        traits[lane, CONTRASTS + index] += mismatches
        traits[-1, CONTRASTS + index] += mismatches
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
def _mismatches_made(cells: Cells, lane: int, step: int, lag: int) -> int:
    """How many more pairs of cells `lag` apart differ with a hit here than without."""
    if lag >= cells.shape[1]:
        return 0
    return int(2 - 2 * cells[lane, step - lag] - 2 * cells[lane, step + lag - cells.shape[1]])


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
    """How much likelier, in nats, flipping a cell would make the pattern, times the style weight."""
    if problem.style == 0:
        return 0.0
    hits = board.traits[lane, HITS]
    count = gather_cues(problem.setting, board.cells, board.families, lane, step, hits, board.cues)
    odds = log_odds(problem.network, board.cues, count, board.scratch)
    return problem.style * (-odds if board.cells[lane, step] else odds)


@kernel
def style_gains(problem: Problem, board: Board) -> Floats:
    """`style_gain` for every cell."""
    gains = np.empty(board.cells.shape)
    for lane in range(board.cells.shape[0]):
        for step in range(board.cells.shape[1]):
            gains[lane, step] = style_gain(problem, board, lane, step)
    return gains
