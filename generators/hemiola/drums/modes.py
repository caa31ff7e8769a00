"""The kinds of result. Each mode yields one outcome for each result asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hemiola.arrays import Flags, Floats
from hemiola.drums.board import CLASHES, HITS, RESTS, Problem
from hemiola.drums.evolution import Evolution, Outcome
from hemiola.drums.goals import lane_weights, pose, unlocked
from hemiola.drums.grid import Cells
from hemiola.drums.lanes import ROLES
from hemiola.drums.measures import hamming
from hemiola.drums.moves import Repertoire, repertoire
from hemiola.drums.options import DrumOptions
from hemiola.drums.pattern import Pattern, ornaments
from hemiola.drums.prior import Model
from hemiola.errors import HemiolaError

_CROWDING_NATS = 3.0  # for a change that every earlier result has made
_LIKED_NATS = 2.0
_FILL_GAP_NATS = 5.0
_FILL_DRUM_NATS = 1.5
_BUILD_NATS = 3.0
_ORNAMENT_NATS = 10.0
_RETRIES = 3
_SNARE = list(ROLES).index("snare")


@dataclass(frozen=True)
class Commission:
    """One request: its source, its further clips, and what works on them."""

    source: Pattern
    others: Sequence[Pattern]
    options: DrumOptions
    model: Model
    evolution: Evolution

    @property
    def fill_steps(self) -> int:
        grid = self.source.grid
        steps = min(round(self.options.fill_beats * grid.steps_per_beat), grid.steps)
        return steps if self.options.mode == "fill" else 0

    def budget(self, hits: float) -> int:
        """The distance that the variation asks of so many hits, which is at least 1 unless it is 0."""
        return max(round(self.options.variation * hits), int(self.options.variation > 0))

    def search(self, problem: Problem, moves: Repertoire) -> Outcome:
        if self.options.evolution == "linear":
            return self.evolution.linear(problem, moves)
        shares = (problem.origin.sum(axis=1) + 1) / lane_weights(self.source, self.options)
        return self.evolution.parallel(problem, shares)


def variations(job: Commission) -> Iterator[Outcome]:
    source = job.source
    return _unlike(job, [pose(source, job.options, job.model, job.budget(len(source.hits)))])


def fills(job: Commission) -> Iterator[Outcome]:
    """Rewrite the last beats. The variation sets how much of them changes, whatever the loop's length."""
    source, options, steps = job.source, job.options, job.fill_steps
    pulses = steps / source.grid.pulse_steps
    hits = int(source.cells[:, -steps:].sum())
    budget = max(1, round((0.6 + 1.2 * options.variation) * (0.5 * hits + 3 * pulses)))
    problem = pose(source, options, job.model, budget, fill_steps=steps)
    problem.free[:, :-steps] = 0
    # A fill breaks the groove's habits, closes its gaps and goes to the snare and toms.
    problem.stiffness[:, :CLASHES] *= problem.urgency
    problem.goals[-1, RESTS] -= (1 + min(options.density, 0)) * (~source.cells[:, -steps:].any(axis=0)).sum()
    problem.stiffness[-1, RESTS] = _FILL_GAP_NATS * options.style / steps
    roles = problem.setting.lanes[:, 0]
    if _SNARE not in roles:  # the model has heard no fills on a clap
        roles[source.of_family("snare")] = _SNARE
    played_out = source.of_family("snare", "tom")[:, None] & (source.cells == 0)
    problem.pull[played_out] += _FILL_DRUM_NATS * options.style
    return _unlike(job, [problem])


def more_like(job: Commission) -> Iterator[Outcome]:
    """Go on from each liked clip in turn, by half the variation, leaning towards the others."""
    source, liked = job.source, job.others
    budget = job.budget(len(source.hits) / 2)
    agreed = np.mean([each.cells for each in liked], axis=0)
    problems = [pose(each, job.options, job.model, budget) for each in liked[: job.options.count]]
    for problem in problems:
        novel = problem.origin != source.cells
        problem.pull[...] += _LIKED_NATS * (np.abs(agreed - problem.origin) * ~novel - 0.5 * novel)
    return _unlike(job, problems)


def _unlike(job: Commission, problems: Sequence[Problem]) -> Iterator[Outcome]:
    """Take the problems in turn. A change costs more for each earlier result that has made it."""
    _check_room(job, problems[0].free > 0)
    taken = job.evolution.taken
    taken.update(pattern.cells.tobytes() for pattern in (job.source, *job.others))
    taken.add(bytes(job.source.cells.size))  # silence
    repertoires = [repertoire(problem) for problem in problems]
    made = np.zeros(job.source.cells.shape)
    for number in range(job.options.count):
        problem, moves = problems[number % len(problems)], repertoires[number % len(problems)]
        pull = problem.pull - _CROWDING_NATS * made / max(number, 2)
        for extra in range(_RETRIES + 1):  # a tiny pattern has few neighbours, so look a little further
            outcome = job.search(problem._replace(pull=pull, budget=problem.budget + extra), moves)
            if outcome.cells.tobytes() not in taken or not problem.budget:
                break
        taken.add(outcome.cells.tobytes())
        made += outcome.cells != problem.origin
        yield outcome


def build_up(job: Commission) -> Iterator[Outcome]:
    source = job.source
    free = unlocked(source, job.options) & (source.cells == 0)
    # Tension rises towards the loop's end, over a kick that stays as it is for as long as it can.
    lean = np.linspace(-1, 1, source.grid.steps) - source.of_family("kick")[:, None]
    total = max(job.budget(len(source.hits)), job.options.count)
    return _series(job, free, total, pull=_BUILD_NATS * job.options.style * lean)


def breakdown(job: Commission) -> Iterator[Outcome]:
    source = job.source
    free = unlocked(source, job.options) & (source.cells == 1)
    total = max(job.budget(len(source.hits)), job.options.count)
    return _series(job, free, min(total, len(source.hits) - 1))


def morph(job: Commission) -> Iterator[Outcome]:
    source, destination = job.source, job.others[0]
    if not hamming(source.cells, destination.cells):
        raise HemiolaError("The two clips have the same hits, so choose another clip to morph to.")
    free = unlocked(source, job.options) & (source.cells != destination.cells)
    return _series(job, free, int(free.sum()))


def _series(job: Commission, free: Flags, total: int, *, pull: Floats | float = 0.0) -> Iterator[Outcome]:
    """Change `total` of the free cells in even stages, each of which keeps the changes before it."""
    _check_room(job, free)
    source, count = job.source, job.options.count
    total = min(total, int(free.sum()))
    options = replace(job.options, distance="hamming", density=0, variation=0)  # so anchors go last
    problem = pose(source, options, job.model, total)
    problem.stiffness[:, :CLASHES] *= problem.urgency
    problem.stiffness[-1, HITS] = 0
    problem.pull[...] += pull - _ORNAMENT_NATS * ornaments(source)
    cells: Cells = source.cells
    for number in range(1, count + 1):
        open_cells = free & (cells == source.cells)
        budget = -(-total * number // count) - hamming(source.cells, cells)
        if budget == open_cells.sum():
            outcome = Outcome(cells ^ open_cells, np.zeros((1, 2)))
        else:
            stage = problem._replace(origin=cells, free=open_cells.astype(np.uint8), budget=budget)
            outcome = job.search(stage, repertoire(stage))
        cells = outcome.cells
        yield outcome


def _check_room(job: Commission, free: Flags) -> None:
    if not free.any():
        cure = "unlock a lane" if job.options.lock else "try another mode or add a lane"
        raise HemiolaError(f"Nothing in this clip is free to change, so {cure}.")


MODES: dict[str, Callable[[Commission], Iterator[Outcome]]] = {
    "vary": variations,
    "fill": fills,
    "build": build_up,
    "breakdown": breakdown,
    "morph": morph,
    "like": more_like,
}
