"""Drum classes as further columns of the descriptors, so that one distance weighs them beside timbre.

A step has the chance of each drum. So has a unit, or a 1 for each if it holds several, and a last column
brings its length up to 1. The squared distance is then twice the chance that the two are different drums,
and a doubtful unit is no nearer to a doubtful step than a sure one is.
"""

import numpy as np
from scipy.special import expit, softmax

from hemiola.analysis.descriptors import COLUMNS, WIDTH
from hemiola.analysis.drum_hits import DRUMS, FAMILY_MEMBERS, likeliest_drums
from hemiola.analysis.drum_model import shipped_model
from hemiola.arrays import Flags, Singles
from hemiola.resynthesis.options import ResynthOptions
from hemiola.ties import rounded

DRUM_COLUMNS, CLASS_COLUMNS = slice(WIDTH, WIDTH + len(DRUMS)), slice(WIDTH, None)
ROW_WIDTH = WIDTH + len(DRUMS) + 1
_WEIGHT = 1.0  # so that another drum is about as far away as it is in timbre
_UNIT_STRUCK_CHANCE = 0.7
_OWN_SHARE = 0.3  # of a mouth sound's distance from the typical sample of its drum, that is kept


def with_classes(descriptors: Singles, cepstrum: str, is_slice: Flags) -> Singles:
    """Rows of `ROW_WIDTH` for units. A one-shot is one drum, so a kick's click is not taken for a hi-hat."""
    logits = shipped_model().units(descriptors, ~is_slice, with_timbre=cepstrum == "root")
    struck = likeliest_drums(expit(logits), _UNIT_STRUCK_CHANCE)
    leading = FAMILY_MEMBERS[(struck @ FAMILY_MEMBERS.T).argmax(axis=1)]
    doubled = (~is_slice & (struck.sum(axis=1) > 1))[:, None]
    struck &= ~doubled | leading
    logits[:, :-1][doubled & ~leading] = -np.inf
    drums = rounded(np.where(struck.sum(axis=1, keepdims=True) == 1, softmax(logits[:, :-1], axis=1), struck))
    rest = rounded(np.sqrt(np.maximum(1 - (drums**2).sum(axis=1), 0)))
    return np.column_stack([descriptors, drums, rest]).astype(np.float32, copy=False)


def held_drums(rows: Singles) -> Flags:
    """The drums that units hold, shaped (units, `DRUMS`)."""
    drums = rows[:, DRUM_COLUMNS]
    return np.asarray((drums > 0) & (drums == drums.max(axis=1, keepdims=True)))


def widened(rows: Singles, drums: Singles | float = 0) -> Singles:
    """Descriptors or their weights with the class columns added."""
    wide = np.zeros((*rows.shape[:-1], ROW_WIDTH), np.float32)
    wide[..., :WIDTH], wide[..., DRUM_COLUMNS] = rows, drums
    return wide


def class_weight(options: ResynthOptions) -> float:
    """The class is judged from timbre, so it counts only as far as that does."""
    return _WEIGHT * options.drum_class * options.timbre


def without_classes(weights: Singles) -> Singles:
    return widened(weights[..., :WIDTH])


def towards_typical(queries: Singles, rows: Singles, steps: Flags) -> Singles:
    """Move these steps most of the way to the mean of the units of their drum.

    The sample that is nearest to a mouth's kick would be the oddest kick in the folder.
    """
    moved, drums = queries.copy(), queries[:, DRUM_COLUMNS].argmax(axis=1)
    for drum in np.unique(drums[steps]):
        if (own := rows[:, WIDTH + drum] > _UNIT_STRUCK_CHANCE).any():
            chosen, centre = steps & (drums == drum), rows[own, :WIDTH].mean(axis=0)
            moved[chosen, :WIDTH] = centre + _OWN_SHARE * (queries[chosen, :WIDTH] - centre)
    moved[:, COLUMNS["loudness"]] = queries[:, COLUMNS["loudness"]]
    return moved
