"""Runs a device's GenExpr, translated to Python."""

import math
import re
from pathlib import Path

import numpy as np

from m4l import amxd

DEVICES = Path(__file__).parents[2] / "m4l" / "devices"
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
DECLARATION = re.compile(r"(Param|History) (\w+)\((-?[\d.]+)(?:, min=(-?[\d.]+), max=(-?[\d.]+))?\);")
STORAGE = re.compile(r"(?:Data|Buffer) (\w+)\((?:(\d+), (\d+))?\);")
LOOP = re.compile(r"for \((\w+) = 0; \1 < (\d+); \1 \+= 1\) \{")


def _place(table, index, channel):
    """gen~ would pass over an index that is out of range, but here it is a fault."""
    assert 0 <= index < len(table), f"no frame {index}"
    return table[int(index)], int(channel)


def _peek(table, index, channel):
    frame, channel = _place(table, index, channel)
    return frame[channel]


def _poke(table, value, index, channel):
    frame, channel = _place(table, index, channel)
    frame[channel] = value


OPERATORS |= {"floor": math.floor, "peek": _peek, "poke": _poke}


def code_of(gen_box):
    (code,) = (each["box"]["code"] for each in gen_box["patcher"]["boxes"] if "code" in each["box"])
    return code


def codebox(device_bytes):
    boxes = amxd.unpack(device_bytes).patcher["boxes"]
    (gen,) = (each["box"] for each in boxes if "patcher" in each["box"])
    return code_of(gen)


def embedded(name):
    return codebox((DEVICES / f"Hemiola {name}.amxd").read_bytes())


def statements(code):
    return [
        line for line in code.splitlines() if not DECLARATION.fullmatch(line) and not STORAGE.fullmatch(line)
    ]


class Gen:
    """A running gen~. `table` is what its buffer~ holds."""

    def __init__(self, code, rate, table=()):
        declared = DECLARATION.findall(code)
        self.state = {name: float(initial) for _, name, initial, _, _ in declared}
        self.limits = {name: (float(low), float(high)) for _, name, _, low, high in declared if low}
        self.tables = {
            name: np.zeros((int(frames), int(channels))).tolist() if frames else [[float(x)] for x in table]
            for name, frames, channels in STORAGE.findall(code)
        }
        names = ", ".join(self.state)
        lines = [
            re.sub(r"if \((.*)\) \{", r"if \1:", LOOP.sub(r"for \1 in range(\2):", s))
            for s in statements(code)
        ]
        body = "".join(f"\t\t{line}\n" for line in lines if line.strip() != "}")
        source = (
            f"def run(frames, out, {names}):\n\tfor in1, in2 in frames:\n{body}\t\tout.append((out1, out2))\n"
        )
        scope = {"__builtins__": {"range": range}, "samplerate": float(rate), **OPERATORS, **self.tables}
        exec(f"{source}\treturn {names},", scope)
        self._run, self._rate = scope["run"], rate

    def set(self, **params):
        for name, value in params.items():
            self.state[name] = OPERATORS["clamp"](float(value), *self.limits[name])
        return self

    def settle(self):
        """Bring the controls to rest, by a silence at a rate so low that it passes in a moment."""
        for rate, frames in ((1, 240), (self._rate, 240)):
            self._run.__globals__["samplerate"] = float(rate)
            self.process(np.zeros((frames, 2)))
        return self

    def process(self, stereo):
        out = []
        self.state = dict(zip(self.state, self._run(stereo.tolist(), out, **self.state), strict=True))
        return np.array(out)
