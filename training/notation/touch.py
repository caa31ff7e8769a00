"""A synthetic pianist, who decides when each key and the pedal come up. Times are ticks unless named."""

import numpy as np

from hemiola.transcription.notation.played import PlayedNotes
from hemiola.transcription.notation.spans import QUARTER, bar_span


def held_seconds(notes, seconds, pedalled, metre, rng):
    """How long each key stays down: legato, detached, staccato, left to the pedal, or overheld."""
    staff, _, start, length = notes
    count, end = len(start), start + length
    _, chord = np.unique((staff * 2**30 + start) * 4096 + length, return_inverse=True)
    bar, position = np.divmod(start, bar_span(metre).length)
    before_rest = ~np.isin(staff * 2**30 + end, staff * 2**30 + start)
    # What may share one touch: a hand's bar, a place in the bar, or a note value, for some bars on end.
    section = bar // rng.integers(2, 16) * 2 + staff
    kinds = (
        bar * 2 + staff,
        (section * 4096 + position) * 4096 + length,
        (section * 4096 + length) * 2 + before_rest,
    )
    groups = [np.unique(kind, return_inverse=True)[1] for kind in kinds]

    def drawn(method, *arguments):
        """Values that a chord's notes mostly share, and often a whole group's."""
        values = method(*arguments, size=(5, count))
        choices = [values[index][group] for index, group in enumerate([*groups, chord])]
        shared = np.choose(rng.choice(4, size=count, p=rng.dirichlet([0.2, 0.6, 0.8, 0.2]))[chord], choices)
        return np.where(rng.random(count) < 0.92, shared, values[4])

    def sometimes(share):
        return drawn(rng.random) < share

    overlap = rng.normal(0.02, 0.025) + drawn(rng.normal, 0, 0.025)
    legato = seconds + overlap * np.clip(seconds / 0.2, 0.4, 2.5) - seconds * drawn(rng.beta, 1, 20)
    detached = seconds * drawn(rng.beta, 3.5, 2)
    staccato = np.minimum(rng.lognormal(np.log(0.065), 0.25) * drawn(rng.lognormal, 0, 0.3), seconds)
    lifted = np.minimum(seconds, 0.08 + seconds * drawn(rng.beta, 1.3, 2))
    overheld = seconds + np.minimum(seconds, 0.4) * drawn(rng.exponential, 0.9) * rng.lognormal(0, 0.4, count)
    short_share = rng.beta(0.8, 1.8) * np.exp(-((seconds / 0.6) ** 2))
    held = np.select(
        [
            sometimes(np.where(before_rest, short_share**0.6, short_share)),
            sometimes(rng.beta(1.2, 4.5)),
            pedalled & sometimes(rng.beta(1.5, 1.5)),
            sometimes(rng.beta(0.8, 2.5) * np.where(pedalled, 1.5, 0.7)),
        ],
        [staccato, detached, lifted, overheld],
        legato,
    )
    # Before a rest, nothing tells the player when to let go.
    held *= np.where(before_rest, drawn(rng.lognormal, 0, 0.3), 1)
    return np.maximum(held * rng.lognormal(0, 0.07, count) + rng.normal(0, 0.012, count), 0.025)


def perform(notes, metre, rng):
    """Release the notes as a player might. Returns them, their written ends and the tempo."""
    notes = notes[:, np.lexsort(notes[[1, 2, 0]])]
    staff, pitch, start, length = notes
    count, end = len(start), start + length
    gap = np.median(np.diff(np.unique(start), append=start.max() + QUARTER))
    tempo_bpm = np.clip(60 * gap / QUARTER / rng.lognormal(np.log(0.19), 0.5), 35, 300)
    tick_seconds = 60 / tempo_bpm / QUARTER
    pedalled = rng.random(count)[start // bar_span(metre).length % count] < rng.beta(0.7, 0.7)
    release = start + held_seconds(notes, length * tick_seconds, pedalled, metre, rng) / tick_seconds

    # A key must come up before it is struck again.
    by_key = np.lexsort((start, pitch))
    first, again = by_key[:-1], by_key[1:]
    repeats = (pitch[first] == pitch[again]) & (start[again] > start[first])
    first, again = first[repeats], again[repeats]
    room = start[again] - start[first]
    lift = np.minimum(rng.lognormal(np.log(0.09), 0.4, len(room)) / tick_seconds, 0.6 * room)
    release[first] = np.minimum(release[first], start[again] - lift)

    step = max(bar_span(metre).length // rng.choice([1, 2, metre.numerator]), QUARTER // 2)
    change = np.maximum(np.ceil(release / step), np.ceil(end / step) * (rng.random(count) < 0.7)) * step
    damped = np.where(pedalled & (rng.random() < 0.85), change + rng.normal(0, 0.06, count) / tick_seconds, 0)
    return (
        PlayedNotes(np.arange(count), staff, pitch, start, release, np.maximum(damped, release)),
        end,
        tempo_bpm,
    )
