import numpy as np
import pytest
from scipy import linalg, ndimage, special

from hemiola.transcription import filters
from hemiola.transcription.beats.smoothing import _solve_banded


@pytest.mark.parametrize("count", [1, 2, 9, 60])
def test_each_stand_in_gives_what_scipy_does(count):
    rng = np.random.default_rng(count)
    values = rng.normal(size=count)
    assert filters.blurred(values, 4.0) == pytest.approx(ndimage.gaussian_filter1d(values, 4.0))
    assert filters.softmax(values) == pytest.approx(special.softmax(values))
    assert filters.logistic(values) == pytest.approx(special.expit(values))
    for mode, repeat_ends in (("reflect", True), ("mirror", False)):
        expected = ndimage.median_filter(values[:, None], (5, 1), mode=mode)[:, 0]
        assert filters.running_median(values, 5, repeat_ends=repeat_ends) == pytest.approx(expected)
    bands = rng.uniform(-1, 1, (4, 2 * count)) + np.array([[8], [0], [0], [0]])
    totals = rng.normal(size=2 * count)
    expected = linalg.solveh_banded(bands[: 2 * count], totals, lower=True)
    _solve_banded(bands, totals)
    assert totals == pytest.approx(expected)
