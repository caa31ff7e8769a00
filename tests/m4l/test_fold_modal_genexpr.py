"""The rules without which gen~ is reported to fail silently."""

import re
from contextlib import closing
from unittest.mock import patch

import numpy as np
import pytest
from gen_dsp.graph import transpile_eval

from tests.m4l.genexpr import DECLARATION, GUARDS, LOOP, OPERATORS, STORAGE, Gen, embedded
from tests.m4l.genexpr_in_c import COMPILER, CompiledGen

each_device = pytest.mark.parametrize("name", ["Fold", "Modal"])
NOISE = np.random.default_rng(0).uniform(-1, 1, (600, 2)).astype(np.float32)


@pytest.fixture
def table(song, load):
    return load("Modal", song.add_track(midi=False), port=None).buffers["---table"]


@each_device
def test_the_code_is_plain_and_in_order_and_no_variable_leaves_its_block(name):
    scopes, kinds = [{"in1", "in2", "samplerate"}], ""
    for line in map(str.strip, embedded(name).splitlines()):
        if DECLARATION.fullmatch(line) or STORAGE.fullmatch(line):
            scopes[0].add(re.search(r" ([phdb]_\w+)", line)[1])
            kinds += "H" if line.startswith("History") else "D"
        elif line == "}":
            scopes.pop()
        elif loop := LOOP.fullmatch(line):
            scopes.append({loop[1]})
        else:
            forms = r"(?:(v_\w+|h_\w+|out[12]) = |(?=v_\w+ \+= |poke\()|if )([-+*/(),.=<>\w ]+)(;| \{)"
            target, expression, ending = re.fullmatch(forms, line).groups()
            assert set(re.findall(r"(\w+)\(", expression)) <= set(OPERATORS), line
            assert set(re.findall(r"\b[a-zA-Z]\w*\b(?!\()", expression)) <= set().union(*scopes), line
            kinds += "w" if line.startswith("h_") else "r" if re.search(r"\bh_", expression) else "s"
            scopes[-1].add(target)
            scopes += [set()] * (ending != ";")
    assert re.fullmatch("[DH]+r+s+w+", kinds) and len(scopes) == 1
    assert kinds.count("H") == kinds.count("r") == kinds.count("w")


def test_an_outside_evaluator_agrees_on_the_operators():
    """gen-dsp has no loops or branches, so it cannot run the devices themselves."""
    calls = [f"{name}(in1)" for name in ("exp", "sin", "cos", "tanh", "abs", "sign", "floor", "fract")]
    calls += ["log(2 + in1)", "sqrt(1 + in1)", "min(in1, in2)", "max(in1, v_a)", "(in1 > in2)"]
    total = " + ".join(f"{weight} * {call}" for weight, call in enumerate(calls, 1))
    code = f"History h_a(0.5);\nv_a = h_a;\nout1 = {total};\n"
    code += "out2 = mix(v_a, clamp(in1, 0, 0.5), in2);\nh_a = in2;\n"
    with patch.dict(transpile_eval._UNARY_FUNCS, GUARDS):
        inputs = {"in1": NOISE[:, 0], "in2": NOISE[:, 1]}
        theirs = transpile_eval.run_genexpr(transpile_eval.parse_genexpr(code), inputs, 8000, len(NOISE))
    assert np.c_[theirs["out1"], theirs["out2"]] == pytest.approx(Gen(code, 8000).process(NOISE), abs=1e-4)


@pytest.mark.skipif(not COMPILER, reason="there is no C compiler")
@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("Fold", {"p_stages": 5, "p_load": 20_000, "p_lfo_depth": 3, "p_mix": 0.7}),
        ("Modal", {"p_x": 0.33, "p_y": 1, "p_glide": 5, "p_transpose": 7, "p_decay": 0.2}),
    ],
)
def test_compiled_as_c_it_sounds_the_same(name, params, table):
    ours = Gen(embedded(name), 8000, table).set(**params).process(NOISE)
    assert ours.std() > 0.1
    with closing(CompiledGen(embedded(name), 8000, table)) as compiled:
        assert compiled.set(**params).process(NOISE) == pytest.approx(ours, abs=1e-6)


@each_device
@pytest.mark.parametrize("end", [0, 1], ids=["lowest", "highest"])
def test_extreme_controls_and_damaged_input_stay_finite(name, end, table):
    gen = Gen(embedded(name), 44_100, table)
    gen.set(**{param: limits[end] for param, limits in gen.limits.items()}).settle()
    damaged = np.resize([0, 1e30, np.nan, -np.inf, 1e-320, 0, 0], (200, 2))
    assert np.isfinite(gen.process(damaged)).all()
    assert np.isfinite(list(gen.state.values())).all()
