"""The steps that turn a feature into a control stream (Bosley 2013, 3.1.1 and 5.1).

Each kernel takes and returns values shaped (hops,). Its state is `state.value`, mostly its last output.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from hemiola.adaptive.filters import flush_denormal
from hemiola.adaptive.state import Record, record
from hemiola.arrays import Floats
from hemiola.compiled import kernel

Range = tuple[float, float]
NamedStreams = Mapping[str, Floats]
StepFunction = Callable[[Floats, NamedStreams], Floats]

LARGEST = 1e9  # every stream is clipped to it, so no chain of steps overflows
_CURVES: dict[str, Callable[[Floats], Floats]] = {
    "log": lambda values: np.log2(np.maximum(values, 2.0**-10)),
    "exp": lambda values: np.exp2(np.minimum(values, 30)),
}


class StreamStep(NamedTuple):
    """`span` is its output's usual range, and `start` gives it fresh state for hops of so many seconds."""

    span: Range
    start: Callable[[float], StepFunction]


class Operator(NamedTuple):
    """`make` takes the argument, the input's span and earlier streams' spans. None means a wrong argument."""

    takes: str
    make: Callable[[Any, Range, Mapping[str, Range]], StreamStep | None]


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= LARGEST


def _pair(value: object) -> Range | None:
    if isinstance(value, list) and len(value) == 2 and all(map(is_number, value)):
        return float(value[0]), float(value[1])
    return None


def _curve(function: Callable[[Floats], Floats], span: Range) -> StreamStep:
    """A step that applies an increasing function, and keeps no state."""
    low, high = function(np.array(span, np.float64)).clip(-LARGEST, LARGEST)
    return StreamStep((low, high), lambda _: lambda values, known: function(values))


def _stateful(span: Range, run: Callable[[Record, Floats, NamedStreams, float], Floats]) -> StreamStep:
    """A step that carries a record from block to block."""

    def start(hop_seconds: float) -> StepFunction:
        state = record("value trigger wait started")
        return lambda values, known: run(state, values, known, hop_seconds)

    return StreamStep(span, start)


def _normalise(bounds: Any, span: Range, _: Mapping[str, Range]) -> StreamStep | None:
    if bounds == "peak":
        return _stateful((-1 if span[0] < 0 else 0, 1), lambda state, values, *_: _over_peak(state, values))
    if (pair := _pair(bounds)) is None or abs(pair[1] - pair[0]) < 1 / LARGEST:
        return None
    low, high = pair
    return StreamStep((0, 1), lambda _: lambda values, known: np.clip((values - low) / (high - low), 0, 1))


def _arithmetic(combine: np.ufunc) -> Operator:
    def make(other: Any, span: Range, spans: Mapping[str, Range]) -> StreamStep | None:
        named = isinstance(other, str) and other in spans
        if not named and not is_number(other):
            return None
        corners = combine.outer(np.array(span, float), spans[other] if named else other).clip(
            -LARGEST, LARGEST
        )
        return StreamStep(
            (corners.min(), corners.max()),
            lambda _: lambda values, known: combine(values, known[other] if named else other),
        )

    return Operator("a number, or the name of a feature or an earlier stream", make)


def _warp(shape: Any, span: Range, _: Mapping[str, Range]) -> StreamStep | None:
    if isinstance(shape, str) and shape in _CURVES:
        return _curve(_CURVES[shape], span)
    if not is_number(shape) or not 0 < shape <= 16:
        return None
    return _curve(lambda values: np.sign(values) * np.abs(values) ** shape, span)


def _smooth(seconds: Any, span: Range, _: Mapping[str, Range]) -> StreamStep | None:
    pair = _pair([seconds, seconds] if is_number(seconds) else seconds)
    if pair is None or min(pair) < 0:
        return None
    rise, fall = (max(each, 1 / LARGEST) for each in pair)
    return _stateful(span, lambda state, values, _, hop: _smoothed(state, values, hop / rise, hop / fall))


def _debounce(seconds: Any, span: Range, _: Mapping[str, Range]) -> StreamStep | None:
    if not is_number(seconds) or seconds < 0:
        return None
    return _stateful(span, lambda state, values, _, hop: _debounced(state, values, seconds / hop))


def _hold(trigger: Any, span: Range, spans: Mapping[str, Range]) -> StreamStep | None:
    if not isinstance(trigger, str) or trigger not in spans:
        return None
    return _stateful(span, lambda state, values, known, _: sample_and_hold(state, values, known[trigger]))


def _schmitt(thresholds: Any, *_: object) -> StreamStep | None:
    if (pair := _pair(thresholds)) is None or pair[0] > pair[1]:
        return None
    return _stateful((0, 1), lambda state, values, *_: schmitt(state, values, *pair))


def _within(bounds: Any, *_: object) -> StreamStep | None:
    if (pair := _pair(bounds)) is None or pair[0] > pair[1]:
        return None
    low, high = pair
    return StreamStep(
        (0, 1), lambda _: lambda values, known: ((low <= values) & (values <= high)).astype(float)
    )


OPERATORS = {
    "normalise": Operator('two different numbers, as in [80, 1300], or "peak"', _normalise),
    "scale": _arithmetic(np.multiply),
    "offset": _arithmetic(np.add),
    "warp": Operator('a power above 0 and up to 16, "log" or "exp"', _warp),
    "smooth": Operator("seconds, or seconds to rise and to fall, as in [0.01, 0.3]", _smooth),
    "debounce": Operator("seconds, as in 0.1", _debounce),
    "hold": Operator("the name of a feature or an earlier stream", _hold),
    "schmitt": Operator("a lower and an upper threshold, as in [0.2, 0.4]", _schmitt),
    "within": Operator("a lower and an upper bound, as in [6, 8]", _within),
}


@kernel
def schmitt(state: Record, values: Floats, low: float, high: float) -> Floats:
    """1 from when the values pass `high` until they fall below `low`, and otherwise 0."""
    out = np.empty(len(values))
    for n in range(len(values)):
        state.value = values[n] >= low if state.value else values[n] > high
        out[n] = state.value
    return out


@kernel
def sample_and_hold(state: Record, values: Floats, triggers: Floats) -> Floats:
    """The value at the last time that the trigger rose past one half."""
    out = np.empty(len(values))
    for n in range(len(values)):
        if triggers[n] > 0.5 >= state.trigger:
            state.value = values[n]
        out[n], state.trigger = state.value, triggers[n]
    return out


@kernel
def _over_peak(state: Record, values: Floats) -> Floats:
    """Each value over the largest magnitude so far."""
    out = np.empty(len(values))
    for n in range(len(values)):
        state.value = max(state.value, abs(values[n]), 1 / LARGEST)
        out[n] = values[n] / state.value
    return out


@kernel
def _smoothed(state: Record, values: Floats, rise_speed: float, fall_speed: float) -> Floats:
    """A one-pole low-pass, y += (1 - exp(-speed)) (x - y), at one speed while rising and another falling."""
    out = np.empty(len(values))
    if not state.started:
        state.value, state.started = values[0], 1
    rising, falling = math.exp(-rise_speed), math.exp(-fall_speed)
    for n in range(len(values)):
        gap = state.value - values[n]
        state.value = out[n] = values[n] + flush_denormal(gap * (rising if gap < 0 else falling))
    return out


@kernel
def _debounced(state: Record, values: Floats, hops: float) -> Floats:
    """A change passes at once, and the next must wait for `hops`."""
    out = np.empty(len(values))
    for n in range(len(values)):
        state.wait -= 1
        if values[n] != state.value and state.wait <= 0:
            state.value, state.wait = values[n], hops
        out[n] = state.value
    return out
