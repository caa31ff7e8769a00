"""A take as the models read it, and a reading of its notes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Flags, Floats, Ints
from hemiola.clip import SUSTAIN_PEDAL, Clip, Metre, Note

RIGHT, LEFT = 0, 1
_COLUMNS = ("ticks", "hand", "ornament", "doubt")


class Take(NamedTuple):
    """Notes in order of onset, and the times at which the sustain pedal was pressed and lifted."""

    onset_seconds: Floats
    release_seconds: Floats
    pitch: Ints
    velocity: Floats
    pedal_down_seconds: Floats
    pedal_up_seconds: Floats
    drums: bool = False
    line: bool = False  # played one note at a time
    strummed: bool = False

    def passage(self, start: int, stop: int) -> "Take":
        """The notes from one index to another."""
        return self.of(slice(start, stop))

    def of(self, notes: slice | Ints) -> "Take":
        return self._replace(
            onset_seconds=self.onset_seconds[notes],
            release_seconds=self.release_seconds[notes],
            pitch=self.pitch[notes],
            velocity=self.velocity[notes],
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

    @classmethod
    def blank(cls, metre: Metre, count: int) -> "Reading":
        return cls(
            metre,
            np.zeros(count, np.int64),
            np.zeros(count, np.int64),
            np.zeros(count, bool),
            np.zeros(count),
        )

    def of(self, notes: Ints | Flags) -> "Reading":
        return replace(self, **{name: getattr(self, name)[notes] for name in _COLUMNS})


def take_of(clip: Clip, notes: Sequence[Note], *, drums: bool = False) -> Take:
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
        drums,
    )


def joined(base: Reading, pieces: Iterable[tuple[Ints, Reading]]) -> Reading:
    """`base`, with the given rows taken from other readings."""
    columns = {name: getattr(base, name).copy() for name in _COLUMNS}
    for rows, piece in pieces:
        for name, column in columns.items():
            column[rows] = getattr(piece, name)
    return replace(base, **columns)
