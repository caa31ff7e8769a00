"""The steps that a clip is played on."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hemiola.arrays import Floats, Ints
from hemiola.clip import Metre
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
    """A loop cut into equal steps. A pulse is the felt beat, such as the dotted quarter of 6/8."""

    steps_per_beat: int
    loop_beats: float
    metre: Metre

    def __post_init__(self) -> None:
        if self.loop_beats > MAX_LOOP_BEATS:
            raise HemiolaError(f"The clip is too long to vary: cut it to {MAX_LOOP_BEATS} beats or fewer.")

    @property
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
        compound = self.metre.denominator >= 8 and self.metre.numerator % 3 == 0
        return max(1, round(self.steps_per_beat * (12 / self.metre.denominator if compound else 1)))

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
        return np.divmod(np.arange(self.steps) % self.bar_steps, self.pulse_steps)


def detect_steps_per_beat(starts_beats: Floats, metre: Metre) -> int:
    """The grid under which the starts are likeliest, allowing for swing, lag and loose timing."""
    fitting = [count for count in _GRID_PENALTY_NATS if (metre.bar_beats * count).is_integer()]
    if metre.denominator >= 8:  # the eighths are written, so a quarter cannot be cut in three
        fitting = [count for count in fitting if count != 3]
    phases, counts = np.unique(np.round(starts_beats % metre.bar_beats % 1 * _PHASE_BINS), return_counts=True)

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
