"""Writes straight-line GenExpr: declarations, then reads of state, statements, and writes of state.

gen~ gives no sign when it cannot compile, so nothing here branches, loops or assigns a name twice.
Every name holds an underscore, which no operator or keyword does.
"""

import re

import numpy as np


def number(value: float) -> str:
    """With no exponent, in brackets if negative, and rounded so that every platform builds the same text."""
    text = np.format_float_positional(abs(float(value)), precision=12, fractional=False, trim="0")
    return f"(-{text})" if value < 0 else text


class Code:
    """A GenExpr program being written. Each method adds to it, and returns the name to use in expressions."""

    def __init__(self) -> None:
        self._params: list[str] = []
        self._histories: list[str] = []
        self._reads: list[str] = []
        self._statements: list[str] = []
        self._writes: list[str] = []
        self._names: set[str] = set()

    def param(self, name: str, default: float, low: float, high: float) -> str:
        """Declare a Param, which the script sets as `p_NAME`."""
        limits = f"min={_declared(low)}, max={_declared(high)}"
        self._params.append(f"Param {self._new(f'p_{name}')}({_declared(default)}, {limits});")
        return f"p_{name}"

    def let(self, name: str, expression: str) -> str:
        """Assign an expression to a new variable."""
        self._statements.append(f"{self._new(f'v_{name}')} = {expression};")
        return f"v_{name}"

    def history(self, name: str, initial: float = 0.0) -> str:
        """What `set_history` was given under this name one sample ago."""
        self._histories.append(f"History {self._new(f'h_{name}')}({_declared(initial)});")
        self._reads.append(f"{self._new(f'z_{name}')} = h_{name};")
        return f"z_{name}"

    def set_history(self, name: str, value: str) -> None:
        """Store a value for `history` to give at the next sample."""
        self._writes.append(f"h_{name} = {value};")

    def delays(self, name: str, value: str, count: int) -> list[str]:
        """The value now, then 1 to `count` samples ago."""
        line = [value]
        for age in range(1, count + 1):
            line.append(self.history(f"{name}_{age}"))
            self.set_history(f"{name}_{age}", line[-2])
        return line

    def smooth(self, name: str, target: str, share: str, initial: float = 0.0) -> str:
        """A one-pole low-pass, which moves `share` of the way to the target on each sample."""
        value = self.let(name, f"fixdenorm(mix({self.history(name, initial)}, {target}, {share}))")
        self.set_history(name, value)
        return value

    def text(self, *outputs: str) -> str:
        """The finished program, with these expressions as its outputs."""
        outs = [f"out{index} = {output};" for index, output in enumerate(outputs, 1)]
        lines = [*self._params, *self._histories, *self._reads, *self._statements, *outs, *self._writes, ""]
        # Inner names become numbers, which keeps the text within the longest string that Max handles.
        numbers: dict[str, int] = {}
        return re.sub(
            r"\b([vhz]_)(\w+)", lambda m: f"{m[1]}{numbers.setdefault(m[2], len(numbers))}", "\n".join(lines)
        )

    def _new(self, name: str) -> str:
        if name in self._names or not re.fullmatch(r"\w+", name):
            raise ValueError(f"{name} is taken, or is no name")
        self._names.add(name)
        return name


def _declared(value: float) -> str:
    return number(value).strip("()")
