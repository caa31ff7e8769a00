"""Note values, ties and triplets for one voice in one bar.

Every tick can be written, at worst as a triplet 128th, and the bar is divided from the top down. So
bars add up and triplets are complete whatever the input.
"""

from collections.abc import Iterator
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
    triplet: Span | None
    segment: int


def value_of(ticks: int, *, in_triplet: bool = False) -> NoteValue | None:
    """The one note value that lasts so many ticks, if there is one."""
    if in_triplet:
        return _BY_128THS.get(ticks)
    return None if ticks % 3 else _BY_128THS.get(ticks // 3 * 2)


@lru_cache(maxsize=4096)
def symbols(metre: Metre, segments: tuple[Segment, ...]) -> tuple[Symbol, ...]:
    """Write segments that follow one another up to the bar line. In a pickup the first starts late."""
    begin = segments[0].start
    tree = _divide(bar_span(metre), [segment.start for segment in segments], begin)
    return tuple(
        Symbol(start, end, value, triplet, index)
        for index, segment in enumerate(segments)
        for start, end, value, triplet in _pieces(tree, segment, None)
    )


def _divide(span: Span, edges: list[int], begin: int) -> Span:
    """Divide until every edge lies between two leaves, by three where that takes fewer of them."""
    edges = [edge for edge in edges if span.start < edge < span.end]
    if not edges:
        return span
    plain = None
    if span.parts or span.length % 2 == 0:
        parts = span.parts or span.divided(2)
        plain = span._replace(parts=tuple(_divide(part, edges, begin) for part in parts))
        if span.start < begin or not _may_be_triplet(span, edges):
            return plain
    triplet = span._replace(parts=tuple(_halve(part, edges) for part in span.divided(3)), triplet=True)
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
    return sum(map(_leaves, span.parts)) or 1


def _pieces(
    span: Span, segment: Segment, triplet: Span | None
) -> Iterator[tuple[int, int, NoteValue, Span | None]]:
    """The fewest symbols for the part of a segment inside a span that still show the beats."""
    start, end = max(segment.start, span.start), min(segment.end, span.end)
    if span.triplet:
        triplet = Span(span.start, span.length)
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


def _is_one_symbol(span: Span, start: int, end: int, sounds: bool) -> bool:
    """Whether a note or rest over this part of a span can be one symbol without hiding a beat."""
    if (start, end) == (span.start, span.end):
        return True
    parts = [part for part in span.parts if part.start < end and start < part.end]
    if len(parts) != 2 or any(map(_holds_triplet, parts)):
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


def _holds_triplet(span: Span) -> bool:
    return span.triplet or any(map(_holds_triplet, span.parts))
