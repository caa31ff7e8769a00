"""What a transcription knows beyond the notes' positions, for the notation to show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from hemiola.parts import Part


@dataclass(frozen=True)
class Marks:
    """Notes are named by their index in the quantised clip.

    A grace note belongs before the next ordinary note of its hand that starts at or after it. Each
    trill lists its notes in playing order, and is written as its first note alone, held until the last
    one ends. Grace notes and the later notes of a trill may lie off the grid.

    `parts` says who plays each note. Only `transcribe` fills it, and without it the clip's tracks tell.
    """

    swing: bool = False
    graces: frozenset[int] = frozenset()
    trills: tuple[tuple[int, ...], ...] = ()
    rolled: frozenset[int] = frozenset()
    pauses: frozenset[int] = frozenset()
    swung_sixteenths: bool = False  # with `swing`: the pairs are of sixteenths, not of eighths
    parts: tuple[Part, ...] = ()
    opening_rests: bool = False  # whether a first bar that is half empty is meant so, and is no pickup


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
        parts=tuple(
            replace(part, notes=tuple(sorted(notes)), left_hand=some(part.left_hand))
            for part in marks.parts
            if (notes := some(frozenset(part.notes)))
        ),
    )


def united(some: Sequence[Marks]) -> Marks:
    """The ornaments and pauses of several parts."""
    return Marks(
        graces=frozenset().union(*(marks.graces for marks in some)),
        trills=tuple(trill for marks in some for trill in marks.trills),
        rolled=frozenset().union(*(marks.rolled for marks in some)),
        pauses=frozenset().union(*(marks.pauses for marks in some)),
    )
