"""Clefs and octave lines that keep the notes near the staff."""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Ints
from hemiola.transcription.notation.viterbi import viterbi


class Clef(NamedTuple):
    """`middle` is the degree on the middle line, and `octaves` is 1 under an 8va line and -1 over an 8vb."""

    sign: str
    line: int
    middle: int
    octaves: int = 0


_CLEFS = (Clef("G", 2, 34), Clef("F", 4, 22), Clef("G", 2, 41, 1), Clef("F", 4, 15, -1))
_SIGNS = np.array([clef.sign for clef in _CLEFS])
_OCTAVES = np.array([clef.octaves for clef in _CLEFS])
# Costs are in the same unit: a lone note on three ledger lines costs 1.3.
_LEDGER_LINE_COST, _EASY_LEDGER_LINES = 0.1, 2  # lines beyond those also cost their square
_OTTAVA_COSTS = [2.0, 4.0]  # for a bar under 8va, and under 8vb, which is rarer
_UNUSUAL_CLEF_COST = 0.4  # for a bar in the other hand's clef
_NEW_CLEF_COST, _NEW_OTTAVA_COST = 2.5, 0.8
_FORBIDDEN = 1000
_CHANGE = _NEW_CLEF_COST * (_SIGNS[:, None] != _SIGNS) + _NEW_OTTAVA_COST * (_OCTAVES[:, None] != _OCTAVES)


def choose_clefs(degree: Ints, bar: Ints, bars: int, usual_sign: str | None) -> list[Clef]:
    """A clef for each bar of one staff, from the degree and the bar of each of its notes."""
    ledger_lines = np.maximum(np.abs(degree[:, None] - [clef.middle for clef in _CLEFS]) - 4, 0) / 2
    penalty = _LEDGER_LINE_COST * ledger_lines + np.maximum(ledger_lines - _EASY_LEDGER_LINES, 0) ** 2
    costs = np.zeros((bars, len(_CLEFS)))
    np.add.at(costs, bar, penalty)
    costs /= np.sqrt(np.maximum(np.bincount(bar, minlength=bars), 1))[:, None]
    costs += np.select([_OCTAVES > 0, _OCTAVES < 0], _OTTAVA_COSTS)
    if usual_sign:
        costs += _UNUSUAL_CLEF_COST * (usual_sign != _SIGNS)
    # An octave line needs notes to stand over.
    costs[np.bincount(bar, minlength=bars) == 0] += _FORBIDDEN * np.abs(_OCTAVES)
    return [_CLEFS[index] for index in viterbi(costs, _CHANGE)]
