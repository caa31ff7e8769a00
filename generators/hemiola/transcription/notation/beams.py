"""Beams that show the metre."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from hemiola.clip import Metre
from hemiola.transcription.notation.rhythm import Symbol
from hemiola.transcription.notation.spans import EIGHTH, QUARTER, Span, bar_span, pulses


def beams(metre: Metre, symbols: Sequence[Symbol], sounding: Sequence[bool]) -> list[list[str]]:
    """MusicXML's word for each beam of each symbol, from the eighth's beam inward."""
    notes = [symbol for symbol, sounds in zip(symbols, sounding, strict=True) if sounds]
    starts = [span.start for span in _beamed_spans(bar_span(metre), pulses(metre), notes)]

    def group_of(index: int) -> int | None:
        symbol = symbols[index]
        # A beam passes over rests shorter than an eighth.
        if symbol.value.beams < (1 if sounding[index] else 2):
            return None
        return max(start for start in starts if start <= (symbol.tuplet or symbol).start)

    words: list[list[str]] = [[] for _ in symbols]
    for key, members in groupby(range(len(symbols)), group_of):
        group = [index for index in members if sounding[index]]
        if key is None or len(group) < 2:
            continue
        counts = [0, *(symbols[index].value.beams for index in group), 0]
        for place, index in enumerate(group):
            before, own, after = counts[place : place + 3]
            symbol = symbols[index]
            leads = not before or (after > 0 and symbol.start % (2 * (symbol.end - symbol.start)) == 0)
            words[index] = [_word(before > level, after > level, leads) for level in range(own)]
    return words


def _word(joins_before: bool, joins_after: bool, leads: bool) -> str:
    if joins_before:
        return "continue" if joins_after else "end"
    if joins_after:
        return "begin"
    return "forward hook" if leads else "backward hook"


def _beamed_spans(span: Span, counted: tuple[Span, ...], notes: list[Symbol]) -> Iterator[Span]:
    """A pulse or a quarter shares a beam, and so does an unbroken run of up to six plain eighths."""
    inside = [note for note in notes if span.start <= note.start < span.end]
    all_eighths = len(inside) * EIGHTH == span.length and all(n.end - n.start == EIGHTH for n in inside)
    simple = all(pulse.length % QUARTER == 0 for pulse in counted)
    longest = 3 * QUARTER if all_eighths and simple else 3 * EIGHTH if span in counted else QUARTER
    if span.length <= longest:
        yield span
    else:
        for part in span.parts or span.divided(2):
            yield from _beamed_spans(part, counted, inside)
