"""Note values, ties and tuplets for one voice in one bar.

Every tick can be written, at worst as a triplet 128th, and the bar is divided from the top down. So
bars add up and tuplets are complete whatever the input.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from hemiola.clip import Metre
from hemiola.transcription.notation.spans import QUARTER, Span, bar_span

_NAMES = ("128th", "64th", "32nd", "16th", "eighth", "quarter", "half", "whole", "breve")


class NoteValue(NamedTuple):
    name: str
    dotted: bool
    beams: int


_BY_128THS = {
    2**power * (3 if dotted else 2) // 2: NoteValue(name, dotted, max(0, 5 - power))
    for power, name in enumerate(_NAMES)
    for dotted in ((False, True) if power else (False,))
}


_SEXTUPLET_EDGES = 4  # of the five inside it; with fewer, triplets read better
_Piece = tuple[int, int, NoteValue, Span | None]


class Segment(NamedTuple):
    """A chord or a silence, as far as it lies in this bar."""

    start: int
    end: int
    sounds: bool


class Symbol(NamedTuple):
    """One written chord or rest. `segment` is the index of what it writes, alone or tied to others."""

    start: int
    end: int
    value: NoteValue
    tuplet: Span | None
    segment: int

    @property
    def ticks(self) -> Fraction:
        """The exact length, which in a quintuplet or septuplet is not whole."""
        if not self.tuplet or self.tuplet.tuplet == 3:
            return Fraction(self.end - self.start)
        first, last = map(self.tuplet.places.index, (self.start, self.end))
        return Fraction((last - first) * self.tuplet.length, self.tuplet.tuplet)


def value_of(ticks: int, *, in_triplet: bool = False) -> NoteValue | None:
    """The one note value that lasts so many ticks, if there is one."""
    if in_triplet:
        return _BY_128THS.get(ticks)
    return None if ticks % 3 else _BY_128THS.get(ticks // 3 * 2)


@lru_cache(maxsize=4096)
def symbols(
    metre: Metre, segments: tuple[Segment, ...], tuplets: tuple[Span, ...] = ()
) -> tuple[Symbol, ...]:
    """Write segments that follow one another up to the bar line. In a pickup the first starts late.

    `tuplets` are the bar's quintuplets and septuplets, which the ticks alone would not show.
    """
    begin = segments[0].start
    tree = _divide(bar_span(metre), [segment.start for segment in segments], begin, tuplets)
    return tuple(
        Symbol(start, end, value, tuplet, index)
        for index, segment in enumerate(segments)
        for start, end, value, tuplet in _pieces(tree, segment, None)
    )


def _divide(span: Span, edges: list[int], begin: int, tuplets: tuple[Span, ...]) -> Span:
    """Divide until every edge lies between two leaves, by three where that takes fewer of them."""
    edges = [edge for edge in edges if span.start < edge < span.end]
    if not edges:
        return span
    sextuplet = Span(span.start, QUARTER, tuplet=6)
    for tuplet in (*tuplets, *[sextuplet] * (len(edges) >= _SEXTUPLET_EDGES)):
        if tuplet[:2] == span[:2] and span.start >= begin and set(edges) <= set(tuplet.places):
            return tuplet
    plain = None
    if span.parts or span.length % 2 == 0:
        parts = span.parts or span.divided(2)
        plain = span._replace(parts=tuple(_divide(part, edges, begin, tuplets) for part in parts))
        if span.start < begin or not _may_be_triplet(span, edges):
            return plain
    triplet = span._replace(parts=tuple(_halve(part, edges) for part in span.divided(3)), tuplet=3)
    return plain if plain and _leaves(plain) <= _leaves(triplet) else triplet


def _may_be_triplet(span: Span, edges: list[int]) -> bool:
    value = value_of(span.length)
    if value is None or value.dotted or not any(edge % 3 for edge in edges):
        return False
    # A triplet across beats is harder to read, so all three of its notes must be there.
    thirds = {part.start for part in span.divided(3)[1:]}
    return span.length <= QUARTER or (thirds <= set(edges) and span.start + span.length // 2 not in edges)


def _halve(span: Span, edges: list[int]) -> Span:
    if not any(span.start < edge < span.end for edge in edges):
        return span
    return span._replace(parts=tuple(_halve(part, edges) for part in span.divided(2)))


def _leaves(span: Span) -> int:
    return sum(map(_leaves, span.parts)) or max(span.tuplet, 1)


def _pieces(span: Span, segment: Segment, triplet: Span | None) -> Iterator[_Piece]:
    """The fewest symbols for the part of a segment inside a span that still show the beats."""
    start, end = max(segment.start, span.start), min(segment.end, span.end)
    if span.tuplet > 3:
        yield from _tuplet_pieces(span, start, end)
        return
    if span.tuplet:
        triplet = Span(span.start, span.length, tuplet=3)
    in_triplet = triplet is not None
    value = value_of(end - start, in_triplet=in_triplet)
    if value and _is_one_symbol(span, start, end, segment.sounds):
        yield start, end, value, triplet
        return
    parts = [part for part in span.parts if part.start < end and start < part.end]
    while parts:
        part = parts.pop(0)
        if parts and start <= part.start and parts[0].end <= end:
            value = value_of(parts[0].end - part.start, in_triplet=in_triplet)
            if value and _is_one_symbol(span, part.start, parts[0].end, segment.sounds):
                yield part.start, parts.pop(0).end, value, triplet
                continue
        yield from _pieces(part, segment, triplet)


def _tuplet_pieces(span: Span, start: int, end: int) -> Iterator[_Piece]:
    """Five, six or seven notes take the time of four."""
    places = span.places
    first, last = places.index(start), places.index(end)
    while first < last:
        count = max(count for count in (1, 2, 3, 4, 6) if count <= last - first)
        value = value_of(count * span.length // 4)
        assert value
        yield places[first], places[first + count], value, span
        first += count


def _is_one_symbol(span: Span, start: int, end: int, sounds: bool) -> bool:
    """Whether a note or rest over this part of a span can be one symbol without hiding a beat."""
    if (start, end) == (span.start, span.end):
        return True
    parts = [part for part in span.parts if part.start < end and start < part.end]
    if len(parts) != 2 or any(map(_holds_tuplet, parts)):
        return False
    first, second = parts
    if not sounds:
        # Rests show every beat, and join only at the start of one.
        short = end - start <= QUARTER and span.length < 2 * QUARTER
        return short and start == span.start and end in (second.end, second.start + second.length / 2)
    if (start, end) == (first.start, second.end):
        return True
    # Dotted notes and syncopations may reach from or to the middle of a neighbour.
    return start in _start_and_middle(first) and end in (second.end, *_start_and_middle(second))


def _start_and_middle(span: Span) -> list[int]:
    halved = len(span.parts) == 2 and all(a.length == b.length for a, b in pairwise(span.parts))
    return [span.start, span.parts[1].start] if halved else [span.start]


def _holds_tuplet(span: Span) -> bool:
    return bool(span.tuplet) or any(map(_holds_tuplet, span.parts))
