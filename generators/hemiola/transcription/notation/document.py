"""The MusicXML document: its parts, and what stands above and below each."""

import math
from collections.abc import Iterator
from itertools import groupby

from hemiola.clip import Clip, Lyric
from hemiola.transcription.marks import Marks
from hemiola.transcription.notation import directions
from hemiola.transcription.notation.directions import Direction
from hemiola.transcription.notation.harmony import chord_symbols
from hemiola.transcription.notation.layout import NO_MARKS, Score, Written, lay_out
from hemiola.transcription.notation.measure_elements import measure_elements
from hemiola.transcription.notation.note_elements import Signs
from hemiola.transcription.notation.words import as_text, syllables

_OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<score-partwise version="3.1">
<work><work-title>{title}</work-title></work>
<identification><encoding><software>Hemiola</software></encoding></identification>"""
_SHORT_WORD_LETTERS = 6
_DRUM_CHANNEL = 10


def musicxml(clip: Clip, marks: Marks = NO_MARKS, *, chords: bool = False) -> str:
    """Write a quantised clip as MusicXML 3.1, with a part for each instrument. `chords` adds chord symbols.

    A clip that names no instrument is for the piano, with track 0 on the upper staff and any other on the
    lower. One hand alone gets one staff. Starts are rounded to 1/48 beat, and lengths and pedal are taken
    as played. Each measure of the first part has the id `bar-N`, where the bar at beat zero is 1.
    """
    score = lay_out(clip, marks)
    lines = [_OPENING.format(title=as_text(clip.name)), "<part-list>"]
    lyrics, scale = _lyrics_by_part(score), _scale(score)
    lines += [*_part_list(score, sung=any(lyrics)), "</part-list>"]
    chordal = [each for each in score.parts if each.part.instrument.kind in ("keyboard", "guitar")]
    harmonised = next(iter(chordal + [each for each in score.parts if not each.hits]), None)
    trilled = frozenset(trill[0] for trill in marks.trills)
    for number, written in enumerate(score.parts):
        sung = syllables(lyrics[number], written.chords)
        signs = Signs(
            f"P{number + 1}", score.names, written.hits, marks.rolled, marks.pauses, trilled, sung, scale
        )
        around: list[Direction] = []
        if number == 0:
            around += [*directions.markers(clip), *directions.tempo_marks(score, marks)]
        if chords and written is harmonised:
            around += chord_symbols(score)
        around += directions.dynamics(score, written, above=bool(sung))
        around += directions.pedal_marks(score, written)
        lines += [f'<part id="{signs.part_id}">', *measure_elements(score, written, signs, around), "</part>"]
    return "\n".join([*lines, "</score-partwise>\n"])


def _part_list(score: Score, *, sung: bool) -> Iterator[str]:
    """Neighbours on one staff each share a bracket, and bar lines too unless there are words between them."""
    for lines, members in groupby(
        enumerate(score.parts, 1), lambda row: row[1].part.instrument.kind == "line"
    ):
        group = [_score_part(score, written, number) for number, written in members]
        if lines and len(group) > 1:
            symbol = "<group-symbol>bracket</group-symbol>" + "<group-barline>yes</group-barline>" * (
                not sung
            )
            group = [f'<part-group type="start" number="1">{symbol}</part-group>', *group]
            group.append('<part-group type="stop" number="1"/>')
        yield from group


def _score_part(score: Score, written: Written, number: int) -> str:
    """With what a notation program needs to play the part."""
    part, name = written.part, written.part.label
    hidden = ' print-object="no"' * (len(score.parts) == 1)
    names = f"<part-name{hidden}>{as_text(name)}</part-name>"
    names += f"<part-abbreviation>{as_text(_abbreviated(name))}</part-abbreviation>" * (not hidden)
    program = part.instrument.program if part.program is None else part.program
    sounds = {1: (part.instrument.name, f"<midi-program>{program + 1}</midi-program>")}
    if written.hits:
        channel = f"<midi-channel>{_DRUM_CHANNEL}</midi-channel>"
        sounds = {
            hit.key + 1: (hit.name, f"{channel}<midi-unpitched>{hit.key + 1}</midi-unpitched>")
            for hit in sorted(written.hits.values())
        }
    instruments = "".join(
        f'<score-instrument id="P{number}-I{key}">'
        f"<instrument-name>{as_text(text)}</instrument-name></score-instrument>"
        for key, (text, _) in sounds.items()
    )
    instruments += "".join(
        f'<midi-instrument id="P{number}-I{key}">{midi}</midi-instrument>'
        for key, (_, midi) in sounds.items()
    )
    return f'<score-part id="P{number}">{names}{instruments}</score-part>'


def _abbreviated(name: str) -> str:
    """Such as "Viol. II"."""
    return " ".join(word if len(word) <= _SHORT_WORD_LETTERS else f"{word[:4]}." for word in name.split()[:3])


def _lyrics_by_part(score: Score) -> list[list[Lyric]]:
    """A track's words go to that of its parts whose notes start most nearly when they do."""
    found: list[list[Lyric]] = [[] for _ in score.parts]
    notes = score.clip.notes
    for track in sorted({lyric.track for lyric in score.clip.lyrics}) if notes else ():
        words = [lyric for lyric in score.clip.lyrics if lyric.track == track]
        times = {round(4 * lyric.time_beats) for lyric in words}
        merits = [
            (
                any(notes[index].track == track for index in part.notes),
                not part.drums,
                len(times & {round(4 * notes[index].start_beats) for index in part.notes})
                / (len(part.notes) + len(times)),
            )
            for part in (written.part for written in score.parts)
        ]
        found[merits.index(max(merits))] += words
    return [sorted(words, key=lambda lyric: lyric.time_beats) for words in found]


def _scale(score: Score) -> int:
    """MusicXML's divisions in a tick: enough to make every duration whole."""
    return math.lcm(*set(_denominators(score)))


def _denominators(score: Score) -> Iterator[int]:
    for bar in (bar for written in score.parts for staff in written.staves for bar in staff):
        yield from (
            entry.symbol.ticks.denominator for voice in bar.voices for entry in voice if entry.symbol.tuplet
        )
