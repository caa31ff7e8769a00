import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hemiola import modal
from hemiola.errors import HemiolaError
from hemiola.modal import ControlMap, ControlOptions, Model, PlayOptions

GALLERY = modal.Gallery()


def cents(one, other):
    return np.abs(1200 * np.log2(one.frequencies_hz / other.frequencies_hz)).max()


@pytest.mark.parametrize("shown", GALLERY.examples(), ids=lambda each: each.model.name)
def test_each_shipped_object_comes_back_from_its_picture_and_its_corner(shown):
    rows = [int("".join(str(int(pixel)) for pixel in row), 2) for row in np.reshape(shown.drawing, (16, 16))]
    for control in ({"drawing": shown.drawing}, {"rows": rows}, dict(zip("xy", shown.point, strict=True))):
        answer = GALLERY.model(ControlOptions(**control))
        assert cents(answer, shown.model) < 0.01
        assert answer.dampings == pytest.approx(shown.model.dampings, rel=1e-4)
        assert answer.gains == pytest.approx(shown.model.gains, rel=1e-4)


@pytest.mark.parametrize(("count", "width"), [(1, 3), (2, 1), (12, 2), (30, 256)])
def test_any_examples_come_back(count, width):
    random = np.random.default_rng(count)
    models = [
        Model(np.sort(random.uniform(30, 18_000, 8)), *random.uniform(0.1, 200, (2, 8))) for _ in range(count)
    ]
    controls = random.uniform(-500, 500, (count, width))
    trained = ControlMap(controls, models)
    assert max(cents(trained(control), model) for control, model in zip(controls, models, strict=True)) < 1


@settings(max_examples=30)
@given(arrays(float, 256, elements=st.floats(0, 1)))
@example(np.zeros(256))
@example(np.ones(256))
def test_any_drawing_is_stable_and_heard(pixels):
    model = GALLERY.model(ControlOptions(drawing=tuple(pixels)))
    assert model.dampings.min() > 0.5
    assert 100 < model.frequencies_hz.min() < model.frequencies_hz.max() < 20_000
    assert 0.1 < np.abs(modal.strike(model, PlayOptions(seconds=0.1)).samples).max() < 1


@pytest.mark.parametrize(
    ("start", "end"), [((0, 0), (1, 1)), ((1, 0), (0, 1)), ((0, 0), (1, 0)), ((0, 0), (0, 1))]
)
def test_modes_glide_across_the_pad_without_crossing(start, end):
    path = [GALLERY.model(ControlOptions(x=x, y=y)) for x, y in np.linspace(start, end, 101)]
    assert all((np.diff(model.frequencies_hz) >= 0).all() for model in path)
    assert max(map(cents, path, path[1:])) < 100


def test_an_example_with_fewer_modes_in_any_order_sounds_the_same():
    few, many = Model([2000, 300], [9, 4], [0.2, 0.5]), Model([250, 400, 900, 2500, 5000], [5] * 5, [0.1] * 5)
    answer = ControlMap([[0], [1]], [few, many])([0])
    assert len(answer) == 5
    options = PlayOptions(seconds=0.5)
    assert modal.strike(answer, options).samples == pytest.approx(
        modal.strike(few, options).samples, abs=1e-5
    )


def test_controls_that_make_no_sense_are_refused():
    model = Model([440], [3], [1])
    with pytest.raises(HemiolaError, match="same control"):
        ControlMap([[1], [1]], [model, model])
    for control in ([0, 0], [np.nan]):
        with pytest.raises(HemiolaError, match="1 finite numbers"):
            ControlMap([[1]], [model])(control)
    with pytest.raises(HemiolaError, match="needs 256 numbers, not 2"):
        ControlOptions(drawing=(0, 1))
