"""A drum pattern as text."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

_LINE_STEPS = 64
_ACCENT_VELOCITY = 80


def step_grid(title: Path, pattern: Mapping[str, Any], detail: Mapping[str, Any]) -> str:
    """A pattern of a reply's detail, with a line for each lane.

    `X` and `x` are loud and soft hits, `O` and `o` new ones, and `-` one that went.
    """
    source = detail["source"]["cells"]
    new = not any(map(any, source))  # so there is nothing to compare with, and most of the kit is idle
    measures = (
        "distance {distance:.2f}, " * (not new) + "density {density:.3f}, syncopation {syncopation:.2f}"
    )
    lines = [f"{title}: {measures.format_map(pattern)}"]
    lanes = [
        (address, _name(lane), "".join(map(_mark, cells, cells if new else before)))
        for address, lane, cells, before in zip(
            detail["addresses"], detail["lanes"], pattern["cells"], source, strict=True
        )
        if any(cells) or not new
    ]
    bars = list(pairwise([*detail["bar_starts"], detail["steps"]]))
    to_a_line, width = max(1, _LINE_STEPS // detail["bar_steps"]), max(len(name) for _, name, _ in lanes)
    for first in range(0, len(bars), to_a_line):
        for address, name, row in lanes:
            shown = "|".join(row[start:end] for start, end in bars[first : first + to_a_line])
            lines.append(f"{address:>5} {name:{width}} |{shown}|")
        lines.append("")
    return "\n".join(lines)


def _name(lane: Mapping[str, Any]) -> str:
    """With the role too, unless the name says it."""
    name, role = "".join(filter(str.isprintable, lane["name"]))[:16], lane["role"].replace("_", " ")
    return name if name.casefold() == role else f"{name} ({role})"


def _mark(velocity: int, in_source: int) -> str:
    if not velocity:
        return "-" if in_source else "."
    letter = "x" if in_source else "o"
    return letter.upper() if velocity >= _ACCENT_VELOCITY else letter
