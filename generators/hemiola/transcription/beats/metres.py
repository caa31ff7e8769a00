"""How a metre is counted in beats, and the network's evidence for each place in its bar."""

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Metre

from .heads import BINS, FIRST_BEATS
from .network import BeatPosteriors

HEARD_METRES = tuple(map(Metre.parse, ("2/4", "3/4", "4/4", "3/8", "6/8", "9/8", "12/8")))
_USUAL_BEATS_A_MINUTE = 105
_ANY_METRE_SHARE = 0.03  # of evidence taken from the other metres, where it can only tell first beats apart
_TWO_FOUR_ODDS = 2.0  # how much likelier two beats must be than four, since players expect 4/4


def has_dotted_beat(metre: Metre) -> bool:
    return metre.numerator % 3 == 0 and metre.numerator > 3


def beats_a_bar(metre: Metre) -> int:
    """Cut time is counted in four, as the network was taught."""
    return metre.numerator // 3 if has_dotted_beat(metre) else 4 if metre == Metre(2, 2) else metre.numerator


def beat_quarters(metre: Metre) -> float:
    return metre.bar_beats / beats_a_bar(metre)


def usual_beats_a_minute(metre: Metre) -> int:
    """Cut time, 5/8 and 7/8 are felt in beats twice as long as those that are counted here."""
    doubled = metre == Metre(2, 2) or (metre.denominator >= 8 and metre.numerator % 3 > 0)
    return _USUAL_BEATS_A_MINUTE * (1 + doubled)


def likely_metres(posteriors: BeatPosteriors, compound: bool | None) -> list[Metre]:
    """One in two or four beats and one in three, the likelier first. `compound` may be known already."""
    two, three, four = (_own(posteriors, beats).sum() for beats in FIRST_BEATS)
    if compound is None:
        compound = bool(posteriors.compound[:, 1].mean() > 0.5)
    counts = [2 if two > four * (1 if compound else _TWO_FOUR_ODDS) else 4, 3]
    return [
        Metre(3 * n, 8) if compound else Metre(n, 4) for n in (counts if two + four > three else counts[::-1])
    ]


def place_probabilities(posteriors: BeatPosteriors, metre: Metre) -> Floats:
    """(onsets, bins of a bar). A row adds up to about the probability of the metre's kind."""
    beats, count = beats_a_bar(metre), len(posteriors.position)
    by_beat = posteriors.position.reshape(count, -1, BINS).astype(float)
    first = by_beat[:, list(FIRST_BEATS.values())].sum(axis=1)
    other = (by_beat.sum(axis=1) - first).clip(0) / max(beats - 1, 1)
    any_metre = np.hstack([first, *[other] * (beats - 1)]) if beats > 1 else first + other
    if beats not in FIRST_BEATS:
        return np.asarray(any_metre)
    own = _own(posteriors, beats)
    if beats == 2:
        own = own + _own(posteriors, 4).reshape(count, 2, -1).sum(axis=1)
    elif beats == 4:
        own = own + np.tile(_own(posteriors, 2), 2) / 2
    return np.asarray(own + _ANY_METRE_SHARE * any_metre)


def _own(posteriors: BeatPosteriors, beats: int) -> Floats:
    return posteriors.position[:, FIRST_BEATS[beats] * BINS :][:, : beats * BINS].astype(float)
