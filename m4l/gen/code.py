"""Writes GenExpr: declarations, then reads of History, statements, and writes of History.

gen~ gives no sign when it cannot compile, so only its plainest forms are used: one statement to a line,
`if`, counted `for`, and no functions. A variable that a block sets for later is assigned before the block.
Every name holds an underscore, which no operator or keyword does.
"""

from textwrap import dedent

import numpy as np

SMOOTHING_SECONDS = 0.02  # of each control, against zipper noise


def number(value: float) -> str:
    """With no exponent, in brackets if negative, and rounded so that every platform builds the same text."""
    text = np.format_float_positional(abs(float(value)), precision=12, fractional=False, trim="0")
    return f"(-{text})" if value < 0 else text


class Code:
    """A GenExpr program being written."""

    def __init__(self) -> None:
        self._declarations: list[str] = []
        self._histories: list[str] = []
        self._statements = [f"v_smoothing = 1 - exp(-1 / ({SMOOTHING_SECONDS} * samplerate));"]

    def declare(self, line: str) -> None:
        """Declare a Data or a Buffer."""
        self._declarations.append(line)

    def param(self, name: str, default: float, low: float, high: float) -> None:
        """Declare `p_NAME`, which the control with that key sets."""
        self.declare(f"Param p_{name}({_declared(default)}, min={_declared(low)}, max={_declared(high)});")

    def history(self, name: str, initial: float = 0.0) -> None:
        """Make the variable `v_NAME` keep its value from one sample to the next."""
        self.declare(f"History h_{name}({_declared(initial)});")
        self._histories.append(name)

    def smoothed(self, name: str, default: float, low: float, high: float, *, whole: bool = False) -> None:
        """Declare `p_NAME`, and `v_NAME`, which follows it through a one-pole low-pass."""
        self.param(name, default, low, high)
        self.history(name, default)
        target = f"floor(p_{name} + 0.5)" if whole else f"p_{name}"
        self.add(f"v_{name} = fixdenorm(mix(v_{name}, {target}, v_smoothing));")

    def add(self, statements: str) -> None:
        """Add lines. Those that start with # explain the source, and are left out."""
        lines = (line.strip() for line in dedent(statements).splitlines())
        self._statements += [line for line in lines if line and not line.startswith("#")]

    def text(self) -> str:
        reads = [f"v_{name} = h_{name};" for name in self._histories]
        writes = [f"h_{name} = v_{name};" for name in self._histories]
        lines, depth = [], 0
        for line in (*self._declarations, *reads, *self._statements, *writes):
            depth -= line.startswith("}")
            lines.append("\t" * depth + line + "\n")
            depth += line.endswith("{")
        return "".join(lines)


def _declared(value: float) -> str:
    return number(value).strip("()")
