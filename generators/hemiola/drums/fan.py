"""Variations spread from near the source out to the chosen distance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hemiola.clip import Clip
from hemiola.drums.evolution import Outcome
from hemiola.drums.modes import MODES, DrumRequest, variations
from hemiola.drums.options import DrumOptions
from hemiola.drums.variations import Variation, evolve
from hemiola.progress import Progress, silent

_RINGS = 4  # distances from the source, evenly spaced


def fan_out(
    clip: Clip, options: DrumOptions, *, others: Sequence[Clip] = (), progress: Progress = silent
) -> tuple[Variation, ...]:
    """Like `vary`, but the mode `vary` shares its results among several distances, the nearest first."""
    return evolve(_rings if options.mode == "vary" else MODES[options.mode], clip, options, others, progress)


def _rings(request: DrumRequest) -> Iterator[Outcome]:
    """The rings share one evolution, which remembers its results, so no ring repeats another's."""
    options = request.options
    rings = min(_RINGS, options.count)
    for ring in range(1, rings + 1):
        count = options.count * ring // rings - options.count * (ring - 1) // rings
        nearer = replace(options, count=count, variation=options.variation * ring / rings)
        yield from variations(replace(request, options=nearer))
