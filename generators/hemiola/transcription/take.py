"""What the models read, and what they make of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hemiola.clip import SUSTAIN_PEDAL, Clip, Metre, Note

from .grid import Flags, Floats, Ints

RIGHT, LEFT = 0, 1


class Take(NamedTuple):
    """Notes in order of onset, and the times at which the sustain pedal was pressed and lifted."""

    onset_seconds: Floats
    release_seconds: Floats
    pitch: Ints
    velocity: Floats
    pedal_down_seconds: Floats
    pedal_up_seconds: Floats

    def passage(self, start: int, stop: int) -> "Take":
        """The notes from one index to another."""
        notes = slice(start, stop)
        times = self.onset_seconds[notes], self.release_seconds[notes]
        return Take(
            *times, self.pitch[notes], self.velocity[notes], self.pedal_down_seconds, self.pedal_up_seconds
        )


@dataclass(frozen=True)
class Reading:
    """For each note of a take: its place from a bar line, its hand, and a doubt from 0 to 1.

    An ornament takes no time in the score, and has the place of the onset before it.
    """

    metre: Metre
    ticks: Ints
    hand: Ints
    ornament: Flags
    doubt: Floats


def take_of(clip: Clip, notes: Sequence[Note]) -> Take:
    """`notes` are those of the clip that are to be read, in order of start."""
    pedal = sorted((c for c in clip.controls if c.number == SUSTAIN_PEDAL), key=lambda c: c.time_beats)
    pedal_seconds = np.array([clip.seconds_at(control.time_beats) for control in pedal], dtype=float)
    moves = np.diff([0, *(int(control.value >= 64) for control in pedal)])
    return Take(
        np.array([clip.seconds_at(note.start_beats) for note in notes], dtype=float),
        np.array([clip.seconds_at(note.end_beats) for note in notes], dtype=float),
        np.array([note.pitch for note in notes], dtype=np.int64),
        np.array([note.velocity for note in notes], dtype=float),
        pedal_seconds[moves > 0],
        pedal_seconds[moves < 0],
    )
