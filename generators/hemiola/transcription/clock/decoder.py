"""Beam search for each note's hand and place, with both hands on one clock.

The clock is the latest place reached. A note may move it on, join it, fall just behind it (hands are
not always played in score order) or be an ornament, which has no place.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hemiola.compiled import kernel
from hemiola.progress import Progress

from ..beam import COMMON, Path, Pool, Record, Records, claim, search, survivors
from ..grid import CELL, QUARTER, Flags, Floats, Ints, breaks_tuplet
from ..questions import BEHIND, CHANGE_ANSWERS, LONGEST_TICKS, STEP_ANSWERS, TEMPO_LOG_SECONDS
from .rhythms import BOTH_HANDS
from .timing import Timing, chord_fit, followed, interval_error, student

ORNAMENT = 2  # added to the hand in a label
_MARGIN = 16.0
_BEHIND_SECONDS = 0.16
_LONGEST_REST_TICKS = 32 * QUARTER
_SAME_KEY_COST = 8.0
_FIRST_TEMPO, _TEMPO_SPACING = TEMPO_LOG_SECONDS[0], TEMPO_LOG_SECONDS[1] - TEMPO_LOG_SECONDS[0]

# The arrays are by line: right hand, left hand and both, for which they describe the clock itself.
_HYPOTHESIS = np.dtype(
    [
        *COMMON,
        ("tick", "i4", 3),  # the latest place
        ("interval", "i4", 3),  # the ticks that led to it
        ("seconds", "f8", 3),  # when it was played
        ("tempo", "f8"),  # log seconds a quarter
        ("tempo_variance", "f8"),
        ("chord_start", "i4"),  # the note that last moved the clock
    ],
    align=True,
)


class Evidence(NamedTuple):
    """A row for each note. What the network believes is in weighted log probabilities."""

    seconds: Floats
    same_key: Ints  # the previous note of this pitch, or -1
    click: Floats  # the tick at which the note was played, if there was a click
    hand: Floats
    ornament: Floats
    tempo: Floats
    step: Floats
    change: Floats
    hand_change: Floats


class Model(NamedTuple):
    places: Flags  # one for each tick of the bar
    pulse_ticks: int
    rhythms: Floats  # weighted log probabilities of `rhythms.SHAPE`
    timing: Timing
    own_time_weight: float  # of a hand's own evenness, where the other hand plays in between
    behind_cost: float
    advance_gain: float
    click_sigma_ticks: float  # 0 in free time


def decode(
    notes: Evidence,
    place_evidence: Callable[[slice], Floats],
    model: Model,
    tempi: Floats,
    *,
    width: int,
    progress: Progress,
) -> Path:
    """Choices are ticks and labels are hands. `place_evidence` gives (notes, ticks of a bar) for some notes."""
    starts = np.flatnonzero(model.places)
    if model.click_sigma_ticks:
        starts += np.round((notes.click[0] - starts) / len(model.places)).astype(int) * len(model.places)
    beam = np.zeros(len(starts) * len(tempi), _HYPOTHESIS)
    beam["tick"][:, BOTH_HANDS], beam["tempo"] = np.repeat(starts, len(tempi)), np.tile(tempi, len(starts))
    beam["tick"][:, :BOTH_HANDS] = beam["tick"][:, BOTH_HANDS:] - 2 * LONGEST_TICKS
    beam["seconds"], beam["tempo_variance"] = notes.seconds[0], 0.01 * (model.timing.drift > 0)
    # Likely starts come first, in case the pool fills.
    beam = beam[
        np.argsort(
            -place_evidence(slice(1))[0, beam["tick"][:, BOTH_HANDS] % len(model.places)], kind="stable"
        )
    ]

    def advance(beam: Records, first: int, trail: Records, pool: Pool) -> Records:
        return _advance(
            beam, first, trail, pool, notes, place_evidence(slice(first, first + len(trail))), model
        )

    return search(advance, beam, len(notes.seconds), width, progress)


@kernel
def _advance(
    beam: Records, first: int, trail: Records, pool: Pool, notes: Evidence, place: Floats, model: Model
) -> Records:
    rows, table = pool
    places, rhythms, timing = model.places, model.rhythms, model.timing
    bar = len(places)
    to_next = _distances_to_next(places)
    for note in range(first, first + len(trail)):
        now, fits = notes.seconds[note], place[note - first]
        steps, changes, hand_changes = notes.step[note], notes.change[note], notes.hand_change[note]
        joining = chord_fit(now - notes.seconds[max(note - 1, 0)], timing)
        used, floor = 0, -np.inf
        for parent in range(len(beam)):
            old = beam[parent]
            clock, tick_seconds = old["tick"][BOTH_HANDS], math.exp(old["tempo"]) / QUARTER
            base = old["score"] + _tempo_fit(notes.tempo[note], old["tempo"])
            low, high = _reach(old, now, tick_seconds, notes.click[note], model.click_sigma_ticks)
            low, high = (low, high) if note else (clock, clock)
            restruck = _SAME_KEY_COST * (notes.same_key[note] >= old["chord_start"])
            for hand in range(2):
                chosen = base + notes.hand[note, hand]
                if chosen + 5 < floor:  # no timing density is as high as e to the fifth
                    continue
                score = chosen + notes.ornament[note]
                if note and score > floor:
                    row = claim(rows, table, used, old["state"] | 1, score)
                    if row >= 0:
                        used = max(used, row + 1)
                        rows[row] = old
                        _record(rows[row], score, old["state"] | 1, parent, clock, hand + ORNAMENT)
                last = old["tick"][hand]
                tick = max(low, last) - 1
                while (tick := tick + to_next[tick % bar]) <= high:
                    if breaks_tuplet(last, tick):
                        continue
                    score = chosen + fits[tick % bar]
                    own, step = min(tick - last, LONGEST_TICKS), min(tick - clock, LONGEST_TICKS)
                    own_before, before = old["interval"][hand], old["interval"][BOTH_HANDS]
                    score += hand_changes[CHANGE_ANSWERS[own_before, own]]
                    score += rhythms[
                        hand, last % model.pulse_ticks, STEP_ANSWERS[own_before], STEP_ANSWERS[own]
                    ]
                    if step < 0:
                        score += changes[BEHIND] + steps[0] - model.behind_cost
                    else:
                        score += changes[CHANGE_ANSWERS[before, step]] + steps[STEP_ANSWERS[step]]
                        score += rhythms[
                            BOTH_HANDS, clock % model.pulse_ticks, STEP_ANSWERS[before], STEP_ANSWERS[step]
                        ]
                    score += model.advance_gain if step > 0 else -restruck
                    if score + 5 < floor:
                        continue
                    score += joining if step == 0 else _timing_fit(old, now, tick, tick_seconds, timing)
                    if last != clock and own and old["interval"][hand]:
                        score += model.own_time_weight * _evenness(old, hand, now, tick, tick_seconds, timing)
                    if model.click_sigma_ticks:
                        score += student(notes.click[note] - tick, model.click_sigma_ticks**2, 6.0)
                    if score < floor:
                        continue
                    floor = max(floor, score - _MARGIN)
                    state = _state(old, hand, tick, bar)
                    row = claim(rows, table, used, state, score)
                    if row >= 0:
                        used = max(used, row + 1)
                        rows[row] = old
                        _record(rows[row], score, state, parent, tick, hand)
                        _play(rows[row], note, hand, now, tick, tick_seconds, timing)
        beam = survivors(pool, used, trail[note - first])
    return beam


@kernel
def _distances_to_next(places: Flags) -> Ints:
    distances = np.ones(len(places), np.int64)
    for tick in range(len(places) - 2, -1, -1):
        distances[tick] = 1 if places[tick + 1] else distances[tick + 1] + 1
    return distances


@kernel
def _tempo_fit(evidence: Floats, tempo: float) -> float:
    place = min(max((tempo - _FIRST_TEMPO) / _TEMPO_SPACING, 0.0), len(evidence) - 1.001)
    below = int(place)
    return float(evidence[below] + (place - below) * (evidence[below + 1] - evidence[below]))


@kernel
def _reach(old: Record, now: float, tick_seconds: float, click: float, click_sigma: float) -> tuple[int, int]:
    """The first and last ticks worth trying. They always span an open place that either hand can take."""
    clock, gap = old["tick"][BOTH_HANDS], now - old["seconds"][BOTH_HANDS]
    if click_sigma:
        return int(click) - 3 * CELL // 2, max(int(click) + 3 * CELL // 2, clock)
    low = clock + int((gap - _BEHIND_SECONDS) / tick_seconds * (1 if gap < _BEHIND_SECONDS else 0))
    return low, clock + min(max(int((2.2 * gap + 0.1) / tick_seconds), 3 * CELL), _LONGEST_REST_TICKS)


@kernel
def _timing_fit(old: Record, now: float, tick: int, tick_seconds: float, timing: Timing) -> float:
    """Log density of a note's time, for a place after or behind the clock."""
    gap, due = now - old["seconds"][BOTH_HANDS], (tick - old["tick"][BOTH_HANDS]) * tick_seconds
    if due < 0:
        gap, due = gap - due, 0.0
    slope = due / (due + timing.floor_seconds)
    variance = timing.sigma**2 + old["tempo_variance"] * slope * slope
    fit = student(interval_error(gap, due, timing), variance, timing.freedom)
    return fit - 0.5 * math.log(variance * (max(gap, 0.0) + timing.floor_seconds) ** 2) - 1


@kernel
def _evenness(old: Record, hand: int, now: float, tick: int, tick_seconds: float, timing: Timing) -> float:
    """How well the hand's own interval fits, with 0 for a usual error."""
    error = interval_error(now - old["seconds"][hand], (tick - old["tick"][hand]) * tick_seconds, timing)
    return 0.7 + student(error, timing.sigma**2, timing.freedom)


@kernel
def _state(old: Record, hand: int, tick: int, bar: int) -> int:
    """What hypotheses must share to be merged. It is coarse, to keep the beam varied; bit 0 marks an ornament."""
    clock = max(tick, old["tick"][BOTH_HANDS])
    step = clock - old["tick"][BOTH_HANDS] or old["interval"][BOTH_HANDS]
    own, other = clock - tick, min(clock - old["tick"][1 - hand], QUARTER)
    right, left = (own, other) if hand == 0 else (other, own)
    tempo = int((old["tempo"] + 10) / 0.15)
    return int(((((clock % bar << 8 | min(step, 255)) << 8 | right) << 8 | left) << 8 | tempo) << 1)


@kernel
def _record(new: Record, score: float, state: int, parent: int, tick: int, label: int) -> None:
    new["score"], new["state"], new["parent"] = score, state, parent
    new["choice"], new["label"] = tick, label


@kernel
def _play(
    new: Record, note: int, hand: int, now: float, tick: int, tick_seconds: float, timing: Timing
) -> None:
    gap, due = now - new["seconds"][BOTH_HANDS], (tick - new["tick"][BOTH_HANDS]) * tick_seconds
    if due > 0:
        change, new["tempo_variance"] = followed(
            interval_error(gap, due, timing), due, new["tempo_variance"], timing
        )
        new["tempo"] += change
        new["seconds"][BOTH_HANDS] = now - timing.recovery * min(max(gap - due, -0.05), 0.05)
        new["chord_start"] = note
    elif due == 0:
        new["seconds"][BOTH_HANDS] += 0.5 * gap
    new["seconds"][hand] = now
    for line in (hand, BOTH_HANDS):
        if tick > new["tick"][line]:
            new["interval"][line] = min(tick - new["tick"][line], LONGEST_TICKS)
            new["tick"][line] = tick
