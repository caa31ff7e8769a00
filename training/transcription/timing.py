"""When the made-up pianist plays each note: a wandering clock, and hands that miss it."""

from itertools import pairwise

import numpy as np
from scipy.signal import lfilter

from hemiola.transcription.grid import CELL, QUARTER, bar_ticks, pulse_ticks
from hemiola.transcription.take import LEFT, RIGHT
from training.transcription.scores import HAND, LENGTH, PITCH, TICK

STEP = 12  # ticks for which the tempo holds still


def log_uniform(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high)))


def wander(count, memory, rng):
    """Noise of deviation 1 that forgets in `memory` steps."""
    keep = np.exp(-1 / memory)
    noise = rng.normal(size=count)
    noise[0] /= np.sqrt(1 - keep**2)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], noise)


def clock(piece, habits, rng):
    """A function from ticks to seconds, and the underlying tempo at each step."""
    ticks, bar = piece.notes[:, TICK], bar_ticks(piece.metre)
    grid = np.arange(0, (ticks + piece.notes[:, LENGTH]).max() + 2 * bar, STEP)
    onsets, steps_a_second = np.unique(ticks), QUARTER / STEP / habits.quarter_seconds
    tempo = habits.quarter_seconds * np.exp(0.7 * habits.rubato * wander(len(grid), 12 * steps_a_second, rng))
    seconds = tempo * np.exp(_bends(grid, bar, steps_a_second, habits.rubato, rng)) * STEP / QUARTER
    for start, stop in pairwise(onsets):
        if stop - start >= QUARTER:  # long notes and rests are counted loosely, and some are pauses
            pause = rng.uniform(1.3, 2.5) if rng.random() < 0.25 * habits.rubato else 1
            seconds[start // STEP : stop // STEP] *= pause * np.exp(rng.normal(0, 0.03 + 0.5 * habits.rubato))
    seconds += _lingering(grid, onsets, piece.metre, habits, rng)
    times = 0.5 + np.cumsum(seconds) - seconds
    snap_ticks = rng.uniform(-1, 3) * habits.concert  # the short note of a dotted pair comes late

    def seconds_at(at):
        snapped = (at % QUARTER == 36) & ~np.isin(at - 12, onsets) & ~np.isin(at - 24, onsets)
        swung = (at % QUARTER == 32) * (habits.swing * QUARTER - 32)
        return np.interp(at + swung + snapped * snap_ticks, grid, times)

    return seconds_at, tempo


def _bends(grid, bar, steps_a_second, rubato, rng):
    """Passing changes of log tempo: give and take, the lilt of each bar, and slowing at phrase ends."""
    count = len(grid)
    bends = 0.6 * wander(count, 1.2 * steps_a_second, rng) + 0.45 * wander(count, 1, rng)
    bends += 0.4 * rng.normal(size=bar // STEP)[grid % bar // STEP]
    for end in np.flatnonzero((grid % CELL == 0) & (rng.random(count) < np.where(grid % bar, 3 / bar, 0.2))):
        ahead = (end - 1 - np.arange(count)) / (steps_a_second * rng.uniform(0.3, 1.5))
        bends += np.where(ahead >= 0, np.exp(-np.abs(ahead)), 0) * rng.exponential(2.5)
    return rubato * bends


def _lingering(grid, onsets, metre, habits, rng):
    """Seconds added to each step. Pianists mark a bar line with time more than with loudness."""
    bar, following = bar_ticks(metre), grid + STEP
    intervals = np.diff(onsets, append=onsets[-1] + QUARTER)[
        (np.searchsorted(onsets, grid, "right") - 1).clip(0)
    ]
    room = 0.08 + np.minimum(intervals * habits.quarter_seconds / QUARTER, 0.35)
    into, after, inside = rng.gamma(2, [0.095, 0.075, 0.017]) * (
        0.4 + 6 * habits.rubato if habits.concert else 0.15
    )
    places = [
        following % bar == 0,
        grid % bar == 0,
        2 * following % bar == 0,
        following % pulse_ticks(metre) == 0,
    ]
    share = np.select(places, [into, after, 2 * inside, inside]) * rng.exponential(size=len(grid))
    hesitation = (rng.random(len(grid)) < 0.25 * habits.rubato * (following % CELL == 0)) * rng.exponential(
        0.08, len(grid)
    )
    return share * room + hesitation


def asynchrony(piece, habits, rng):
    """Seconds by which each note misses the clock."""
    ticks, hand = piece.notes[:, TICK], piece.notes[:, HAND]
    finger_seconds = rng.uniform(0.002, 0.005 + 0.2 * habits.uneven_seconds)
    offsets = rng.standard_t(3, len(ticks)).clip(-6, 6) * finger_seconds
    places = np.unique(ticks)
    both = rng.normal(0, 0.7 * habits.uneven_seconds, len(places))
    for side in (RIGHT, LEFT):
        mine, chord = np.unique(ticks[hand == side], return_inverse=True)
        if len(mine) > 1:
            others = np.unique(ticks[hand != side])
            offsets[hand == side] += _lags(mine, others, both[np.searchsorted(places, mine)], habits, rng)[
                chord
            ]
    melody = (np.diff(ticks, append=-1) != 0) & (hand == RIGHT)
    return offsets - melody * rng.uniform(0, 0.02) + _rolls(piece, habits, rng)


def _lags(mine, others, shared, habits, rng):
    """For each of one hand's places."""
    count, tick_seconds = len(mine), habits.quarter_seconds / QUARTER
    lags = shared + 0.5 * habits.uneven_seconds * rng.standard_t(4, count).clip(-5, 5)
    lags += (rng.random(count) < 0.3 * habits.rubato) * rng.normal(0, 0.07, count)
    gaps = np.diff(mine) * tick_seconds
    room = 0.4 * np.minimum(np.append(gaps, 1), np.append(1, gaps))
    looseness = np.full(count, 0.5 * habits.uneven_seconds)
    if len(others):
        # Against the other hand's division, a hand keeps its own time or leans towards the other's notes.
        apart = others[np.abs(mine[:, None] - others).argmin(axis=1)] - mine
        against = (apart % 3 != 0) & (np.abs(apart) <= 16)
        lags += against * (apart * tick_seconds * rng.uniform(0, 1) ** 3 + rng.normal(0, 0.015, count))
        looseness += np.isin(mine // QUARTER, mine[against] // QUARTER) * rng.uniform(0, 0.028)
    return lags.clip(-room, room) + looseness * wander(count, 6, rng)


def _rolls(piece, habits, rng):
    """Wide chords are spread upwards, or their bass is struck ahead."""
    ticks, pitch, hand = (piece.notes[:, column] for column in (TICK, PITCH, HAND))
    places, chord = np.unique(ticks, return_inverse=True)
    gaps = (
        np.diff(places, prepend=places[0] - QUARTER, append=places[-1] + QUARTER)
        * habits.quarter_seconds
        / QUARTER
    )
    offsets = np.zeros(len(ticks))
    rolling = log_uniform(rng, 0.03, 0.6) * (rng.random() < 0.6) * min(1, 8 * habits.rubato)
    for index in np.flatnonzero((rng.random(len(places)) < rolling) & (np.bincount(chord) >= 3)):
        rolled = np.flatnonzero((chord == index) & ((hand == int(rng.random() < 0.6)) | (rng.random() < 0.5)))
        if len(rolled) > 1 and (np.ptp(pitch[rolled]) > 12 or rng.random() < 0.3):
            steps = log_uniform(rng, 0.025, 0.11) * np.exp(rng.normal(0, 0.4, len(rolled)))
            steps[2:] *= 0.1 if rng.random() < 0.25 else 1
            spread = np.cumsum(steps) - steps[0]
            spread *= min(1, 0.85 * gaps[index : index + 2].min() / spread[-1])
            offsets[rolled] = spread - spread[-1] * rng.uniform(0.3, 1)
    return offsets
