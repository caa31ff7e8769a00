"""Swing: hearing it, taking it out of the played positions and putting it back."""

from dataclasses import dataclass

import numpy as np

from .grid import Floats

_LIGHTEST, _HEAVIEST = 0.57, 0.72  # beyond these, straight eighths and dotted rhythms are likelier
_FEWEST_OFF_BEATS = 4


@dataclass(frozen=True)
class Swing:
    """Off-beat eighths fall at `phase` of the beat, except in the beats that hold a whole triplet."""

    phase: float
    lag_beats: float  # how late the notes on the beat were played
    triplet_beats: Floats

    def straightened(self, beats: Floats) -> Floats:
        return self._moved(beats - self.lag_beats, self.phase, 0.5)

    def restored(self, beats: Floats) -> Floats:
        return self._moved(beats, 0.5, self.phase)

    def _moved(self, beats: Floats, source: float, target: float) -> Floats:
        whole, phase = np.divmod(beats, 1)
        return np.where(
            np.isin(whole, self.triplet_beats),
            beats,
            whole + np.interp(phase, [0, source, 1], [0, target, 1]),
        )


def find_swing(beats: Floats) -> Swing | None:
    """`beats` has the played position of each chord."""
    late = beats - np.round(beats)
    lag_beats = float(np.median(np.append(late[np.abs(late) < 0.15], 0)))
    whole, phase = np.divmod(beats - lag_beats, 1)
    between = phase[(phase > 0.17) & (phase < 0.86)]
    if len(between) < max(_FEWEST_OFF_BEATS, 0.15 * len(beats)):
        return None
    usual = float(np.median(between))
    alike, early = np.mean(np.abs(between - usual) < 0.1), np.mean(between < 0.41)
    # A few straight eighths may all be late by chance.
    lightest = max(_LIGHTEST, 0.5 + 0.25 / np.sqrt(len(between)))
    if not (lightest <= usual <= _HEAVIEST and alike >= 0.65 and early <= 0.2):
        return None
    return Swing(
        float(np.median(between[between >= 0.41])), lag_beats, whole[(phase > 0.22) & (phase < 0.41)]
    )
