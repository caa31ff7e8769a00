"""The performance model: when a note is due, and what its arrival says about the tempo.

An interval's error is the log ratio of played to due time, each lengthened by a constant. Noise thus
has a floor for short intervals, grows in proportion for long ones, and favours lateness.
"""

import math
from typing import NamedTuple

from hemiola.compiled import scalar_kernel


class Timing(NamedTuple):
    floor_seconds: float = 0.09
    sigma: float = 0.14
    freedom: float = 3.0  # of Student's t, whose tails allow for pauses and hesitation
    drift: float = 0.004  # variance of log tempo gained in a second
    first_variance: float = 0.01
    chord_seconds: float = 0.011
    rolled_seconds: float = 0.05
    rolled_share: float = 0.2
    recovery: float = 0.25  # the share of a note's error that the next note takes back
    own_weight: float = 0.6  # of a hand's own evenness, where the other hand plays in between
    advance_cost: float = 2.0  # of a note at a new place, against one that joins a chord
    click_sigma_ticks: float = 0.0  # 0 in free time


@scalar_kernel
def interval_error(played_seconds: float, due_seconds: float, timing: Timing) -> float:
    floor = timing.floor_seconds
    return math.log(max(played_seconds + floor, 0.2 * floor) / (due_seconds + floor))


@scalar_kernel
def student(error: float, variance: float, freedom: float) -> float:
    """Log density, but for a constant."""
    return -0.5 * (freedom + 1) * math.log(1 + error * error / (freedom * variance))


@scalar_kernel
def chord_fit(gap_seconds: float, timing: Timing) -> float:
    """Log density of the gap between two notes of a chord, which is either struck or rolled."""
    struck = (1 - timing.rolled_share) * math.exp(-gap_seconds / timing.chord_seconds) / timing.chord_seconds
    rolled = timing.rolled_share * 3 / timing.rolled_seconds / (1 + gap_seconds / timing.rolled_seconds) ** 4
    return math.log(struck + rolled)


@scalar_kernel
def interval_fit(played_seconds: float, due_seconds: float, tempo_variance: float, timing: Timing) -> float:
    """Log density of the time since the clock's place. A note behind the clock is due at a negative time."""
    if due_seconds < 0:
        played_seconds, due_seconds = played_seconds - due_seconds, 0.0
    slope = due_seconds / (due_seconds + timing.floor_seconds)
    variance = timing.sigma**2 + tempo_variance * slope * slope
    fit = student(interval_error(played_seconds, due_seconds, timing), variance, timing.freedom)
    return (
        fit
        - 0.5 * math.log(variance * (max(played_seconds, 0.0) + timing.floor_seconds) ** 2)
        - timing.advance_cost
    )


@scalar_kernel
def kalman_step(
    played_seconds: float, due_seconds: float, tempo: float, variance: float, timing: Timing
) -> tuple[float, float]:
    """A Kalman step that distrusts outliers: the new log tempo and its variance."""
    error = interval_error(played_seconds, due_seconds, timing)
    slope = due_seconds / (due_seconds + timing.floor_seconds)
    variance = min(variance + timing.drift * due_seconds, 0.05)
    noise = (timing.freedom * timing.sigma**2 + error * error) / (timing.freedom + 1)
    gain = variance * slope / (variance * slope * slope + noise)
    return tempo + gain * error, variance * (1 - gain * slope)
