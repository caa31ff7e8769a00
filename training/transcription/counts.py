"""The rhythm and pitch statistics of the training scores, for all four transcription models."""

from collections import defaultdict

import numpy as np

from hemiola.transcription.clock.rhythms import count_rhythms
from hemiola.transcription.grid import bar_ticks, is_compound, nearest_place, open_places
from hemiola.transcription.hmm.reader import sounding_range
from hemiola.transcription.hmm.tables import NOTE_VALUES, bar_places, reach
from hemiola.transcription.take import LEFT, RIGHT
from training.transcription.pop import PARTS, pop_piece
from training.transcription.scores import excerpt, rearranged


def tally(shape, *indices):
    counts = np.zeros(shape)
    np.add.at(counts, indices, 1)
    return counts


def value_moves(ticks):
    """From each note value (last: none yet) to the next (last: a chord note). Tied values are left out."""
    last = len(NOTE_VALUES)
    index = {value: row for row, value in enumerate(NOTE_VALUES)} | {0: last}
    counts, before = np.zeros((last + 1, last + 1)), last
    for interval in np.diff(ticks):
        if interval in index:
            counts[before, index[interval]] += 1
        before = index.get(interval, last) if interval else before
    return counts


def place_moves(metre, ticks):
    """From each place in the bar to the next (last: a chord note)."""
    places = bar_places(metre)
    ticks = nearest_place(ticks, open_places(metre, "1/32"))
    states = np.searchsorted(places, ticks % bar_ticks(metre))
    return tally((len(places), len(places) + 1), states[:-1], np.where(np.diff(ticks), states[1:], -1))


def hmm_counts(piece, rng):
    # A chord's notes may be played in any order.
    ticks, lengths, pitch, hand = piece.notes[
        np.lexsort((rng.random(len(piece.notes)), piece.notes[:, 0]))
    ].T.copy()
    lowest, highest = sounding_range(ticks.astype(float), (ticks + lengths).astype(float), pitch, 0.0)
    hands = [hand == RIGHT, hand == LEFT]
    return {
        "values": np.array([value_moves(line) for line in (*(ticks[own] for own in hands), ticks)]),
        "pitch": np.array([tally((129, 128), np.append(-1, pitch[own])[:-1], pitch[own]) for own in hands]),
        "reach": tally((4, 2), reach(pitch, lowest, highest), hand),
        f"places {piece.metre}": place_moves(piece.metre, ticks),
    }


def count(scores):
    rng = np.random.default_rng(0)
    totals = defaultdict(float)
    for piece in scores:
        for name, counts in hmm_counts(piece, rng).items():
            totals[name] += counts
    varied = [rearranged(excerpt(piece, min(len(piece.notes), 1000), rng), rng) for piece in scores]
    pop = [pop_piece(part, 16, rng) for part in PARTS * 300]
    for metre, notes in scores + varied + pop:
        totals["compound" if is_compound(metre) else "simple"] += count_rhythms(
            metre, notes[:, 0], notes[:, 3]
        )
    return {name: counts.astype(np.int32) for name, counts in totals.items()}
