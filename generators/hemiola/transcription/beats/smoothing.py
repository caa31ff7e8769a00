"""The beat that a track implies, without the scatter of single onsets."""

import numpy as np

from hemiola.arrays import Floats
from hemiola.compiled import kernel

from .heads import BINS
from .tracker import LONGEST_REST_BEATS, Observations, Steadiness, Track

_BREAK_VARIANCE = 1e4  # in beats squared: the position is free across a break
_TEMPO_PRIOR_SIGMA = 0.5  # keeps the system solvable for a single onset


def smoothed(onsets: Observations, path: Track, steadiness: Steadiness) -> tuple[Floats, Floats]:
    """The position in beats and the tempo in beats a second at each onset: the tracker's Kalman smoother.

    It is solved as banded least squares, in the unknowns position 0, tempo 0, position 1, tempo 1 and so on.
    """
    gaps, usual = np.diff(onsets.seconds).clip(1e-3), onsets.tempo
    drift = (steadiness.tempo_sigma * usual[1:]) ** 2 * gaps
    slip = (steadiness.phase_sigma_seconds * usual[1:]) ** 2 * gaps + drift * gaps**2 / 12
    slip += _BREAK_VARIANCE * (path.breaks[1:] | (gaps * usual[1:] > LONGEST_REST_BEATS))
    ones, zeros = np.ones(len(gaps)), np.zeros(len(gaps))
    bands, totals = np.zeros((4, 2 * len(usual))), np.zeros(2 * len(usual))
    for offset, values, sigma in (
        (0, path.places / BINS, steadiness.onset_sigma_seconds * usual),
        (1, usual, _TEMPO_PRIOR_SIGMA * usual * len(usual) ** 0.5),
    ):
        bands[0, offset::2], totals[offset::2] = sigma**-2, values * sigma**-2
    # Each gap ties four unknowns together, once through the position and once through the tempo.
    for factors, variance in (
        ((-ones, -gaps / 2, ones, -gaps / 2), slip),
        ((zeros, -ones, zeros, ones), drift),
    ):
        for column in range(4):
            for row in range(column, 4):
                bands[row - column, column::2][: len(gaps)] += factors[row] * factors[column] / variance
    _solve_banded(bands, totals)
    return totals[::2], totals[1::2]


@kernel
def _solve_banded(bands: Floats, values: Floats) -> None:
    """Replace `values` by x in A x = values, by Gaussian elimination. A is symmetric and positive definite.

    `bands` (diagonals, unknowns) has A[column + diagonal, column], and is used up.
    """
    size = len(values)
    for column in range(size):
        reach = min(len(bands), size - column)
        for near in range(1, reach):
            factor = bands[near, column] / bands[0, column]
            values[column + near] -= factor * values[column]
            for far in range(near, reach):
                bands[far - near, column + near] -= factor * bands[far, column]
    for column in range(size - 1, -1, -1):
        for near in range(1, min(len(bands), size - column)):
            values[column] -= bands[near, column] * values[column + near]
        values[column] /= bands[0, column]
