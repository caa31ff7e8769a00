"""State that is carried from one block to the next."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hemiola.arrays import Floats, Singles

Record = Any  # numpy records, whose fields kernels read and write by name


def records(count: int, fields: str) -> Record:
    """An array of records, with a zero for each of the names in `fields`."""
    return np.zeros(count, [(name, np.float64) for name in fields.split()])


def record(fields: str, **initial: float) -> Record:
    """One record, with a zero for each of the names in `fields`, and further fields set to `initial`."""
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


class Framer:
    """Gives the `size` samples that lead up to the end of each hop."""

    def __init__(self, size: int) -> None:
        self._samples = History(size)

    def __call__(self, hops: Floats) -> Singles:
        return self._samples(hops.astype(np.float32).ravel())[hops.shape[1] - 1 :: hops.shape[1]]
