"""The MusicXML document."""

import re
from collections.abc import Iterator
from html import escape

from hemiola.clip import Clip, Metre
from hemiola.transcription.marks import Marks
from hemiola.transcription.notation.accidentals import Accidentals
from hemiola.transcription.notation.bars import Bar, lay_out
from hemiola.transcription.notation.note_elements import Signs, VoiceWriter
from hemiola.transcription.notation.rhythm import value_of
from hemiola.transcription.notation.spans import QUARTER, bar_span, is_compound, pulses
from hemiola.transcription.notation.voices import NO_MARKS

_NOT_TEXT = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<score-partwise version="3.1">
<work><work-title>{title}</work-title></work>
<identification><encoding><software>Hemiola</software></encoding></identification>
<part-list><score-part id="P1"><part-name print-object="no">Piano</part-name></score-part></part-list>
<part id="P1">"""
_CLOSING = "</part>\n</score-partwise>\n"


def musicxml(clip: Clip, marks: Marks = NO_MARKS) -> str:
    """Write a quantised clip as MusicXML 3.1, with track 0 on the upper staff and any other on the lower.

    One hand alone gets one staff. Starts are rounded to 1/48 beat, and lengths and pedal are taken as
    played. Each measure has the id `bar-N`, where the bar at beat zero is 1.
    """
    bars, names = lay_out(clip, marks)
    signs = Signs(names, marks.rolled, marks.pauses, frozenset(trill[0] for trill in marks.trills))
    accidentals = [Accidentals(names) for _ in bars[0].staves]
    lines = [_OPENING.format(title=escape(_NOT_TEXT.sub(" ", clip.name), quote=False))]
    for before, bar, after in zip([None, *bars], bars, [*bars[1:], None], strict=False):
        implicit = ' implicit="yes"' if bar.begin else ""
        lines.append(f'<measure number="{bar.number}" id="bar-{bar.number}"{implicit}>')
        lines += _attributes(clip.metre, bar, before)
        if before is None:
            lines.append(_tempo(clip, marks))
        ticks = bar_span(clip.metre).length - bar.begin
        backup = f"<backup><duration>{ticks}</duration></backup>"
        for number, staff in enumerate(bar.staves):
            shown = accidentals[number].needed(staff, bar.signature)
            both = all(any(entry.chord for entry in voice) for voice in staff.voices)
            upper = VoiceWriter(signs, shown, number, 0, "up" if both else "")
            lower = VoiceWriter(signs, shown, number, 1, "down" if both else "")
            lines += [backup] * (number > 0)
            lines += _octave_line(bar, before, number, opens=True)
            lines += upper.elements(staff.voices[0]) if staff.voices[0] else [upper.whole_rest(ticks)]
            if staff.voices[1]:
                lines += [backup, *lower.elements(staff.voices[1])]
            lines += _octave_line(bar, after, number, opens=False)
        if after is None or after.signature != bar.signature:
            style = "light-light" if after else "light-heavy"
            lines.append(f'<barline location="right"><bar-style>{style}</bar-style></barline>')
        lines.append("</measure>")
    return "\n".join([*lines, _CLOSING])


def _attributes(metre: Metre, bar: Bar, before: Bar | None) -> Iterator[str]:
    key = f"<key><fifths>{bar.signature}</fifths></key>"
    if before is None:
        changes = (
            f"<divisions>{QUARTER}</divisions>{key}<time><beats>{metre.numerator}</beats>"
            f"<beat-type>{metre.denominator}</beat-type></time><staves>{len(bar.staves)}</staves>"
        )
    else:
        changes = key if bar.signature != before.signature else ""
    for number, staff in enumerate(bar.staves):
        sign, line, *_ = staff.clef
        if before is None or before.staves[number].clef.sign != sign:
            changes += f'<clef number="{number + 1}"><sign>{sign}</sign><line>{line}</line></clef>'
    if changes:
        yield f"<attributes>{changes}</attributes>"


def _tempo(clip: Clip, marks: Marks) -> str:
    even = is_compound(clip.metre) or clip.metre.denominator < 8
    ticks = pulses(clip.metre)[0].length if even else QUARTER
    unit = value_of(ticks)
    assert unit
    feel = "Swing 16ths" if marks.swung_sixteenths else "Swing"
    words = f'<direction-type><words font-weight="bold">{feel} </words></direction-type>' * marks.swing
    return (
        f'<direction placement="above">{words}<direction-type><metronome>'
        f"<beat-unit>{unit.name}</beat-unit>{'<beat-unit-dot/>' * unit.dotted}"
        f"<per-minute>{max(1, round(clip.tempo_bpm * QUARTER / ticks))}</per-minute></metronome>"
        f'</direction-type><staff>1</staff><sound tempo="{clip.tempo_bpm:.2f}"/></direction>'
    )


def _octave_line(bar: Bar, neighbour: Bar | None, staff: int, *, opens: bool) -> Iterator[str]:
    octaves = bar.staves[staff].clef.octaves
    if octaves and (neighbour is None or neighbour.staves[staff].clef.octaves != octaves):
        # MusicXML names the way the note heads move, so 8va is "down".
        kind = ("down" if octaves > 0 else "up") if opens else "stop"
        yield (
            f'<direction placement="{"above" if octaves > 0 else "below"}"><direction-type>'
            f'<octave-shift type="{kind}" size="8" number="{staff + 1}"/></direction-type>'
            f"<staff>{staff + 1}</staff></direction>"
        )
