"""Growing a loop into phrases: it is stated, answered with small changes, and filled where a phrase ends."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import cycle, islice

import numpy as np

from hemiola.clip import Note
from hemiola.drums.addressing import addresses
from hemiola.drums.goals import unlocked
from hemiola.drums.grid import Grid
from hemiola.drums.kit import check_size
from hemiola.drums.modes import MODES
from hemiola.drums.pattern import Pattern, pattern_on_grid, rolled
from hemiola.drums.performing import in_order
from hemiola.drums.repeating import looped
from hemiola.drums.request import DrumRequest, Result
from hemiola.errors import HemiolaError

Hits = dict[tuple[int, int], Sequence[Note]]

_USUAL_BARS = 8
_PHRASE_BARS = 4  # every second phrase ends with a whole fill, and the others with half of one
_CHANGE_SHARE = 0.4  # of the variation, in each repeat that is changed
_LARGEST_POOL = 8  # of variations and of fills, which the results then combine
_CRASH_SHARE = 0.9  # of the loudest velocity


def phrase_beats(source: Pattern, bars: int | None) -> float:
    """The length to grow to, which is by default 8 bars or twice the source."""
    own = [bar.length_beats for bar in source.clip.bars()]
    if bars is not None and bars <= len(own):
        raise HemiolaError(f"The clip already lasts {len(own)} of the {bars} bars, so ask for more bars.")
    if len(own) == 1:  # a loop of a beat or two fills its bars by repeating
        own = [source.clip.metre.bar_beats]
    return sum(islice(cycle(own), bars or max(_USUAL_BARS, 2 * len(own))))


def grown(source: Pattern, bars: int | None) -> Pattern:
    """The source, repeated to the length of its phrases."""
    clip = looped(source.clip, phrase_beats(source, bars))
    grid = Grid.of(clip, source.grid.steps_per_beat)
    check_size(len(source.lanes), grid)
    return pattern_on_grid(clip, grid, source)


def continued(request: DrumRequest, *, resting: Sequence[str] = ()) -> Iterator[Result]:
    """Longer patterns that begin as the source does. `resting` lanes stay silent, but for fills."""
    source, options = request.source, request.options
    whole = grown(source, options.bars)
    bars = len(whole.grid.bar_starts)
    size = max(math.ceil(options.count / 2), math.isqrt(options.count) + 1, bars // _USUAL_BARS + 1)
    size = min(size, _LARGEST_POOL)
    # Toms and a crash that the loop does not play are saved for the ends of phrases.
    spare = ~source.cells.any(axis=1) & (
        source.of_family("tom") | [lane.role == "crash" for lane in source.lanes]
    )
    saved = [address for address, is_spare in zip(addresses(source), spare, strict=True) if is_spare]
    never = [address for address in resting if address not in saved]
    unit = _stretched(source)

    @cache
    def pool(length_beats: float, fill_beats: float) -> list[Result]:
        """Fills of so many beats, or variations for 0, of the loop cut to a length."""
        clip = looped(unit.clip, length_beats)
        cut = pattern_on_grid(clip, Grid.of(clip, unit.grid.steps_per_beat), unit)
        if fill_beats:
            settings = replace(options, mode="fill", fill_beats=fill_beats, lock=(*options.lock, *never))
        else:
            variation = _CHANGE_SHARE * options.variation
            settings = replace(
                options, mode="vary", variation=variation, lock=(*options.lock, *never, *saved)
            )
        evolution = replace(request.evolution, taken=set())
        part = replace(
            request, source=cut, options=replace(settings, count=size), evolution=evolution, turnarounds=False
        )
        free = unlocked(cut, settings) & ~rolled(cut)
        if not cut.hits or not free[:, -part.fill_steps :].any():
            return [Result(cut, np.zeros((1, 2)))]
        return list(part.play(MODES[settings.mode](part)))

    turns = _turns(whole, unit, options.fill_beats)
    for number in range(options.count):
        request.evolution.tick()
        notes, crash = list(whole.bystanders), False
        for turn, (start_beats, length_beats, fill_beats) in enumerate(turns):
            bodies = pool(length_beats, 0)
            # The loop itself comes back every fourth turn, or every second if it is one bar.
            plain = turn % 4 == 0 or (turn % 2 == 0 and len(unit.grid.bar_starts) == 1)
            body = bodies[(number + turn // 2 * (1 + number // size)) % len(bodies)]
            played = unit if plain and length_beats == unit.grid.loop_beats else body.pattern
            if fill_beats:
                fills = pool(length_beats, fill_beats)
                ending = fills[(number + turn // 4 + number // size) % len(fills)].pattern
                hits = _joined(played, ending, fill_beats)
            else:
                hits = dict(played.hits)
            if crash:
                hits = _with_crash(hits, source, request)
            crash = fill_beats > 0
            notes += _moved(hits, played, start_beats, whole.grid.loop_beats)
        clip = replace(whole.clip, notes=in_order(notes))
        yield Result(pattern_on_grid(clip, whole.grid, whole), body.fitness)


def _stretched(source: Pattern) -> Pattern:
    """The source, repeated to a bar if it is shorter."""
    clip = looped(source.clip, max(source.grid.loop_beats, source.clip.bar_at(0).length_beats))
    return pattern_on_grid(clip, Grid.of(clip, source.grid.steps_per_beat), source)


def _turns(whole: Pattern, unit: Pattern, fill_beats: float) -> list[tuple[float, float, float]]:
    """The start, the length and the beats of fill of each repeat of the loop."""
    loop_beats, total_beats = unit.grid.loop_beats, whole.grid.loop_beats
    phrase = max(1, round(_PHRASE_BARS / len(unit.grid.bar_starts)))
    count = int(np.ceil(total_beats / loop_beats - 1e-9))
    turns = []
    for turn in range(count):
        ended, into = divmod(turn + 1, phrase)
        share = 1 if turn == count - 1 else 0 if into or not turn else 1 if ended % 2 == 0 else 0.5
        length_beats = min(loop_beats, total_beats - turn * loop_beats)
        turns.append((turn * loop_beats, length_beats, max(share * fill_beats, 0.5 * bool(share))))
    return turns


def _joined(body: Pattern, ending: Pattern, fill_beats: float) -> Hits:
    """The body up to the fill, and then the fill. A lane with a roll across the join is all the ending's."""
    join = max(ending.grid.steps - round(fill_beats * ending.grid.steps_per_beat), 0)
    rolls = rolled(body) | rolled(ending)
    joins = np.where(
        (rolls[:, join - 1] & rolls[:, join % rolls.shape[1]]) | (rolls[:, 0] & rolls[:, -1]), 0, join
    )
    hits = {(row, step): notes for (row, step), notes in body.hits.items() if step < joins[row]}
    return hits | {(row, step): notes for (row, step), notes in ending.hits.items() if step >= joins[row]}


def _with_crash(hits: Hits, source: Pattern, request: DrumRequest) -> Hits:
    """A crash on the first step, if the kit has one. The hand that plays it leaves the hi-hat or ride."""
    free = (unlocked(source, request.options) & ~rolled(source))[:, 0]
    rows = [row for row, lane in enumerate(source.lanes) if lane.role == "crash" and free[row]]
    if not rows or any((row, 0) in hits for row in rows):
        return hits
    left = source.of_family("time") & free
    crash = Note(0, 0, source.grid.step_beats, max(1.0, round(_CRASH_SHARE * source.velocities.max())))
    kept = {(row, step): notes for (row, step), notes in hits.items() if step or not left[row]}
    return kept | {(rows[0], 0): [replace(crash, **source.pads[rows[0]][0]._asdict())]}


def _moved(hits: Hits, unit: Pattern, start_beats: float, total_beats: float) -> Iterator[Note]:
    """A repeat's notes in their place. An early downbeat at the loop's end goes before its own repeat."""
    grid, rolling = unit.grid, rolled(unit)[:, -1]
    for (row, step), notes in hits.items():
        for note in notes:
            wrapped = step == 0 and note.start_beats > grid.loop_beats / 2 and not rolling[row]
            beats = start_beats + note.start_beats - grid.loop_beats * wrapped
            yield replace(
                note,
                start_beats=beats % total_beats if wrapped else beats,
                note_id=0 if start_beats else note.note_id,
            )
