"""What a transcription knows beyond the notes' positions, for the notation to show."""

from collections.abc import Mapping
from dataclasses import dataclass, replace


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
    swung_sixteenths: bool = False  # with `swing`: the pairs are of sixteenths, not of eighths


def renumbered(marks: Marks, index: Mapping[int, int]) -> Marks:
    """The same marks under the notes' new indices. Notes with none are left out, and so are their trills."""

    def some(notes: frozenset[int]) -> frozenset[int]:
        return frozenset(index[note] for note in notes if note in index)

    trills = (trill for trill in marks.trills if all(note in index for note in trill))
    return replace(
        marks,
        graces=some(marks.graces),
        trills=tuple(tuple(index[note] for note in trill) for trill in trills),
        rolled=some(marks.rolled),
        pauses=some(marks.pauses),
    )
