"""The style model: a small network that gives the odds of a hit in one cell, given all the others.

Its inputs are yes-or-no cues: the drum and its place in the bar, what the same drum plays around it and
a bar away, and what the rest of the kit plays. Multiplying such odds along a path of single changes gives
how much likelier one pattern is than another (Brook's lemma). `training/drums.py` fits it.
"""

import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints, Singles
from hemiola.compiled import kernel
from hemiola.drums.grid import Cells, Grid
from hemiola.drums.lanes import ROLES
from hemiola.drums.pattern import Pattern
from hemiola.errors import HemiolaError

MODEL_PATH = Path(__file__).with_name("style.npz")
MODEL_VERSION = 1
HIDDEN_UNITS = _WIDTH, _DEPTH = 64, 16
ROLE_COUNT = len(ROLES)
PHASES = 24
PLACES = 4 * PHASES  # in the first, an odd, an even or the last pulse of a bar
_FAMILIES = list(dict.fromkeys(role.family for role in ROLES.values()))
_LAGS, _KIT_LAGS, _BUSYNESS_LEVELS = 20, 6, 16
_FAMILY_SETS = 2 ** len(_FAMILIES)

# Where each block of cues begins.
_PLACE = 0
_ROLE = _PLACE + PLACES
_ROLE_AT_PLACE = _ROLE + ROLE_COUNT
_FILL = _ROLE_AT_PLACE + ROLE_COUNT * PLACES
_BUSYNESS = _FILL + ROLE_COUNT
_OWN = _BUSYNESS + _BUSYNESS_LEVELS
_FAMILY = _OWN + _LAGS
_WITH = _FAMILY + _LAGS
_KIT = _WITH + ROLE_COUNT
_TEMPO = _KIT + _KIT_LAGS * _FAMILY_SETS
_PULSE_STEPS = _TEMPO + 6
_BARS = _PULSE_STEPS + 13
CUE_COUNT = _BARS + 4
MAX_CUES = 8 + _LAGS + _KIT_LAGS + ROLE_COUNT + 1


class Network(NamedTuple):
    """Two hidden layers. The last row of each array is its bias."""

    first: Singles
    second: Singles
    last: Singles


class Model(NamedTuple):
    """`accents` holds mean velocities shaped (groove or fill, roles, places)."""

    network: Network
    accents: Floats


class Setting(NamedTuple):
    """What the cues need to know of a pattern besides its cells.

    Rows of `lanes` are (role, family) and rows of `steps` are (place, in a fill, then the steps that lie
    at each lag). `constant` holds the cues that every cell shares.
    """

    lanes: Ints
    steps: Ints
    constant: Ints


@cache
def load_model(path: Path = MODEL_PATH) -> Model:
    with np.load(path) as stored:
        if stored["version"] != MODEL_VERSION:
            raise HemiolaError(f"{path} is from another version, so install Hemiola again.")
        layers = (stored[name].astype(np.float32) for name in Network._fields)
        return Model(Network(*layers), stored["accents"].astype(np.float64))


def places(grid: Grid) -> Ints:
    """Each step's place in the bar, in terms that hold for any metre and grid."""
    pulse, phase = grid.places()
    last = (grid.bar_steps - 1) // grid.pulse_steps
    kind = np.where(pulse == 0, 0, np.where(pulse == last, 3, 2 - pulse % 2))
    return np.asarray(kind * PHASES + phase * PHASES // grid.pulse_steps)


def setting_of(pattern: Pattern, *, fill_steps: int = 0) -> Setting:
    grid, roles = pattern.grid, [lane.role for lane in pattern.lanes]
    pulse, bar, steps = grid.pulse_steps, grid.bar_steps, np.arange(grid.steps)
    # The first three, each way, are also the lags at which the whole kit is heard.
    lags = np.outer([1, 2, bar, 3, pulse // 2, pulse, 2 * pulse, 3 * pulse, 3 * pulse // 2, 2 * bar], [-1, 1])
    lagged = (steps[:, None] + lags.ravel()) % grid.steps
    tempo = np.searchsorted([80, 100, 118, 136, 160], pattern.clip.tempo_bpm)
    bars = np.searchsorted([1, 2, 4], grid.steps / bar)
    return Setting(
        np.array(
            [(list(ROLES).index(role), _FAMILIES.index(ROLES[role].family)) for role in roles], np.int64
        ),
        np.column_stack([places(grid), steps >= grid.steps - fill_steps, lagged]).astype(np.int64),
        np.array([_TEMPO + tempo, _PULSE_STEPS + min(pulse, 12), _BARS + bars], np.int64),
    )


@kernel
def families_at(setting: Setting, cells: Cells, step: int) -> int:
    """The families that play at a step, as a set of bits."""
    found = 0
    for lane in range(len(cells)):
        found |= cells[lane, step] << setting.lanes[lane, 1]
    return found


@kernel
def gather_cues(
    setting: Setting, cells: Cells, families: Ints, lane: int, step: int, lane_hits: float, cues: Ints
) -> int:
    """Write the cues that hold for a cell, whatever is in it, to `cues`, and return their number.

    `families` holds `families_at` for each step.
    """
    role, family = setting.lanes[lane, 0], setting.lanes[lane, 1]
    place = setting.steps[step, 0]
    share = (lane_hits - cells[lane, step]) / cells.shape[1]
    cues[0], cues[1], cues[2] = _PLACE + place, _ROLE + role, _ROLE_AT_PLACE + role * PLACES + place
    cues[3] = _BUSYNESS + math.ceil(math.sqrt(share) * (_BUSYNESS_LEVELS - 1))
    cues[4], cues[5], cues[6] = setting.constant[0], setting.constant[1], setting.constant[2]
    # Each cue is written, then kept by counting it, since branches here would be unpredictable.
    # Unsigned indices spare numba its test for negative ones.
    cues[7] = _FILL + role
    count = 7 + setting.steps[step, 1]
    for lag in range(_LAGS):
        other = np.uint32(setting.steps[step, 2 + lag])
        cues[np.uint32(count)] = _FAMILY + lag - _LAGS * cells[lane, other]
        count += (other != step) & (families[other] >> family)
    for lag in range(_KIT_LAGS):
        other = np.uint32(setting.steps[step, 2 + lag])
        cues[np.uint32(count)] = _KIT + lag * _FAMILY_SETS + families[other]
        count += other != step
    roles_heard = 0
    for each in range(cells.shape[0]):
        roles_heard |= (cells[each, step] * (each != lane)) << setting.lanes[each, 0]
    for each in range(ROLE_COUNT):
        cues[np.uint32(count)] = _WITH + each
        count += roles_heard >> each & 1
    return int(count)


@kernel
def log_odds(network: Network, cues: Ints, count: int, scratch: Singles) -> float:
    """Run the network on the first `count` cues. `scratch` has a row for each hidden layer."""
    first, second, last = network
    for unit in range(_WIDTH):
        scratch[0, unit] = first[len(first) - 1, unit]
    for index in range(count):
        cue = np.uint32(cues[index])
        for unit in range(_WIDTH):
            scratch[0, unit] += first[cue, unit]
    for unit in range(_DEPTH):
        scratch[1, unit] = second[_WIDTH, unit]
    for source in range(_WIDTH):
        level = max(scratch[0, source], np.float32(0))
        for unit in range(_DEPTH):
            scratch[1, unit] += level * second[source, unit]
    total = last[_DEPTH]
    for unit in range(_DEPTH):
        total += max(scratch[1, unit], np.float32(0)) * last[unit]
    return float(total)
