"""The words of an engraved page, set so that every SVG viewer draws them alike.

verovio nests its text, and writes the signs in it with an embedded font, which only browsers load. Here each
run of words becomes a plain text element, and each sign an outline.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

SVG = "{http://www.w3.org/2000/svg}"
XLINK = "{http://www.w3.org/1999/xlink}"
_MUSIC_FONTS = ("Leipzig", "Bravura")
_BOLD, _ITALIC = {"ending", "fing", "harm", "reh", "tempo"}, {"dir", "dynam", "mNum"}  # classes of group
_ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}
_INHERITED = ("x", "y", "text-anchor", "font-size", "font-family", "font-weight", "font-style")
_TEXT_FONTS = "Times, 'Times New Roman', 'Liberation Serif', serif"

ElementTree.register_namespace("", SVG[1:-1])
ElementTree.register_namespace("xlink", XLINK[1:-1])


class _Run(NamedTuple):
    text: str
    style: dict[str, str]

    @property
    def size(self) -> float:
        return float(self.style["font-size"].removesuffix("px"))

    @property
    def is_music(self) -> bool:
        return self.style.get("font-family") in _MUSIC_FONTS


def plainly_lettered(page: str) -> str:
    root = ElementTree.fromstring(page)
    for style in root.findall(f"{SVG}style"):
        if "@font-face" in (style.text or ""):
            root.remove(style)
    for signs in root.findall(f"{SVG}defs"):  # verovio 5 lists them in the order of their addresses
        signs[:] = sorted(signs, key=lambda sign: sign.get("id", ""))
        for sign in signs:
            sign.tail = None
    _letter(root, set())
    return ElementTree.tostring(root, encoding="unicode")


def _letter(group: Element, classes: set[str]) -> None:
    classes = classes | set(group.get("class", "").split())
    style = (
        {"font-weight": "bold"} if classes & _BOLD else {"font-style": "italic"} if classes & _ITALIC else {}
    )
    children: list[Element] = []
    for child in group:
        if child.tag == f"{SVG}text":
            children += (element for line in _lines(child, style) for element in _set(line))
        elif "placeholder" not in child.get("class", ""):  # these are for editors, and hidden by a style
            _letter(child, classes)
            children.append(child)
    group[:] = children


def _lines(text: Element, style: dict[str, str]) -> Iterator[list[_Run]]:
    lines: dict[tuple[str, str], list[_Run]] = {}
    for run in _runs(text, style):
        line = lines.setdefault((run.style.get("x", "0"), run.style.get("y", "0")), [])
        if line and line[-1].style == run.style:
            run = run._replace(text=line.pop().text + run.text)
        line.append(run)
    return iter(lines.values())


def _runs(element: Element, style: dict[str, str]) -> Iterator[_Run]:
    style = style | {name: value for name in _INHERITED if (value := element.get(name))}
    spans = element.findall(f"{SVG}tspan")
    if element.text and not len(element):
        yield _Run(element.text, style)
    for span in spans:
        yield from _runs(span, style)


def _set(line: list[_Run]) -> Iterator[Element]:
    style = line[0].style
    x, y, anchor = float(style.get("x", 0)), style.get("y", "0"), style.get("text-anchor", "start")
    if len(line) == 1 and not line[0].is_music:
        yield _text(line[0], x, y, anchor)
        return
    x -= _ANCHORS[anchor] * sum(map(_width, line))
    for run in line:
        if run.is_music:
            yield from _outlines(run, x, y)
        elif run is line[0]:
            # A viewer may use a wider font, so these words end where the sign begins.
            yield _text(run, x + _width(run), y, "end")
        else:
            yield _text(run, x, y, "start")
        x += _width(run)


def _text(run: _Run, x: float, y: str, anchor: str) -> Element:
    place = {"x": f"{x:.0f}", "y": y, "text-anchor": anchor, "font-family": _TEXT_FONTS}
    element = Element(f"{SVG}text", run.style | place)
    element.text = re.sub("^ | $", "\xa0", run.text)
    return element


def _outlines(run: _Run, x: float, y: str) -> Iterator[Element]:
    scale = run.size / 1000
    for sign in run.text:
        for outline in _sign(sign):
            placed = f"translate({x:.0f}, {y}) scale({scale:g}, {-scale:g})"
            yield Element(f"{SVG}path", {"transform": placed, "d": outline, "stroke-width": "0"})
        x += _width(run._replace(text=sign))


@cache
def _sign(sign: str) -> list[str]:
    sources = (files("verovio") / "data" / font / f"{ord(sign):04X}.xml" for font in _MUSIC_FONTS)
    found = next((source.read_text(encoding="utf-8") for source in sources if source.is_file()), "")
    return re.findall(r' d="([^"]*)"', found)


def _width(run: _Run) -> float:
    slope = "-italic" * (run.style.get("font-style") == "italic")
    advances = _advances(
        "Leipzig"
        if run.is_music
        else f"text/Times{'-bold' * (run.style.get('font-weight') == 'bold')}{slope}"
    )
    ems = (
        advances.get(ord(letter), 1 if unicodedata.east_asian_width(letter) == "W" else 0.5)
        for letter in run.text.replace("\xa0", " ")
    )
    return run.size * sum(ems)


@cache
def _advances(font: str) -> dict[int, float]:
    """In ems, by code point, from the tables that verovio lays its text out with."""
    table = ElementTree.fromstring((files("verovio") / "data" / f"{font}.xml").read_bytes())
    em = float(table.attrib["units-per-em"])
    return {int(each.attrib["c"], 16): float(each.get("h-a-x", each.attrib["w"])) / em for each in table}
