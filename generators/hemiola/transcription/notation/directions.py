"""What stands above and below the notes: tempi, markers, dynamics and pedal."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hemiola.clip import SUSTAIN_PEDAL, Clip, Metre, TempoChange
from hemiola.parts import controls_of
from hemiola.transcription.marks import Marks
from hemiola.transcription.notation.layout import Score, Written
from hemiola.transcription.notation.rhythm import value_of
from hemiola.transcription.notation.spans import EIGHTH, QUARTER, is_compound, pulses
from hemiola.transcription.notation.viterbi import viterbi
from hemiola.transcription.notation.words import as_text

# The velocities at which notation programs play them.
_DYNAMICS = {"pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112}
_NEW_DYNAMIC_COST = 60.0  # in velocity summed over bars: two steps for two bars, or one for four
_PEDAL_LAG_TICKS = EIGHTH  # how long after its chord the pedal may go down
_GRADUAL_STEPS, _GRADUAL_CHANGE = 3, 0.1  # the least of both, in steps and in log tempo, for rit. or accel.


class Direction(NamedTuple):
    """`xml` is a whole element, with {offset} where MusicXML wants its distance from the note before it."""

    tick: int
    staff: int
    xml: str


def _direction(tick: int, staff: int, placement: str, *kinds: str, sound: str = "") -> Direction:
    body = "".join(f"<direction-type>{kind}</direction-type>" for kind in kinds).replace("{", "&#123;")
    xml = f'<direction placement="{placement}">{body}{{offset}}<staff>{staff + 1}</staff>{sound}</direction>'
    return Direction(tick, staff, xml)


def tempo_marks(score: Score, marks: Marks) -> Iterator[Direction]:
    """A mark for each new tempo. A run of short ones gets none, or rit. or accel. if all lead one way."""
    clip, first = score.clip, score.measures[0]
    opening, close = (first.line + first.begin) / QUARTER, score.measures[-1].end / QUARTER
    tempi = [TempoChange(opening, clip.tempo_bpm)]
    for change in clip.tempo_changes:
        if change.time_beats <= opening:
            tempi[0] = change._replace(time_beats=opening)
        elif change.time_beats < close:
            tempi.append(change)
    feel = ("Swing 16ths" if marks.swung_sixteenths else "Swing") * marks.swing
    shown, passing = tempi[0].tempo_bpm, []
    yield _metronome(round(opening * QUARTER), shown, first.metre, feel)
    for (beats, bpm), until in zip(tempi[1:], [*(beats for beats, _ in tempi[2:]), math.inf], strict=False):
        if until - beats < clip.bar_at(beats).metre.bar_beats - 1e-3:
            passing.append(TempoChange(beats, bpm))
            continue
        gradual, resumes = list(_gradual(shown, passing)), round(bpm) == round(shown)
        yield from gradual
        # A dip that comes back is a pause, and a long run that leads nowhere is rubato.
        sudden = passing * (len(passing) < _GRADUAL_STEPS and not resumes)
        closing = len(passing) >= _GRADUAL_STEPS and close - beats < clip.bar_at(beats).metre.bar_beats
        for time, tempo in (*sudden, (beats, bpm)) * (not resumes and not closing):
            yield _metronome(round(time * QUARTER), tempo, clip.bar_at(time).metre)
        if gradual and resumes:
            yield _direction(round(beats * QUARTER), 0, "above", '<words font-style="italic">a tempo</words>')
        shown, passing = bpm, []


def _gradual(bpm: float, changes: Sequence[TempoChange]) -> Iterator[Direction]:
    steps = np.diff(np.log([bpm, *(change.tempo_bpm for change in changes)]))
    if len(steps) >= _GRADUAL_STEPS and abs(steps.sum()) > max(_GRADUAL_CHANGE, 0.9 * np.abs(steps).sum()):
        words = f'<words font-style="italic">{"rit." if steps.sum() < 0 else "accel."}</words>'
        yield _direction(round(changes[0].time_beats * QUARTER), 0, "above", words)


def _metronome(tick: int, bpm: float, metre: Metre, feel: str = "") -> Direction:
    ticks = pulses(metre)[0].length if is_compound(metre) or metre.denominator < 8 else QUARTER
    unit = value_of(ticks) or value_of(ticks := QUARTER)
    assert unit
    mark = (
        f"<metronome><beat-unit>{unit.name}</beat-unit>{'<beat-unit-dot/>' * unit.dotted}"
        f"<per-minute>{max(1, round(bpm * QUARTER / ticks))}</per-minute></metronome>"
    )
    words = [f'<words font-weight="bold">{feel} </words>'] * bool(feel)
    return _direction(tick, 0, "above", *words, mark, sound=f'<sound tempo="{bpm:.2f}"/>')


def markers(clip: Clip) -> Iterator[Direction]:
    for beats, text in clip.markers:
        if text.strip():
            yield _direction(
                round(beats * QUARTER), 0, "above", f"<rehearsal>{as_text(text.strip())}</rehearsal>"
            )


def dynamics(score: Score, written: Written, *, above: bool) -> Iterator[Direction]:
    """Only where the level changes and stays. A part that was all played alike, and drums, get none."""
    starts = np.array([chord.start for chord in written.chords], dtype=np.int64)
    notes = score.clip.notes
    levels = np.array([np.mean([notes[index].velocity for index in chord.notes]) for chord in written.chords])
    if written.hits or not len(levels) or not np.ptp(levels):
        return
    bars = np.searchsorted([measure.line for measure in score.measures], starts, side="right")
    order = np.argsort(starts, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(bars[order])) + 1)
    steps = np.array(list(_DYNAMICS.values()))
    costs = np.abs(np.array([[np.median(levels[group])] for group in groups]) - steps)
    path = viterbi(costs, _NEW_DYNAMIC_COST * (1 - np.eye(len(steps))))
    for index in np.flatnonzero(np.diff(path, prepend=-1)).tolist():
        rows = groups[index]
        if index:
            rows = np.concatenate(groups[index - 1 : index + 1])
            # The change comes where the most notes before it are nearer the old level, and after it the new.
            gains = np.abs(levels[rows] - steps[path[index - 1]]) - np.abs(levels[rows] - steps[path[index]])
            rows = rows[np.argmax(np.cumsum(gains[::-1])[::-1]) :]
        mark = f"<dynamics><{list(_DYNAMICS)[path[index]]}/></dynamics>"
        yield _direction(int(starts[rows[0]]), 0, "above" if above else "below", mark)


def pedal_marks(score: Score, written: Written) -> Iterator[Direction]:
    """A line under a keyboard's lower staff, from the chord that the pedal catches to where it lets go."""
    staff = len(written.staves) - 1
    # A stop and a start together, since neither verovio nor MuseScore 3 draws MusicXML's "change".
    for span in _pedalled(score, written):
        for tick, kind in zip(span, ("start", "stop"), strict=True):
            yield _direction(tick, staff, "below", f'<pedal type="{kind}" line="yes"/>')


def _pedalled(score: Score, written: Written) -> list[tuple[int, int]]:
    if written.part.instrument.kind != "keyboard" or not written.chords:
        return []
    moves = sorted(
        (c for c in controls_of(score.clip, written.part) if c.number == SUSTAIN_PEDAL),
        key=lambda c: c.time_beats,
    )
    changes = np.flatnonzero(np.diff([0, *(int(move.value >= 64) for move in moves), 0]))
    ticks = np.append([move.time_beats * QUARTER for move in moves], np.inf)[changes]
    places = np.unique(
        [*(chord.start for chord in written.chords), max(chord.end for chord in written.chords)]
    )
    spans: list[tuple[int, int]] = []
    for pressed, lifted in zip(ticks[::2], ticks[1::2], strict=True):
        up = int(places[np.abs(places - min(lifted, places[-1])).argmin()])
        down = int(places[max(0, np.searchsorted(places, pressed + EIGHTH / 4, side="right") - 1)])
        # In legato pedalling the foot comes up with a new chord, and goes down again just after it.
        if spans and pressed - spans[-1][1] <= _PEDAL_LAG_TICKS + EIGHTH:
            down = spans[-1][1]
        if (down := max(down, spans[-1][1] if spans else down)) < up:
            spans.append((down, up))
    return spans
