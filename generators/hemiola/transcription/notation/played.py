"""The notes that get a place in the bar, with their ornaments set aside."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import SUSTAIN_PEDAL, Clip
from hemiola.transcription.marks import Marks
from hemiola.transcription.notation.spans import QUARTER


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


def played_notes(clip: Clip, marks: Marks) -> tuple[PlayedNotes, dict[int, list[int]]]:
    """The ordinary notes, and the grace notes that lead to each, by index in the clip."""
    staff = np.array([note.track > 0 for note in clip.notes], dtype=np.int64)
    staff *= not staff.all()  # one hand alone needs only one staff
    pitch = np.array([note.pitch for note in clip.notes], dtype=np.int64)
    start = np.rint([note.start_beats * QUARTER for note in clip.notes]).astype(np.int64)
    release = np.array([note.end_beats * QUARTER for note in clip.notes])
    ordinary = np.ones(len(pitch), dtype=bool)
    ordinary[list(marks.graces)] = False
    for first, *later in marks.trills:
        release[first] = release[[first, *later]].max()
        ordinary[later] = False

    order = np.lexsort((pitch, start, staff))
    hosts = [(staff[index], start[index], int(index)) for index in order[ordinary[order]]]
    graces: dict[int, list[int]] = {}
    for grace in sorted(marks.graces, key=lambda index: (clip.notes[index].start_beats, index)):
        place = bisect_left(hosts, (staff[grace], start[grace]))
        if place < len(hosts) and hosts[place][0] == staff[grace]:
            graces.setdefault(hosts[place][2], []).append(grace)
        else:
            ordinary[grace] = True  # nothing follows for it to lead to

    kept = order[ordinary[order]]
    release = np.maximum(release[kept], start[kept] + 0.5)
    return PlayedNotes(kept, staff[kept], pitch[kept], start[kept], release, _damped(clip, release)), graces


def _damped(clip: Clip, release: Floats) -> Floats:
    pedal = sorted((c for c in clip.controls if c.number == SUSTAIN_PEDAL), key=lambda c: c.time_beats)
    times = np.array([-np.inf, *(control.time_beats * QUARTER for control in pedal)])
    down = np.array([False, *(control.value >= 64 for control in pedal)])
    lifts = np.append(times[~down], release.max(initial=0))
    held = down[np.searchsorted(times, release, side="right") - 1]
    next_lift = np.searchsorted(lifts[:-1], release, side="right")
    return np.where(held, lifts[next_lift], release)
