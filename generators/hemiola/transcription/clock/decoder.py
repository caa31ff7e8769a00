"""Beam search for each note's hand and place, with both hands on one clock.

It is the merged-output HMM of E. Nakamura, K. Yoshii and S. Sagayama (SMC 2016), changed so that the hands
cannot drift apart. The clock is the latest place reached. A note may move it on, join it, fall just behind
it (hands are not always played in score order) or be an ornament, which has no place.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Flags, Floats, Ints
from hemiola.clip import Metre
from hemiola.compiled import kernel, scalar_kernel
from hemiola.progress import Progress

from ..beam import COMMON, Record, Records, Successors, offer, search, survivors
from ..grid import CELL, LONGEST_REST_TICKS, QUARTER, breaks_tuplet
from ..heads import BEHIND, CHANGE_CLASSES, LONGEST_TICKS, STEP_CLASSES, TEMPO_LOG_SECONDS
from ..take import Reading
from .rhythms import BOTH_HANDS
from .timing import Timing, chord_fit, interval_error, interval_fit, kalman_step, student

_ORNAMENT = 2  # added to the hand in a label
_MARGIN = 11.0  # in log probability: successors this far behind the best are not offered
_TIMING_SLACK = 0.5  # how far a note's timing can score above that of a note exactly on time
_USUAL_EVENNESS = -0.7  # the log density of a hand's usual error, so that playing in turn costs nothing
_SAME_KEY_COST = 8.0  # of one key twice in a chord
_CLICK_FREEDOM = 6.0  # of Student's t, for the distance from the click
_CLICK_REACH_TICKS = 3 * CELL // 2
_BEHIND_SECONDS = 0.16  # how long after the clock's place a note may still belong before it
_HURRY_FACTOR, _HURRY_SECONDS = 2.2, 0.12  # the most that a written interval may exceed the played one
_MOST_RECOVERY_SECONDS = 0.05  # of a note's error; the rest is taken for a change of tempo
_MERGED_TEMPO_STEP = 0.2  # of log tempo
_STATE_FIELD = 256  # the values that each part of a state can take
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
    """A row for each note. The network's posteriors are weighted log probabilities."""

    seconds: Floats
    same_key: Ints  # the previous note of this pitch, or -1
    apart: Floats  # the cost of not moving the clock on
    click: Floats  # the tick at which the note was played, if there was a click
    hand: Floats
    ornament: Floats
    tempo: Floats
    step: Floats
    change: Floats
    hand_change: Floats


class ClockModel(NamedTuple):
    metre: Metre
    places: Flags  # one for each tick of the bar
    rhythms: Floats  # weighted log probabilities, by line, tick of the pulse, interval before and interval
    timing: Timing


class _Tables(NamedTuple):
    """What the kernels look up, for a run of notes."""

    places: Floats  # (notes of the run, ticks of a bar): the evidence for each place
    to_next: Ints  # (ticks of a bar): the distance to the next place that may hold a note
    rhythms: Floats
    timing: Timing


class _Note(NamedTuple):
    """One row of `Evidence`, with its index and its evidence for each place."""

    number: int
    seconds: float
    same_key: int
    apart: float
    click: float
    joining: float  # the log density of its gap from the note before, if they are of one chord
    places: Floats
    hand: Floats
    step: Floats
    change: Floats
    hand_change: Floats


def decode(
    notes: Evidence,
    place_evidence: Callable[[slice], Floats],
    model: ClockModel,
    tempi: Floats,
    *,
    width: int,
    progress: Progress,
) -> tuple[float, Reading]:
    """The best reading and its score. `place_evidence` gives (notes, ticks of a bar) for some notes."""
    bar, starts = len(model.places), np.flatnonzero(model.places)
    starts = starts[
        np.argsort(-place_evidence(slice(1))[0, starts], kind="stable")
    ]  # in case the successors fills
    if model.timing.click_sigma_ticks:
        starts += np.round((notes.click[0] - starts) / bar).astype(int) * bar
    beam = np.zeros(len(starts) * len(tempi), _HYPOTHESIS)
    beam["tick"][:, BOTH_HANDS], beam["tempo"] = np.repeat(starts, len(tempi)), np.tile(tempi, len(starts))
    beam["tick"][:, :BOTH_HANDS] = _NEVER
    beam["seconds"], beam["tempo_variance"] = notes.seconds[0], model.timing.first_variance
    to_next = _distances_to_next(model.places)

    def advance(beam: Records, first: int, trail: Records, successors: Successors) -> Records:
        tables = _Tables(
            place_evidence(slice(first, first + len(trail))), to_next, model.rhythms, model.timing
        )
        return _advance(beam, first, trail, successors, notes, tables)

    path = search(advance, beam, len(notes.seconds), width, progress)
    hand, ornament = path.labels % _ORNAMENT, path.labels >= _ORNAMENT
    return path.score, Reading(model.metre, path.choices, hand, ornament, np.zeros(len(hand)))


def _distances_to_next(places: Flags) -> Ints:
    ticks, targets = np.arange(len(places)), np.append(np.flatnonzero(places), len(places))
    return np.asarray(targets[np.searchsorted(targets, ticks, side="right")] - ticks)


@kernel
def _advance(
    beam: Records, first: int, trail: Records, successors: Successors, notes: Evidence, tables: _Tables
) -> Records:
    """Extend the beam by the notes from `first`, one for each row of `trail` (notes, width).

    A hypothesis is a `_HYPOTHESIS`. Giving the next note a tick and a hand adds to its score

        tempo evidence + place evidence + rhythm of both hands + timing + hand evidence + rhythm of that hand

    and updates its tempo by a Kalman step. As an ornament, the note adds its evidence and changes nothing.
    """
    for index in range(first, first + len(trail)):
        seconds = notes.seconds[index]
        note = _Note(
            index,
            seconds,
            notes.same_key[index],
            notes.apart[index],
            notes.click[index],
            chord_fit(seconds - notes.seconds[max(index - 1, 0)], tables.timing),
            tables.places[index - first],
            notes.hand[index],
            notes.step[index],
            notes.change[index],
            notes.hand_change[index],
        )
        floor, hand = -np.inf, int(note.hand[1] > note.hand[0])
        for parent in range(len(beam)):
            old = beam[parent]
            base = old["score"] + _tempo_fit(notes.tempo[index], old["tempo"])
            floor = _offer_places(successors, beam, parent, base, floor, note, tables)
            score = base + note.hand[hand] + notes.ornament[index]
            if index and score > floor:
                clock = old["tick"][BOTH_HANDS]
                offer(successors, beam, parent, old["state"] | 1, score, clock, hand + _ORNAMENT)
        beam = survivors(successors, trail[index - first])
    return beam


@scalar_kernel
def _offer_places(
    successors: Successors,
    beam: Records,
    parent: int,
    base: float,
    floor: float,
    note: _Note,
    tables: _Tables,
) -> float:
    """Offer the note at each place within reach and in either hand. Returns the new floor of the scores.

    The cheap terms are added first, so that most places fall below the floor before their timing is needed.
    """
    old, timing, bar = beam[parent], tables.timing, len(tables.to_next)
    clock, tick_seconds = old["tick"][BOTH_HANDS], math.exp(old["tempo"]) / QUARTER
    gap = note.seconds - old["seconds"][BOTH_HANDS]
    ceiling = max(interval_fit(gap, max(gap, 0.0), 0.0, timing), note.joining) + _TIMING_SLACK
    tick, last_tick = _reach(clock, gap, tick_seconds, note.click, timing) if note.number else (clock, clock)
    tick -= 1
    while (tick := tick + tables.to_next[tick % bar]) <= last_tick:
        shared = base + note.places[tick % bar]
        if shared + ceiling < floor:
            continue
        shared += _clock_fit(old, tick, note.change, note.step, tables.rhythms)
        shared -= _SAME_KEY_COST * (tick <= clock and note.same_key >= old["chord_start"])
        shared -= note.apart * (tick <= clock)
        if shared + ceiling < floor:
            continue
        due = (tick - clock) * tick_seconds
        shared += note.joining if tick == clock else interval_fit(gap, due, old["tempo_variance"], timing)
        if timing.click_sigma_ticks:
            shared += student(note.click - tick, timing.click_sigma_ticks**2, _CLICK_FREEDOM)
        for hand in range(2):
            last, score = old["tick"][hand], shared + note.hand[hand]
            if score < floor or tick < last or breaks_tuplet(last, tick):
                continue
            score += _line_fit(old, hand, tick, note.hand_change, tables.rhythms)
            score += _evenness(old, hand, note.seconds, tick, tick_seconds, timing)
            if score >= floor:
                floor = max(floor, score - _MARGIN)
                row = offer(successors, beam, parent, _state(old, hand, tick, bar), score, tick, hand)
                if row >= 0:
                    _play(successors.rows[row], note.number, hand, note.seconds, tick, tick_seconds, timing)
    return floor


@scalar_kernel
def _clock_fit(old: Record, tick: int, changes: Floats, steps: Floats, rhythms: Floats) -> float:
    """The evidence for the interval from the clock to `tick`, whichever hand plays it."""
    interval = tick - old["tick"][BOTH_HANDS]
    if interval < 0:
        return float(changes[BEHIND] + steps[0])
    step = steps[STEP_CLASSES[min(interval, LONGEST_TICKS)]]
    return float(_line_fit(old, BOTH_HANDS, tick, changes, rhythms) + step)


@scalar_kernel
def _tempo_fit(evidence: Floats, tempo: float) -> float:
    """The evidence for a log tempo, interpolated between those of `TEMPO_LOG_SECONDS`."""
    place = min(max((tempo - _FIRST_TEMPO) / _TEMPO_SPACING, 0.0), len(evidence) - 1.001)
    below = int(place)
    return float(evidence[below] + (place - below) * (evidence[below + 1] - evidence[below]))


@scalar_kernel
def _reach(
    clock: int, gap_seconds: float, tick_seconds: float, click: float, timing: Timing
) -> tuple[int, int]:
    """The first and last ticks worth trying."""
    if timing.click_sigma_ticks:
        return int(click) - _CLICK_REACH_TICKS, max(int(click) + _CLICK_REACH_TICKS, clock)
    behind = min(int(max(_BEHIND_SECONDS - gap_seconds, 0.0) / tick_seconds), QUARTER)
    ahead = int((_HURRY_FACTOR * gap_seconds + _HURRY_SECONDS) / tick_seconds)
    return clock - behind, clock + min(ahead, LONGEST_REST_TICKS)


@scalar_kernel
def _line_fit(old: Record, line: int, tick: int, changes: Floats, rhythms: Floats) -> float:
    """The network's evidence and the score model's log probability for a line's next interval."""
    last, before = old["tick"][line], old["interval"][line]
    if last == _NEVER:
        return 0.0
    interval = min(tick - last, LONGEST_TICKS)
    rhythm = rhythms[line, last % rhythms.shape[1], STEP_CLASSES[before], STEP_CLASSES[interval]]
    return float(changes[CHANGE_CLASSES[before, interval]] + rhythm)


@scalar_kernel
def _evenness(old: Record, hand: int, now: float, tick: int, tick_seconds: float, timing: Timing) -> float:
    """How well a hand's own interval fits if the other played in between, with 0 for a usual error."""
    last = old["tick"][hand]
    if last in (tick, old["tick"][BOTH_HANDS]) or not old["interval"][hand]:
        return 0.0
    error = interval_error(now - old["seconds"][hand], (tick - last) * tick_seconds, timing)
    return timing.own_weight * (student(error, timing.sigma**2, timing.freedom) - _USUAL_EVENNESS)


@scalar_kernel
def _state(old: Record, hand: int, tick: int, bar: int) -> int:
    """What merged hypotheses share, as one even number; an ornament adds 1.

    It holds the clock's place in the bar, its latest step, how far each hand is behind it, and the tempo.
    It is coarse, to keep the beam varied.
    """
    clock = max(tick, old["tick"][BOTH_HANDS])
    step = min(clock - old["tick"][BOTH_HANDS] or old["interval"][BOTH_HANDS], _STATE_FIELD - 1)
    own, other = clock - tick, min(clock - old["tick"][1 - hand], CELL)
    right, left = (own, other) if hand == 0 else (other, own)
    tempo = math.floor(old["tempo"] / _MERGED_TEMPO_STEP) + _STATE_FIELD // 2
    state = clock % bar
    for part in (step, right, left, tempo):
        state = state * _STATE_FIELD + part
    return int(2 * state)


@scalar_kernel
def _play(
    new: Record, note: int, hand: int, now: float, tick: int, tick_seconds: float, timing: Timing
) -> None:
    """Update a successor's tempo, and the lines that the note moves on. A chord's time is a running mean."""
    gap, due = now - new["seconds"][BOTH_HANDS], (tick - new["tick"][BOTH_HANDS]) * tick_seconds
    if due > 0:
        tempo, new["tempo_variance"] = kalman_step(gap, due, new["tempo"], new["tempo_variance"], timing)
        # Past the range of its evidence nothing holds the tempo back, and it can run away.
        new["tempo"] = max(tempo, min(new["tempo"], _FIRST_TEMPO))
        late = min(max(gap - due, -_MOST_RECOVERY_SECONDS), _MOST_RECOVERY_SECONDS)
        new["seconds"][BOTH_HANDS] = now - timing.recovery * late
        new["chord_start"] = note
    elif due == 0:
        new["seconds"][BOTH_HANDS] += 0.5 * gap
    new["seconds"][hand] = now
    for line in (hand, BOTH_HANDS):
        last = new["tick"][line]
        if tick > last:
            new["interval"][line] = 0 if last == _NEVER else min(tick - last, LONGEST_TICKS)
            new["tick"][line] = tick
