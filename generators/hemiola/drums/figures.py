"""The hits that make a beat what it is.

A figure is found by how strictly the source repeats it, so a dembow or a clave needs no name. Anchors are
the few hits that nearly all styles hold to.
"""

from functools import lru_cache

import numpy as np

from hemiola.arrays import Flags, Floats
from hemiola.drums.grid import Grid
from hemiola.drums.pattern import Pattern, is_programmed, rolled

_STEADY_KICK_SHARE = 0.85  # of pulses with a kick, from which it is four on the floor
_ACCENT_SHARE = 0.7  # of a lane's loudest velocity; softer hits are ghost notes
_PERIODS_BARS = (1, 2, 4)
_RECURRING_SHARE = 0.75  # of a period's turns, in which a hit of a figure is played
_FIGURE_SHARE = 0.5  # of a lane's accents, that must recur for the period to be the lane's
_STREAM_HITS = 1.6  # to a pulse; a hi-hat that plays more is keeping time, and its gaps are no loss
_RUNNING_SHARE = 0.8  # of all steps, from which a shaker keeps time whatever its accents
_LOOSE_STRENGTH = 0.2  # of a sparse hi-hat, and of a kick that only the loop itself repeats
# A drummer who plays a figure twice will soon vary it. One is meant if it lasts this many bars, or if this
# share of the whole kit's hits recur.
_MEANT_BARS, _MEANT_SHARE = 4, 0.9


def anchors(pattern: Pattern) -> Flags:
    """The first kick, four on the floor, and the backbeat."""
    pulse, phase = pattern.grid.places()
    on_pulse, hits = phase == 0, pattern.cells > 0
    found = np.zeros_like(hits)
    kicks, snares = pattern.of_family("kick"), pattern.of_family("snare")
    steady = hits[kicks][:, on_pulse].any(axis=0).mean() >= _STEADY_KICK_SHARE
    found[kicks] = on_pulse if steady else np.arange(len(phase)) == 0
    accented = _accents(pattern)[snares]
    for backbeats in (on_pulse & (pulse % 2 == 1), on_pulse & (pulse == 2)):  # the second is half time
        if backbeats.any() and accented[:, backbeats].any(axis=0).mean() >= 0.5:
            found[snares] = accented & backbeats
            break
    return found & hits


def is_half_time(pattern: Pattern) -> bool:
    """Whether the backbeat is on the third pulse."""
    steps = anchors(pattern)[pattern.of_family("snare")].any(axis=0)
    return bool(steps.any() and (pattern.grid.places()[0][steps] == 2).all())


@lru_cache(maxsize=16)
def figures(pattern: Pattern) -> Floats:
    """How firmly each hit belongs to a figure, from 0 to 1, shaped (lanes, steps)."""
    grid, programmed = pattern.grid, is_programmed(pattern)
    strengths = np.zeros(pattern.cells.shape)
    plain = (pattern.cells > 0) & ~rolled(pattern)
    for row, (lane, accents) in enumerate(zip(pattern.lanes, _accents(pattern) & plain, strict=True)):
        if not accents.any() or _keeps_time(lane.role, pattern.cells[row] > 0, accents, grid):
            continue
        recurring = _recurring(accents, grid)
        if recurring.any():
            strengths[row] = recurring
        elif programmed and len(grid.bar_starts) <= _PERIODS_BARS[-1]:  # the loop is the period
            loose = lane.role == "kick" and len(grid.bar_starts) > 1
            strengths[row] = accents * (_LOOSE_STRENGTH if loose else 1)
        if lane.role == "hat_closed":
            strengths[row] *= _LOOSE_STRENGTH
    if programmed:
        return strengths
    strict = _recurring(plain, grid).sum() >= _MEANT_SHARE * plain.sum()
    meant = strict or len(grid.bar_starts) >= _MEANT_BARS
    return np.asarray(
        strengths * meant * np.where(pattern.of_family("snare", "percussion"), 1, _LOOSE_STRENGTH)[:, None]
    )


def _accents(pattern: Pattern) -> Flags:
    velocities = pattern.velocities
    return np.asarray(
        (velocities >= _ACCENT_SHARE * velocities.max(axis=1, keepdims=True)) & (velocities > 0)
    )


def _keeps_time(role: str, hits: Flags, accents: Flags, grid: Grid) -> bool:
    """A bell pattern is as busy as a hi-hat, but its accents are unevenly spaced."""
    if role in ("kick", "snare", "clap", "rim") or hits.mean() * grid.pulse_steps < _STREAM_HITS:
        return False
    running = hits.mean() > _RUNNING_SHARE
    return role.startswith("hat") or bool(running) or len(set(np.diff(np.flatnonzero(accents)).tolist())) <= 1


def _recurring(accents: Flags, grid: Grid) -> Flags:
    """The accents, of one lane or several, that recur at the shortest period at which most do, or none."""
    bars = np.cumsum(grid.steps_in_bar == 0) - 1
    for period in _PERIODS_BARS:
        places = bars % period + period * grid.steps_in_bar
        turns = np.bincount(places)
        played = np.array([np.bincount(places, row) for row in np.atleast_2d(accents)])
        steady = (played >= _RECURRING_SHARE * turns) & (turns > 1)
        recurring = accents & steady[:, places].reshape(accents.shape)
        if recurring.sum() >= _FIGURE_SHARE * accents.sum():
            return np.asarray(recurring)
    return np.zeros_like(accents)
