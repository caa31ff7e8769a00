"""Clefs and octave lines that keep the notes near the staff."""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Ints
from hemiola.transcription.notation.paths import cheapest_path


class Clef(NamedTuple):
    """`middle` is the degree on the middle line, and `octaves` is 1 under an 8va line and -1 over an 8vb."""

    sign: str
    line: int
    middle: int
    octaves: int = 0


_CLEFS = (Clef("G", 2, 34), Clef("F", 4, 22), Clef("G", 2, 41, 1), Clef("F", 4, 15, -1))
_SIGNS = np.array([clef.sign for clef in _CLEFS])
_OCTAVES = np.array([clef.octaves for clef in _CLEFS])
_CHANGE = 2.5 * (_SIGNS[:, None] != _SIGNS) + 0.8 * (_OCTAVES[:, None] != _OCTAVES)


def choose_clefs(degree: Ints, bar: Ints, bars: int, usual_sign: str | None) -> list[Clef]:
    """A clef for each bar of one staff, from the degree and the bar of each of its notes."""
    ledger_lines = np.maximum(np.abs(degree[:, None] - [clef.middle for clef in _CLEFS]) - 4, 0) / 2
    strain = 0.1 * ledger_lines + np.maximum(ledger_lines - 2, 0) ** 2
    costs = np.zeros((bars, len(_CLEFS)))
    np.add.at(costs, bar, strain)
    costs /= np.sqrt(np.maximum(np.bincount(bar, minlength=bars), 1))[:, None]
    costs += np.select([_OCTAVES > 0, _OCTAVES < 0], [2.0, 4.0])
    if usual_sign:
        costs += 0.4 * (usual_sign != _SIGNS)
    # An octave line needs notes to stand over.
    costs[np.bincount(bar, minlength=bars) == 0] += 1000 * np.abs(_OCTAVES)
    return [_CLEFS[index] for index in cheapest_path(costs, _CHANGE)]
