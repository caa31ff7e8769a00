"""Small parts that carry state from one block to the next."""

import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hemiola.arrays import Floats, Singles
from hemiola.compiled import kernel

Record = Any  # numpy records, whose fields kernels read and write by name

_NEGLIGIBLE = 1e-30
_DC_HZ = 15


def records(count: int, fields: str) -> Record:
    """An array of records, with a zero for each of the names in `fields`."""
    return np.zeros(count, [(name, np.float64) for name in fields.split()])


def record(fields: str, **initial: float) -> Record:
    state = records(1, " ".join([fields, *initial]))[0]
    for name, value in initial.items():
        state[name] = value
    return state


class History:
    """Gives each new row together with those before it. Time before the first row is silence."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._past: NDArray[Any] | None = None

    def __call__(self, rows: NDArray[Any]) -> NDArray[Any]:
        """From (rows, ...) to (rows, ..., length), with the newest last."""
        if self._past is None:
            self._past = np.zeros((self._length - 1, *rows.shape[1:]), rows.dtype)
        joined = np.concatenate([self._past, rows])
        self._past = joined[len(rows) :]
        return sliding_window_view(joined, self._length, axis=0)


class Frames:
    """Gives the `size` samples that lead up to the end of each hop."""

    def __init__(self, size: int) -> None:
        self._samples = History(size)

    def __call__(self, hops: Floats) -> Singles:
        return self._samples(hops.astype(np.float32).ravel())[hops.shape[1] - 1 :: hops.shape[1]]


def two_poles(count: int) -> Record:
    """The states of `count` filters for `two_pole`."""
    return records(count, "band low")


@kernel
def flushed(value: float) -> float:
    """Zero for what has all but died away, since denormal numbers are slow."""
    return value if abs(value) > _NEGLIGIBLE else 0.0


@kernel
def tuning(hz: float, rate: float) -> float:
    return math.tan(math.pi * min(hz / rate, 0.45))


@kernel
def two_pole(state: Record, sample: float, tuned: float, damping: float) -> tuple[float, float]:
    """One step of a state-variable filter, which stays stable as it is retuned. `damping` is 1 / Q.

    Returns the low-pass, and the band-pass with a peak gain of one.
    """
    band = (state.band + tuned * (sample - state.low)) * (1 / (1 + tuned * (tuned + damping)))
    low = state.low + tuned * band
    state.band, state.low = flushed(2 * band - state.band), flushed(2 * low - state.low)
    return low, damping * band


@kernel
def remove_dc(means: Floats, audio: Floats, rate: float) -> Floats:
    """A gentle high-pass, in place, on audio shaped (2, frames)."""
    for side in range(2):
        for n in range(audio.shape[1]):
            means[side] = flushed(means[side] + 2 * math.pi * _DC_HZ / rate * (audio[side, n] - means[side]))
            audio[side, n] -= means[side]
    return audio


def butterworth(order: int) -> Record:
    """The sections of a low-pass filter of even order, for `low_pass`."""
    sections = records(order // 2, "band low damping")
    sections["damping"] = 2 * np.cos(np.pi * np.arange(1, order, 2) / (2 * order))
    return sections


@kernel
def low_pass(sections: Record, signal: Floats, tuned: float) -> Floats:
    out = signal.copy()
    for n in range(len(out)):
        for section in sections:
            out[n] = two_pole(section, out[n], tuned, section.damping)[0]
    return out
