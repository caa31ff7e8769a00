"""Clefs and octave lines that keep the notes near the staff."""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Ints
from hemiola.transcription.notation.viterbi import viterbi


class Clef(NamedTuple):
    """`middle` is the degree on the middle line, and `octaves` is 1 under an 8va line and -1 over an 8vb.

    `sounds_lower` marks the clef of an instrument that is written an octave above its sound.
    """

    sign: str
    line: int
    middle: int
    octaves: int = 0
    sounds_lower: bool = False


PERCUSSION = Clef("percussion", 2, 34)
_NAMED = {
    "G": Clef("G", 2, 34),
    "F": Clef("F", 4, 22),
    "C3": Clef("C", 3, 28),
    "C4": Clef("C", 4, 26),
    "G-8": Clef("G", 2, 27, sounds_lower=True),
    "F-8": Clef("F", 4, 15, sounds_lower=True),
}
# Costs are in the same unit: a lone note on three ledger lines costs 1.3.
_LEDGER_LINE_COST, _EASY_LEDGER_LINES = 0.1, 2  # lines beyond those also cost their square
_OTTAVA_COSTS = [2.0, 4.0]  # for a bar under 8va, and under 8vb, which is rarer
_UNUSUAL_CLEF_COST = 0.4  # for a bar in the other hand's clef
_NEW_CLEF_COST, _NEW_OTTAVA_COST = 2.5, 0.8
# Players of one staff are at home on ledger lines, and want to stay in their own clef.
_OWN_STAFF_FACTOR = 5.0
_FORBIDDEN = 1000


def choose_clefs(degree: Ints, bar: Ints, bars: int, names: tuple[str, ...], *, keyboard: bool) -> list[Clef]:
    """A clef for each bar of one staff, from the degree and the bar of each of its notes.

    `names` are the clefs that the player reads, the usual one first. With none, treble and bass are equal.
    """
    clefs = [_NAMED[name] for name in names or ("G", "F")]
    for clef, shift in ((max(clefs, key=_height), 1), (min(clefs, key=_height), -1)):
        clefs.append(clef._replace(middle=clef.middle + 7 * shift, octaves=shift))
    plain = np.array([clef.middle - 7 * clef.octaves for clef in clefs])
    octaves, weight = np.array([clef.octaves for clef in clefs]), 1 if keyboard else _OWN_STAFF_FACTOR
    ledger_lines = np.maximum(np.abs(degree[:, None] - [clef.middle for clef in clefs]) - 4, 0) / 2
    penalty = _LEDGER_LINE_COST * ledger_lines + np.maximum(ledger_lines - _EASY_LEDGER_LINES, 0) ** 2
    costs = np.zeros((bars, len(clefs)))
    np.add.at(costs, bar, penalty)
    costs /= np.sqrt(np.maximum(np.bincount(bar, minlength=bars), 1))[:, None]
    costs += weight * np.select([octaves > 0, octaves < 0], _OTTAVA_COSTS)
    if names:
        costs += weight * _UNUSUAL_CLEF_COST * (plain != plain[0])
    # An octave line needs notes to stand over.
    costs[np.bincount(bar, minlength=bars) == 0] += _FORBIDDEN * np.abs(octaves)
    change = _NEW_CLEF_COST * (plain[:, None] != plain) + _NEW_OTTAVA_COST * (octaves[:, None] != octaves)
    return [clefs[index] for index in viterbi(costs, weight * change)]


def _height(clef: Clef) -> int:
    return clef.middle
