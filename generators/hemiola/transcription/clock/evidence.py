"""The two networks' posteriors, weighed for the decoder."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints, Singles
from hemiola.clip import Metre

from ..beats.following import Beats
from ..beats.heads import BINS
from ..beats.metres import beats_a_bar
from ..chording import follows_in_line
from ..features import chords
from ..grid import CELL, FINE_GRIDS, METRES, bar_ticks, pulse_ticks, wrapped
from ..heads import HEADS, TEMPO_LOG_SECONDS, phase_classes, pulse_classes
from ..network import Posteriors
from ..options import TranscribeOptions
from ..take import Take
from .decoder import Evidence

_BEAT_DOUBT = 0.02  # added to the beat network's probabilities, as shares of the highest
_ERROR_SCALE = 0.25
_LINE_COST = 12.0  # of a chord in a single line
_CHORD_EXPONENT = -0.6  # a note of a chord of n counts for this power of n
_DOWNBEATS = [pulse_classes(metre)[0] for metre in METRES]


class Weights(NamedTuple):
    """The heads overlap, and neighbouring notes repeat each other's, so most count for less than 1."""

    hand: float = 3.0
    ornament: float = 1.5
    ornament_cost: float = 5.0
    phase: float = 0.4
    pulse: float = 0.45
    tempo: float = 0.15
    step: float = 0.05
    change: float = 0.35
    hand_change: float = 0.6
    rhythm: float = 0.2
    hand_rhythm: float = 0.4
    metre: float = 0.05
    bar_place: float = 0.5
    tracked_place: float = 0.2
    bar_tempo: float = 0.3
    odd_cost: float = 1.0  # of an interval with no class of its own, which shares the last with many others
    doubt: float = 0.003  # added to every probability, since the network never heard a real player


def note_evidence(
    take: Take, posteriors: Posteriors, weights: Weights, options: TranscribeOptions
) -> Evidence:
    def weighed(name: str, weight: float, odd_cost: float = 0) -> Floats:
        chances = np.log(posteriors[name] + 10 * weights.doubt / HEADS[name], dtype=float)
        chances[:, -1] -= odd_cost
        return np.asarray(weight * chances)

    ornament = np.log(posteriors["ornament"] + 1e-9, dtype=float) @ np.array([-1, 1])
    if options.smallest not in FINE_GRIDS:
        ornament -= np.inf
    return Evidence(
        seconds=take.onset_seconds,
        same_key=_same_key(take),
        apart=np.where(follows_in_line(take), _LINE_COST, 0.0),
        click=np.zeros(len(take.pitch)),
        hand=weights.hand * np.log(posteriors["hand"] + 1e-9, dtype=float),
        ornament=weights.ornament * ornament - weights.ornament_cost,
        tempo=weighed("tempo", weights.tempo) * _shares(take),
        step=weighed("step", weights.step, weights.odd_cost),
        change=weighed("change", weights.change, weights.odd_cost),
        hand_change=weighed("hand_change", weights.hand_change, weights.odd_cost),
    )


def place_evidence(
    take: Take, posteriors: Posteriors, found: Beats, metre: Metre, weights: Weights
) -> Callable[[slice], Floats]:
    """A function from some notes to their evidence for each tick of the bar: too much to hold whole."""
    shares, pulse, chord = _shares(take), pulse_ticks(metre), chords(take.onset_seconds)

    def evidence(notes: slice) -> Floats:
        phases = _phase_chances(posteriors["phase"][notes], metre)
        fits = weights.phase * np.log(phases + weights.doubt / 6, dtype=float)
        # Against the metre's mean pulse, or a short bar would win by having fewer pulses to choose from.
        chances = _pulse_chances(posteriors["pulse"][notes], metre)[:, ::pulse] + weights.doubt
        by_pulse = weights.pulse * np.log(chances / chances.mean(axis=1, keepdims=True))
        by_pulse += weights.metre * np.log(chances.sum(axis=1, keepdims=True))
        fits += np.repeat(by_pulse, pulse, axis=1) + _beat_evidence(found, chord[notes], metre, weights)
        return np.ascontiguousarray(fits * shares[notes])

    return evidence


def _beat_evidence(found: Beats, onsets: Ints, metre: Metre, weights: Weights) -> Floats:
    """(onsets, ticks of a bar), from the beat network and its track. Only the bars need be the same."""
    count = beats_a_bar(found.metre)
    beats = np.arange(bar_ticks(metre)) / bar_ticks(metre) * count
    blurred = np.mean([np.roll(found.probabilities[onsets], shift, axis=1) for shift in (-1, 0, 1)], axis=0)
    chances = blurred[:, ((beats * BINS).round().astype(int) - found.shift_bins) % (count * BINS)]
    errors = wrapped(found.positions[onsets, None] - beats, count)
    by_network = np.log(chances / (chances.max(axis=1, keepdims=True) + 1e-12) + _BEAT_DOUBT)
    return np.asarray(weights.bar_place * by_network - weights.tracked_place * _cauchy(errors))


def _cauchy(errors: Floats) -> Floats:
    """The cost of errors in beats, or in log tempo."""
    return np.log1p((errors / _ERROR_SCALE) ** 2)


def bar_tempo_evidence(take: Take, found: Beats, metre: Metre, weights: Weights) -> Floats:
    """For the tempi at which a bar of this metre lasts as long as a bar of the found beats."""
    errors = (
        TEMPO_LOG_SECONDS
        + np.log(metre.bar_beats)
        - np.log(beats_a_bar(found.metre) / found.tempo)[chords(take.onset_seconds), None]
    )
    return np.asarray(-weights.bar_tempo * _cauchy(errors) * _shares(take))


def _pulse_chances(pulse: Singles, metre: Metre) -> Singles:
    """(notes, ticks of a bar). For a metre that the network never met, it can still tell a first beat."""
    if metre in METRES:
        return pulse.take(pulse_classes(metre), axis=1)
    first = pulse[:, _DOWNBEATS].sum(axis=1, keepdims=True)
    return np.asarray(
        np.where(np.arange(bar_ticks(metre)) < pulse_ticks(metre), first, (1 - first).clip(0) / 2)
    )


def _phase_chances(phase: Singles, metre: Metre) -> Singles:
    if pulse_ticks(metre) != CELL:
        return phase[:, phase_classes(metre)]
    # In metres such as 7/8, only the place in the eighth note means anything.
    eighths = np.hstack([phase[:, phase_classes(known)] for known in (Metre(1, 4), Metre(3, 8))])
    return np.tile(eighths.reshape(len(phase), -1, CELL).sum(axis=1), bar_ticks(metre) // CELL)


def _shares(take: Take) -> Floats:
    """The notes of a chord say the same thing, so each counts for less."""
    chord = chords(take.onset_seconds)
    return np.asarray(np.bincount(chord)[chord, None] ** _CHORD_EXPONENT)


def _same_key(take: Take) -> Ints:
    """The previous note of each pitch, unless it is a double of this one."""
    by_key = np.argsort(take.pitch, kind="stable")
    again = (np.diff(take.pitch[by_key]) == 0) & (np.diff(take.onset_seconds[by_key]) > 0.03)
    previous = np.full(len(by_key), -1)
    previous[by_key[1:][again]] = by_key[:-1][again]
    return previous
