"""The paper's score models: what is counted in the training scores, and the probabilities made of it."""

from collections.abc import Iterator

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Metre

from ..grid import QUARTER, bar_ticks, open_places
from ..stored import stored_arrays
from .merged_output import ScoreModel

# Plain, dotted and triplet values from the whole note to the 32nd, in ticks.
NOTE_VALUES = np.array(sorted(whole * QUARTER // 3 >> halved for whole in (8, 12, 18) for halved in range(6)))
HAND_SPAN = 15  # semitones
_RARE = 0.05  # the count of what was never seen


def bar_places(metre: Metre) -> Ints:
    """The states of the metrical HMM."""
    return np.flatnonzero(open_places(metre, "1/32"))


def reach(pitch: Ints, lowest: Ints, highest: Ints) -> Ints:
    """Whether each note is more than a hand's span from the lowest and the highest that sound with it."""
    return 2 * (pitch - lowest > HAND_SPAN) + (highest - pitch > HAND_SPAN)


def voice_chances(reaches: Ints) -> Floats:
    """Log alpha of equation 8, (notes, 2)."""
    return _log_rows(stored_arrays("counts")["reach"])[reaches]


def note_model(voices: int) -> ScoreModel:
    """With two voices, each has a hand's statistics. With one, it has those of both hands together."""
    counts = stored_arrays("counts")
    moves = _log_rows(counts["values"][:2] if voices == 2 else counts["values"][2:])
    pitch = _log_rows(_spread_pitches(counts["pitch"])) if voices == 2 else np.zeros((1, 129, 128))
    start = np.append(np.full(len(NOTE_VALUES), -np.inf), 0)
    return _model(start, moves, np.tile(NOTE_VALUES, (len(NOTE_VALUES) + 1, 1)), pitch)


def metrical_model(metre: Metre) -> ScoreModel:
    """A metre with no training scores borrows the moves of 4/4."""
    places, bar = bar_places(metre), bar_ticks(metre)
    ticks = (places - places[:, None] - 1) % bar + 1
    counts = stored_arrays("counts").get(f"places {metre}")
    if counts is None:
        counts = np.array(list(_borrowed_counts(places, ticks)))
    start = np.append(_log_rows(counts.sum(axis=1)), -np.inf)
    return _model(start, _log_rows(counts)[None], ticks, np.zeros((1, 129, 128)))


def _borrowed_counts(places: Ints, ticks: Ints) -> Iterator[list[float]]:
    common = Metre(4, 4)
    known, counts = bar_places(common).tolist(), stored_arrays("counts")[f"places {common}"]
    index = {place: row for row, place in enumerate(known)}
    for place, intervals in zip(places % QUARTER, ticks, strict=True):
        row = counts[index[place]]
        ends = [index.get((place + interval) % bar_ticks(common)) for interval in intervals]
        yield [
            *(
                0 if end is None or i > bar_ticks(common) else row[end]
                for end, i in zip(ends, intervals, strict=True)
            ),
            row[-1],
        ]


def _model(start: Floats, moves: Floats, ticks: Ints, pitch: Floats) -> ScoreModel:
    """The last column of `moves` is the chord."""
    return ScoreModel(start, moves[..., :-1].copy(), moves[..., -1].copy(), ticks, pitch)


def _spread_pitches(counts: Ints) -> Floats:
    """Back pitch pairs off to the hand's leaps and register."""
    before, after = np.indices((128, 128))
    spread = counts + _RARE / 10
    for hand, pairs in enumerate(counts[:, :128]):
        leaps = np.bincount((after - before + 127).ravel(), pairs.ravel()) + 1
        guess = leaps[after - before + 127] * np.sqrt(pairs.sum(axis=0) + 1)
        spread[hand, :128] += 100 * guess / guess.sum(axis=1, keepdims=True)
    return np.asarray(spread)


def _log_rows(counts: Floats | Ints) -> Floats:
    return np.asarray(np.log((counts + _RARE) / (counts + _RARE).sum(axis=-1, keepdims=True)))
