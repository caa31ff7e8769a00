"""The kinds of variation. Each mode yields one outcome for each result asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from hemiola.arrays import Flags, Floats
from hemiola.drums.evolution import Outcome
from hemiola.drums.gestures import produced
from hemiola.drums.goals import make_problem, unlocked
from hemiola.drums.grid import Cells
from hemiola.drums.lanes import ROLES
from hemiola.drums.measures import hamming
from hemiola.drums.moves import MoveTable, move_table
from hemiola.drums.pattern import is_programmed, ornaments, roll_steps, rolled, rolls_of
from hemiola.drums.request import DrumRequest
from hemiola.drums.state import CLASHES, HITS, RESTS, Problem
from hemiola.errors import HemiolaError

_CROWDING_NATS = 3.0  # for a change that every earlier result has made
_LIKED_NATS = 2.0  # for a change that every liked clip has made
_FILL_GAP_NATS = 5.0  # for a squared error in a fill's rests, over its steps
_FILL_DRUM_NATS = 1.5  # for a new snare or tom hit in a fill
# A whole fill removes this share of the hits there, and adds so many to a pulse.
_FILL_REMOVED_SHARE, _FILL_HITS = 0.5, 3
_LEAST_FILL, _FILL_RANGE = 0.6, 1.2  # whole fills at variation 0, and how many more at 1
_BUILD_NATS = 3.0  # for a build-up's hit at the loop's end, and against one at its start
_ORNAMENT_NATS = 10.0  # against breaking up a flam or roll, so that they go last
_RETRIES = 3  # further changes that may be spent on making a result distinct
_SNARE = list(ROLES).index("snare")


def variations(request: DrumRequest) -> Iterator[Outcome]:
    """Patterns at the same distance from the source, and far from each other."""
    source, options = request.source, request.options
    problem = make_problem(source, options, request.model, request.budget(len(source.hits)))
    problem.bonus[...] += request.bonus
    # The stages add up only under Hamming's distance.
    staged = options.style and options.distance == "hamming" and problem.budget and is_programmed(source)
    return _diverse(request, [problem], produced if staged else DrumRequest.search)


def fills(request: DrumRequest) -> Iterator[Outcome]:
    """Rewrite the last beats. The variation sets how much of them changes, whatever the loop's length."""
    source, options, steps = request.source, request.options, request.fill_steps
    pulses = steps / source.grid.pulse_steps
    hits = int(source.cells[:, -steps:].sum())
    whole_fill = _FILL_REMOVED_SHARE * hits + _FILL_HITS * pulses
    budget = max(1, round((_LEAST_FILL + _FILL_RANGE * options.variation) * whole_fill))
    problem = make_problem(source, options, request.model, budget, fill_steps=steps)
    problem.free[:, :-steps] = 0
    # A fill drops the groove's goals, closes its rests and goes to the snare and toms.
    problem.goal_weights[:, :CLASHES] *= problem.control_strength
    problem.goals[-1, RESTS] -= (1 + min(options.density, 0)) * (~source.cells[:, -steps:].any(axis=0)).sum()
    problem.goal_weights[-1, RESTS] = _FILL_GAP_NATS * options.style / steps
    roles = problem.context.lanes[:, 0]
    if _SNARE not in roles:  # the model was fitted to no fills on a clap
        roles[source.of_family("snare")] = _SNARE
    played_out = source.of_family("snare", "tom")[:, None] & (source.cells == 0)
    problem.bonus[played_out] += _FILL_DRUM_NATS * options.style
    return _diverse(request, [problem])


def more_like(request: DrumRequest) -> Iterator[Outcome]:
    """Go on from each liked clip in turn, by half the variation, leaning towards the others."""
    source, liked = request.source, request.others
    budget = request.budget(len(source.hits) / 2)
    agreed = np.mean([each.cells for each in liked], axis=0)
    problems = [
        make_problem(each, request.options, request.model, budget) for each in liked[: request.options.count]
    ]
    for problem in problems:
        novel = problem.origin != source.cells
        problem.bonus[...] += _LIKED_NATS * (np.abs(agreed - problem.origin) * ~novel - 0.5 * novel)
    return _diverse(request, problems)


def _diverse(
    request: DrumRequest,
    problems: Sequence[Problem],
    solve: Callable[[DrumRequest, Problem, MoveTable], Outcome] = DrumRequest.search,
) -> Iterator[Outcome]:
    """Take the problems in turn. A change costs more for each earlier result that has made it."""
    _require_free_cells(request, problems[0].free > 0)
    taken = request.evolution.taken
    taken.update(pattern.cells.tobytes() for pattern in (request.source, *request.others))
    taken.add(bytes(request.source.cells.size))  # silence
    tables = [move_table(problem) for problem in problems]
    made = np.zeros(request.source.cells.shape)
    for number in range(request.options.count):
        problem, moves = problems[number % len(problems)], tables[number % len(problems)]
        bonus = problem.bonus - _CROWDING_NATS * made / max(number, 2)
        for extra in range(_RETRIES + 1):  # a tiny pattern has few neighbours, so look a little further
            outcome = solve(request, problem._replace(bonus=bonus, budget=problem.budget + extra), moves)
            if outcome.cells.tobytes() not in taken or not problem.budget:
                break
        taken.add(outcome.cells.tobytes())
        made += outcome.cells != problem.origin
        yield outcome


def build_up(request: DrumRequest) -> Iterator[Outcome]:
    """A series in which each stage adds hits to the last."""
    source = request.source
    free = unlocked(source, request.options) & (source.cells == 0) & ~rolled(source)
    # Tension rises towards the loop's end, over a kick that stays as it is for as long as it can.
    ramp = np.linspace(-1, 1, source.grid.steps) - source.of_family("kick")[:, None]
    total = max(request.budget(len(source.hits)), request.options.count)
    return _series(request, free, total, bonus=_BUILD_NATS * request.options.style * ramp)


def breakdown(request: DrumRequest) -> Iterator[Outcome]:
    """A series in which each stage removes hits from the last. One hit always stays."""
    source = request.source
    free = unlocked(source, request.options) & (source.cells == 1)
    total = max(request.budget(len(source.hits)), request.options.count)
    return _series(request, free, min(total, len(source.hits) - 1))


def morph(request: DrumRequest) -> Iterator[Outcome]:
    """A series of even stages from the source to the other clip's hits."""
    source, destination = request.source, request.others[0]
    if not hamming(source.cells, destination.cells):
        raise HemiolaError("The two clips have the same hits, so choose another clip to morph to.")
    free = unlocked(source, request.options) & (source.cells != destination.cells)
    return _series(request, free, int(free.sum()))


def _series(
    request: DrumRequest, free: Flags, total: int, *, bonus: Floats | float = 0.0
) -> Iterator[Outcome]:
    """Change `total` of the free cells in even stages, each of which keeps the changes before it."""
    _require_free_cells(request, free)
    source, count = request.source, request.options.count
    total = min(total, int(free.sum()))
    options = replace(request.options, distance="hamming", density=0, variation=0)  # so anchors go last
    problem = make_problem(source, options, request.model, total)
    problem.goal_weights[:, :CLASHES] *= problem.control_strength
    problem.goal_weights[-1, HITS] = 0
    problem.bonus[...] += bonus - _ORNAMENT_NATS * (ornaments(source) | rolled(source))
    cells: Cells = source.cells
    for number in range(1, count + 1):
        open_cells = free & (cells == source.cells)
        budget = max(0, -(-total * number // count) - hamming(source.cells, cells))
        if budget == open_cells.sum():
            outcome = Outcome(cells ^ open_cells, np.zeros((1, 2)))
        else:
            stage = problem._replace(origin=cells, free=open_cells.astype(np.uint8), budget=budget)
            outcome = request.search(stage, move_table(stage))
        cells = _with_whole_rolls(request, cells, outcome.cells, free)
        yield outcome._replace(cells=cells)


def _with_whole_rolls(request: DrumRequest, before: Cells, after: Cells, free: Flags) -> Cells:
    """Finish each roll that a stage has begun to take out or bring in, unless that leaves silence."""
    source, cells = request.source, after.copy()
    for pattern in (source, *request.others):
        for roll in rolls_of(pattern):
            steps = [step for step in roll_steps(roll, source.grid) if free[roll.row, step]]
            if (cells[roll.row, steps] != source.cells[roll.row, steps]).any():
                cells[roll.row, steps] = 1 - source.cells[roll.row, steps]
    return cells if cells.any() else before


def _require_free_cells(request: DrumRequest, free: Flags) -> None:
    if not free.any():
        advice = "unlock a lane" if request.options.lock else "try another mode or add a lane"
        raise HemiolaError(f"Nothing in this clip is free to change, so {advice}.")


MODES: dict[str, Callable[[DrumRequest], Iterator[Outcome]]] = {
    "vary": variations,
    "fill": fills,
    "build": build_up,
    "breakdown": breakdown,
    "morph": morph,
    "like": more_like,
}
