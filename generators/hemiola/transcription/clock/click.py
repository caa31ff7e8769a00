"""Reading playing against a known beat: the same decoder, with the tempo held and the click as evidence."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Metre
from hemiola.progress import Progress, stage

from ..chording import gathered, spread_chords
from ..features import chord_starts
from ..grid import CELL, QUARTER, bar_ticks, is_compound, open_places, pulse_ticks
from ..network import Posteriors
from ..options import TranscribeOptions
from ..swing import Swing, lag_and_swing
from ..take import Reading, Take
from ..timeline import Timeline
from .decoder import ClockModel, decode
from .evidence import Weights, note_evidence
from .rhythms import rhythm_model
from .timing import Timing

# The network knows nothing of the click, so only what holds at any tempo and phase is taken from it.
_WEIGHTS = Weights(hand=1.5, tempo=0, step=0, change=0.2, hand_change=0.1, rhythm=0.5, hand_rhythm=0.3)
# Soloists float over the beat on purpose, and their runs are not the scores' rhythms.
_SOLO_WEIGHTS = _WEIGHTS._replace(change=0.05, hand_change=0, rhythm=0.1, hand_rhythm=0.05)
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


class Click(NamedTuple):
    beats: Floats  # where each note was played, with the player's lag and swing taken out
    beat_seconds: float
    metre: Metre
    swing: Swing | None
    solo: bool = False  # whether to keep nearer to the playing, at the cost of plainer rhythms


def click_of(take: Take, beats: Floats, beat: Timeline, metre: Metre, *, may_swing: bool = True) -> Click:
    """For notes at `beats`, against the clip's own beat or one that was found."""
    lengths = beat.seconds_at(beats + 0.5) - beat.seconds_at(beats - 0.5)
    beat_seconds = float(np.clip(np.median(lengths), 0.06, 6))
    first = spread_chords(take) if take.strummed else np.arange(len(beats))
    beats, struck = gathered(beats, first), np.unique(first[chord_starts(take)])
    lag_beats, swing = lag_and_swing(beats[struck], beat_seconds, metre, may_swing=may_swing)
    return Click(
        swing.straightened(beats - lag_beats) if swing else beats - lag_beats, beat_seconds, metre, swing
    )


def read_click(
    take: Take, posteriors: Posteriors, click: Click, options: TranscribeOptions, progress: Progress
) -> Reading:
    """A second pass knows the player's scatter and rhythms."""
    beats, beat_seconds, metre, *_ = click
    weights = _SOLO_WEIGHTS if click.solo else _WEIGHTS
    places = open_places(metre, options.smallest, options.triplets)
    notes = note_evidence(take, posteriors, weights, options)._replace(
        click=beats * QUARTER, seconds=beats * beat_seconds
    )
    tick_seconds = beat_seconds / QUARTER
    prior = 0.3 * _place_prior(metre)

    def attempt(sigma_seconds: float, earlier: Reading | None, report: Progress) -> Reading:
        rhythms = rhythm_model(metre, weights.hand_rhythm, weights.rhythm, earlier)
        model = ClockModel(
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
