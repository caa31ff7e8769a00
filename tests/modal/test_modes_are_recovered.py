import numpy as np
import pytest

from benchmarks.modal import RATE, cents_off, random_strike, strongest_partials
from hemiola import modal
from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio
from hemiola.modal import ControlOptions, FitOptions, Model, PlayOptions
from hemiola.sound import Sound


def struck(model, rate=RATE, seconds=2):
    return modal.strike(model, PlayOptions(excite="impulse", seconds=seconds, rate=rate))


def assert_same_modes(fitted, model):
    assert len(fitted) == len(model)
    assert np.abs(1200 * np.log2(fitted.frequencies_hz / model.frequencies_hz)).max() < 1
    assert fitted.dampings == pytest.approx(model.dampings, rel=0.05)
    assert fitted.gains == pytest.approx(model.gains, rel=0.1)


@pytest.mark.parametrize(
    ("seed", "noise_db", "modes"), [(0, None, 20), (1, -60, 20), (2, -60, 3), (3, None, 1)]
)
def test_synthetic_modes_come_back_and_no_others(seed, noise_db, modes):
    model, sound = random_strike(seed, noise_db, modes)
    assert_same_modes(modal.fit(sound), model)


@pytest.mark.parametrize("rate", [22_050, 96_000])
def test_the_bell_comes_back_with_its_beating_pairs(rate):
    model = modal.Gallery().model(ControlOptions(object="bell"))
    assert_same_modes(modal.fit(struck(model, rate, 4)), model)


def test_only_the_loudest_strike_is_fitted():
    quiet, loud, later = (
        Model([300], [9], [0.1]),
        Model([700, 1900], [4, 12], [0.5, 0.2]),
        Model([450], [5], [0.4]),
    )
    take = np.concatenate([struck(each, seconds=1).mono() for each in (quiet, loud, later)])
    assert_same_modes(modal.fit(Sound(take + 0.05, RATE)), loud)


def test_an_exposed_mode_is_kept_before_a_stronger_one_that_is_masked():
    model = Model([1000, 1040, 4000], [5, 5, 5], [0.6, 0.05, 0.02])
    assert modal.fit(struck(model), FitOptions(modes=2)).frequencies_hz == pytest.approx(
        [1000, 4000], abs=0.1
    )


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (np.zeros(RATE), "silent"),
        (np.full(RATE, np.nan), "silent"),
        (np.ones(10), "too short"),
        (np.eye(1, RATE, RATE - 500)[0], "ends at its loudest"),
        (np.eye(1, RATE)[0], "does not ring"),
        (np.random.default_rng(0).normal(0, 0.1, RATE), "does not ring"),
    ],
)
def test_what_has_no_modes_is_refused(samples, cause):
    with pytest.raises(HemiolaError, match=cause):
        modal.fit(Sound(samples, RATE))


def test_recorded_strikes_keep_their_strongest_partials(shared_data):
    for path in sorted((shared_data / "sounds" / "impacts").iterdir()):
        sound = read_audio(path)
        assert cents_off(strongest_partials(sound), modal.fit(sound).frequencies_hz)[0].max() < 10, path.name
