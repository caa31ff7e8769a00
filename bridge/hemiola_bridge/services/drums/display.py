"""A drum pattern as text."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

_LINE_STEPS = 64
_ACCENT_VELOCITY = 80


def step_grid(title: Path, pattern: Mapping[str, Any], detail: Mapping[str, Any]) -> str:
    """A pattern of a reply's detail, with a line for each lane.

    `X` and `x` are loud and soft hits, `O` and `o` new ones, and `-` one that went.
    """
    measures = "distance {distance:.2f}, density {density:.3f}, syncopation {syncopation:.2f}"
    lines = [f"{title}: {measures.format_map(pattern)}"]
    lanes, bar, steps = detail["lanes"], detail["bar_steps"], detail["steps"]
    names = ["".join(filter(str.isprintable, lane["name"]))[:16] for lane in lanes]
    line_steps = max(1, _LINE_STEPS // bar) * bar
    rows = [
        "".join(map(_mark, *pair)) for pair in zip(pattern["cells"], detail["source"]["cells"], strict=True)
    ]
    for start in range(0, steps, line_steps):
        for lane, name, row in zip(lanes, names, rows, strict=True):
            bars = (row[at : at + bar] for at in range(start, min(start + line_steps, steps), bar))
            lines.append(f"{lane['pitch']:5} {name:{max(map(len, names))}} |{'|'.join(bars)}|")
        lines.append("")
    return "\n".join(lines)


def _mark(velocity: int, in_source: int) -> str:
    if not velocity:
        return "-" if in_source else "."
    letter = "x" if in_source else "o"
    return letter.upper() if velocity >= _ACCENT_VELOCITY else letter
