"""The score grid, in ticks.

Every eighth note is a cell, which one hand divides either by two or by three, never both. That rule
is what keeps tuplets complete.
"""

import numpy as np

from hemiola.arrays import Flags, Floats, Ints
from hemiola.clip import Metre
from hemiola.compiled import scalar_kernel

QUARTER = 48
CELL = QUARTER // 2
LONGEST_REST_TICKS = 32 * QUARTER  # in free time, a longer silence is written as this
FINE_GRIDS = ("1/32", "1/64")  # whoever asks for a coarser one wants every note on it
METRES = tuple(map(Metre.parse, ("2/4", "3/4", "4/4", "2/2", "3/8", "6/8", "9/8", "12/8")))


def bar_ticks(metre: Metre) -> int:
    return round(metre.bar_beats * QUARTER)


def is_compound(metre: Metre) -> bool:
    return metre.denominator >= 8 and metre.numerator % 3 == 0


def pulse_ticks(metre: Metre) -> int:
    """The span that is divided in playing: a dotted value in compound time, else at most a quarter."""
    unit = 4 * QUARTER // metre.denominator
    return 3 * unit if is_compound(metre) else min(unit, QUARTER)


def wrapped(distance: Floats, period: float | Ints) -> Floats:
    """A distance taken the short way round a bar or a beat, so within half a period of zero."""
    return np.asarray(distance - period * np.floor(distance / period + 0.5))


def open_places(metre: Metre, smallest: str = "1/64", triplets: bool = True, finest: str = "1/64") -> Flags:
    """Which ticks of a bar may hold a note. A triplet counts as the value that it is written with."""
    step = 4 * QUARTER // min(int(value.removeprefix("1/")) for value in (smallest, finest))
    ticks, pulse = np.arange(bar_ticks(metre)), pulse_ticks(metre)
    places = ticks % (pulse if step > CELL and pulse != QUARTER else step) == 0
    triplet_step = max(4, 2 * step // 3)
    span = 3 * triplet_step
    if triplets and len(ticks) % span == 0 and (span <= CELL or pulse == QUARTER):
        places |= ticks % triplet_step == 0
    return np.asarray(places)


@scalar_kernel
def breaks_tuplet(before: int, after: int) -> bool:
    """Whether successive onsets of one hand would divide a cell both by two and by three."""
    same_cell = before // CELL == after // CELL
    return same_cell and before % CELL != 0 and (before % 3 == 0) != (after % 3 == 0)


def nearest_place(ticks: Floats, places: Flags) -> Ints:
    """Round to the open places of any bar."""
    bars, inside = np.divmod(ticks, len(places))
    targets = np.append(np.flatnonzero(places), len(places))
    chosen = np.searchsorted((targets[1:] + targets[:-1]) / 2, inside)
    return np.asarray(bars * len(places) + targets[chosen], dtype=np.int64)
