from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hemiola.clip import Metre
from hemiola.drums import DrumOptions
from hemiola.drums.goals import make_problem
from hemiola.drums.grid import Grid
from hemiola.drums.measures import directed_swap, distance, hamming, pulse_table, wnbd
from hemiola.drums.pattern import read_pattern
from hemiola.drums.state import CLASHES, CONTRASTS, DISTANCE, RESTS, SYNCOPATION, flip, initial_state
from hemiola.drums.style_model import load_model
from tests.drums.clips import rock


def row(onsets, steps=16):
    return np.isin(np.arange(steps), list(onsets)).astype(np.uint8)


@pytest.mark.parametrize(
    ("onsets", "expected"),
    [
        pytest.param((0, 4, 6, 10, 12), 1.2, id="shiko"),
        pytest.param((0, 3, 6, 10, 12), 2.8, id="son"),
        pytest.param((0, 3, 7, 10, 12), 3.6, id="rumba"),
        pytest.param((0, 3, 6, 10, 11), 3.6, id="soukous"),
        pytest.param((0, 3, 6, 10, 14), 3.6, id="gahu"),
        pytest.param((0, 3, 6, 10, 13), 4.0, id="bossa nova"),
        pytest.param((), 0, id="silence"),
    ],
)
def test_wnbd_of_the_six_claves(onsets, expected):
    assert wnbd(row(onsets)[None], pulse_table(Grid(4, 4, Metre()))) == pytest.approx(expected)


def test_dotted_quarters_are_the_pulse_of_six_eight():
    assert wnbd(row((0, 6), 12)[None], pulse_table(Grid(4, 3, Metre(6, 8)))) == 0
    assert wnbd(row((0, 6), 12)[None], pulse_table(Grid(4, 3, Metre(3, 4)))) == 1


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [((0, 2, 7, 12), (1, 4, 11), 6), ((0, 1, 2), (0, 15), 14), ((0, 5, 14), (), 9), ((), (), 0)],
)
def test_known_directed_swaps(first, second, expected):
    assert directed_swap(row(first), row(second)) == directed_swap(row(second), row(first)) == expected


onsets = st.sets(st.integers(0, 15), min_size=1, max_size=5)


@given(onsets, onsets)
def test_directed_swap_equals_brute_force(first, second):
    sparser, fuller = sorted((first, second), key=len)
    least = min(
        sum(abs(start - end) for start, end in zip(fuller, ends, strict=True))
        for ends in product(sparser, repeat=len(fuller))
        if set(ends) == sparser
    )
    assert directed_swap(row(first), row(second)) == least


def test_hamming_and_density_count_cells():
    assert hamming(row((0, 4, 8)), row((0, 5, 8, 9))) == 3
    assert read_pattern(rock()).density == 15 / 48


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 31)), max_size=60), st.booleans())
def test_running_totals_equal_the_measures(flips, by_swap):
    pattern = read_pattern(rock())
    problem = make_problem(pattern, DrumOptions(distance="swap" if by_swap else "hamming"), load_model(), 5)
    state = initial_state(problem)
    for lane, step in flips:
        flip(problem, state, lane, step)
    cells, totals = state.cells, state.stats[-1]
    assert totals[DISTANCE] == distance(pattern.cells, cells, by_swap=by_swap, bar_steps=16)
    assert totals[SYNCOPATION] == pytest.approx(wnbd(cells, problem.pulses) * cells.sum())
    assert totals[RESTS] == (cells.sum(axis=0) == 0).sum()
    contrasts = [hamming(cells, np.roll(cells, lag, axis=1)) for lag in problem.lags]
    assert totals[CONTRASTS:CLASHES].tolist() == contrasts
