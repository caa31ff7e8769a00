"""Runs a device's GenExpr: by gen-dsp's evaluator, and, for longer sounds, translated to Python."""

import math
import re
from unittest.mock import patch

import numpy as np
from gen_dsp.graph import transpile_eval

from m4l import amxd
from tests.m4l.host import DEVICES

# gen-dsp lacks these two, which change nothing but denormals and NaN.
GUARDS = {
    "fixdenorm": lambda x: x if abs(x) > 1e-300 else 0.0,
    "fixnan": lambda x: 0.0 if math.isnan(x) else x,
}
# Each is in Cycling '74's lists of Gen common operators and gen~ operators.
OPERATORS = GUARDS | {name: getattr(math, name) for name in ("exp", "log", "sin", "cos", "sqrt", "tanh")}
OPERATORS |= {
    "abs": abs,
    "min": min,
    "max": max,
    "clamp": lambda x, low, high: min(max(x, low), high),
    "mix": lambda a, b, share: a + (b - a) * share,
    "sign": lambda x: (x > 0) - (x < 0),
    "fract": lambda x: x % 1,
}
_DECLARATION = re.compile(r"(Param|History) (\w+)\((-?[\d.]+)(?:, min=(-?[\d.]+), max=(-?[\d.]+))?\);")


def embedded(name):
    patcher = amxd.unpack((DEVICES / f"Hemiola {name}.amxd").read_bytes()).patcher
    (inner,) = (each["box"]["patcher"] for each in patcher["boxes"] if "patcher" in each["box"])
    (code,) = (each["box"]["code"] for each in inner["boxes"] if "code" in each["box"])
    return code


def by_gen_dsp(code, stereo, rate, **params):
    inputs = {"in1": stereo[:, 0], "in2": stereo[:, 1]}
    with patch.dict(transpile_eval._UNARY_FUNCS, GUARDS):
        program = transpile_eval.parse_genexpr(code)
        outputs = transpile_eval.run_genexpr(program, inputs, rate, len(stereo), params=params)
    return np.stack([outputs["out1"], outputs["out2"]], axis=1)


class Gen:
    """A running gen~. A History changes at once here and a sample later in gen-dsp, which must not matter."""

    def __init__(self, code, rate):
        lines = code.splitlines()
        declared = [match.groups() for line in lines if (match := _DECLARATION.fullmatch(line))]
        self.state = {name: float(initial) for _, name, initial, _, _ in declared}
        self.limits = {name: (float(low), float(high)) for _, name, _, low, high in declared if low}
        names = ", ".join(self.state)
        body = "".join(f"  {line}\n" for line in lines[len(declared) :])
        source = (
            f"def run(frames, out, {names}):\n for in1, in2 in frames:\n{body}  out.append((out1, out2))\n"
        )
        scope = {"__builtins__": {}, "samplerate": float(rate), **OPERATORS}
        exec(f"{source} return {names}", scope)
        self._run, self._rate = scope["run"], rate

    def set(self, **params):
        for name, value in params.items():
            self.state[name] = OPERATORS["clamp"](float(value), *self.limits[name])
        return self

    def settle(self):
        """Bring the smoothed controls to rest, by a silence at a rate so low that it passes in a moment."""
        self._run.__globals__["samplerate"] = 1.0
        self.process(np.zeros((100, 2)))
        self._run.__globals__["samplerate"] = float(self._rate)
        return self

    def process(self, stereo):
        out = []
        self.state = dict(zip(self.state, self._run(stereo.tolist(), out, **self.state), strict=True))
        return np.array(out)
