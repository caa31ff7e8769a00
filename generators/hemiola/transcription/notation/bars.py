"""The score bar by bar: what stands on each staff, before any of it is XML."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hemiola.clip import Clip, Metre
from hemiola.errors import HemiolaError
from hemiola.transcription.marks import Marks
from hemiola.transcription.notation.beams import beams
from hemiola.transcription.notation.clefs import Clef, choose_clefs
from hemiola.transcription.notation.rhythm import Segment, Symbol, symbols
from hemiola.transcription.notation.spans import SIXTEENTH, bar_span, pulses
from hemiola.transcription.notation.spelling import Spelling, spell
from hemiola.transcription.notation.voices import LOWER, UPPER, Chord, voiced_chords

MAX_BARS = 100_000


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


@dataclass
class Bar:
    """`number` is 1 for the bar at beat zero, and `begin` is the tick at which a pickup starts."""

    number: int
    begin: int
    signature: int
    staves: list[Staff]


def lay_out(clip: Clip, marks: Marks) -> tuple[list[Bar], dict[int, Spelling]]:
    """The bars from the first note to the last, and the written notes' names by index in the clip."""
    chords = voiced_chords(clip, marks)
    ticks = bar_span(clip.metre).length
    opening = min((chord.start for chord in chords), default=0)
    first = opening // ticks
    count = (max((chord.end for chord in chords), default=1) - 1) // ticks + 1 - first
    if count > MAX_BARS:
        raise HemiolaError(f"The score would have {count:,} bars, and the limit is {MAX_BARS:,}.")

    # Grace notes count as a tick early, so that they lean toward their chord.
    rows = [
        (index, clip.notes[index].pitch, chord.start - early, chord.staff, chord.start // ticks - first)
        for chord in chords
        for early, indices in enumerate((chord.notes, chord.graces))
        for index in indices
    ]
    source, pitch, start, staff, bar = np.array(rows, dtype=np.int64).reshape(-1, 5).T
    signatures, names = spell(pitch, start, staff, bar, count) if chords else ([0], [])
    degree = np.array([name.degree for name in names], dtype=np.int64)
    clefs = [
        choose_clefs(degree[staff == number], bar[staff == number], count, usual_sign)
        for number, usual_sign in enumerate(("G", "F") if staff.any() else (None,))
    ]

    present: defaultdict[tuple[int, int, int], list[Chord]] = defaultdict(list)
    for chord in chords:
        for index in range(chord.start // ticks, (chord.end - 1) // ticks + 1):
            present[index, chord.staff, chord.voice].append(chord)

    bars = []
    for place, index in enumerate(range(first, first + count)):
        begin = _pickup(clip.metre, opening % ticks) if place == 0 and count > 1 else 0
        staves = []
        for number, staff_clefs in enumerate(clefs):
            upper, lower = (present.get((index, number, voice), []) for voice in (UPPER, LOWER))
            voices = _voices(clip.metre, upper, lower, index * ticks, begin)
            staves.append(Staff(staff_clefs[place], voices))
        bars.append(Bar(index + 1, begin, signatures[place], staves))
    return bars, dict(zip(source.tolist(), names, strict=True))


def _pickup(metre: Metre, opening: int) -> int:
    """Where the first bar begins. One that is more than half full is written whole, with rests."""
    if 2 * opening < bar_span(metre).length:
        return 0
    if opening % SIXTEENTH == 0:
        return opening
    return max(pulse.start for pulse in pulses(metre) if pulse.start <= opening)


def _voices(
    metre: Metre, upper: list[Chord], lower: list[Chord], bar_line: int, begin: int
) -> tuple[list[Entry], list[Entry]]:
    above = _entries(metre, upper, bar_line, begin) if upper or lower or begin else []
    below = _entries(metre, lower, bar_line, begin) if lower else []
    if below:
        passing, main = sorted((below, above), key=_sounding_ticks)
        _hide_rests(metre, main, passing, fills_silence=True)
        _hide_rests(metre, passing, main, fills_silence=False)
    return above, below


def _entries(metre: Metre, chords: list[Chord], bar_line: int, begin: int) -> list[Entry]:
    ticks = bar_span(metre).length
    starting = {max(chord.start - bar_line, 0): chord for chord in chords}
    edges = sorted({begin, *starting, *(min(chord.end - bar_line, ticks) for chord in chords), ticks})
    written = symbols(metre, tuple(Segment(start, end, start in starting) for start, end in pairwise(edges)))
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
        entry.hidden = not (entry.chord or rest.triplet or leads_in or silent)
