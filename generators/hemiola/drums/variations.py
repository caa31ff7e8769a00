"""From a clip to its variations."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Clip
from hemiola.drums.evolution import Evolution, Outcome
from hemiola.drums.feel import Feel, perform
from hemiola.drums.lanes import pitches_to_add
from hemiola.drums.measures import distance
from hemiola.drums.modes import MODES, DrumRequest
from hemiola.drums.options import DrumOptions
from hemiola.drums.pattern import Pattern, looped, pattern_on_grid, read_pattern
from hemiola.drums.style_model import load_model
from hemiola.errors import HemiolaError
from hemiola.progress import Progress, silent

_MISSING_CLIP = {
    "morph": "A morph needs a second clip to end on, so choose one first.",
    "like": "There is no liked result to go on from, so choose one first.",
}
_MAX_OTHERS = 64
_MAX_SWAP_BAR_BEATS = 32
# (individuals, generations): blind mutation needs a longer search than guided mutation does.
_GUIDED_EFFORT = (6, 5)
_BLIND_EFFORT = (24, 32)


@dataclass(frozen=True, eq=False)
class Variation:
    """One result, on the same grid and lanes as its `source`.

    `distance` is from the source, over the source's number of hits. `fitness` holds the best and the
    mean of each generation, shaped (generations, 2).
    """

    pattern: Pattern
    source: Pattern
    distance: float
    fitness: Floats

    @property
    def clip(self) -> Clip:
        """The result as notes."""
        return self.pattern.clip

    @property
    def density(self) -> float:
        """The share of cells that are hits."""
        return self.pattern.density

    @property
    def syncopation(self) -> float:
        """The mean weighted note-to-beat distance of the hits."""
        return self.pattern.syncopation


def vary(
    clip: Clip,
    options: DrumOptions = DrumOptions(),  # noqa: B008 (frozen)
    *,
    others: Sequence[Clip] = (),
    progress: Progress = silent,
) -> tuple[Variation, ...]:
    """Make `options.count` results from a drum clip.

    `others` holds the destination of a morph, or the liked clips of the mode `like`. Other modes ignore it.
    """
    return evolve(MODES[options.mode], clip, options, others, progress)


def evolve(
    mode: Callable[[DrumRequest], Iterator[Outcome]],
    clip: Clip,
    options: DrumOptions,
    others: Sequence[Clip],
    progress: Progress,
) -> tuple[Variation, ...]:
    """Run a mode's searches, and turn the cells that it yields into played clips."""
    source, *further = _patterns(clip, others, options)
    results: list[Variation] = []

    def tick() -> None:
        progress(len(results) / options.count, f"Evolving {len(results) + 1} of {options.count}")

    model, rng = load_model(), np.random.default_rng(options.seed)
    size, generations = _GUIDED_EFFORT if options.style else _BLIND_EFFORT
    evolution = Evolution(options.population or size, options.generations or generations, rng, tick)
    request = DrumRequest(source, further, options, model, evolution)
    feel = Feel(source, model, fill_steps=request.fill_steps)
    for index, (cells, fitness) in enumerate(mode(request)):
        # A hit that a liked clip, a destination or an earlier stage has is played as it is there.
        known = [source, further[index % len(further)]] if further else [source]
        if options.mode == "build" and results:
            known.append(results[-1].pattern)
        name = f"{clip.name or 'Drums'} {options.mode} {index + 1}"
        played = replace(source.clip, notes=perform(cells, known, feel, rng), name=name)
        away = distance(
            source.cells, cells, by_swap=options.distance == "swap", bar_steps=source.grid.bar_steps
        )
        pattern = pattern_on_grid(played, source.grid, source.lanes)
        results.append(Variation(pattern, source, away / len(source.hits), fitness))
    return tuple(results)


def _patterns(clip: Clip, others: Sequence[Clip], options: DrumOptions) -> list[Pattern]:
    """The source and the further clips that the mode needs, on one grid and one set of lanes."""
    if options.distance == "swap" and clip.metre.bar_beats > _MAX_SWAP_BAR_BEATS:
        raise HemiolaError(f"Bars of {clip.metre} are too long for the swap distance, so use hamming.")
    if options.mode not in _MISSING_CLIP:
        others = ()
    elif not others or not all(other.notes for other in others):
        raise HemiolaError(_MISSING_CLIP[options.mode])
    others = others[:1] if options.mode == "morph" else others[-_MAX_OTHERS:]
    length_beats = max(each.loop_beats for each in (clip, *others))
    clip, *others = (looped(each, length_beats) for each in (clip, *others))
    added = [pitch for word in options.add for pitch in pitches_to_add(word, clip.lane_names)]
    source = read_pattern(clip, grid=options.grid, others=others, pitches=added)
    return [source, *(pattern_on_grid(other, source.grid, source.lanes) for other in others)]
