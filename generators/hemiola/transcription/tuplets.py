"""Quintuplets and septuplets, which the score grid has no places for."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats

EXACT_BEATS = 0.003  # a tick or so, at the resolutions of MIDI files
_COUNTS = (5, 7)
_SPANS_BEATS = (0.5, 1.0, 2.0, 4.0)
_EVEN_BEATS = 0.022  # the most that the notes of a played tuplet stray, as a root mean square
_GAIN = 0.6  # and at most this share of what they stray from the places that the grid gave them


class Tuplet(NamedTuple):
    start_beats: float
    length_beats: float
    parts: int


def drawn_tuplets(beats: Floats) -> Iterator[Tuplet]:
    """The spans in which every one of a tuplet's inner places holds a note exactly."""
    places = np.unique(beats)
    for parts in _COUNTS:
        for length in _SPANS_BEATS:
            # Bars of 3/8 or 7/8 put a span's start on any eighth.
            for phase in np.arange(0, length, 0.5).tolist():
                steps = (places - phase) * parts / length
                whole = steps.round()
                exact = (np.abs(steps - whole) * length / parts < EXACT_BEATS) & (whole % parts > 0)
                spans, counts = np.unique(np.unique(whole[exact]) // parts, return_counts=True)
                yield from (
                    Tuplet(span * length + phase, length, parts)
                    for span in spans[counts >= parts - 1].tolist()
                )


def with_drawn_tuplets(written: Floats, drawn: Floats) -> Floats:
    """The `written` starts, but for the notes of tuplets that are exact in `drawn`."""
    written = written.copy()
    for start, length, parts in drawn_tuplets(drawn):
        steps = (drawn - start) * parts / length
        inside = (
            (steps > 0.5)
            & (steps < parts - 0.5)
            & (np.abs(steps - steps.round()) * length / parts < EXACT_BEATS)
        )
        written[inside] = start + steps[inside].round() * length / parts
    return written


def with_played_tuplets(written: Floats, played: Floats) -> Floats:
    """The `written` starts of one hand, with five or seven even notes from one beat to the next as a tuplet.

    `played` is where each note fell against the beat.
    """
    places, chord = np.unique(written, return_inverse=True)
    times = np.bincount(chord, played) / np.bincount(chord)
    on_beat = np.flatnonzero(places % 1 == 0)
    for first, last in pairwise(on_beat):
        if last - first in _COUNTS and places[last] - places[first] == 1 and times[last] > times[first]:
            group, even = slice(first, last + 1), np.linspace(0, 1, last - first + 1)
            if _strays(times[group], even) < min(_EVEN_BEATS, _GAIN * _strays(times[group], places[group])):
                places[group] = places[first] + even
    return np.asarray(places[chord])


def _strays(times: Floats, places: Floats) -> float:
    """From the best straight line, so that a late or hurried group still counts as even."""
    return float(np.std(times - np.polyval(np.polyfit(places - places[0], times, 1), places - places[0])))
