"""The notes that get a place in the bar, with their ornaments set aside."""

from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import SUSTAIN_PEDAL, Clip, Control, Note
from hemiola.parts import Part, controls_of
from hemiola.transcription.marks import Marks, renumbered
from hemiola.transcription.notation.spans import QUARTER

_GATES = np.array([1, 0.95, 0.9, 0.85, 0.8])
_GATE_GRID, _GATE_SLACK_BEATS, _LEAST_GATED = 24, 0.007, 8  # values a beat, their error, and notes


class PlayedNotes(NamedTuple):
    """One entry a note, ordered by staff, start and pitch. Times are in ticks.

    `source` is the note's index in the clip. The key comes up at `release`, and the pedal lets the
    damper fall at `damped`.
    """

    source: Ints
    staff: Ints
    pitch: Ints
    start: Ints
    release: Floats
    damped: Floats


def played_notes(clip: Clip, marks: Marks, part: Part) -> tuple[PlayedNotes, dict[int, list[int]]]:
    """A part's ordinary notes, and the grace notes that lead to each, by index in the clip."""
    source = np.array(part.notes, dtype=np.int64)
    row = {index: number for number, index in enumerate(part.notes)}
    notes = [clip.notes[index] for index in part.notes]
    staff = np.array([index in part.left_hand for index in part.notes], dtype=np.int64)
    staff *= not staff.all()  # one hand alone is read as a line of its own
    pitch = np.array([note.pitch for note in notes], dtype=np.int64)
    start = np.rint([note.start_beats * QUARTER for note in notes]).astype(np.int64)
    release = QUARTER * _ungated(notes)
    marks = renumbered(replace(marks, parts=()), row)
    ordinary = np.ones(len(pitch), dtype=bool)
    ordinary[list(marks.graces)] = False
    for first, *later in marks.trills:
        release[first] = release[[first, *later]].max()
        ordinary[later] = False

    order = np.lexsort((pitch, start, staff))
    hosts = [(staff[index], start[index], int(index)) for index in order[ordinary[order]]]
    graces: dict[int, list[int]] = {}
    for grace in sorted(marks.graces, key=lambda index: (notes[index].start_beats, index)):
        place = bisect_left(hosts, (staff[grace], start[grace]))
        if place < len(hosts) and hosts[place][0] == staff[grace]:
            graces.setdefault(part.notes[hosts[place][2]], []).append(part.notes[grace])
        else:
            ordinary[grace] = True  # nothing follows for it to lead to

    kept = order[ordinary[order]]
    release = np.maximum(release[kept], start[kept] + 0.5)
    damped = _damped(controls_of(clip, part), release)
    return PlayedNotes(source[kept], staff[kept], pitch[kept], start[kept], release, damped), graces


def _ungated(notes: list[Note]) -> Floats:
    """Each note's end. Notation programs release a tick early, or after a fixed share of the value."""
    starts, lengths = np.array([(note.start_beats, note.duration_beats) for note in notes]).reshape(-1, 2).T
    values = lengths / _GATES[:, None]
    whole = (values * _GATE_GRID).round() / _GATE_GRID
    fits = (np.abs(values - whole) < _GATE_SLACK_BEATS) & (whole > 0)
    best = fits.sum(axis=1).argmax()
    drawn = fits[best] & (fits[best].sum() >= max(_LEAST_GATED, len(notes) / 2))
    return np.asarray(starts + np.where(drawn, whole[best], lengths))


def _damped(controls: tuple[Control, ...], release: Floats) -> Floats:
    pedal = sorted((c for c in controls if c.number == SUSTAIN_PEDAL), key=lambda c: c.time_beats)
    times = np.array([-np.inf, *(control.time_beats * QUARTER for control in pedal)])
    down = np.array([False, *(control.value >= 64 for control in pedal)])
    lifts = np.append(times[~down], release.max(initial=0))
    held = down[np.searchsorted(times, release, side="right") - 1]
    next_lift = np.searchsorted(lifts[:-1], release, side="right")
    return np.where(held, lifts[next_lift], release)
