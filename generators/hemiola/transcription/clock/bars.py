"""The bar finder: a small network that ranks bar lengths and phases, passage by passage."""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from hemiola.clip import Metre
from hemiola.progress import Progress

from ..grid import METRES, Floats, bar_ticks
from ..network import Beliefs
from ..stored import stored_arrays
from ..take import Reading, Take
from .bar_features import Candidates, Onsets, candidates, onsets_of, tick_seconds

_PASSAGE_ONSETS, _FEWEST_ONSETS = 96, 6
_SAME_BAR_SIGMA = 0.15  # of log seconds
_NEIGHBOURS = 12  # passages on either side that have a say in the length of a bar
_NEIGHBOURS_WEIGHT = 3.0


class Bars(NamedTuple):
    """For each note."""

    downbeat: Floats  # a probability
    log_seconds: Floats  # of a bar


def bar_lengths(metre: Metre) -> list[int]:
    """In the ticks of a first reading, whose note values may be a few times too long or too short."""
    if metre in METRES:
        return [48, 72, 96, 144, 192, 216, 288, 384, 432, 576]
    return [bar_ticks(metre) // 2, bar_ticks(metre), 2 * bar_ticks(metre)]


def passages(onsets: Onsets) -> list[slice]:
    """Each overlaps the next by a half or more."""
    spare = max(0, len(onsets.ticks) - _PASSAGE_ONSETS)
    starts = np.linspace(0, spare, 1 + -(-2 * spare // _PASSAGE_ONSETS)).astype(int).tolist()
    return [slice(start, start + _PASSAGE_ONSETS) for start in starts if len(onsets.ticks) >= _FEWEST_ONSETS]


def find_bars(take: Take, reading: Reading, beliefs: Beliefs, progress: Progress) -> Bars | None:
    """None if there are too few notes to tell."""
    onsets, lengths = onsets_of(take, reading, beliefs), bar_lengths(reading.metre)
    parts, ranked = passages(onsets), []
    if not parts:
        return None
    for index, rows in enumerate(parts):
        progress(index / len(parts), "Finding the bar lines")
        found = candidates(onsets.passage(rows), lengths)
        ranked.append((found.length, found.phase, _chances(found)))
    log_seconds = np.log([np.multiply(lengths, tick_seconds(onsets.passage(rows))) for rows in parts])
    chosen = _agreed(
        log_seconds, np.array([[p[length == n].sum() for n in lengths] for length, _, p in ranked])
    )
    sums = np.zeros((3, len(onsets.ticks)))
    for rows, (length, phase, chances), choice, sizes in zip(parts, ranked, chosen, log_seconds, strict=True):
        ticks, own = onsets.ticks[rows], length == lengths[choice]
        downbeat = (ticks[:, None] % lengths[choice] == phase[own]) @ chances[own] / chances[own].sum()
        nearness = np.hanning(len(ticks) + 2)[1:-1]
        sums[:, rows] += [nearness, nearness * downbeat, nearness * sizes[choice]]
    row = np.searchsorted(onsets.ticks, reading.ticks).clip(max=len(onsets.ticks) - 1)
    return Bars(*(sums[1:] / sums[0])[:, row])


def _chances(found: Candidates) -> Floats:
    weights = stored_arrays("bars")
    return np.asarray(
        softmax(np.maximum(found.rows @ weights["entry"] + weights["bias"], 0) @ weights["exit"]) + 1e-9
    )


def _agreed(log_seconds: Floats, chances: Floats) -> list[int]:
    """Each passage's choice of length, given its neighbours'. Both arrays are (passages, lengths)."""
    chosen = []
    for index, sizes in enumerate(log_seconds):
        near = slice(max(0, index - _NEIGHBOURS), index + _NEIGHBOURS + 1)
        alike = np.exp(-0.5 * ((sizes[:, None, None] - log_seconds[near]) / _SAME_BAR_SIGMA) ** 2)
        support = np.log((alike * chances[near]).sum(axis=2) + 0.03).mean(axis=1)
        chosen.append(int(np.argmax(np.log(chances[index] + 0.03) + _NEIGHBOURS_WEIGHT * support)))
    return chosen
