import contextlib
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hemiola import adaptive
from hemiola.adaptive.operators import OPERATORS
from hemiola.errors import HemiolaError
from tests.adaptive.playing import Heard, pluck, rendered, rms, written

FROZEN = Path(__file__).parents[1] / "frozen" / "preset-v1.toml"
OTHER = np.array([0.0, 1, 1, 0, 1])


@pytest.mark.parametrize(
    ("name", "argument", "values", "expected", "span"),
    [
        ("normalise", [2, 6], [0, 2, 3, 6, 9], [0, 0, 0.25, 1, 1], (0, 1)),
        ("normalise", [6, 2], [0, 2, 3, 6, 9], [1, 1, 0.75, 0, 0], (0, 1)),
        ("normalise", "peak", [0, 2, 1, -4, 1], [0, 1, 0.5, -1, 0.25], (-1, 1)),
        ("scale", -2, [0, 1, 2, 3, 4], [0, -2, -4, -6, -8], (-8, 2)),
        ("scale", "other", [5, 1, 2, 3, 4], [0, 1, 2, 0, 4], (-1, 4)),
        ("offset", 1, [0, 1, 2, 3, 4], [1, 2, 3, 4, 5], (0, 5)),
        ("warp", 0.5, [-4, -1, 0, 4, 9], [-2, -1, 0, 2, 3], (-1, 2)),
        ("warp", "log", [0, 0.5, 1, 2, 8], [-10, -1, 0, 1, 3], (-10, 2)),
        ("warp", "exp", [-1, 0, 1, 2, 3], [0.5, 1, 2, 4, 8], (0.5, 16)),
        ("smooth", 1 / np.log(2), [8, 0, 0, 0, 5], [8, 4, 2, 1, 3], (-1, 4)),
        ("smooth", [0, 1 / np.log(2)], [0, 8, 0, 0, 5], [0, 8, 4, 2, 5], (-1, 4)),
        ("debounce", 3, [1, 0, 1, 0, 1], [1, 1, 1, 0, 0], (-1, 4)),
        ("hold", "other", [5, 6, 7, 8, 9], [0, 6, 6, 6, 9], (-1, 4)),
        ("schmitt", [1, 3], [2, 4, 2, 0, 2], [0, 1, 1, 0, 0], (0, 1)),
        ("within", [1, 3], [0, 1, 2, 3, 4], [0, 1, 1, 1, 0], (0, 1)),
    ],
)
def test_each_operator_across_two_blocks(name, argument, values, expected, span):
    step = OPERATORS[name].make(argument, (-1, 4), {"other": (0, 1)})
    run, values = step.start(1.0), np.array(values, float)
    out = [run(values[piece], {"other": OTHER[piece]}) for piece in (slice(2), slice(2, 5))]
    assert np.concatenate(out) == pytest.approx(expected)
    assert step.span == pytest.approx(span)


@pytest.mark.parametrize(
    ("text", "named", "choice"),
    [
        ("stream = 1", "'stream'", "streams, effects"),
        ('streams.a.from = "pich"', "streams.a.from", "pitch"),
        ("streams.a.steps = []", "streams.a.from is missing", "pitch"),
        ('streams.a.from = "b"\nstreams.b.from = "rms"', "streams.a.from", "rms"),
        ('streams.pitch.from = "rms"', "streams.pitch", "feature"),
        ('streams.a = { from = "rms", steps = [{ smoth = 1 }] }', "streams.a.steps[1]", "smooth"),
        ('streams.a = { from = "rms", steps = [{ smooth = -1 }] }', "streams.a.steps[1].smooth", "seconds"),
        ('streams.a = { from = "rms", steps = [{ hold = "x" }] }', "steps[1].hold", "onset"),
        ('streams.a = { from = "rms", steps = [{ scale = nan }] }', "steps[1].scale", "number"),
        ('streams.a = { from = "rms", steps = { scale = 1 } }', "streams.a.steps", "a list"),
        ('[effects]\ntype = "pan"', "effects", "[[effects]]"),
        ('effects = [{ type = "pan" }, { type = "echo" }]', "effects[2].type", "delay"),
        ('effects = [{ type = "pan", place = 1 }]', "'place'", "position"),
        ('effects = [{ type = "pan", input = "wet" }]', "effects[1].input", "chain, dry"),
        ('effects = [{ type = "delay", feedback = 1.5 }]', "effects[1].feedback", "0 to 0.99"),
        ('effects = [{ type = "delay", send = "acent" }]', "effects[1].send", "accent"),
        ('[[effects]]\ntype = "pan"\n' * 17, "17 effects", "16"),
        ("effects = [", "not valid TOML", "end of document"),
        ("\n\nwet = 0,5", "not valid TOML", "line 4"),
    ],
)
def test_a_mistake_is_reported_with_its_key_and_the_choices(tmp_path, text, named, choice):
    with pytest.raises(HemiolaError, match=r"mine\.toml") as error:
        written(tmp_path, text)
    assert named in str(error.value)
    assert choice in str(error.value)


@pytest.mark.parametrize(("text", "words"), [("version = 2", "newer Hemiola"), ("# none", "needs a version")])
def test_the_version_is_checked(tmp_path, text, words):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(HemiolaError, match=words):
        adaptive.read_preset(tmp_path / "a.toml")


numbers = st.sampled_from([0, 1, -1, 0.5, 16, 1e9, -1e9, 1e-300])
arguments = (
    numbers | st.lists(numbers, max_size=3) | st.sampled_from(["peak", "log", "exp", "pitch", "", True])
)


@settings(max_examples=60)
@given(steps=st.lists(st.tuples(st.sampled_from(list(OPERATORS)), arguments), max_size=3))
def test_any_steps_are_refused_or_give_finite_sound(tmp_path_factory, steps):
    listed = ", ".join(f"{{ {name} = {json.dumps(argument)} }}" for name, argument in steps)
    text = f'streams.a = {{ from = "velocity", steps = [{listed}] }}\n'
    text += 'effects = [{ type = "delay", beats = "a", feedback = "a" }, { type = "filter", cutoff = "a" }]'
    with contextlib.suppress(HemiolaError):
        out = rendered([pluck(57, 0.1, 8000)], 8000, written(tmp_path_factory.mktemp("any"), text), tail=0)
        assert np.abs(out.samples).max() < 1


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_the_first_version_opens_however_it_was_saved(tmp_path, encoding, line_end):
    (tmp_path / "a.toml").write_bytes(FROZEN.read_text().replace("\n", line_end).encode(encoding))
    preset, note = adaptive.read_preset(tmp_path / "a.toml"), pluck(60, 0.4, 44_100)
    heard = Heard([note], 44_100, "loud,octaves,cutoff", preset=preset)
    assert [heard.at(name, 0.2) for name in heard.streams.values] == pytest.approx(
        [1, 0.508, 2048], rel=0.002
    )
    assert rms(rendered([note], 44_100, preset), 0, 1) == pytest.approx([0.1215, 0.0503], rel=0.01)


def test_the_manuals_preset_works(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "reference" / "presets.md").read_text(encoding="utf-8")
    preset = written(tmp_path, manual.split("```toml\nversion = 1")[1].split("```")[0])
    heard = Heard([pluck(57, 1, 44_100)], 44_100, "wah", preset=preset)
    assert heard.at("wah", 0.05) > 2500 > 800 > heard.at("wah", 0.9)
