"""The rules without which gen~ is reported to fail silently."""

import re

import numpy as np
import pytest

from tests.m4l.genexpr import OPERATORS, Gen, by_gen_dsp, embedded

each_device = pytest.mark.parametrize("name", ["Fold", "Modal"])


@each_device
def test_the_code_is_straight_and_in_order(name):
    known, kinds = {"in1", "in2", "samplerate"}, ""
    for line in embedded(name).splitlines():
        if declared := re.fullmatch(
            r"(Param p|History h)(_\w+)\([-\d.]+(, min=[-\d.]+, max=[-\d.]+)?\);", line
        ):
            target, kind = declared[1][-1] + declared[2], line[0]
        else:
            target, expression = re.fullmatch(r"([zvh]_\w+|out[12]) = ([-+*/(),.=\w ]+);", line).groups()
            kind = target[0]
            assert set(re.findall(r"(\w+)\(", expression)) <= set(OPERATORS), line
            used = set(re.findall(r"\b[a-zA-Z]\w*\b(?!\()", expression))
            assert used <= known, line
            assert kind == "z" or not any(word.startswith("h_") for word in used), line
        assert (target in known) == (kind == "h"), line
        known.add(target)
        kinds += kind
    assert re.fullmatch("P+H+z+v+ooh+", kinds)
    assert kinds.count("H") == kinds.count("z") == kinds.count("h")


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("Fold", {"p_stages": 5, "p_load": 20_000, "p_lfo_depth": 3, "p_mix": 0.7}),
        ("Modal", {"p_hertz3": 900, "p_glide": 5, "p_transpose": 30, "p_decay": 0.2}),
    ],
)
def test_an_outside_evaluator_agrees_with_ours(name, params):
    noise = np.random.default_rng(0).uniform(-1, 1, (150, 2)).astype(np.float32)
    ours = Gen(embedded(name), 8000).set(**params).process(noise)
    assert ours.std() > 0.1
    assert by_gen_dsp(embedded(name), noise, 8000, **params) == pytest.approx(ours, abs=1e-6)


@each_device
@pytest.mark.parametrize("end", [0, 1], ids=["lowest", "highest"])
def test_extreme_controls_and_damaged_input_stay_finite(name, end):
    gen = Gen(embedded(name), 44_100)
    gen.set(**{param: limits[end] for param, limits in gen.limits.items()}).settle()
    damaged = np.resize([0, 1e30, np.nan, -np.inf, 1e-320, 0, 0], (200, 2))
    assert np.isfinite(gen.process(damaged)).all()
    assert np.isfinite(list(gen.state.values())).all()
