"""Synthetic pop parts with known answers."""

import itertools
from typing import NamedTuple

import numpy as np

from hemiola.clip import Clip, Note
from hemiola.transcription.grid import QUARTER
from training.transcription.pianist import amateur_habits
from training.transcription.pop import pop_piece
from training.transcription.scores import TICK

SEED = 2026  # training draws from other seeds


class Known(NamedTuple):
    """`beats` has the written start of each of the clip's notes."""

    clip: Clip
    beats: np.ndarray
    bar_beats: float
    swing: bool


def _piece(part, number, swing):
    rng = np.random.default_rng([SEED, number, swing, *part.encode()])
    piece = pop_piece(part, 8, rng, swing=swing)
    return piece, amateur_habits(piece, rng, swing=swing), rng


def _straight(ticks, swing):
    """Swung eighths are written straight, unless their beat holds a whole triplet."""
    triplet = np.isin(ticks // QUARTER, ticks[ticks % QUARTER == 16] // QUARTER)
    return (ticks - 8 * (swing & (ticks % QUARTER == 32) & ~triplet)) / QUARTER


def click_take(part, number, *, swing=False):
    """Eight bars to a click, up to 45 ms early or late throughout, with 10 to 28 ms of scatter."""
    piece, habits, rng = _piece(part, number, swing)
    ticks = piece.notes[:, TICK]
    _, chord = np.unique(ticks, return_inverse=True)
    scatter = rng.normal(0, habits.uneven_seconds, len(ticks))
    wander = list(itertools.accumulate(scatter, lambda before, now: 0.5 * before + 0.87 * now))
    errors = rng.uniform(-0.045, 0.045) + np.array(wander)[chord] + rng.normal(0, 0.007, len(ticks))
    beats = (
        ticks / QUARTER + (ticks % QUARTER == 32) * (habits.swing - 2 / 3) + errors / habits.quarter_seconds
    )
    notes = [
        Note(int(pitch), float(beat), 0.85 * length / QUARTER)
        for beat, (_, length, pitch, _) in zip(beats, piece.notes, strict=True)
    ]
    clip = Clip(tuple(notes), tempo_bpm=60 / habits.quarter_seconds, metre=piece.metre)
    return Known(clip, _straight(ticks, swing), piece.metre.bar_beats, swing)


def starts(clip):
    return np.array([note.start_beats for note in clip.notes])


def share_in_place(known, beats):
    return np.mean(np.abs(beats - known.beats) < 1e-6)
