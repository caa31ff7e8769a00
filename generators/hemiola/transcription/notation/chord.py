"""Notes on one stem, and the quintuplets and septuplets that a staff's chords make."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hemiola.clip import Clip
from hemiola.transcription.notation.spans import QUARTER, Span
from hemiola.transcription.tuplets import drawn_tuplets

UPPER, LOWER = 0, 1


@dataclass(eq=False)
class Chord:
    """Notes by index in the clip, from the bottom up. Times are in ticks."""

    staff: int
    start: int
    end: int
    notes: list[int]
    mean_pitch: float
    graces: list[int] = field(default_factory=list)
    voice: int = UPPER
    staccato: bool = False


def tuplets_of(clip: Clip, chords: Sequence[Chord]) -> list[Span]:
    starts = np.array([clip.notes[chord.notes[0]].start_beats for chord in chords])
    return [
        Span(round(start * QUARTER), round(length * QUARTER), tuplet=parts)
        for start, length, parts in drawn_tuplets(starts)
    ]


def fit_tuplets(chords: Sequence[Chord], tuplets: Sequence[Span]) -> None:
    """Let each note of a tuplet last until the next. The chords are in order of start."""
    starts = [chord.start for chord in chords]
    for tuplet in tuplets:
        places = tuplet.places
        for chord in chords[bisect_left(starts, tuplet.start) : bisect_left(starts, tuplet.end)]:
            if chord.start in places[1:-2] or (chord.start == places[0] and chord.end < places[2]):
                chord.end = places[places.index(chord.start) + 1]
            elif chord.start == places[-2]:
                chord.end = max(chord.end, tuplet.end)
