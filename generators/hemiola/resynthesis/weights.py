"""Weights for the distance between two rows of descriptors (Ó Nuanáin 2017, equation 5.21)."""

from collections.abc import Collection

import numpy as np

from hemiola.analysis.descriptors import (
    COLUMNS,
    DECAY_EDGES,
    PART_EDGES,
    PITCHED_CLARITY,
    WIDTH,
    covered,
)
from hemiola.analysis.onsets import Seconds
from hemiola.arrays import Flags, Singles
from hemiola.errors import HemiolaError
from hemiola.resynthesis.options import GROUPS, STRUCK_UNITS, ResynthOptions

# Each option's descriptors, and the difference in each that counts as a distance of 1. These are fixed, and
# not taken from the corpus, so that adding samples never changes how two sounds compare.
_SCALES = {
    "timbre": {"timbre": 25, "bands": 130},
    "envelope": {"decay": 55},
    "brightness": {"brightness": 28},
    "noisiness": {"noisiness": 60},
    "punch": {"attack": 5},
    "loudness": {"loudness": 80},
    "pitch": {"pitch": 50},
    "harmony": {"harmony": 8},
}
_PART_WEIGHTS = np.array([0.5, 1, 1], np.float32)  # of the attack, body and tail
_PART_STARTS = [0, 3, 6]  # in the decay curve
_NOTE_EMPHASIS = 30  # on pitch and harmony where the target holds a note, so that they outweigh timbre
_DIED_AWAY_DB = 40  # a step that had fallen this far before it was cut has a known tail
_MASKED_DB, _MASKED_WEIGHT = 30, 0.1  # in clustering, a part so far below the peak counts this little
_HELD_POINT, _HELD_DB = 4, -6  # a note is still this loud at this point of the decay curve, about 0.1 s
_HIGHEST_DRUM_PITCH = 38  # MIDI; 73 Hz, above most kicks


def column_weights(options: ResynthOptions, only: Collection[str] = ()) -> Singles:
    """What each column's squared difference is multiplied by. `only` weighs the named groups alone."""
    weights = np.zeros(WIDTH, np.float32)
    for group in only or GROUPS:
        for name, scale in _SCALES[group].items():
            weights[COLUMNS[name]] = (1 if only else getattr(options, group)) / scale**2
    if not weights.any():
        raise HemiolaError(f"Every weight is 0, so raise one of {', '.join(GROUPS)}.")
    return weights


def step_weights(rows: Singles, seconds: Seconds, options: ResynthOptions) -> Singles:
    """Weights for each step, shaped like `rows`.

    A step cut short by the next says nothing of its tail, so those columns do not count for it.
    The rest of its decay curve counts as far as it had already died away.
    """
    weights = np.tile(column_weights(options), (len(rows), 1))
    timbre = weights[:, COLUMNS["timbre"]]
    parts = np.maximum(covered(seconds, PART_EDGES), [1, 0, 0]) * _PART_WEIGHTS
    timbre *= np.repeat(parts, timbre.shape[1] // 3, axis=1)
    known = covered(seconds, DECAY_EDGES)
    if options.target_units in STRUCK_UNITS:
        last_db = np.take_along_axis(
            rows[:, COLUMNS["decay"]], (known > 0).sum(axis=1, keepdims=True) - 1, axis=1
        )
        known = np.sqrt(known**2 + (1 - known**2) * np.clip(-last_db / _DIED_AWAY_DB, 0, 1))
    weights[:, COLUMNS["decay"]] *= known**2
    for name in ("pitch", "harmony"):
        weights[is_note(rows), COLUMNS[name]] *= _NOTE_EMPHASIS
    return weights


def similarity_weights(rows: Singles, weights: Singles) -> Singles:
    """Weights for clustering steps. They ignore level, and the quiet parts that earlier hits mask."""
    similarity = weights.copy()
    similarity[:, COLUMNS["bands"]] = similarity[:, COLUMNS["loudness"]] = 0
    part_db = np.maximum.reduceat(rows[:, COLUMNS["decay"]], _PART_STARTS, axis=1)
    timbre = similarity[:, COLUMNS["timbre"]]
    timbre *= np.repeat(np.clip(1 + part_db / _MASKED_DB, _MASKED_WEIGHT, 1), timbre.shape[1] // 3, axis=1)
    return similarity


def is_note(rows: Singles) -> Flags:
    """True for rows with a clear pitch above the drums', which is held for a tenth of a second."""
    clear = rows[:, COLUMNS["clarity"].start] > (1 + PITCHED_CLARITY) / 2
    held = rows[:, COLUMNS["decay"].start + _HELD_POINT] > _HELD_DB
    return np.asarray(clear & held & (rows[:, COLUMNS["pitch"].start] > _HIGHEST_DRUM_PITCH))
