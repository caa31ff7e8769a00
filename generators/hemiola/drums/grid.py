"""The steps that a clip is played on."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hemiola.arrays import Floats, Ints
from hemiola.clip import Clip, Metre, MetreChange, Note
from hemiola.errors import HemiolaError

Cells = NDArray[np.uint8]

STEPS_PER_BEAT = {"straight": 4, "triplet": 3, "sextuplet": 6, "32nd": 8}
MAX_LOOP_BEATS = 2048
EARLY_BEATS = 0.125  # a downbeat may be played a 32nd ahead of the loop

# How much likelier than 16ths, in nats, a grid must make the notes.
_GRID_PENALTY_NATS = {4: 0.0, 3: 1.0, 6: 4.0, 8: 4.0}
# For each grid, the swings that are tried: how late each step of a beat is.
_SWING_BEATS = {
    4: [(0, late, 0, late) for late in (0, 0.02, 0.04, 0.06, 1 / 12, 0.1)],
    3: [(0, 0, late) for late in (-0.06, -0.03, 0, 0.03)],
}
_LAG_BEATS = np.array([-0.09, -0.06, -0.03, 0, 0.03])  # of the whole take; drummers mostly rush
_SPREAD_BEATS = np.array([0.005, 0.018, 0.035, 0.05])  # standard deviations, from drawn to loose
# Loose playing fits any fine grid, so there it pays for each note, by spread.
_LOOSENESS_NATS = np.array([0, 0.15, 0.3, 0.3])
_OUTLIER_DENSITY = 0.03  # for each beat, so that a flam cannot rule a grid out
_PHASE_BINS = 240  # to a beat; every grid divides it


@dataclass(frozen=True)
class Grid:
    """A loop cut into equal steps. A pulse is the felt beat, such as the dotted quarter of 6/8.

    `bar_steps` and `pulse_steps` are those of the first metre. `places` follows every change.
    """

    steps_per_beat: int
    loop_beats: float
    metre: Metre
    metre_changes: tuple[MetreChange, ...] = ()

    @classmethod
    def of(cls, clip: Clip, steps_per_beat: int) -> "Grid":
        changes = tuple(change for change in clip.metre_changes if change.time_beats < clip.loop_beats)
        return cls(steps_per_beat, clip.loop_beats, clip.metre, changes)

    def __post_init__(self) -> None:
        if self.loop_beats > MAX_LOOP_BEATS:
            raise HemiolaError(f"The clip is too long to vary: cut it to {MAX_LOOP_BEATS} beats or fewer.")

    @cached_property
    def steps(self) -> int:
        return max(1, round(self.loop_beats * self.steps_per_beat))

    @property
    def step_beats(self) -> float:
        return 1 / self.steps_per_beat

    @property
    def bar_steps(self) -> int:
        return max(1, round(self.metre.bar_beats * self.steps_per_beat))

    @property
    def pulse_steps(self) -> int:
        return self._pulse_steps(self.metre)

    def _pulse_steps(self, metre: Metre) -> int:
        return max(1, round(self.steps_per_beat * pulse_beats(metre)))

    @cached_property
    def bar_starts(self) -> Ints:
        """The first step of each bar."""
        return np.flatnonzero(self.steps_in_bar == 0)

    @property
    def steps_in_bar(self) -> Ints:
        """For each step, its number in its bar."""
        return np.asarray(self._layout[0])

    @cached_property
    def _layout(self) -> Ints:
        """For each step: its number in its bar, and the steps in that bar and in its pulses."""
        layout = np.zeros((3, self.steps), np.int64)
        for start_beats, metre in ((0.0, self.metre), *self.metre_changes):
            rest = layout[:, round(start_beats * self.steps_per_beat) :]
            rest[1], rest[2] = max(1, round(metre.bar_beats * self.steps_per_beat)), self._pulse_steps(metre)
            rest[0] = np.arange(rest.shape[1]) % rest[1]
        return layout

    def step_at(self, beats: float) -> int | None:
        """The nearest step, or None outside the loop. An early downbeat, at either end, is step 0."""
        if not -max(EARLY_BEATS, self.step_beats / 2) <= beats < self.loop_beats:
            return None
        return math.floor(beats * self.steps_per_beat + 0.5) % self.steps

    def offset_beats(self, beats: float) -> float:
        """How late a time is against its nearest step."""
        return beats - math.floor(beats * self.steps_per_beat + 0.5) * self.step_beats

    def places(self) -> tuple[Ints, Ints]:
        """For each step, the number of its pulse in the bar and its own number in that pulse."""
        return np.divmod(self.steps_in_bar, self._layout[2])

    def positions(self, phases: int) -> tuple[Ints, Ints]:
        """Each step's place in terms that hold for any metre and grid.

        They are whether its pulse is the first, an odd, an even or the last of the bar (0 to 3), and which
        of so many `phases` of that pulse it lies in.
        """
        (pulse, phase), (_, bar_steps, pulse_steps) = self.places(), self._layout
        kind = np.where(pulse == 0, 0, np.where(pulse == (bar_steps - 1) // pulse_steps, 3, 2 - pulse % 2))
        return kind, phase * phases // pulse_steps


def is_heard(note: Note, loop_beats: float) -> bool:
    """Whether a note is unmuted and inside a loop, or is its early downbeat."""
    return not note.mute and -EARLY_BEATS <= note.start_beats < loop_beats


def pulse_beats(metre: Metre) -> float:
    compound = metre.denominator >= 8 and metre.numerator % 3 == 0
    return 12 / metre.denominator if compound else 1.0


def detect_steps_per_beat(starts_beats: Floats, clip: Clip) -> int:
    """The grid under which the starts are likeliest, allowing for swing, lag and loose timing."""
    origins = np.array([0, *(change.time_beats for change in clip.metre_changes)])
    metres = [clip.metre, *(change.metre for change in clip.metre_changes)]
    bars_beats = np.array([metre.bar_beats for metre in metres])
    fitting = [count for count in _GRID_PENALTY_NATS if not (bars_beats * count % 1).any()]
    if any(metre.denominator >= 8 for metre in metres):  # written eighths cannot be cut in three
        fitting = [count for count in fitting if count != 3]
    section = np.maximum(np.searchsorted(origins, starts_beats, side="right") - 1, 0)
    in_bar = (starts_beats - origins[section]) % bars_beats[section]
    phases, counts = np.unique(np.round(in_bar % 1 * _PHASE_BINS), return_counts=True)

    def evidence(count: int) -> float:
        return _log_likelihood(phases / _PHASE_BINS, counts, count) - _GRID_PENALTY_NATS[count]

    return max(fitting, key=evidence) if len(starts_beats) else fitting[0]


def _log_likelihood(phases: Floats, counts: Ints, steps_per_beat: int) -> float:
    """Of counted phases within the beat, under a Gaussian at each step, at the best swing, lag and spread."""
    swings = np.array(_SWING_BEATS.get(steps_per_beat, [[0] * steps_per_beat]))
    centres = np.arange(steps_per_beat) / steps_per_beat + swings + _LAG_BEATS[:, None, None]
    errors = np.abs((phases[:, None] - centres.reshape(-1, 1, steps_per_beat) + 0.5) % 1 - 0.5)
    nearest = errors.argmin(axis=2)  # (templates, phases)
    slots = nearest + steps_per_beat * np.arange(len(nearest))[:, None]
    shares = np.bincount(slots.ravel(), np.tile(counts / counts.sum(), len(slots)))[slots]
    spread = _SPREAD_BEATS[:, None, None]
    gaussian = np.exp(-0.5 * (errors.min(axis=2) / spread) ** 2) / (spread * math.sqrt(2 * math.pi))
    by_spread = (np.log(shares * gaussian + _OUTLIER_DENSITY) @ counts).max(axis=1)
    return float((by_spread - (steps_per_beat > 4) * counts.sum() * _LOOSENESS_NATS).max())
