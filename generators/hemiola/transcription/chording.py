"""Which notes are one chord: those of a strum or a roll are, and those of a single line are not."""

from dataclasses import replace

import numpy as np

from hemiola.arrays import Flags, Floats, Ints

from .take import Reading, Take

# The longest gap between two notes, and the longest whole, in seconds.
_STRUM, _ROLL = (0.06, 0.25), (0.055, 0.25)
_RINGS_SECONDS = 0.06  # all of a spread chord's notes still sound this long after its last
_DOUBLE_STOP_SECONDS = 0.035


def spread_chords(take: Take) -> Ints:
    """For each note, the first of the strummed or rolled chord that it is in, or else itself.

    Such a chord has three or more notes in quick succession, which all ring on. A roll goes one way.
    """
    first = np.arange(len(take.pitch))
    if take.drums or take.line:
        return first
    longest_gap, longest = _STRUM if take.strummed else _ROLL
    onsets, ends, pitch = take.onset_seconds, _damped(take), take.pitch
    runs = np.split(first.copy(), np.flatnonzero(np.diff(onsets) > longest_gap) + 1)
    for run in (run for run in runs if len(run) >= 3):
        ringing = run[ends[run] > onsets[run[-1]] + _RINGS_SECONDS]
        rises = np.diff(pitch[run])[np.diff(onsets[run]) > _DOUBLE_STOP_SECONDS / 2] > 0
        if onsets[run[-1]] - onsets[run[0]] > longest or len(set(pitch[run])) < len(run):
            continue
        # A strum may brush a string that is muted at once.
        if (
            (len(ringing) >= len(run) / 2)
            if take.strummed
            else (len(ringing) == len(run) and len(set(rises)) < 2)
        ):
            first[run] = run[0]
    return first


def _damped(take: Take) -> Floats:
    """When each note stops sounding: at its release, or when the pedal is lifted after that."""
    pressed = np.searchsorted(take.pedal_down_seconds, take.release_seconds)
    lifted = np.searchsorted(take.pedal_up_seconds, take.release_seconds)
    return np.where(pressed > lifted, np.append(take.pedal_up_seconds, np.inf)[lifted], take.release_seconds)


def gathered(values: Floats, first: Ints) -> Floats:
    """A spread chord is heard between its first note and its middle, so each of its notes gets that time."""
    sizes = np.bincount(first)[first]
    return np.asarray((values[first] + np.bincount(first, values)[first] / sizes) / 2)


def follows_in_line(take: Take) -> Flags:
    """Whether each note comes after the one before in a single line, and so cannot share its place."""
    gaps = np.diff(take.onset_seconds, prepend=-np.inf)
    shared = np.minimum(take.release_seconds, np.roll(take.release_seconds, 1)) - take.onset_seconds
    double_stop = (gaps < _DOUBLE_STOP_SECONDS) & (shared > 2 * gaps)
    return np.asarray(take.line & ~double_stop & np.isfinite(gaps))


def chorded(reading: Reading, take: Take, *, rolls: bool = True) -> Reading:
    """Each spread chord at one place. Where a line has two notes at one, the first becomes a grace note."""
    ticks, ornament = reading.ticks.copy(), reading.ornament.copy()
    if take.strummed or rolls:
        first = spread_chords(take)
        for leader in np.flatnonzero(np.bincount(first) > 1):
            chord = slice(leader, np.searchsorted(first, leader, side="right"))
            places = ticks[chord][~ornament[chord]]
            if len(places):
                ticks[chord], ornament[chord] = max(places, key=lambda tick: np.gcd(tick, 48)), False
    plain = np.flatnonzero(~ornament)
    clashes = (np.diff(ticks[plain]) <= 0) & follows_in_line(take)[plain[1:]]
    ornament[plain[:-1][clashes]] = True
    return replace(reading, ticks=ticks, ornament=ornament)
