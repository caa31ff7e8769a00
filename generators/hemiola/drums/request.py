"""What a mode is given, and how the cells that it yields become notes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from hemiola.arrays import Floats
from hemiola.drums.evolution import Evolution, Outcome
from hemiola.drums.feel import Feel
from hemiola.drums.goals import lane_weights
from hemiola.drums.moves import MoveTable
from hemiola.drums.options import DrumOptions
from hemiola.drums.pattern import Pattern, pattern_on_grid
from hemiola.drums.performing import perform
from hemiola.drums.state import Problem
from hemiola.drums.style_model import StyleModel


class Result(NamedTuple):
    """A played pattern, with the fitness by generation of the search that found it."""

    pattern: Pattern
    fitness: Floats


@dataclass(frozen=True)
class DrumRequest:
    """`others` are a morph's destination, or the liked clips.

    `bonus` is a further reward in nats for changing each cell, and `turnarounds` whether a programmed
    beat's last bar may be set apart from the rest.
    """

    source: Pattern
    others: Sequence[Pattern]
    options: DrumOptions
    model: StyleModel
    evolution: Evolution
    bonus: Floats | float = 0.0
    turnarounds: bool = True

    @property
    def fill_steps(self) -> int:
        grid = self.source.grid
        steps = min(round(self.options.fill_beats * grid.steps_per_beat), grid.steps)
        return steps if self.options.mode == "fill" else 0

    def budget(self, hits: float) -> int:
        """The distance that the variation asks of so many hits, which is at least 1 unless it is 0."""
        return max(round(self.options.variation * hits), int(self.options.variation > 0))

    def search(self, problem: Problem, moves: MoveTable) -> Outcome:
        """Solve a problem over the whole kit or lane by lane, as the options ask."""
        if self.options.evolution == "linear":
            return self.evolution.linear(problem, moves)
        shares = (problem.origin.sum(axis=1) + 1) / lane_weights(self.source, self.options)
        return self.evolution.parallel(problem, shares)

    def play(self, outcomes: Iterable[Outcome]) -> Iterator[Result]:
        """A hit that a liked clip, a destination or an earlier stage has is played as it is there."""
        source, others, last = self.source, self.others, None
        feel = Feel(source, self.model, fill_steps=self.fill_steps)
        for index, (cells, fitness, origin) in enumerate(outcomes):
            known = [origin or source, *([others[index % len(others)]] if others else ())]
            if self.options.mode == "build" and last:
                known.append(last)
            notes = perform(cells, known, feel, self.evolution.rng)
            last = pattern_on_grid(replace(source.clip, notes=notes), source.grid, source)
            yield Result(last, fitness)
