"""Following one tempo hypothesis through a take, with a model as stiff as the player is steady."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Metre

from ..timeline import Timeline
from .hints import Hints, anchor_evidence, corrections
from .metres import beat_quarters, beats_a_bar
from .smoothing import smoothed
from .tracker import Observations, Steadiness, tracks

# From a player who could have had a click to one who bends every beat.
METRONOMIC = Steadiness(0.003, 0.004, 0.022, break_cost=12.0)
STEADY = Steadiness(0.01, 0.015, 0.022, break_cost=9.0)
LOOSE = Steadiness(0.025, 0.045, 0.022, break_cost=5.5)
RUBATO = Steadiness(0.06, 0.09, 0.022, break_cost=5.0)
PLAYERS = [METRONOMIC, STEADY, LOOSE, RUBATO]

# Where the network is vague, neighbouring onsets repeat each other's errors, so each counts for less.
_WEIGHT_BY_PEAK = ((0.15, 0.6), (0.55, 1.1))  # mean probabilities of the likeliest bin, and their weights
_LEAST_PROBABILITY = 2e-5
_CORRECTED_SHARE = 0.6  # of the evidence, that moves to where a hint puts the bar lines
_MEANT_SECONDS = 0.05  # how far ahead of a hint its note may be
_ANCHOR_REACH_SECONDS = 4.0  # a hint further from the take says which beat is first, and no more
_LEAST_STEP_BEATS = 1e-3


@dataclass(frozen=True)
class Beats:
    """Where the beats and bars of a take fall. The arrays have a row for each onset."""

    metre: Metre
    steadiness: Steadiness
    seconds: Floats
    positions: Floats  # in the metre's beats from a bar line
    tempo: Floats  # in beats a second
    probabilities: Floats  # (onsets, bins of a bar), from the network
    breaks: int
    corrected: bool = False  # whether hints moved the beats from where the network hears them
    shift_bins: int = 0  # how much later in the bar `positions` are than `probabilities` has them

    @cached_property
    def timeline(self) -> Timeline:
        """In quarter notes."""
        quarters = beat_quarters(self.metre)
        rising = np.diff(np.maximum.accumulate(self.positions), prepend=-np.inf) > _LEAST_STEP_BEATS
        bpm = round(float(np.clip(60 * quarters * np.median(self.tempo), 10, 999)), 2)
        return Timeline(quarters * self.positions[rising], self.seconds[rising], bpm)


def follow(seconds: Floats, beat_seconds: Floats, probabilities: Floats, metre: Metre, hints: Hints) -> Beats:
    """The beats of the onsets at `seconds`.

    Hints are obeyed to the end of the take: the evidence is moved by as much as they correct an unhinted
    track, so that nothing is gained by drifting back to it.
    """
    free = _best_player(seconds, beat_seconds, probabilities, metre, Hints())
    if not hints.places_beats:
        return free
    at_anchors = free.timeline.beats_at(hints.anchors) / beat_quarters(metre)
    shifts = corrections(hints, beats_a_bar(metre), at_anchors, seconds)
    moved = _rotated(probabilities, shifts)
    mixed = _CORRECTED_SHARE * moved + (1 - _CORRECTED_SHARE) * probabilities
    return replace(_best_player(seconds, beat_seconds, mixed, metre, hints), corrected=bool(shifts.any()))


def _rotated(probabilities: Floats, bins: Ints) -> Floats:
    """Each row moved later in the bar by its number of bins."""
    bar = probabilities.shape[1]
    return np.take_along_axis(probabilities, (np.arange(bar) - bins[:, None]) % bar, axis=1)


def _best_player(
    seconds: Floats, beat_seconds: Floats, probabilities: Floats, metre: Metre, hints: Hints
) -> Beats:
    """Track the onsets and the hints' anchors together, under each steadiness, and keep the likeliest."""
    # A note just ahead of a hint is the note that was meant, so the hint comes first.
    meant = seconds[np.searchsorted(seconds, hints.anchors - _MEANT_SECONDS).clip(max=len(seconds) - 1)]
    near = np.abs(meant - hints.anchors) <= _MEANT_SECONDS
    times = np.concatenate([seconds, np.where(near, np.minimum(hints.anchors, meant - 1e-3), hints.anchors)])
    tempo = np.interp(times, seconds, 1 / beat_seconds)
    shares = probabilities / probabilities.sum(axis=1).mean()
    evidence = np.vstack(
        [
            np.interp(shares.max(axis=1).mean(), *_WEIGHT_BY_PEAK) * np.log(shares + _LEAST_PROBABILITY),
            anchor_evidence(hints, beats_a_bar(metre), tempo[len(seconds) :]),
        ]
    )
    order = np.argsort(times, kind="stable")
    order = order[np.abs(times - times.clip(seconds[0], seconds[-1]))[order] <= _ANCHOR_REACH_SECONDS]
    observed = Observations(times[order], tempo[order], evidence[order])
    found = []
    for track, steadiness in zip(tracks(observed, PLAYERS), PLAYERS, strict=True):
        found.append((track, steadiness))
        if len(found) > 1 and track.score < found[-2][0].score:
            break  # the scores rise to the player's own steadiness, and then fall
    path, steadiness = max(found, key=lambda pair: pair[0].score)
    positions, tempi = (values[order < len(seconds)] for values in smoothed(observed, path, steadiness))
    tempi = tempi.clip(0.5 / beat_seconds, 2 / beat_seconds)
    return Beats(metre, steadiness, seconds, positions, tempi, probabilities, int(path.breaks.sum()))
