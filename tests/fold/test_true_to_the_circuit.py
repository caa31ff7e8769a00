import numpy as np
import pytest
from scipy import signal
from scipy.optimize import brentq

from benchmarks.fold import LOADS, RATE, aliasing_db, rendered, spice_errors_mv
from hemiola import fold


@pytest.mark.parametrize("load", LOADS)
def test_the_curve_solves_the_implicit_equation(load):
    def imbalance(out, volts):
        return out + 2 * load * volts / 15_000 + 2 * load * 1e-17 * np.sinh((out - volts) / 0.026)

    volts = np.linspace(-14, 14, 281)
    solved = [brentq(imbalance, each - 2, each + 2, args=(each,)) for each in volts]
    assert fold.output_volts(volts, load=load) == pytest.approx(solved, abs=1e-9)
    bare = rendered(circuit=True, load=load, oversample=1, antialias=False)
    assert bare(volts) == pytest.approx(solved, abs=1e-5)


def test_a_render_is_within_two_millivolts_of_spice(shared_data):
    assert spice_errors_mv(shared_data).max() < 2


def test_a_held_voltage_is_right_from_the_first_sample_to_the_last():
    assert rendered(circuit=True)(np.full(300, 0.9)) == pytest.approx(fold.output_volts(0.9), abs=1e-5)


@pytest.mark.parametrize("stages", range(1, 7))
def test_the_cascade_is_the_papers(stages):
    sine = np.sin(2 * np.pi * 20 * np.arange(4000) / RATE)
    volts = (10 * sine + 5) / 4
    for _ in range(stages):
        volts = -fold.output_volts(volts)
    result = rendered(stages=stages, drive=10, offset=5, level=0, dc_block=False)(sine)
    assert result[:-100] == pytest.approx(np.tanh(4 * volts)[:-100], abs=2e-3)


@pytest.mark.parametrize("hertz", [211, 1009, 2145, 4186])
def test_aliasing_is_below_80_db_at_the_default_quality(hertz):
    assert aliasing_db(rendered(circuit=True, load=50_000), hertz, RATE // 2) < -80


@pytest.mark.parametrize(
    ("oversample", "antialias", "expected_db"),
    [(1, False, -14), (2, False, -35), (2, True, -55), (4, True, -71)],
)
def test_cheaper_settings_alias_as_the_method_predicts(oversample, antialias, expected_db):
    stage = rendered(circuit=True, load=50_000, oversample=oversample, antialias=antialias)
    assert aliasing_db(stage, 2145) == pytest.approx(expected_db, abs=2)


def test_the_offset_leaves_no_dc_and_no_thump():
    sine = np.sin(2 * np.pi * 100 * np.arange(RATE) / RATE)
    assert abs(rendered(drive=1, offset=1, dc_block=False)(sine)[RATE // 2 :].mean()) > 0.1
    assert abs(rendered(drive=1, offset=1)(sine)[RATE // 2 :].mean()) < 1e-4
    assert np.abs(rendered(offset=1)(np.zeros(1000))).max() < 1e-6


def test_the_lfo_swings_the_offset_at_its_rate():
    swung = rendered(lfo_depth=0.1, lfo_rate=7, saturate=False, dc_block=False, level=0)(np.zeros(RATE))
    hertz, power = signal.periodogram(swung, RATE)
    assert (hertz[power.argmax()], swung.max()) == pytest.approx((7, 0.1), rel=1e-3)
