"""The note network's output heads, and how their classes are numbered."""

from fractions import Fraction

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Metre

from .grid import METRES, QUARTER, bar_ticks, is_compound, open_places, pulse_ticks

# Longer intervals are all alike to the models.
LONGEST_TICKS = 4 * QUARTER

_PLACES = [np.flatnonzero(open_places(metre)) for metre in (Metre(1, 4), Metre(3, 8))]
_PULSES = np.cumsum([0, *(bar_ticks(metre) // pulse_ticks(metre) for metre in METRES)])
_STEPS = (0, 3, 4, 6, 8, 9, 12, 16, 18, 24, 32, 36, 48, 60, 72, 96, 120, 144, 192)
_RATIOS = [Fraction(text) for text in ("1", "2", "3", "4", "6", "3/2", "4/3")]
_RATIOS += [1 / ratio for ratio in _RATIOS[1:]]
TEMPO_LOG_SECONDS = np.linspace(np.log(60 / 400), np.log(60 / 20), 32)  # of a quarter note

BEHIND, TOGETHER = 0, 1  # the first two classes of `change` and `hand_change`

HEADS = {
    "hand": 2,
    "ornament": 2,
    "phase": len(_PLACES[0]) + len(_PLACES[1]),  # simple or compound time, and the place in the pulse
    "pulse": int(_PULSES[-1]),  # the metre, and which pulse of the bar
    "tempo": len(TEMPO_LOG_SECONDS),
    "step": len(_STEPS) + 1,  # ticks since the latest onset of either hand
    "change": len(_RATIOS) + 3,  # that interval over the one before, which holds at any tempo
    "hand_change": len(_RATIOS) + 3,  # the same within the note's own hand
}


def phase_classes(metre: Metre) -> Ints:
    """For each tick of a bar. A tick that can hold no note gets the index of the next that can."""
    places = _PLACES[is_compound(metre)]
    pulse = pulse_ticks(metre)
    phase = np.arange(bar_ticks(metre)) % pulse
    classes = np.searchsorted(places, phase).clip(max=len(places) - 1)
    return np.asarray(classes + is_compound(metre) * len(_PLACES[0]))


def pulse_classes(metre: Metre) -> Ints:
    """For each tick of a bar in one of `METRES`."""
    return np.asarray(_PULSES[METRES.index(metre)] + np.arange(bar_ticks(metre)) // pulse_ticks(metre))


def tempo_classes(quarter_seconds: Floats) -> Ints:
    return np.asarray(np.abs(np.log(quarter_seconds)[:, None] - TEMPO_LOG_SECONDS).argmin(axis=1))


def _step_classes() -> Ints:
    classes = np.full(LONGEST_TICKS + 1, len(_STEPS))
    classes[list(_STEPS)] = np.arange(len(_STEPS))
    return classes


def _change_classes() -> Ints:
    before, now = np.indices((LONGEST_TICKS + 1, LONGEST_TICKS + 1))
    classes = np.full(now.shape, len(_RATIOS) + 2)
    for index, ratio in enumerate(_RATIOS, start=2):
        classes[now * ratio.denominator == before * ratio.numerator] = index
    classes[:, 0] = TOGETHER
    return classes


STEP_CLASSES = _step_classes()  # by interval in ticks
CHANGE_CLASSES = _change_classes()  # by the interval before and this one


def intervals(ticks: Ints) -> tuple[Ints, Ints]:
    """For each note: the ticks since the latest place so far, and the forward interval before that."""
    steps = ticks - np.maximum.accumulate(np.append(ticks[:1], ticks[:-1]))
    latest = np.maximum.accumulate(np.where(steps > 0, np.arange(len(steps)), 0))
    return steps, np.append(0, steps[latest])[:-1]


def change_classes(ticks: Ints) -> Ints:
    """For the notes of one line, in playing order."""
    steps, before = intervals(ticks)
    return np.where(
        steps < 0, BEHIND, CHANGE_CLASSES[before.clip(0, LONGEST_TICKS), steps.clip(0, LONGEST_TICKS)]
    )
