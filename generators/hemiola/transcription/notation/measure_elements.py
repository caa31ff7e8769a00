"""MusicXML's measure elements, for one part."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence

from hemiola.transcription.notation.accidentals import Accidentals
from hemiola.transcription.notation.bars import Staff
from hemiola.transcription.notation.directions import Direction
from hemiola.transcription.notation.layout import Score, Written
from hemiola.transcription.notation.measures import Measure
from hemiola.transcription.notation.note_elements import Signs, VoiceWriter
from hemiola.transcription.notation.spans import QUARTER


def measure_elements(
    score: Score, written: Written, signs: Signs, around: Sequence[Direction]
) -> Iterator[str]:
    """`around` has what stands above and below the part's staves."""
    accidentals = [Accidentals(score.names) for _ in written.staves]
    placed = _by_bar(score.measures, around)
    for index, measure in enumerate(score.measures):
        name = f' id="bar-{measure.number}"' * (written is score.parts[0])
        implicit = ' implicit="yes"' * measure.is_pickup
        yield f'<measure number="{measure.number}"{name}{implicit}>'
        yield from _attributes(score, written, index, signs.scale)
        for number, bars in enumerate(written.staves):
            shown = (
                set() if written.hits else accidentals[number].needed(bars[index], score.keys[index].fifths)
            )
            yield from [_backup(measure, signs)] * (number > 0)
            yield from _octave_line(bars, index, number, opens=True)
            yield from _staff(bars[index], measure, number, signs, shown, placed[index, number])
            yield from _octave_line(bars, index, number, opens=False)
        last = index + 1 == len(score.measures)
        if last or _starts_a_section(score, index + 1):
            style = "light-heavy" if last else "light-light"
            yield f'<barline location="right"><bar-style>{style}</bar-style></barline>'
        yield "</measure>"


def _starts_a_section(score: Score, index: int) -> bool:
    return score.measures[index].repeats_pickup or score.keys[index].fifths != score.keys[index - 1].fifths


def _by_bar(
    measures: Sequence[Measure], around: Sequence[Direction]
) -> defaultdict[tuple[int, int], list[Direction]]:
    """By bar and staff, with ticks from the bar line. What lies outside the score goes to its edge."""
    lines = [measure.line for measure in measures]
    placed = defaultdict(list)
    for direction in sorted(around, key=lambda direction: direction.tick):
        tick = min(max(direction.tick, lines[0] + measures[0].begin), measures[-1].end - 1)
        index = bisect_right(lines, tick) - 1
        placed[index, direction.staff].append(direction._replace(tick=tick - lines[index]))
    return placed


def _backup(measure: Measure, signs: Signs) -> str:
    return f"<backup><duration>{(measure.length - measure.begin) * signs.scale}</duration></backup>"


def _staff(
    staff: Staff, measure: Measure, number: int, signs: Signs, shown: set[int], around: list[Direction]
) -> Iterator[str]:
    """The upper voice fills the bar, so each direction goes before the symbol of it that it falls in."""
    both = bool(signs.drums) or all(any(entry.chord for entry in voice) for voice in staff.voices)
    above, below = staff.voices
    upper = VoiceWriter(signs, shown, number, 0, "up" if both else "")
    lower = VoiceWriter(signs, shown, number, 1, "down" if both else "")
    for place, (start, end) in enumerate([entry.symbol[:2] for entry in above] or [(0, measure.length)]):
        for tick, _, xml in around:
            if start <= tick < end:
                offset = f"<offset>{(tick - start) * signs.scale}</offset>" * (tick > start)
                yield xml.replace("{offset}", offset)
        yield from upper.elements(above, place) if above else [upper.whole_rest(measure.length)]
    if below:
        yield _backup(measure, signs)
        yield from (element for place in range(len(below)) for element in lower.elements(below, place))


def _attributes(score: Score, written: Written, index: int, scale: int) -> Iterator[str]:
    key, metre, first = score.keys[index], score.measures[index].metre, index == 0
    changes = f"<divisions>{QUARTER * scale}</divisions>" * first
    if not written.hits and (first or key.fifths != score.keys[index - 1].fifths):
        mode = f"<mode>{'minor' if key.minor else 'major'}</mode>" * bool(score.clip.keys)
        changes += f"<key><fifths>{key.fifths}</fifths>{mode}</key>"
    measure, previous = score.measures[index], score.measures[index - 1]
    if first or (metre != previous.metre and not (measure.repeats_pickup or previous.repeats_pickup)):
        changes += f"<time><beats>{metre.numerator}</beats><beat-type>{metre.denominator}</beat-type></time>"
    changes += f"<staves>{len(written.staves)}</staves>" * first
    for number, bars in enumerate(written.staves):
        clef, before = bars[index].clef, bars[index - 1].clef
        if first or (clef.sign, clef.line, clef.sounds_lower) != (
            before.sign,
            before.line,
            before.sounds_lower,
        ):
            line = f"<line>{clef.line}</line>" * (not written.hits)
            lower = "<clef-octave-change>-1</clef-octave-change>" * clef.sounds_lower
            changes += f'<clef number="{number + 1}"><sign>{clef.sign}</sign>{line}{lower}</clef>'
    if changes:
        yield f"<attributes>{changes}</attributes>"


def _octave_line(bars: Sequence[Staff], index: int, staff: int, *, opens: bool) -> Iterator[str]:
    octaves, neighbour = bars[index].clef.octaves, index - 1 if opens else index + 1
    if octaves and not (0 <= neighbour < len(bars) and bars[neighbour].clef.octaves == octaves):
        # MusicXML names the way the note heads move, so 8va is "down".
        kind = ("down" if octaves > 0 else "up") if opens else "stop"
        yield (
            f'<direction placement="{"above" if octaves > 0 else "below"}"><direction-type>'
            f'<octave-shift type="{kind}" size="8" number="{staff + 1}"/></direction-type>'
            f"<staff>{staff + 1}</staff></direction>"
        )
