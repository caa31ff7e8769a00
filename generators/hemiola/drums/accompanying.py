"""A beat that locks with a bass line, chords or a tapped rhythm.

Taps are shared between the kick and the snare. A line gives the kick its strongest onsets. The rest comes
from a loop that agrees with those, and the genetic search varies it.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Clip
from hemiola.drums import following, genres
from hemiola.drums.addressing import addresses
from hemiola.drums.casting import Cast, cast
from hemiola.drums.evolution import Evolution
from hemiola.drums.following import Guide
from hemiola.drums.generating import bred, lateness_beats
from hemiola.drums.grid import STEPS_PER_BEAT, Grid, detect_steps_per_beat, is_heard
from hemiola.drums.humanising import drummers_feel
from hemiola.drums.kit import check_size, next_track, read_kit
from hemiola.drums.lanes import ROLES
from hemiola.drums.options import DrumOptions
from hemiola.drums.pattern import Pattern, pattern_on_grid
from hemiola.drums.request import Result
from hemiola.drums.taps import kick_and_snare_odds
from hemiola.errors import HemiolaError
from hemiola.parts import parts

_PLAIN_GENRES = ("rock", "hip-hop", "funk")  # drawn on when no genre is asked for
_DANCE_BPM = (100, 150)
_FAMILIES = np.array([ROLES[role].family for role in genres.SOUNDS.values()])
_KICK, _SNARE, _CLAP = map(list(genres.SOUNDS.values()).index, ("kick", "snare", "clap"))
_VARIATION_SHARE = 0.3  # of the option, since the kick and what was tapped do not change
_OPENING_BEATS = 32  # on which loops are judged, which bounds the cost of a long clip
_AGREEMENT_NATS = 12.0  # for a loop whose kick and snare are all where they are wanted
_SECOND_DRUM_NATS = -0.3  # the odds from which a tap gets both drums
_BACKBEAT_SHARE = 0.7  # of a loop's loudest snare
_EVEN_VELOCITY = 3  # the deviation below which taps have no accents of their own
_KICK_VELOCITY = 105
_TRIES = 4  # at a beat unlike those before


def accompanied(
    clip: Clip, kit_clip: Clip | None, options: DrumOptions, evolution: Evolution
) -> tuple[Pattern, Iterator[Result]]:
    """The clip without its taps or drums, and results that add a beat to it. `kit_clip` may give the pads."""
    band, loop_beats = parts(clip), clip.loop_beats
    taps = [part for part in band if following.is_tapped(clip, part)]
    notes, tapped = following.followed(clip, band, taps)
    if not notes:
        raise HemiolaError("The clip has no unmuted notes inside its loop, so play or draw some first.")
    replaced = {index for part in taps for index in part.notes if is_heard(clip.notes[index], loop_beats)}
    others = tuple(note for index, note in enumerate(clip.notes) if index not in replaced)
    players, blank = _players(clip, replace(clip, notes=others, length_beats=loop_beats), kit_clip, options)
    starts = np.array([note.start_beats for note in notes])
    steps_per_beat = STEPS_PER_BEAT.get(options.grid) or detect_steps_per_beat(starts, clip)
    if options.genre == "jazz" and options.grid == "auto" and np.abs(starts - starts.round()).max() < 0.1:
        steps_per_beat = 3  # a walking bass leaves the swing to the drummer
    grid = Grid.of(clip, steps_per_beat)
    check_size(len(players.kit.lanes), grid)
    empty = pattern_on_grid(blank, grid, players.kit)
    guide = following.guide_of(notes, grid, tapped=tapped)
    choices = _genres(guide, grid, clip.tempo_bpm) if options.genre == "auto" else [(options.genre,)]
    turns = cycle(
        _results(empty, guide, genres.loops_of(*names), players, options, evolution) for names in choices
    )
    return empty, map(next, islice(turns, options.count))


def _genres(guide: Guide, grid: Grid, tempo_bpm: float) -> list[tuple[str, ...]]:
    """The groups of genres that results are drawn from in turn, when none is asked for."""
    if grid.steps_per_beat == 3:
        return [("jazz",) if guide.tapped else _PLAIN_GENRES]
    dances = (
        not guide.tapped and _DANCE_BPM[0] <= tempo_bpm <= _DANCE_BPM[1] and following.is_steady(guide, grid)
    )
    return [("house",)] * dances + [_PLAIN_GENRES]


def _players(clip: Clip, blank: Clip, kit_clip: Clip | None, options: DrumOptions) -> tuple[Cast, Clip]:
    """The kit that was asked for, or that the clip has, or else a new one, and `blank` with its tracks."""
    if kit_clip is None and len(read_kit(clip, [part for part in parts(clip) if part.drums]).lanes) > 2:
        return cast(clip, add=options.add, roles=options.roles), blank
    if (
        not blank.notes and not blank.controls
    ):  # nothing is left of a tapped track, so the beat takes its place
        blank = replace(blank, track_names=(), instruments=())
    first, rack = next_track(blank), kit_clip or replace(clip, notes=(), track_names=())
    players = cast(rack, add=options.add, roles=options.roles)
    pads = tuple(tuple(pad._replace(track=first + pad.track) for pad in each) for each in players.kit.pads)
    names = dict(enumerate(blank.track_names)) | dict(enumerate(rack.track_names, first))
    tracks = range(1 + max(pad.track for each in pads for pad in each))
    return players._replace(kit=replace(players.kit, pads=pads)), replace(
        blank,
        track_names=tuple(names.get(track, "Drums" if track >= first else "") for track in tracks),
        # With pad names, a line whose keys are those of pads would be taken for drums.
        lane_names=blank.lane_names if blank.notes else rack.lane_names,
    )


def _results(
    empty: Pattern,
    guide: Guide,
    loops: genres.Loops,
    players: Cast,
    options: DrumOptions,
    evolution: Evolution,
) -> Iterator[Result]:
    grid, rng, tempo_bpm = empty.grid, evolution.rng, empty.clip.tempo_bpm
    usual = genres.laid_out((loops.velocities[:, _KICK] > 0).mean(axis=0), grid)
    if guide.tapped:
        odds = kick_and_snare_odds(guide.velocities, grid, tempo_bpm)
    else:
        odds = following.kick_odds(guide, usual)[None]
    nats = genres.preferences(loops, options, tempo_bpm) + _AGREEMENT_NATS * _agreement(
        loops, guide, odds, grid
    )
    mothers, made = genres.drawn(nats, rng), set()
    fixed = np.isin(_FAMILIES, ("kick", "snare") if guide.tapped else ("kick",))
    words = addresses(empty)
    locks = [words[row] for row, held in zip(players.rows, fixed, strict=True) if held and row is not None]
    settings = replace(options, variation=_VARIATION_SHARE * options.variation, lock=(*options.lock, *locks))
    for number in range(options.count):
        # The same doubt at a place in every bar, so that a figure repeats. The first result has none.
        doubt = rng.logistic(size=(len(odds), grid.steps))[:, grid.steps_in_bar[guide.onsets]]
        chosen = (odds + doubt * options.variation * (number > 0)).round(6)
        for _ in range(_TRIES):
            evolution.tick()
            mother = next(mothers)
            sounds = genres.laid_out(loops.velocities[mother], grid)
            if guide.tapped:
                sounds = _with_taps(sounds, guide, chosen)
            else:
                sounds = _with_line(sounds, guide, chosen[0], usual, grid, options.density)
            # A line with no off-beat 16ths leaves their swing to the genre.
            open_swing = options.genre != "auto" and not guide.onsets[grid.places()[1] % 2 == 1].any()
            swing = lateness_beats(loops.swing_beats[mother], grid) * ~guide.onsets * open_swing
            founder = _founder(sounds, guide.starts_beats + swing, guide, players, empty)
            result = bred(founder, loops, players, settings, evolution)
            if result.pattern.cells.tobytes() not in made:
                break
        made.add(result.pattern.cells.tobytes())
        yield result


def _agreement(loops: genres.Loops, guide: Guide, odds: Floats, grid: Grid) -> Floats:
    """Each loop's F-measure against the kick and snare that are wanted. Under a line, that is a backbeat."""
    opening = replace(grid, loop_beats=min(grid.loop_beats, _OPENING_BEATS))
    pulse, phase = grid.places()
    wanted = np.array([np.zeros(grid.steps), (pulse % 2 == 1) & (phase == 0) & (not guide.tapped)])
    wanted[: len(odds), guide.onsets] = 1 / (1 + np.exp(-odds))
    wanted = wanted[:, : opening.steps]
    hits = genres.laid_out((loops.velocities[:, [_KICK, _SNARE]] > 0).astype(float), opening)
    both, either = (hits * wanted).sum(axis=2), hits.sum(axis=2) + wanted.sum(axis=1)
    return np.asarray((2 * both / np.maximum(either, 1)).mean(axis=1))


def _with_taps(sounds: Floats, guide: Guide, odds: Floats) -> Floats:
    """Each tap goes to the likelier drum, or to both. They take the place of the loop's drums."""
    backbeat = _CLAP if sounds[_CLAP].sum() > sounds[_SNARE].sum() else _SNARE
    sounds = sounds * ~np.isin(_FAMILIES, ("kick", "snare", "tom"))[:, None]
    chosen = (odds > _SECOND_DRUM_NATS) | (odds == odds.max(axis=0))
    for row, each in zip((_KICK, backbeat), chosen, strict=True):
        sounds[row, guide.onsets] = each * guide.velocities[guide.onsets]
    return sounds


def _with_line(
    sounds: Floats, guide: Guide, odds: Floats, usual: Floats, grid: Grid, density: float
) -> Floats:
    """The loop with a kick that follows the line, but leaves the backbeat to the snare."""
    scores, snares = np.full(grid.steps, -np.inf), sounds[_FAMILIES == "snare"].max(axis=0)
    scores[guide.onsets] = odds
    accented = snares > _BACKBEAT_SHARE * snares.max()
    scores[accented & (grid.places()[1] == 0)] = -np.inf
    kicks = following.kicks_under(scores, guide.onsets, usual, sounds[_KICK] > 0, grid, density)
    sounds[_FAMILIES == "snare"] *= accented | ~kicks  # a ghost note would be lost under a kick
    sounds[_KICK] = kicks * min(_KICK_VELOCITY, sounds[_KICK].max() or _KICK_VELOCITY)
    return sounds


def _founder(sounds: Floats, starts_beats: Floats, guide: Guide, players: Cast, empty: Pattern) -> Pattern:
    """The sounds on the kit. Where taps were all alike, the touch model tells ghost notes from accents."""
    founder = players.played(players.on_lanes(sounds), starts_beats, empty.clip, empty.grid)
    if not guide.tapped or guide.velocities[guide.onsets].std() >= _EVEN_VELOCITY:
        return founder
    accented = np.where(founder.of_family("snare")[:, None], drummers_feel(founder)[0], founder.velocities)
    return players.played(accented, starts_beats, empty.clip, empty.grid)
