"""The bar as a tree of spans: halves, pulses and their divisions. Times are ticks from the bar line."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from hemiola.clip import Metre

QUARTER = 48  # ticks, which hold 64ths and triplet 128ths
EIGHTH = QUARTER // 2
SIXTEENTH = QUARTER // 4


class Span(NamedTuple):
    """A part of a bar. `parts` divide it, as a tuplet of so many notes if `tuplet` is not 0."""

    start: int
    length: int
    parts: tuple["Span", ...] = ()
    tuplet: int = 0

    @property
    def end(self) -> int:
        return self.start + self.length

    def divided(self, count: int) -> list["Span"]:
        length = self.length // count
        return [Span(self.start + index * length, length) for index in range(count)]

    @property
    def places(self) -> list[int]:
        """The ticks nearest to a tuplet's notes, and then its end."""
        return [self.start + round(index * self.length / self.tuplet) for index in range(self.tuplet + 1)]


def is_compound(metre: Metre) -> bool:
    return metre.numerator % 3 == 0 and (metre.numerator > 3 or metre.denominator >= 8)


@cache
def pulses(metre: Metre) -> tuple[Span, ...]:
    """The beats that a player counts: two in 6/8, and 2 + 2 + 3 eighths in 7/8."""
    units = Span(0, round(metre.bar_beats * QUARTER)).divided(metre.numerator)
    if is_compound(metre):
        return _joined(units, [3] * (len(units) // 3))
    return _joined(units, _twos_and_threes(len(units))) if metre.denominator >= 8 else tuple(units)


@cache
def bar_span(metre: Metre) -> Span:
    """The whole bar, as a tree whose levels group its pulses in twos and threes."""
    spans = pulses(metre)
    while len(spans) > 1:
        spans = _joined(spans, _twos_and_threes(len(spans)))
    return spans[0]


def _twos_and_threes(count: int) -> list[int]:
    if count <= 3:
        return [count]
    if count == 5:
        return [3, 2]
    return [2] * (count // 2 - 1) + [2 + count % 2]


def _joined(spans: Sequence[Span], sizes: list[int]) -> tuple[Span, ...]:
    groups, first = [], 0
    for size in sizes:
        parts = tuple(spans[first : first + size])
        groups.append(Span(parts[0].start, parts[-1].end - parts[0].start, parts) if size > 1 else parts[0])
        first += size
    return tuple(groups)
