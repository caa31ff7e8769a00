"""A drummer's velocities and timing for a rigid pattern, from the touch model or from another clip."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Note
from hemiola.drums.feel import MAX_OFFSET_STEPS
from hemiola.drums.goals import unlocked
from hemiola.drums.grid import Grid
from hemiola.drums.lanes import ROLES, pad_of
from hemiola.drums.pattern import Pattern, pattern_on_grid, plain_hits, rolls_of, rows_of_pads
from hemiola.drums.performing import in_order
from hemiola.drums.request import DrumRequest, Result
from hemiola.drums.touch import likeliest_touch

# A velocity is multiplied by so much on average, and by so much more for a deviation of accent.
_MEAN_GAIN, _ACCENT_GAIN = 0.82, 0.3
_LEAST_GAIN = 0.2
_OWN_DYNAMICS = 0.25  # a lane whose velocities deviate by this share mostly keeps its own accents
_LEAST_MODEL_SHARE = 0.3
_TIMING_SHARE = 0.8  # of the model's offsets, which is nearer to drummers that it has not heard
_SAME_DRUM_TIERS = 6  # of `_keys`; the rest give timing alone
# How takes differ at variation 1, as deviations in (accent, beats) of what is drawn for each:
_LANE_SPREAD = (0.35, 0.012)  # lane
_PLACE_SPREAD = (0.55, 0.010)  # step of the bar in a lane
_STEP_SPREAD = (0.15, 0.018)  # step, since limbs that strike together are early or late together
_HIT_SPREAD = (0.4, 0.012)  # hit


def humanised(request: DrumRequest) -> Iterator[Result]:
    """The likeliest feel at variation 0, and above that a different take each time. No hit comes or goes."""
    source, options = request.source, request.options
    if request.others:
        velocities, offsets = _borrowed_feel(source, request.others[0])
    else:
        velocities, offsets = drummers_feel(source)
    moving = options.amount * unlocked(source, options)
    for _ in range(options.count):
        request.evolution.tick()
        accents, slips = options.variation * _take(source, request.evolution.rng)
        louder = velocities + _ACCENT_GAIN * accents * np.minimum(velocities, source.velocities)
        gains = louder / np.maximum(source.velocities, 1)
        notes = _played(source, 1 + moving * (gains - 1), moving * (offsets + slips))
        yield Result(
            pattern_on_grid(replace(source.clip, notes=notes), source.grid, source), np.zeros((1, 2))
        )


def drummers_feel(source: Pattern) -> tuple[Floats, Floats]:
    """For each hit, the velocity to play and the beats to move by. Written accents and swing are kept."""
    grid, hits = source.grid, source.cells > 0
    coarse = replace(
        grid, steps_per_beat=3 if grid.steps_per_beat == 3 else 4
    )  # the grids that the model knows
    steps = (
        np.floor(np.arange(grid.steps) * coarse.steps_per_beat / grid.steps_per_beat + 0.5).astype(int)
        % coarse.steps
    )
    rows, played = np.nonzero(hits)
    folded = np.zeros((len(hits), coarse.steps))
    folded[rows, steps[played]] = 1
    accents, offsets = (each[:, steps] for each in likeliest_touch(folded, source.lanes, coarse))
    counts = np.maximum(hits.sum(axis=1, keepdims=True), 1)
    means = source.velocities.sum(axis=1, keepdims=True) / counts
    deviations = np.sqrt((hits * (source.velocities - means) ** 2).sum(axis=1, keepdims=True) / counts)
    share = np.maximum(1 - deviations / np.maximum(means, 1) / _OWN_DYNAMICS, _LEAST_MODEL_SHARE)
    gains = np.maximum(_MEAN_GAIN + _ACCENT_GAIN * accents, _LEAST_GAIN)
    written = np.abs(_offsets(source))
    unmoved = np.maximum(1 - written / (np.abs(offsets) + 1e-9), 0)
    return (
        source.velocities * gains**share,
        _TIMING_SHARE * offsets * unmoved * grid.step_beats / coarse.step_beats,
    )


def _offsets(pattern: Pattern) -> Floats:
    offsets = np.zeros(pattern.cells.shape)
    for cell, note in plain_hits(pattern).items():
        offsets[cell] = pattern.grid.offset_beats(note.start_beats)
    return offsets


def _borrowed_feel(source: Pattern, other: Pattern) -> tuple[Floats, Floats]:
    """Each hit as the other clip plays the most nearly alike: the same drum in the same place, or else less.

    A straight pattern takes a shuffle's swing, since its off-beat eighths are the shuffle's last triplets.
    """
    shuffled = (
        other.grid.steps_per_beat == 3 != source.grid.steps_per_beat and source.grid.steps_per_beat != 6
    )
    theirs, their_offsets = _keys(other, straightened=shuffled), _offsets(other)
    heard: defaultdict[tuple[int, object], list[tuple[float, float]]] = defaultdict(list)
    for cell in plain_hits(other):
        for key in enumerate(theirs[cell]):
            heard[key].append((other.velocities[cell], their_offsets[cell]))
    velocities, offsets = drummers_feel(source)
    written, beats = _offsets(source), np.arange(source.grid.steps) * source.grid.step_beats % 1
    swing = (np.interp(beats, (0, 0.5, 1), (0, 2 / 3, 1)) - beats) * shuffled
    means = {key: np.mean(values, axis=0) for key, values in heard.items()}
    for cell, keys in _keys(source, loop_beats=other.grid.loop_beats).items():
        found = [(tier, means[tier, key]) for tier, key in enumerate(keys) if (tier, key) in means]
        if found and found[0][0] < _SAME_DRUM_TIERS:
            velocities[cell] = found[0][1][0]
        offsets[cell] = (found[0][1][1] if found else 0) + swing[cell[1]] - written[cell]
    return velocities, offsets


def _keys(
    pattern: Pattern, *, loop_beats: float = np.inf, straightened: bool = False
) -> dict[tuple[int, int], list[object]]:
    """For each hit, what it may share with a hit of another clip, from the most alike to the least."""
    grid: Grid = pattern.grid
    keys: dict[tuple[int, int], list[object]] = {}
    for row, step in pattern.hits:
        lane, in_bar = pattern.lanes[row], grid.steps_in_bar[step] * grid.step_beats
        straighter = (
            float(np.interp(in_bar % 1, (0, 2 / 3, 1), (0, 0.5, 1))) - in_bar % 1 if straightened else 0
        )
        loop, bar = (
            round(24 * (beats + straighter)) for beats in (step * grid.step_beats % loop_beats, in_bar)
        )
        family = ROLES[lane.role].family
        keys[row, step] = [
            (lane.pitch, lane.role, loop), (lane.role, loop), (family, loop),
            (family, bar), (family, bar % 48), (family, bar % 24),
            loop, bar % 24, bar % 12,
        ]  # fmt: skip
    return keys


def _take(source: Pattern, rng: np.random.Generator) -> Floats:
    """One take's departures from the likeliest feel, shaped (accent or beats, lanes, steps)."""
    (lanes, steps), in_bar = source.cells.shape, source.grid.steps_in_bar

    def drawn(spread: tuple[float, float], *shape: int) -> Floats:
        return rng.normal(0, np.reshape(spread, (2, 1, 1)), (2, *shape))

    places = drawn(_PLACE_SPREAD, lanes, int(in_bar.max()) + 1)[:, :, in_bar]
    shared = drawn(_LANE_SPREAD, lanes, 1) + drawn(_STEP_SPREAD, 1, steps)
    return np.asarray(places + shared + drawn(_HIT_SPREAD, lanes, steps))


def _played(source: Pattern, gains: Floats, shifts_beats: Floats) -> tuple[Note, ...]:
    """The source's notes, louder and later by cell. A roll moves as one, and no note leaves the loop."""
    grid = source.grid
    leaders = {id(note): roll.notes[0] for roll in rolls_of(source) for note in roll.notes}
    notes = []
    for (row, step), hit in source.hits.items():
        for note in hit:
            leader = leaders.get(id(note), note)
            shift = float(shifts_beats[row, grid.step_at(leader.start_beats)])
            late = grid.offset_beats(leader.start_beats)
            # Only a borrowed swing goes further than a step's own reach.
            reach = max(MAX_OFFSET_STEPS * grid.step_beats, abs(late))
            shift = shift if shift > 0.5 * grid.step_beats else min(max(shift, -reach - late), reach - late)
            earliest, latest = min(note.start_beats, 0), max(grid.loop_beats - 0.01, note.start_beats)
            start = (
                min(max(round(note.start_beats + shift, 6), earliest), latest) if shift else note.start_beats
            )
            gain = float(gains[row, step])
            velocity = note.velocity if gain == 1 else float(min(max(round(note.velocity * gain), 1), 127))
            notes.append(replace(note, start_beats=start, velocity=velocity))
    return in_order([*source.bystanders, *_parted(notes, source)])


def _parted(notes: list[Note], source: Pattern) -> Iterator[Note]:
    """End each note by the next of its lane, where moving them has made them overlap."""
    rows, lanes = rows_of_pads(source), defaultdict(list)
    originals = (note for hit in source.hits.values() for note in hit)
    for note, original in sorted(zip(notes, originals, strict=True), key=lambda pair: pair[0].start_beats):
        lanes[rows[pad_of(note)]].append((note, original))
    for lane in lanes.values():
        for (note, was), (following, following_was) in pairwise(lane):
            newly = (
                was.end_beats <= following_was.start_beats + 1e-9
                and note.end_beats > following.start_beats + 1e-9
            )
            yield replace(note, duration_beats=following.start_beats - note.start_beats) if newly else note
        yield lane[-1][0]
