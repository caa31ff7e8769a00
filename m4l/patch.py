"""Boxes and cords, written as Max saves them."""

from itertools import pairwise
from typing import Any

from m4l.objects import Box, ports

APP_VERSION = {"major": 8, "minor": 6, "revision": 5, "architecture": "x64", "modernui": 1}
Rect = tuple[int, int, int, int]


class Patch:
    """A patcher being built."""

    def __init__(self, *, inside_gen: bool = False) -> None:
        self.boxes: list[Box] = []
        self._lines: list[dict[str, Any]] = []
        self._inside_gen = inside_gen

    def add(self, maxclass: str, *, shown_at: Rect | None = None, **keys: Any) -> str:
        """Add a box and return its id. In the editor, boxes fill a plain grid."""
        number = len(self.boxes)
        box: Box = {"id": f"obj-{number + 1}", "maxclass": maxclass, **keys}
        known = ports(box, inside_gen=self._inside_gen)
        if known is None:
            raise ValueError(f"{keys.get('text', maxclass)} is not in m4l/objects.py")
        size = shown_at[2:] if shown_at else (170, 22)
        box["numinlets"], box["numoutlets"] = known.inlets, len(known.outlet_types)
        if known.outlet_types:
            box["outlettype"] = list(known.outlet_types)
        box["patching_rect"] = [20 + 200 * (number // 12), 200 + 56 * (number % 12), *size]
        if shown_at:
            box |= {"presentation": 1, "presentation_rect": list(shown_at)}
        self.boxes.append(box)
        return str(box["id"])

    def new(self, text: str, **keys: Any) -> str:
        return self.add("newobj", text=text, **keys)

    def connect(self, source: str, destination: str, *, outlet: int = 0, inlet: int = 0) -> None:
        self._lines.append({"patchline": {"source": [source, outlet], "destination": [destination, inlet]}})

    def chain(self, *boxes: str) -> None:
        for source, destination in pairwise(boxes):
            self.connect(source, destination)

    def patcher(self) -> dict[str, Any]:
        return {
            "fileversion": 1,
            "appversion": APP_VERSION,
            "classnamespace": "dsp.gen" if self._inside_gen else "box",
            "rect": [60, 60, 1200, 900],
            "boxes": [{"box": box} for box in self.boxes],
            "lines": self._lines,
        }


def gen_patcher(code: str) -> dict[str, Any]:
    """A gen~ that holds one codebox, with an `in` and an `out` for each that the code names."""
    inner = Patch(inside_gen=True)
    codebox = inner.add("codebox", code=code)
    inlets, outlets = inner.boxes[0]["numinlets"], inner.boxes[0]["numoutlets"]
    for index in range(inlets):
        inner.connect(inner.new(f"in {index + 1}"), codebox, inlet=index)
    for index in range(outlets):
        inner.connect(codebox, inner.new(f"out {index + 1}"), outlet=index)
    return inner.patcher()
