"""What a transcription knows beyond the notes' positions, for the notation to show."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Marks:
    """Notes are named by their index in the quantised clip.

    A grace note belongs before the next ordinary note of its hand that starts at or after it. Each
    trill lists its notes in playing order, and is written as its first note alone, held until the last
    one ends. Grace notes and the later notes of a trill may lie off the grid.
    """

    swing: bool = False
    graces: frozenset[int] = frozenset()
    trills: tuple[tuple[int, ...], ...] = ()
    rolled: frozenset[int] = frozenset()
    pauses: frozenset[int] = frozenset()
