"""Beam search for each note's hand and place, with both hands on one clock.

The clock is the latest place reached. A note may move it on, join it, fall just behind it (hands are
not always played in score order) or be an ornament, which has no place.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hemiola.clip import Metre
from hemiola.compiled import kernel
from hemiola.progress import Progress

from ..beam import COMMON, Pool, Record, Records, claim, search, survivors
from ..grid import CELL, QUARTER, Flags, Floats, Ints, breaks_tuplet
from ..questions import BEHIND, CHANGE_ANSWERS, LONGEST_TICKS, STEP_ANSWERS, TEMPO_LOG_SECONDS
from ..take import Reading
from .rhythms import BOTH_HANDS
from .timing import Timing, chord_fit, followed, interval_error, interval_fit, student

_ORNAMENT = 2  # added to the hand in a label
_MARGIN = 11.0
_BEHIND_SECONDS = 0.16
_LONGEST_REST_TICKS = 32 * QUARTER
_SAME_KEY_COST = 8.0
_NEVER = -(2**40)  # the place of a hand that has not played yet
_FIRST_TEMPO, _TEMPO_SPACING = TEMPO_LOG_SECONDS[0], TEMPO_LOG_SECONDS[1] - TEMPO_LOG_SECONDS[0]

# The arrays are by line: right hand, left hand and both, for which they describe the clock itself.
_HYPOTHESIS = np.dtype(
    [
        *COMMON,
        ("tick", "i8", 3),  # the latest place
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
    metre: Metre
    places: Flags  # one for each tick of the bar
    rhythms: Floats  # weighted log probabilities, by line, tick of the pulse, interval before and interval
    timing: Timing


def decode(
    notes: Evidence,
    place_evidence: Callable[[slice], Floats],
    model: Model,
    tempi: Floats,
    *,
    width: int,
    progress: Progress,
) -> tuple[float, Reading]:
    """The best reading and its score. `place_evidence` gives (notes, ticks of a bar) for some notes."""
    bar, starts = len(model.places), np.flatnonzero(model.places)
    starts = starts[np.argsort(-place_evidence(slice(1))[0, starts], kind="stable")]  # in case the pool fills
    if model.timing.click_sigma_ticks:
        starts += np.round((notes.click[0] - starts) / bar).astype(int) * bar
    beam = np.zeros(len(starts) * len(tempi), _HYPOTHESIS)
    beam["tick"][:, BOTH_HANDS], beam["tempo"] = np.repeat(starts, len(tempi)), np.tile(tempi, len(starts))
    beam["tick"][:, :BOTH_HANDS] = _NEVER
    beam["seconds"], beam["tempo_variance"] = notes.seconds[0], model.timing.first_variance
    to_next = _distances_to_next(model.places)

    def advance(beam: Records, first: int, trail: Records, pool: Pool) -> Records:
        places = place_evidence(slice(first, first + len(trail)))
        return _advance(beam, first, trail, pool, notes, places, to_next, model.rhythms, model.timing)

    path = search(advance, beam, len(notes.seconds), width, progress)
    hand, ornament = path.labels % _ORNAMENT, path.labels >= _ORNAMENT
    return path.score, Reading(model.metre, path.choices, hand, ornament, np.zeros(len(hand)))


def _distances_to_next(places: Flags) -> Ints:
    ticks, targets = np.arange(len(places)), np.append(np.flatnonzero(places), len(places))
    return np.asarray(targets[np.searchsorted(targets, ticks, side="right")] - ticks)


@kernel
def _advance(
    beam: Records,
    first: int,
    trail: Records,
    pool: Pool,
    notes: Evidence,
    places: Floats,
    to_next: Ints,
    rhythms: Floats,
    timing: Timing,
) -> Records:
    rows, table = pool
    bar = len(to_next)
    for note in range(first, first + len(trail)):
        now, click, fits, hands = (
            notes.seconds[note],
            notes.click[note],
            places[note - first],
            notes.hand[note],
        )
        tempi, steps, changes = notes.tempo[note], notes.step[note], notes.change[note]
        hand_changes = notes.hand_change[note]
        joining = chord_fit(now - notes.seconds[max(note - 1, 0)], timing)
        used, floor = 0, -np.inf
        for parent in range(len(beam)):
            old = beam[parent]
            clock, tick_seconds = old["tick"][BOTH_HANDS], math.exp(old["tempo"]) / QUARTER
            base = old["score"] + _tempo_fit(tempi, old["tempo"])
            gap = now - old["seconds"][BOTH_HANDS]
            ceiling = max(interval_fit(gap, max(gap, 0.0), 0.0, timing), joining) + 0.5
            tick, last_tick = _reach(clock, gap, tick_seconds, click, timing) if note else (clock, clock)
            tick -= 1
            while (tick := tick + to_next[tick % bar]) <= last_tick:
                shared = base + fits[tick % bar]
                if shared + ceiling < floor:
                    continue
                if tick < clock:
                    shared += changes[BEHIND] + steps[0]
                else:
                    shared += _line_fit(old, BOTH_HANDS, tick, changes, rhythms)
                    shared += steps[STEP_ANSWERS[min(tick - clock, LONGEST_TICKS)]]
                if tick <= clock and notes.same_key[note] >= old["chord_start"]:
                    shared -= _SAME_KEY_COST
                if shared + ceiling < floor:
                    continue
                due = (tick - clock) * tick_seconds
                shared += joining if tick == clock else interval_fit(gap, due, old["tempo_variance"], timing)
                if timing.click_sigma_ticks:
                    shared += student(click - tick, timing.click_sigma_ticks**2, 6.0)
                for hand in range(2):
                    last, score = old["tick"][hand], shared + hands[hand]
                    if score < floor or tick < last or breaks_tuplet(last, tick):
                        continue
                    score += _line_fit(old, hand, tick, hand_changes, rhythms)
                    score += _evenness(old, hand, now, tick, tick_seconds, timing)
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
            hand = int(hands[1] > hands[0])
            score, state = base + hands[hand] + notes.ornament[note], old["state"] | 1
            row = claim(rows, table, used, state, score) if note and score > floor else -1
            if row >= 0:
                used = max(used, row + 1)
                rows[row] = old
                _record(rows[row], score, state, parent, clock, hand + _ORNAMENT)
        beam = survivors(pool, used, trail[note - first])
    return beam


@kernel
def _tempo_fit(evidence: Floats, tempo: float) -> float:
    place = min(max((tempo - _FIRST_TEMPO) / _TEMPO_SPACING, 0.0), len(evidence) - 1.001)
    below = int(place)
    return float(evidence[below] + (place - below) * (evidence[below + 1] - evidence[below]))


@kernel
def _reach(
    clock: int, gap_seconds: float, tick_seconds: float, click: float, timing: Timing
) -> tuple[int, int]:
    """The first and last ticks worth trying."""
    if timing.click_sigma_ticks:
        return int(click) - 3 * CELL // 2, max(int(click) + 3 * CELL // 2, clock)
    behind = min(int(max(_BEHIND_SECONDS - gap_seconds, 0.0) / tick_seconds), QUARTER)
    return clock - behind, clock + min(int((2.2 * gap_seconds + 0.12) / tick_seconds), _LONGEST_REST_TICKS)


@kernel
def _line_fit(old: Record, line: int, tick: int, changes: Floats, rhythms: Floats) -> float:
    """What the network and the score model make of a line's next interval."""
    last, before = old["tick"][line], old["interval"][line]
    if last == _NEVER:
        return 0.0
    interval = min(tick - last, LONGEST_TICKS)
    rhythm = rhythms[line, last % rhythms.shape[1], STEP_ANSWERS[before], STEP_ANSWERS[interval]]
    return float(changes[CHANGE_ANSWERS[before, interval]] + rhythm)


@kernel
def _evenness(old: Record, hand: int, now: float, tick: int, tick_seconds: float, timing: Timing) -> float:
    """How well a hand's own interval fits if the other played in between, with 0 for a usual error."""
    last = old["tick"][hand]
    if last in (tick, old["tick"][BOTH_HANDS]) or not old["interval"][hand]:
        return 0.0
    error = interval_error(now - old["seconds"][hand], (tick - last) * tick_seconds, timing)
    return timing.own_weight * (0.7 + student(error, timing.sigma**2, timing.freedom))


@kernel
def _state(old: Record, hand: int, tick: int, bar: int) -> int:
    """What merged hypotheses share. It is coarse, to keep the beam varied. Bit 0 is for ornaments."""
    clock = max(tick, old["tick"][BOTH_HANDS])
    step = clock - old["tick"][BOTH_HANDS] or old["interval"][BOTH_HANDS]
    own, other = clock - tick, min(clock - old["tick"][1 - hand], CELL)
    right, left = (own, other) if hand == 0 else (other, own)
    tempo = int((old["tempo"] + 10) / 0.2)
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
        new["tempo"], new["tempo_variance"] = followed(gap, due, new["tempo"], new["tempo_variance"], timing)
        new["seconds"][BOTH_HANDS] = now - timing.recovery * min(max(gap - due, -0.05), 0.05)
        new["chord_start"] = note
    elif due == 0:
        new["seconds"][BOTH_HANDS] += 0.5 * gap
    new["seconds"][hand] = now
    for line in (hand, BOTH_HANDS):
        last = new["tick"][line]
        if tick > last:
            new["interval"][line] = 0 if last == _NEVER else min(tick - last, LONGEST_TICKS)
            new["tick"][line] = tick
