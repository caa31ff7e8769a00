"""Draws a built patch's panel. It is a drawing from the patch's own rectangles, and not what Live renders."""

import textwrap
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Circle, FancyBboxPatch

from m4l.objects import Box

_PANEL, _FIELD, _EDGE, _TEXT, _ACCENT, _LIT = "#3b3b3b", "#222222", "#6a6a6a", "#dcdcdc", "#5ccfe6", "#ffb347"
_TITLE_HEIGHT, _FONT_POINTS, _LETTER_PIXELS = 17, 8.4, 4.9
_UNITS = {0: "{:.0f}", 1: "{:.2f}", 2: "{:.0f} ms", 3: "{:.2f} Hz", 4: "{:.1f} dB", 5: "{:.0f} %"}


def draw(title: str, patcher: dict[str, Any], path: Path) -> None:
    _, _, width, height = patcher["openrect"]
    figure = Figure(figsize=(width / 72, (height + _TITLE_HEIGHT) / 72), dpi=144, facecolor=_PANEL)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, -_TITLE_HEIGHT))
    axes.set_axis_off()
    _field(axes, (0, -_TITLE_HEIGHT, width, _TITLE_HEIGHT - 1), "#555555")
    _text(axes, 6, -_TITLE_HEIGHT / 2, title, "left")
    for each in patcher["boxes"]:
        if each["box"].get("presentation"):
            _box(axes, each["box"])
    figure.savefig(path, metadata={"Software": None})


def _box(axes: Axes, box: Box) -> None:
    x, y, width, height = rect = box["presentation_rect"]
    middle_x, middle_y = x + width / 2, y + height / 2
    values = box.get("saved_attribute_attributes", {}).get("valueof", {})
    initial = values.get("parameter_initial", [0])[0]
    shown = _UNITS[values.get("parameter_unitstyle", 0)].format(initial)
    match box["maxclass"]:
        case "live.comment":
            for number, line in enumerate(textwrap.wrap(box["text"], int(width / _LETTER_PIXELS))):
                _text(axes, x + 2, y + 10 + 12 * number, line, "left")
        case "live.line":
            axes.plot([x, x + width], [middle_y] * 2, color=_EDGE, linewidth=0.6)
        case "live.dial":
            low, high = values["parameter_mmin"], values["parameter_mmax"]
            turn = 270 * ((initial - low) / (high - low)) ** (1 / values["parameter_exponent"])
            for degrees, colour in ((270, _FIELD), (max(turn, 4), _ACCENT)):
                axes.add_patch(
                    Arc((middle_x, y + 26), 22, 22, theta1=135, theta2=135 + degrees, color=colour, lw=2.4)
                )
            _text(axes, middle_x, y + 6, values["parameter_shortname"])
            _text(axes, middle_x, y + 43, shown)
        case "live.menu":
            _field(axes, rect, _FIELD)
            _text(axes, x + 4, middle_y, values["parameter_enum"][initial], "left")
            _text(axes, x + width - 6, middle_y, "▾")
        case "live.numbox":
            _field(axes, rect, _FIELD)
            _text(axes, middle_x, middle_y, shown)
        case "live.text":
            _field(axes, rect, _LIT if initial else _FIELD if box["mode"] else _EDGE)
            _text(axes, middle_x, middle_y, box["text"], colour=_FIELD if initial else _TEXT)
        case "pictslider":
            _field(axes, rect, _FIELD)
            axes.add_patch(Circle((x + 8, y + height - 8), 5, color=_LIT))
        case _:
            _field(axes, rect, _FIELD)


def _field(axes: Axes, rect: tuple[int, int, int, int], colour: str) -> None:
    x, y, width, height = rect
    style = "round,pad=0,rounding_size=2"
    axes.add_patch(FancyBboxPatch((x, y), width, height, style, facecolor=colour, edgecolor=_EDGE, lw=0.5))


def _text(axes: Axes, x: float, y: float, text: str, align: str = "center", colour: str = _TEXT) -> None:
    axes.text(x, y + 0.5, text, ha=align, va="center", fontsize=_FONT_POINTS, color=colour)
