"""Staccato dots, in place of short notes with rests between them."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from hemiola.clip import Clip
from hemiola.transcription.notation.chord import LOWER, UPPER, Chord
from hemiola.transcription.notation.measures import Measures
from hemiola.transcription.notation.spans import EIGHTH, QUARTER, is_compound

_SHORT_SHARE = 0.55  # of the time until the next note, that a staccato note sounds at most
_CRISP_SHARE, _CRISP_SECONDS = 0.45, 0.3  # the same, for one whose value was to have no rest after it
_TRIPLET_EIGHTH = QUARTER // 3
_LEAST_RUN = 3  # of detached notes, unless a dot saves a tiny rest: fewer are no clutter, and may be meant


def mark_staccato(
    chords: Sequence[Chord], damped: Mapping[int, float], clip: Clip, measures: Measures
) -> None:
    """Lengthen and mark the detached chords of one staff. `damped` is when each note stopped sounding."""
    for voice in (UPPER, LOWER):
        line = [chord for chord in chords if chord.voice == voice]
        following = [chord.start for chord in line[1:]] + [line[-1].start + QUARTER] if line else []
        values = [
            _staccato_value(
                chord, after - chord.start, max(map(damped.__getitem__, chord.notes)), clip, measures
            )
            for chord, after in zip(line, following, strict=True)
        ]
        for detached, group in groupby(zip(line, values, following, strict=True), lambda row: row[1] > 0):
            run = list(group) if detached else []
            for place, (chord, value, after) in enumerate(run):
                if chord.start + value < after or chord is line[-1]:
                    # A rest follows anyway, so the last of a run only takes the value of the one before.
                    value = min(value, run[place - 1][1]) if place and run[place - 1][0].staccato else 0
                saves_rest = chord.end < chord.start + value < chord.start + QUARTER
                if value and (saves_rest or len(run) >= _LEAST_RUN):
                    chord.end, chord.staccato = chord.start + value, True


def _staccato_value(chord: Chord, gap: int, damped: float, clip: Clip, measures: Measures) -> int:
    """The plain value that the chord could have with a dot, or 0 if it was held for too much of that."""
    measure = measures.at(chord.start)
    place, sounded = chord.start - measure.line, damped - chord.start
    values = (EIGHTH,) if is_compound(measure.metre) else (QUARTER, EIGHTH, _TRIPLET_EIGHTH)
    fitting = (v for v in values if v <= gap and place % v == 0 and place + v <= measure.length)
    value = next((v for v in fitting if v != _TRIPLET_EIGHTH or gap == v), 0)
    if not value or chord.end - chord.start > value:
        return 0
    if chord.end - chord.start < value:
        return value * (sounded <= _SHORT_SHARE * value or (value <= EIGHTH and gap == value))
    seconds = sounded / QUARTER * 60 / clip.tempo_bpm
    return value * (sounded <= _CRISP_SHARE * value and seconds <= _CRISP_SECONDS and value >= EIGHTH)
