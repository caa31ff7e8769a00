"""How much each descriptor counts in the distance between two sounds (the thesis's equation 5.21)."""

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
from hemiola.analysis.spectra import Floats
from hemiola.errors import HemiolaError
from hemiola.resynthesis.options import GROUPS, ResynthOptions

# Each option's descriptor, and the difference in it that counts as a distance of 1. These are fixed, and
# not taken from the corpus, so that adding samples never changes how two sounds compare.
_SCALES = {
    "timbre": ("timbre", 25.0),
    "envelope": ("decay", 60.0),
    "brightness": ("brightness", 28.0),
    "noisiness": ("noisiness", 60.0),
    "punch": ("attack", 5.0),
    "loudness": ("loudness", 100.0),
    "pitch": ("pitch", 50.0),
    "harmony": ("harmony", 8.0),
}
_PART_WEIGHTS = np.array([0.5, 1, 1], np.float32)
_NOTE_EMPHASIS = 30


def column_weights(options: ResynthOptions, only: Collection[str] = ()) -> Floats:
    """What each column's squared difference is multiplied by. `only` weighs the named groups alone."""
    weights = np.zeros(WIDTH, np.float32)
    for group in only or GROUPS:
        name, scale = _SCALES[group]
        weights[COLUMNS[name]] = (1 if only else getattr(options, group)) / scale**2
    if not weights.any():
        raise HemiolaError(f"Every weight is 0, so raise one of {', '.join(GROUPS)}.")
    return weights


def step_weights(rows: Floats, seconds: Seconds, options: ResynthOptions) -> Floats:
    """Weights for each step, shaped like `rows`.

    A step cut short by the next says nothing of its tail, so those columns do not count for it.
    """
    weights = np.tile(column_weights(options), (len(rows), 1))
    timbre = weights[:, COLUMNS["timbre"]]
    parts = np.maximum(covered(seconds, PART_EDGES), [1, 0, 0]) * _PART_WEIGHTS
    timbre *= np.repeat(parts, timbre.shape[1] // 3, axis=1)
    weights[:, COLUMNS["decay"]] *= covered(seconds, DECAY_EDGES) ** 2
    for name in ("pitch", "harmony"):
        weights[is_note(rows), COLUMNS[name]] *= _NOTE_EMPHASIS
    return weights


def is_note(rows: Floats) -> np.typing.NDArray[np.bool_]:
    """True for rows with a clear pitch above the drums', which is held for a tenth of a second."""
    clear = rows[:, COLUMNS["clarity"].start] > (1 + PITCHED_CLARITY) / 2
    held = rows[:, COLUMNS["decay"].start + 4] > -6
    return np.asarray(clear & held & (rows[:, COLUMNS["pitch"].start] > 38))
