"""Patterns from nothing: two loops of a genre are crossed, and the genetic search varies their child."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Clip
from hemiola.drums import genres
from hemiola.drums.addressing import addresses, rows_named
from hemiola.drums.casting import Cast, cast
from hemiola.drums.continuing import continued
from hemiola.drums.evolution import Evolution
from hemiola.drums.goals import unlocked
from hemiola.drums.grid import STEPS_PER_BEAT, Grid, pulse_beats
from hemiola.drums.kit import check_size
from hemiola.drums.modes import variations
from hemiola.drums.options import DrumOptions
from hemiola.drums.pattern import Pattern, pattern_on_grid
from hemiola.drums.repeating import looped
from hemiola.drums.request import DrumRequest, Result
from hemiola.drums.rolling import rolling_rows, with_rolls_changed
from hemiola.drums.style_model import load_model

_USUAL_BARS = 2
_VARIATION_SHARE = 0.35  # of the option, since the loops already differ from each other
_MORE_VARIATION = 0.03  # for each try that gave a pattern which is not new
_TRIES = 12
_IDIOM_NATS = 1.2  # for a new hit, times the log odds of the genre's playing it there
_LOST_HIT_NATS, _LOST_TIME_NATS = 2.0, 6.0  # for removing a hit of the loop, and a cymbal's on an eighth
_USUAL_CHANCE, _LEAST_CHANCE = 0.15, 0.01  # of a hit in a cell: at which that is 0, and at least
_TRAP_ROLLS = 1.0  # to a bar, at density 0


def generated(
    kit_clip: Clip | None, options: DrumOptions, evolution: Evolution
) -> tuple[Pattern, Iterator[Result]]:
    """An empty pattern, and results on its grid and lanes. `kit_clip` may give the pads, tempo and metre."""
    given = kit_clip or Clip()
    genre = genres.genre_for_tempo(given.tempo_bpm) if options.genre == "auto" else options.genre
    players = cast(kit_clip, add=options.add, roles=options.roles)
    tracks = 1 + max(pads[0].track for pads in players.kit.pads)
    blank = Clip(
        length_beats=(options.bars or _USUAL_BARS) * given.metre.bar_beats,
        tempo_bpm=given.tempo_bpm,
        metre=given.metre,
        name=genre.replace("-and-", " and ").capitalize(),
        lane_names=given.lane_names,
        track_names=given.track_names if given.notes else ("Drums",) * tracks,
    )
    swung = genres.loops_of(genre).pulse_steps == 3 and given.metre.denominator <= 4
    usual = 3 if swung else max(4, given.metre.denominator // 4)
    grid = Grid.of(blank, STEPS_PER_BEAT.get(options.grid, usual))
    check_size(len(players.kit.lanes), grid)
    empty = pattern_on_grid(blank, grid, players.kit)
    return empty, _results(empty, genre, players, options, evolution, own_tempo=kit_clip is None)


def _results(
    empty: Pattern, genre: str, players: Cast, options: DrumOptions, evolution: Evolution, *, own_tempo: bool
) -> Iterator[Result]:
    loops, rng, bars = genres.loops_of(genre), evolution.rng, len(empty.grid.bar_starts)
    blank = looped(empty.clip, min(bars, _USUAL_BARS) * empty.clip.metre.bar_beats)
    grid = Grid.of(blank, empty.grid.steps_per_beat)
    tempo_bpm = None if own_tempo else blank.tempo_bpm
    nats = genres.preferences(loops, options, tempo_bpm)
    mothers, made = genres.drawn(nats, rng), set()
    for _ in range(options.count):
        for tried in range(_TRIES):
            mother = next(mothers)
            clip = replace(blank, tempo_bpm=tempo_bpm or float(loops.tempi_bpm[mother].round()))
            child = players.on_lanes(genres.laid_out(genres.crossed(loops, mother, rng), grid))
            starts = np.arange(grid.steps) * grid.step_beats + lateness_beats(loops.swing_beats[mother], grid)
            founder = players.played(child, starts, clip, grid)
            founder = _with_rolls(founder, options, rng) if genre == "trap" else founder
            variation = min(_VARIATION_SHARE * options.variation + _MORE_VARIATION * tried, 1)
            result = bred(founder, loops, players, replace(options, variation=variation), evolution)
            if result.pattern.cells.tobytes() not in made and not _is_known(result.pattern):
                break
        made.add(result.pattern.cells.tobytes())
        if bars > _USUAL_BARS:
            longer = replace(options, count=1, bars=bars)
            request = DrumRequest(result.pattern, (), longer, load_model(), evolution)
            phrase = next(continued(request, resting=_resting(result.pattern, options)))
            result = Result(phrase.pattern, result.fitness)
        yield result


def _with_rolls(founder: Pattern, options: DrumOptions, rng: np.random.Generator) -> Pattern:
    """The loops are on a grid of 16ths, so trap's rolls are made afresh."""
    grid, free = founder.grid, unlocked(founder, options)
    rows = [row for row in rolling_rows(founder) if free[row].any()]
    edits = int(_TRAP_ROLLS * len(grid.bar_starts) * (1 + options.density) + rng.random()) * bool(rows)
    return with_rolls_changed(founder, rows, free, edits=edits, budget=grid.steps, density=1, rng=rng)


def lateness_beats(swing_beats: Floats, grid: Grid) -> Floats:
    """A loop's swing at each step of a grid, or none if the two cut a pulse differently."""
    alike = len(swing_beats) == grid.pulse_steps and pulse_beats(grid.metre) == 1
    return genres.laid_out(np.tile(swing_beats, (genres.LOOP_PULSES, 1)), grid) * alike


def bred(
    founder: Pattern, loops: genres.Loops, players: Cast, options: DrumOptions, evolution: Evolution
) -> Result:
    """One variation of a founder, with new hits drawn to where the genre's loops have them."""
    options = replace(options, mode="vary", count=1, lock=(*options.lock, *_resting(founder, options)))
    if not options.variation or not unlocked(founder, options).any():
        return Result(founder, np.zeros((1, 2)))
    chances = players.on_lanes(genres.laid_out((loops.velocities > 0).mean(axis=0), founder.grid))
    idiom = _IDIOM_NATS * np.log((chances + _LEAST_CHANCE) / _USUAL_CHANCE).clip(max=1) * (founder.cells == 0)
    time = np.outer(founder.of_family("time", "pedal"), founder.grid.positions(4)[1] % 2 == 0)
    idiom -= np.where(time, _LOST_TIME_NATS, _LOST_HIT_NATS) * founder.cells * (1 + min(options.density, 0))
    request = DrumRequest(
        founder, (), options, load_model(), replace(evolution, taken=set()), options.style * idiom
    )
    return next(request.play(variations(request)))


def _resting(pattern: Pattern, options: DrumOptions) -> list[str]:
    """The lanes of the kit that a pattern leaves out, and that the user did not ask for."""
    asked = {row for word in options.add for row in rows_named(word, pattern)}
    silent = pattern.cells.sum(axis=1) == 0
    return [address for row, address in enumerate(addresses(pattern)) if silent[row] and row not in asked]


def _is_known(pattern: Pattern) -> bool:
    strokes = [
        (pattern.lanes[row].role, n.start_beats) for (row, _), hit in pattern.hits.items() for n in hit
    ]
    return pattern.clip.metre == (4, 4) and genres.is_known(strokes, len(pattern.grid.bar_starts))
