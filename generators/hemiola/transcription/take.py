"""A take as the models read it, and a reading of its notes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Flags, Floats, Ints
from hemiola.clip import SUSTAIN_PEDAL, Clip, Metre, Note
from hemiola.files.midi import DRUM_CHANNEL

RIGHT, LEFT = 0, 1
_KIT_KEYS = ((35, 36), (37, 38, 39, 40), (22, 26, 42, 44, 46, 51))  # kick, snare, and hi-hat or ride
_LEAST_DRUM_SHARE, _LEAST_KIT_SHARE = 0.06, 0.85


class Take(NamedTuple):
    """Notes in order of onset, and the times at which the sustain pedal was pressed and lifted."""

    onset_seconds: Floats
    release_seconds: Floats
    pitch: Ints
    velocity: Floats
    pedal_down_seconds: Floats
    pedal_up_seconds: Floats
    drums: bool = False

    def passage(self, start: int, stop: int) -> "Take":
        """The notes from one index to another."""
        notes = slice(start, stop)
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
        drums=_are_drums(clip, notes),
    )


def _are_drums(clip: Clip, notes: Sequence[Note]) -> bool:
    """On the drum channel, or on named pads, or else played like a kit on its usual keys."""
    if clip.lane_names or all(note.channel == DRUM_CHANNEL for note in notes):
        return True
    keys = Counter(note.pitch for note in notes)
    shares = [sum(keys[key] for key in drum) / len(notes) for drum in _KIT_KEYS]
    # A bass line on these keys would hardly need both C and F sharp so often.
    return min(shares) >= _LEAST_DRUM_SHARE and sum(shares) >= _LEAST_KIT_SHARE
