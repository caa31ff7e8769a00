"""Distance and syncopation, after Ó Nuanáin (2017, sections 3.3.2 and 3.4.5). A row is a lane's cells."""

from functools import lru_cache

import numpy as np

from hemiola.arrays import Floats
from hemiola.compiled import kernel, scalar_kernel
from hemiola.drums.grid import Cells, Grid

_CLOSENESS, _TO_NEXT_PULSE, _TO_SECOND_PULSE = range(3)
_UNREACHED = 2**40  # steps; an infinity that integers can add to


def hamming(first: Cells, second: Cells) -> int:
    """The number of cells that differ."""
    return int(np.count_nonzero(first != second))


@kernel
def directed_swap(first: Cells, second: Cells) -> int:
    """The least travel, in steps, that takes each hit of the fuller row to a hit of the other.

    Each of those must receive at least one (Díaz-Báñez et al. 2004). Against an empty row, each hit
    travels off the nearer end.

    The state is travel[j], the least travel of the hits so far with the latest sent to the target j.
    Paths never need to cross, so for the next hit i, with j' the target before j:

        travel[j] = min(travel[j], travel[j']) + |i - j|
    """
    travel, surplus = np.empty(len(first), np.int64), 0
    for step in range(len(first)):
        travel[step] = _UNREACHED
        surplus += (first[step] > 0) - (second[step] > 0)
    fuller, sparser = (first, second) if surplus >= 0 else (second, first)
    before_first = off_ends = 0
    least = _UNREACHED
    for step in range(len(fuller)):
        if fuller[step]:
            off_ends += min(step + 1, len(fuller) - step)
            previous, before_first = before_first, _UNREACHED
            for target in range(len(sparser)):
                if sparser[target]:
                    least = min(travel[target], previous) + abs(step - target)
                    previous, travel[target] = travel[target], least
    return least if least < _UNREACHED else off_ends


def distance(first: Cells, second: Cells, *, by_swap: bool, bar_steps: int) -> int:
    """Between two (lanes, steps). Swaps are summed bar by bar, as Ó Nuanáin measures single bars."""
    if not by_swap:
        return hamming(first, second)
    bars = [slice(start, start + bar_steps) for start in range(0, first.shape[1], bar_steps)]
    return sum(directed_swap(a[bar], b[bar]) for a, b in zip(first, second, strict=True) for bar in bars)


@lru_cache(maxsize=16)
def pulse_table(grid: Grid) -> Floats:
    """For each step: 1 over its distance to the nearest pulse (0 on one), and the steps to the next two."""
    pulses = np.flatnonzero(grid.places()[1] == 0)
    pulses = np.concatenate([pulses + turn * grid.steps for turn in range(3)])
    steps = np.arange(grid.steps)
    following = np.searchsorted(pulses, steps, side="right")
    nearest = np.minimum(steps - pulses[following - 1], pulses[following] - steps)
    closeness = np.where(nearest > 0, grid.pulse_steps / np.maximum(nearest, 1), 0)
    return np.stack([closeness, pulses[following] - steps, pulses[following + 1] - steps], axis=1)


@scalar_kernel
def note_syncopation(cells: Cells, lane: int, step: int, pulses: Floats) -> float:
    """One hit's share of the WNBD. It lasts until the lane's next, and doubles if it crosses one pulse."""
    if pulses[step, _CLOSENESS] == 0:
        return 0.0
    later = step
    for length in range(1, int(pulses[step, _TO_SECOND_PULSE])):
        later = later + 1 if later + 1 < cells.shape[1] else 0
        if cells[lane, later]:
            return float(pulses[step, _CLOSENESS] * (2 if length > pulses[step, _TO_NEXT_PULSE] else 1))
    return float(pulses[step, _CLOSENESS])


@scalar_kernel
def wnbd(cells: Cells, pulses: Floats) -> float:
    """The weighted note-to-beat distance (Gómez et al. 2005) of (lanes, steps), and 0 for silence."""
    total, hits = 0.0, 0
    for lane in range(cells.shape[0]):
        for step in range(cells.shape[1]):
            if cells[lane, step]:
                total += note_syncopation(cells, lane, step, pulses)
                hits += 1
    return total / max(hits, 1)
