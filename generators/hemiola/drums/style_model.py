"""The style model: a small network that gives the odds of a hit in one cell, given all the others.

Its inputs are binary features: the drum and its place in the bar, what the same drum plays around it and
a bar away, and what the rest of the kit plays. Multiplying such odds along a path of single changes gives
how much likelier one pattern is than another (Brook's lemma). `python -m training.drums` fits it.
"""

import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints, Singles
from hemiola.compiled import scalar_kernel
from hemiola.drums.grid import Cells, Grid
from hemiola.drums.lanes import ROLES
from hemiola.drums.pattern import Pattern
from hemiola.errors import HemiolaError

MODEL_PATH = Path(__file__).with_name("style.npz")
MODEL_VERSION = 1
HIDDEN_UNITS = _FIRST_UNITS, _SECOND_UNITS = 64, 16
ROLE_COUNT = len(ROLES)
PHASES = 24  # to a pulse, which every grid divides or nearly
PLACES = 4 * PHASES  # in the first, an odd, an even or the last pulse of a bar
_FAMILIES = list(dict.fromkeys(role.family for role in ROLES.values()))
_LAGS, _KIT_LAGS = 20, 6  # the other steps that are looked at, in the cell's own lane and in the whole kit
_DENSITY_LEVELS = 16
_TEMPO_EDGES_BPM = (80, 100, 118, 136, 160)
_BAR_COUNT_EDGES = (1, 2, 4)
_MOST_PULSE_STEPS = 12
_FAMILY_SETS = 2 ** len(_FAMILIES)

# Where each block of features begins.
_PLACE = 0
_ROLE = _PLACE + PLACES
_ROLE_AT_PLACE = _ROLE + ROLE_COUNT
_FILL = _ROLE_AT_PLACE + ROLE_COUNT * PLACES
_DENSITY = _FILL + ROLE_COUNT
_OWN = _DENSITY + _DENSITY_LEVELS
_FAMILY = _OWN + _LAGS
_WITH = _FAMILY + _LAGS
_KIT = _WITH + ROLE_COUNT
_TEMPO = _KIT + _KIT_LAGS * _FAMILY_SETS
_PULSE_STEPS = _TEMPO + len(_TEMPO_EDGES_BPM) + 1
_BARS = _PULSE_STEPS + _MOST_PULSE_STEPS + 1
FEATURE_COUNT = _BARS + len(_BAR_COUNT_EDGES) + 1
MAX_ACTIVE_FEATURES = 8 + _LAGS + _KIT_LAGS + ROLE_COUNT + 1


class Layers(NamedTuple):
    """The weights of two hidden layers and the output, each (inputs + 1, ...) with its bias last."""

    first: Singles
    second: Singles
    last: Singles


class StyleModel(NamedTuple):
    """`accents` holds mean velocities shaped (groove or fill, roles, places)."""

    network: Layers
    accents: Floats


class PatternContext(NamedTuple):
    """What the features need to know of a pattern besides its cells.

    Rows of `lanes` are (role, family) and rows of `steps` are (place, in a fill, then the steps that lie
    at each lag). `constant` holds the features that every cell shares.
    """

    lanes: Ints
    steps: Ints
    constant: Ints


@cache
def load_model(path: Path = MODEL_PATH) -> StyleModel:
    with np.load(path) as stored:
        if stored["version"] != MODEL_VERSION:
            raise HemiolaError(f"{path} is from another version, so install Hemiola again.")
        layers = (stored[name].astype(np.float32) for name in Layers._fields)
        return StyleModel(Layers(*layers), stored["accents"].astype(np.float64))


def bar_positions(grid: Grid) -> Ints:
    """Each step's place in the bar, in terms that hold for any metre and grid."""
    kind, phase = grid.positions(PHASES)
    return kind * PHASES + phase


def context_of(pattern: Pattern, *, fill_steps: int = 0) -> PatternContext:
    """A pattern's context, with its last `fill_steps` marked as a fill."""
    grid, roles = pattern.grid, [lane.role for lane in pattern.lanes]
    pulse, bar, steps = grid.pulse_steps, grid.bar_steps, np.arange(grid.steps)
    # The first three, each way, are also the lags at which the whole kit is looked at.
    lags = np.outer([1, 2, bar, 3, pulse // 2, pulse, 2 * pulse, 3 * pulse, 3 * pulse // 2, 2 * bar], [-1, 1])
    lagged = (steps[:, None] + lags.ravel()) % grid.steps
    tempo = np.searchsorted(_TEMPO_EDGES_BPM, pattern.clip.tempo_bpm)
    bars = np.searchsorted(_BAR_COUNT_EDGES, grid.steps / bar)
    return PatternContext(
        np.array(
            [(list(ROLES).index(role), _FAMILIES.index(ROLES[role].family)) for role in roles], np.int64
        ),
        np.column_stack([bar_positions(grid), steps >= grid.steps - fill_steps, lagged]).astype(np.int64),
        np.array([_TEMPO + tempo, _PULSE_STEPS + min(pulse, _MOST_PULSE_STEPS), _BARS + bars], np.int64),
    )


@scalar_kernel
def families_at(context: PatternContext, cells: Cells, step: int) -> int:
    """The families that play at a step, as a set of bits."""
    found = 0
    for lane in range(len(cells)):
        found |= cells[lane, step] << context.lanes[lane, 1]
    return found


@scalar_kernel
def active_features(
    context: PatternContext,
    cells: Cells,
    families: Ints,
    lane: int,
    step: int,
    lane_hits: float,
    features: Ints,
) -> int:
    """Write the numbers of a cell's active features to `features`, and return how many there are.

    None depends on whether the cell itself is a hit. `families` holds `families_at` for each step, and
    `lane_hits` counts the hits in the cell's lane.
    """
    role, family = context.lanes[lane, 0], context.lanes[lane, 1]
    place = context.steps[step, 0]
    share = (lane_hits - cells[lane, step]) / cells.shape[1]
    features[0], features[1], features[2] = (
        _PLACE + place,
        _ROLE + role,
        _ROLE_AT_PLACE + role * PLACES + place,
    )
    features[3] = _DENSITY + math.ceil(math.sqrt(share) * (_DENSITY_LEVELS - 1))
    features[4], features[5], features[6] = context.constant[0], context.constant[1], context.constant[2]
    # Each feature is written, then kept by counting it, since branches here would be unpredictable.
    # Unsigned indices spare numba its test for negative ones.
    features[7] = _FILL + role
    count = 7 + context.steps[step, 1]
    for lag in range(_LAGS):
        other = np.uint32(context.steps[step, 2 + lag])
        features[np.uint32(count)] = _FAMILY + lag - _LAGS * cells[lane, other]
        count += (other != step) & (families[other] >> family)
    for lag in range(_KIT_LAGS):
        other = np.uint32(context.steps[step, 2 + lag])
        features[np.uint32(count)] = _KIT + lag * _FAMILY_SETS + families[other]
        count += other != step
    roles_playing = 0
    for each in range(cells.shape[0]):
        roles_playing |= (cells[each, step] * (each != lane)) << context.lanes[each, 0]
    for each in range(ROLE_COUNT):
        features[np.uint32(count)] = _WITH + each
        count += roles_playing >> each & 1
    return int(count)


@scalar_kernel
def log_odds(network: Layers, features: Ints, count: int, scratch: Singles) -> float:
    """The log odds of a hit, given the first `count` of `features`. `scratch` has a row for each layer.

    With binary inputs the first layer is a sum of rows:

        h1 = relu(bias + sum of first[feature]),  h2 = relu(bias + h1 @ second),  result = bias + h2 @ last
    """
    first, second, last = network
    for unit in range(_FIRST_UNITS):
        scratch[0, unit] = first[len(first) - 1, unit]
    for index in range(count):
        feature = np.uint32(features[index])
        for unit in range(_FIRST_UNITS):
            scratch[0, unit] += first[feature, unit]
    for unit in range(_SECOND_UNITS):
        scratch[1, unit] = second[_FIRST_UNITS, unit]
    for source in range(_FIRST_UNITS):
        level = max(scratch[0, source], np.float32(0))
        for unit in range(_SECOND_UNITS):
            scratch[1, unit] += level * second[source, unit]
    total = last[_SECOND_UNITS]
    for unit in range(_SECOND_UNITS):
        total += max(scratch[1, unit], np.float32(0)) * last[unit]
    return float(total)
