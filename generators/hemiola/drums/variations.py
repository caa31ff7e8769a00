"""From a clip to its variations."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Clip
from hemiola.drums.accompanying import accompanied
from hemiola.drums.addressing import no_such_lane, rows_named
from hemiola.drums.continuing import continued, grown
from hemiola.drums.evolution import Evolution, Outcome
from hemiola.drums.generating import generated
from hemiola.drums.humanising import humanised
from hemiola.drums.lanes import role_of_name
from hemiola.drums.measures import distance
from hemiola.drums.modes import MODES
from hemiola.drums.options import DrumOptions
from hemiola.drums.pattern import Pattern, read_pattern, read_patterns
from hemiola.drums.repeating import looped
from hemiola.drums.request import DrumRequest, Result
from hemiola.drums.style_model import load_model
from hemiola.errors import HemiolaError
from hemiola.progress import Progress, silent

_MISSING_CLIP = {
    "morph": "A morph needs a second clip to end on, so choose one first.",
    "like": "There is no liked result to go on from, so choose one first.",
}
_FILL_ROLES = ("tom_low", "tom_high", "crash")
_MAX_OTHERS = 64
_MAX_SWAP_BAR_BEATS = 32
# (individuals, generations): blind mutation needs a longer search than guided mutation does.
_GUIDED_EFFORT = (6, 5)
_LIGHT_EFFORT = (4, 3)  # for the few changes that are made to a genre's loop
_BLIND_EFFORT = (24, 32)


@dataclass(frozen=True, eq=False)
class Variation:
    """One result, on the same grid and lanes as its `source`.

    `distance` is from the source, over the source's number of hits. `fitness` holds the best and the
    mean of each generation, shaped (generations, 2). In the modes `generate` and `accompany`, the source
    has no hits and the distance is 0. In `continue`, it is the clip repeated.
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
    clip: Clip | None,
    options: DrumOptions = DrumOptions(),  # noqa: B008 (frozen)
    *,
    others: Sequence[Clip] = (),
    progress: Progress = silent,
) -> tuple[Variation, ...]:
    """Make `options.count` results from a clip. Its other instruments pass through unchanged.

    `others` holds the destination of a morph, the liked clips of the mode `like`, a clip whose feel
    `humanise` is to copy, or one whose kit `accompany` is to play. `generate` needs no clip, and takes only
    the kit, tempo and metre of one that is given.
    """
    return evolve(clip, options, others, progress)


def evolve(
    clip: Clip | None,
    options: DrumOptions,
    others: Sequence[Clip],
    progress: Progress,
    mode: Callable[[DrumRequest], Iterator[Outcome]] | None = None,
) -> tuple[Variation, ...]:
    """Run the searches of the options' mode, or of a `mode` that stands in for it, and name the results."""
    results: list[Variation] = []

    def tick() -> None:
        progress(len(results) / options.count, f"Evolving {len(results) + 1} of {options.count}")

    if clip and options.distance == "swap" and clip.metre.bar_beats > _MAX_SWAP_BAR_BEATS:
        raise HemiolaError(f"Bars of {clip.metre} are too long for the swap distance, so use hamming.")
    guided = _LIGHT_EFFORT if options.mode in ("generate", "accompany") else _GUIDED_EFFORT
    size, generations = guided if options.style else _BLIND_EFFORT
    rng = np.random.default_rng(options.seed)
    evolution = Evolution(options.population or size, options.generations or generations, rng, tick)
    if options.mode == "generate":
        source, made = generated(clip, options, evolution)
    elif clip is None:
        raise HemiolaError(f"The mode {options.mode} needs a clip, and only generate makes one from nothing.")
    elif options.mode == "accompany":
        source, made = accompanied(clip, next(iter(others), None), options, evolution)
    else:
        source, made = _varied(clip, options, others, evolution, mode)
    for pattern, fitness in made:
        word = "" if options.mode == "generate" else f" {options.mode}"
        named = replace(pattern.clip, name=f"{source.clip.name or 'Drums'}{word} {len(results) + 1}")
        away = distance(
            source.cells, pattern.cells, by_swap=options.distance == "swap", bar_steps=source.grid.bar_steps
        )
        share = away / len(source.hits) if source.hits else 0.0
        results.append(Variation(replace(pattern, clip=named), source, share, fitness))
    return tuple(results)


def _varied(
    clip: Clip,
    options: DrumOptions,
    others: Sequence[Clip],
    evolution: Evolution,
    mode: Callable[[DrumRequest], Iterator[Outcome]] | None,
) -> tuple[Pattern, Iterator[Result]]:
    """The source as results are measured against it, and the results of a mode that starts from drums."""
    source, *further = _patterns(clip, others, options)
    request = DrumRequest(source, further, _with_locks_checked(options, source), load_model(), evolution)
    if options.mode == "humanise":
        return source, humanised(request)
    if options.mode == "continue":
        return grown(source, options.bars), continued(request)
    return source, request.play((mode or MODES[options.mode])(request))


def _patterns(clip: Clip, others: Sequence[Clip], options: DrumOptions) -> list[Pattern]:
    """The source and the further clips that the mode needs, all but a feel to copy on one grid and kit."""
    feels = [read_pattern(other) for other in others[:1] if options.mode == "humanise"]
    if options.mode not in _MISSING_CLIP:
        others = ()
    elif not others or not all(other.notes for other in others):
        raise HemiolaError(_MISSING_CLIP[options.mode])
    others = others[:1] if options.mode == "morph" else others[-_MAX_OTHERS:]
    length_beats = max(each.loop_beats for each in (clip, *others))
    clips = [looped(each, length_beats) for each in (clip, *others)]
    add = options.add
    if options.mode == "continue":  # the rack's own toms and crash, for the ends of phrases
        add += tuple(
            sorted({role_of_name(name) or "" for name in clip.lane_names.values()} & set(_FILL_ROLES))
        )
    return read_patterns(clips, grid=options.grid, add=add, roles=options.roles) + feels


def _with_locks_checked(options: DrumOptions, source: Pattern) -> DrumOptions:
    """Refuse a lock that holds nothing at all."""
    if options.lock and len(idle_locks(options.lock, source)) == len(options.lock):
        raise no_such_lane(",".join(options.lock), source)
    return replace(options, lock=tuple(_lane_words(options.lock, source)))


def idle_locks(words: Sequence[str], source: Pattern) -> list[str]:
    """The words of a lock that name a drum which the source lacks."""
    return [word for word in _lane_words(words, source) if not rows_named(word, source)]


def _lane_words(words: Sequence[str], source: Pattern) -> list[str]:
    """Without the names of other instruments, which never change anyway."""
    tracks = {pad.track for pads in source.pads for pad in pads}
    unvaried = {
        name.strip().casefold() for track, name in enumerate(source.clip.track_names) if track not in tracks
    }
    return [word for word in words if word.casefold() not in unvaried]
