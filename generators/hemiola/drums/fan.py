"""Variations spread from near the source out to the chosen distance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hemiola.clip import Clip
from hemiola.drums.evolution import Outcome
from hemiola.drums.modes import variations
from hemiola.drums.options import DrumOptions
from hemiola.drums.request import DrumRequest
from hemiola.drums.variations import Variation, evolve
from hemiola.progress import Progress, silent

_LEVELS = 4  # distances from the source, evenly spaced


def fan_out(
    clip: Clip | None, options: DrumOptions, *, others: Sequence[Clip] = (), progress: Progress = silent
) -> tuple[Variation, ...]:
    """Like `vary`, but the mode `vary` shares its results among several distances, the nearest first."""
    return evolve(clip, options, others, progress, _by_levels if options.mode == "vary" else None)


def _by_levels(request: DrumRequest) -> Iterator[Outcome]:
    """The levels share one evolution, which remembers its results, so none repeats another's."""
    options = request.options
    levels = min(_LEVELS, options.count)
    for level in range(1, levels + 1):
        count = options.count * level // levels - options.count * (level - 1) // levels
        nearer = replace(options, count=count, variation=options.variation * level / levels)
        yield from variations(replace(request, options=nearer))
