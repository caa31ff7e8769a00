"""Naming what the decoder set aside or stretched: trills, grace notes, rolled chords and pauses."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from hemiola.arrays import Flags, Floats, Ints

from .filters import running_median
from .grid import QUARTER
from .marks import Marks
from .take import LEFT, RIGHT, Reading, Take
from .timeline import Timeline

_TRILL_NOTES, _TRILL_GAP_SECONDS = 4, 0.16
_NEAREST_BEATS = 1 / 64
_ROLLED_SECONDS, _SLOW_STRUM_SECONDS = 0.075, 0.15
_PAUSE_FACTOR, _PAUSE_EXTRA_SECONDS = 1.9, 0.9


def find_marks(take: Take, reading: Reading, timeline: Timeline | None) -> Marks:
    """Notes are named by their index in the take. Pauses need the timeline of free playing."""
    trills = _trills(take, reading.hand, reading.ornament)
    graces = set(np.flatnonzero(reading.ornament).tolist()) - {note for trill in trills for note in trill}
    beats = reading.ticks / QUARTER
    return Marks(
        graces=frozenset(graces),
        trills=tuple(map(tuple, trills)),
        rolled=frozenset(() if take.drums else _rolled(take, beats, reading.hand, reading.ornament)),
        pauses=frozenset(_pauses(beats, reading.ornament, timeline) if timeline else ()),
    )


def written_beats(take: Take, reading: Reading, timeline: Timeline) -> Floats:
    """Each note's start in the score. An ornament stays as played, between its hand's ordinary notes."""
    beats, played = reading.ticks / QUARTER, timeline.beats_at(take.onset_seconds)
    for side in (RIGHT, LEFT):
        plain = np.flatnonzero((reading.hand == side) & ~reading.ornament)
        ornaments = np.flatnonzero((reading.hand == side) & reading.ornament)
        bounds = np.concatenate([[-np.inf], beats[plain], [np.inf]])
        before = np.searchsorted(plain, ornaments)
        earliest, latest = bounds[before] + _NEAREST_BEATS, bounds[before + 1] - _NEAREST_BEATS
        beats[ornaments] = played[ornaments].clip(earliest, latest)
    return beats


def _trills(take: Take, hand: Ints, ornament: Flags) -> list[list[int]]:
    """Each is an ordinary note, then the ornaments that alternate between it and its neighbour."""
    trills = []
    for side in (RIGHT, LEFT):
        plain: list[int] = []
        open_trill: list[int] = []
        for note in np.flatnonzero(hand == side).tolist():
            if not ornament[note]:
                plain.append(note)
            elif open_trill and _alternates(take, open_trill, note):
                open_trill.append(note)
            elif heads := [head for head in plain[-4:] if _alternates(take, [head], note)]:
                plain.remove(heads[-1])
                trills.append(open_trill := [heads[-1], note])
    return [trill for trill in trills if len(trill) >= _TRILL_NOTES]


def _alternates(take: Take, trill: list[int], note: int) -> bool:
    soon = take.onset_seconds[note] - take.onset_seconds[trill[-1]] < _TRILL_GAP_SECONDS
    return bool(
        soon
        and abs(take.pitch[note] - take.pitch[trill[0]]) <= 2
        and take.pitch[note] != take.pitch[trill[-1]]
    )


def _rolled(take: Take, beats: Floats, hand: Ints, ornament: Flags) -> Iterator[int]:
    """The notes of chords that were spread slowly upwards, by one hand or by both."""
    for line in (hand == RIGHT, hand == LEFT, np.ones_like(ornament)):
        for _, group in groupby(np.flatnonzero(line & ~ornament).tolist(), beats.__getitem__):
            if len(chord := list(group)) >= 3:
                gaps = np.diff(take.onset_seconds[chord])
                if (
                    gaps.sum() > (_SLOW_STRUM_SECONDS if take.strummed else _ROLLED_SECONDS)
                    and gaps.min() > 0.012
                    and np.diff(take.pitch[chord]).min() > 0
                ):
                    yield from chord


def _pauses(beats: Floats, ornament: Flags, timeline: Timeline) -> list[int]:
    """The notes after which the player waited far longer than the tempo around them explains."""
    spans, lasted = np.diff(timeline.beats), np.diff(timeline.seconds)
    due = spans * running_median(lasted / spans, 15, repeat_ends=False)
    paused = (lasted > _PAUSE_FACTOR * due) & (lasted - due > _PAUSE_EXTRA_SECONDS)
    return list(np.flatnonzero(np.isin(beats, timeline.beats[:-1][paused]) & ~ornament).tolist())
