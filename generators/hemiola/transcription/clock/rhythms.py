"""The score model: how likely each interval is, after the one before and from its place in the pulse."""

from functools import cache

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Metre

from ..grid import QUARTER, is_compound, pulse_ticks
from ..heads import HEADS, LONGEST_TICKS, STEP_CLASSES, intervals
from ..stored import stored_arrays
from ..take import LEFT, RIGHT, Reading

BOTH_HANDS = 2  # the line that follows the right and the left
SHAPE = (3, 3 * QUARTER // 2, HEADS["step"], HEADS["step"])  # line, phase, interval before, interval
_ODD_INTERVALS = 12  # roughly how many share the last index
_PRIOR_NOTES = 6.0


def count_rhythms(metre: Metre, ticks: Ints, hand: Ints) -> Floats:
    """Counts of `SHAPE`."""
    counts = np.zeros(SHAPE)
    for line, own in enumerate((ticks[hand == RIGHT], ticks[hand == LEFT], ticks)):
        steps, before = intervals(own)
        classes = (STEP_CLASSES[np.clip(interval, 0, LONGEST_TICKS)] for interval in (before, steps))
        np.add.at(counts[line], ((own - steps) % pulse_ticks(metre), *classes), steps >= 0)
    return counts


def rhythm_model(
    metre: Metre, hand_weight: float, both_weight: float, earlier: Reading | None = None
) -> Floats:
    """Weighted log probabilities. A piece repeats its own rhythms, so an earlier reading adapts them."""
    chances = _trained_chances(is_compound(metre))[:, : pulse_ticks(metre)]
    if earlier:
        plain = ~earlier.ornament
        counts = count_rhythms(metre, earlier.ticks[plain], earlier.hand[plain])[:, : pulse_ticks(metre)]
        # What happened only once may be the earlier reading's own mistake.
        chances = _smoothed(np.maximum(counts - 1, 0), chances)
    logs = np.log(chances)
    logs[..., -1] -= np.log(_ODD_INTERVALS)
    return np.asarray(logs * np.reshape([hand_weight, hand_weight, both_weight], (-1, 1, 1, 1)))


@cache
def _trained_chances(compound: bool) -> Floats:
    counts = stored_arrays("counts")["compound" if compound else "simple"].astype(float)
    by_phase = _smoothed(counts.sum(axis=2, keepdims=True), np.full(SHAPE, 1 / SHAPE[-1]))
    return _smoothed(counts, by_phase)


def _smoothed(counts: Floats, prior: Floats) -> Floats:
    return np.asarray((counts + _PRIOR_NOTES * prior) / (counts.sum(axis=3, keepdims=True) + _PRIOR_NOTES))
