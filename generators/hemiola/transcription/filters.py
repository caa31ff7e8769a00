"""The few functions of scipy that transcription needs. Importing scipy takes as long as reading a take."""

from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hemiola.arrays import Floats

Number = TypeVar("Number", np.float32, np.float64, np.int64)
_GAUSSIAN_REACH_SIGMAS = 4


def running_median(values: NDArray[Number], size: int, *, repeat_ends: bool = True) -> NDArray[Number]:
    """Over an odd number of neighbours, with the values mirrored at each end."""
    padded = np.pad(values, size // 2, "symmetric" if repeat_ends else "reflect") if len(values) else values
    windows = sliding_window_view(padded, size) if len(values) else values[:, None]
    return np.sort(windows, axis=1)[:, windows.shape[1] // 2]


def blurred(values: Floats, sigma: float) -> Floats:
    """By a Gaussian, with the values mirrored at each end."""
    reach = int(_GAUSSIAN_REACH_SIGMAS * sigma + 0.5)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return np.asarray(np.convolve(np.pad(values, reach, "symmetric"), weights / weights.sum(), "valid"))


def softmax(logits: NDArray[Number]) -> NDArray[Number]:
    """Along the last axis."""
    odds = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=-1, keepdims=True))


def logistic(log_odds: Floats | float) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(0.5 * log_odds))
