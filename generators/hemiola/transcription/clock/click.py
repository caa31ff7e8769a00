"""Reading playing against a known beat: the same decoder, with the tempo held and the click as evidence."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hemiola.clip import Metre
from hemiola.progress import Progress, stage

from ..features import chord_starts
from ..grid import CELL, QUARTER, Floats, bar_ticks, is_compound, open_places, pulse_ticks
from ..network import Beliefs
from ..options import TranscribeOptions
from ..take import Reading, Take
from .decoder import Model, decode
from .evidence import Weights, note_evidence
from .rhythms import rhythm_model
from .timing import Timing

# The network knows nothing of the click, so only what holds at any tempo and phase is taken from it.
_WEIGHTS = Weights(hand=1.5, tempo=0, step=0, change=0.2, hand_change=0.1, rhythm=0.5, hand_rhythm=0.3)
_TIMING = Timing(
    floor_seconds=0.5,
    sigma=0.06,
    drift=0.0,
    first_variance=0.0,
    recovery=0.3,
    rolled_share=0.1,
    advance_cost=1.0,
    own_weight=0.0,
)
_WIDTH = 24
_USUAL_SIGMA_SECONDS, _LEAST_SIGMA_SECONDS = 0.025, 0.004
_MOST_LAG_SECONDS = 0.09


class Click(NamedTuple):
    beats: Floats  # where each note was played
    beat_seconds: float
    metre: Metre


def steady_lag_beats(take: Take, click: Click) -> float:
    """How late the player is throughout: the shift that puts the most chords on strong places."""
    beats, beat_seconds, metre = click
    beats = beats[chord_starts(take)][:2000]
    lags = np.linspace(-1, 1, 61) * min(_MOST_LAG_SECONDS / beat_seconds, 0.2)
    pulse = pulse_ticks(metre)
    distance = (np.arange(pulse)[:, None] - np.arange(pulse) + pulse / 2) % pulse - pulse / 2
    sigma_ticks = min(_USUAL_SIGMA_SECONDS / beat_seconds, 0.1) * QUARTER
    fit = np.log(np.exp(_place_prior(metre)[:pulse] - 0.5 * (distance / sigma_ticks) ** 2).sum(axis=1) + 0.01)
    phases = (beats - lags[:, None]) * QUARTER
    fits = np.interp(phases, np.arange(pulse), fit, period=pulse).sum(axis=1)
    return float(lags[np.argmax(fits - 0.5 * (lags * beat_seconds / 0.03) ** 2)])


def read_click(
    take: Take, beliefs: Beliefs, click: Click, options: TranscribeOptions, progress: Progress
) -> Reading:
    """The click should be free of steady lag and of swing. A second pass knows the player's habits."""
    beats, beat_seconds, metre = click
    places = open_places(metre, options.smallest, options.triplets)
    notes = note_evidence(take, beliefs, _WEIGHTS, options)._replace(
        click=beats * QUARTER, seconds=beats * beat_seconds
    )
    tick_seconds = beat_seconds / QUARTER
    prior = 0.3 * _place_prior(metre)

    def attempt(sigma_seconds: float, earlier: Reading | None, report: Progress) -> Reading:
        rhythms = rhythm_model(metre, _WEIGHTS.hand_rhythm, _WEIGHTS.rhythm, earlier)
        model = Model(
            metre, places, rhythms, _TIMING._replace(click_sigma_ticks=sigma_seconds / tick_seconds)
        )
        _, reading = decode(
            notes,
            lambda some: np.tile(prior, (len(beats[some]), 1)),
            model,
            np.log([beat_seconds]),
            width=_WIDTH,
            progress=report,
        )
        return reading

    first = attempt(_USUAL_SIGMA_SECONDS, None, stage(progress, 0, 0.5))
    errors = np.abs(notes.click - first.ticks)[~first.ornament] * tick_seconds
    sigma_seconds = max(1.5 * np.append(errors, [_USUAL_SIGMA_SECONDS] * 2).mean(), _LEAST_SIGMA_SECONDS)
    reading = attempt(sigma_seconds, first, stage(progress, 0.5, 1))
    far = np.abs(notes.click - reading.ticks) * tick_seconds / (4 * max(sigma_seconds, 0.015))
    return replace(reading, doubt=np.minimum(far, 1) ** 2 * ~reading.ornament)


def _place_prior(metre: Metre) -> Floats:
    """Log chance of a note at each tick of the bar."""
    phase = np.arange(bar_ticks(metre)) % pulse_ticks(metre)
    third = 0.01 if is_compound(metre) else 0.08
    grids = [phase == 0, phase % CELL == 0, phase % 12 == 0, phase % 16 == 0, phase % 8 == 0, phase % 6 == 0]
    return np.asarray(np.log(np.select(grids, [1, 0.55, 0.2, third, 0.01, 0.01], 0.001)))
