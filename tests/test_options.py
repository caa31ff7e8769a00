from dataclasses import dataclass

import numpy as np
import pytest

from hemiola.errors import HemiolaError
from hemiola.options import Options, option


@dataclass(frozen=True, kw_only=True)
class Example(Options):
    amount: float = option(0.5, "", low=0.1, high=0.3 + 0.4)
    count: int = option(1, "", low=1, high=8)
    tempo: float | None = option(None, "", low=20, unit="bpm")
    keep_swing: bool = option(False, "")
    kind: str = option("a", "", choices=("a", "b"))
    lanes: tuple[str, ...] = option((), "")


def test_text_and_osc_values_become_the_declared_types():
    loose = {"amount": "0.25", "count": 2.0, "tempo": "auto", "keep-swing": 1.0, "lanes": [36.0, "kick"]}
    assert Example.parse(loose) == Example(amount=0.25, count=2, keep_swing=True, lanes=("36", "kick"))
    assert Example.parse({"lanes": "36, kick"}).lanes == ("36", "kick")


def test_a_limit_rounded_to_float32_is_still_inside():
    assert Example(amount=float(np.nextafter(np.float32(0.7), np.float32(1)))).amount == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("values", "sentence"),
    [
        ({"amount": 0.71}, "The option amount must be a number from 0.1 to 0.7, not 0.71."),
        ({"amount": "nan"}, "The option amount must be a number from 0.1 to 0.7, not 'nan'."),
        ({"count": 1.5}, "The option count must be a whole number from 1 to 8, not 1.5."),
        ({"count": None}, "The option count must be a whole number from 1 to 8, not None."),
        ({"tempo": 5}, "The option tempo must be a number of at least 20 bpm, not 5."),
        ({"keep_swing": "maybe"}, "The option keep_swing must be on or off, not 'maybe'."),
        ({"kind": "c"}, "The option kind must be one of a, b, not 'c'."),
        (
            {"size": 1},
            "There is no option 'size'; the options are amount, count, tempo, keep_swing, kind, lanes.",
        ),
    ],
)
def test_a_wrong_value_is_answered_with_what_is_allowed(values, sentence):
    with pytest.raises(HemiolaError) as raised:
        Example.parse(values)
    assert str(raised.value) == sentence
