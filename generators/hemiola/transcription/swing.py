"""Swing: hearing it, taking it out of the played positions and putting it back."""

import numpy as np

from .grid import Flags, Floats

_LIGHTEST, _HEAVIEST = 0.57, 0.72  # beyond these, straight eighths and dotted rhythms are likelier
_FEWEST_OFF_BEATS = 4


def find_swing(beats: Floats) -> float | None:
    """Where in the beat the off-beat eighths fall, if they are swung. `beats` has one entry a chord."""
    phase = beats % 1
    between = phase[(phase > 0.17) & (phase < 0.86)]
    if len(between) < max(_FEWEST_OFF_BEATS, 0.15 * len(beats)):
        return None
    swing = float(np.median(between))
    alike, early = np.mean(np.abs(between - swing) < 0.1), np.mean(between < 0.41)
    return swing if _LIGHTEST <= swing <= _HEAVIEST and alike >= 0.65 and early <= 0.2 else None


def swung_beats(beats: Floats) -> Flags:
    """Which positions lie in a swung beat: any beat but one that has a note on its second triplet."""
    whole, phase = np.divmod(beats, 1)
    return ~np.isin(whole, whole[(phase > 0.22) & (phase < 0.41)])


def moved_off_beats(beats: Floats, source: float, target: float) -> Floats:
    """Stretch every beat so that the phase `source` lands on `target`."""
    whole, phase = np.divmod(beats, 1)
    return np.asarray(whole + np.interp(phase, [0, source, 1], [0, target, 1]))
