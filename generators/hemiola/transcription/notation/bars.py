"""One staff in one bar: what stands on it, before any of it is XML."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from hemiola.clip import Metre
from hemiola.transcription.notation.beams import beams
from hemiola.transcription.notation.chord import LOWER, UPPER, Chord
from hemiola.transcription.notation.clefs import Clef
from hemiola.transcription.notation.measures import Measure
from hemiola.transcription.notation.rhythm import Segment, Symbol, symbols
from hemiola.transcription.notation.spans import QUARTER, Span, pulses


@dataclass
class Entry:
    """A chord, or a rest if there is none. `begins` and `ends` are false where ties lead in and out."""

    symbol: Symbol
    chord: Chord | None
    beams: list[str]
    begins: bool
    ends: bool
    hidden: bool = False


@dataclass
class Staff:
    """An empty voice is left out, or is a whole bar's rest."""

    clef: Clef
    voices: tuple[list[Entry], list[Entry]]


def staff_bars(
    chords: Sequence[Chord], tuplets: Sequence[Span], clefs: Sequence[Clef], measures: Sequence[Measure]
) -> list[Staff]:
    """The chords and tuplets of one staff, bar by bar."""
    lines = [measure.line for measure in measures]
    present: defaultdict[tuple[int, int], list[Chord]] = defaultdict(list)
    for chord in chords:
        for index in range(bisect_right(lines, chord.start) - 1, bisect_left(lines, chord.end)):
            present[index, chord.voice].append(chord)
    spans: defaultdict[int, tuple[Span, ...]] = defaultdict(tuple)
    for span in tuplets:
        index = bisect_right(lines, span.start) - 1
        spans[index] += (span._replace(start=span.start - lines[index]),)
    return [
        Staff(clef, _voices(measure, present[index, UPPER], present[index, LOWER], spans[index]))
        for index, (measure, clef) in enumerate(zip(measures, clefs, strict=True))
    ]


def _voices(
    measure: Measure, upper: list[Chord], lower: list[Chord], tuplets: tuple[Span, ...]
) -> tuple[list[Entry], list[Entry]]:
    metre = measure.metre
    above = _entries(measure, upper, tuplets) if upper or lower or measure.is_pickup else []
    below = _entries(measure, lower, tuplets) if lower else []
    if below:
        passing, main = sorted((below, above), key=_sounding_ticks)
        _hide_rests(metre, main, passing, fills_silence=True)
        _hide_rests(metre, passing, main, fills_silence=False)
    return above, below


def _entries(measure: Measure, chords: list[Chord], tuplets: tuple[Span, ...]) -> list[Entry]:
    metre, bar_line, begin, ticks = measure.metre, measure.line, measure.begin, measure.length
    starting = {max(chord.start - bar_line, 0): chord for chord in chords}
    edges = sorted({begin, *starting, *(min(chord.end - bar_line, ticks) for chord in chords), ticks})
    if begin and not chords and (ticks - begin) % (4 * QUARTER) == 0:
        edges.insert(1, (begin + ticks) // 2)  # a whole rest alone would be read as a full bar's
    written = symbols(
        metre, tuple(Segment(start, end, start in starting) for start, end in pairwise(edges)), tuplets
    )
    owners = [starting.get(edges[symbol.segment]) for symbol in written]
    beamed = beams(metre, written, [chord is not None for chord in owners])
    return [
        Entry(
            symbol,
            chord,
            words,
            begins=chord is None or chord.start == bar_line + symbol.start,
            ends=chord is None or chord.end == bar_line + symbol.end,
        )
        for symbol, chord, words in zip(written, owners, beamed, strict=True)
    ]


def _sounding_ticks(entries: list[Entry]) -> int:
    return sum(entry.symbol.end - entry.symbol.start for entry in entries if entry.chord)


def _hide_rests(metre: Metre, entries: list[Entry], other: list[Entry], *, fills_silence: bool) -> None:
    """Of two voices, each shows the rests that place its notes, and one shows where both are silent."""
    starts = [entry.symbol.start for entry in entries if entry.chord]
    silences = [entry.symbol for entry in other if not entry.chord]
    for entry in entries:
        rest = entry.symbol
        pulse = next(pulse for pulse in pulses(metre) if rest.start < pulse.end)
        leads_in = any(rest.end <= start < pulse.end for start in starts)
        silent = fills_silence and any(rest.start < gap.end and gap.start < rest.end for gap in silences)
        entry.hidden = not (entry.chord or rest.tuplet or leads_in or silent)
