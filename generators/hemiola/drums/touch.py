"""The touch model: how hard and how early or late a drummer would play each hit of a pattern.

It sees only which drums play where. The tempo and the make-up of the whole kit are kept from it, since with
them it learns who is playing, and does worse on other drummers.
"""

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.drums.grid import Grid
from hemiola.drums.lanes import ROLE_OF_PITCH, ROLES, Lane
from hemiola.drums.network import predict

OFFSET_UNIT_BEATS = 0.05  # of the network's second output
# Keys that are another stroke on their role's drum: a rimshot, the hi-hat's edge and the ride's bell.
_OTHER_STROKES = (40, 22, 26, 53)
STROKE_COUNT = len(ROLES) + len(_OTHER_STROKES)
_DRUMS = {
    "kick": 0, "snare": 1, "rim": 1, "clap": 1, "hat_closed": 2, "hat_open": 3, "hat_pedal": 4,
    "tom_low": 5, "tom_high": 5, "crash": 6, "ride": 7, "percussion": 7,
}  # fmt: skip
_DRUM_OF_STROKE = np.array(
    [_DRUMS[role] for role in (*ROLES, *map(ROLE_OF_PITCH.__getitem__, _OTHER_STROKES))]
)
_OWN_LAGS = np.array([*range(-8, 0), *range(1, 9), -12, 12, 16])
_KIT_LAGS = np.arange(-4, 5)
# The takes hold no claps and no percussion, so those are played as the nearest drum that they do hold.
_STAND_INS = {"clap": 40, "percussion": 42}


def stroke_of(lane: Lane) -> int:
    """The number of a lane's kind of stroke."""
    pitch = _STAND_INS.get(lane.role, lane.pitch)
    role = ROLE_OF_PITCH[pitch] if lane.role in _STAND_INS else lane.role
    if pitch in _OTHER_STROKES and ROLE_OF_PITCH[pitch] == role:
        return len(ROLES) + _OTHER_STROKES.index(pitch)
    return list(ROLES).index(role)


def touch_features(hits: Floats, strokes: Ints, grid: Grid) -> Floats:
    """A row for each hit of (lanes, steps), in the order of `np.nonzero`. `strokes` has each lane's kind."""
    rows, steps = np.nonzero(hits)
    drums = _DRUM_OF_STROKE[strokes]
    kit = np.minimum(np.eye(8)[drums].T @ hits, 1)
    together = np.minimum(np.eye(STROKE_COUNT)[strokes].T @ hits, 1)
    kind, phase = grid.positions(4)
    phases = np.eye(4)[phase] / np.maximum(np.bincount(phase, minlength=4), 1)
    own, near = ((steps[:, None] + lags) % grid.steps for lags in (_OWN_LAGS, _KIT_LAGS))
    return np.column_stack(
        [
            np.eye(STROKE_COUNT)[strokes[rows]],
            np.eye(8)[drums[rows]],
            np.eye(16)[(4 * kind + phase)[steps]],
            np.eye(4)[phase[steps]],
            np.eye(4)[phase[steps]] * (grid.pulse_steps == 3),
            hits[rows[:, None], own],
            kit[drums[rows, None], own],
            kit[:, near].transpose(1, 0, 2).reshape(len(rows), -1),
            together[:, steps].T,
            (hits @ phases)[rows],
            (kit @ phases)[drums[rows]],
            (kit @ phases)[:, phase[steps]].T,
        ]
    )


def likeliest_touch(hits: Floats, lanes: tuple[Lane, ...], grid: Grid) -> tuple[Floats, Floats]:
    """Each hit's accent, in standard deviations from the loop's mean velocity, and its lateness in beats.

    Both are shaped like `hits`.
    """
    predicted = predict("touch", touch_features(hits, np.array([stroke_of(lane) for lane in lanes]), grid))
    accents, offsets = np.zeros((2, *hits.shape))
    accents[hits > 0], offsets[hits > 0] = predicted[:, 0], OFFSET_UNIT_BEATS * predicted[:, 1]
    return accents, offsets
