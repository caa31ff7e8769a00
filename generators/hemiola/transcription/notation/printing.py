"""PDF: the engraved pages, drawn again as vectors on A4 by matplotlib."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import matplotlib
import numpy as np
from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path
from matplotlib import font_manager
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from hemiola.transcription.notation.engraving import svg_pages
from hemiola.transcription.notation.lettering import SVG, XLINK

_A4_POINTS, _MARGIN_POINTS = np.array([595.276, 841.89]), 22
_SERIF = "STIXGeneral"  # comes with matplotlib, and is as wide as the Times that verovio measures
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}
_STEP = re.compile(r"(translate|scale|rotate)\(([^)]*)\)")


def pdf(xml: str) -> bytes:
    """Engrave MusicXML on A4 pages. A letter that no font on this computer has is drawn as a box."""
    buffer = io.BytesIO()
    title = (
        ElementTree.fromstring(xml.encode()).findtext("work/work-title", "") if "<work-title>" in xml else ""
    )
    about = {"Title": title, "Creator": "Hemiola", "CreationDate": None}
    with matplotlib.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        pages = svg_pages(xml)
        with PdfPages(buffer, metadata=about) as document:
            for page in pages:
                document.savefig(_figure(ElementTree.fromstring(page)))
    return buffer.getvalue()


def _figure(page: Element) -> Figure:
    drawing = page.find(f"{SVG}svg")
    assert drawing is not None
    size = np.array(drawing.attrib["viewBox"].split()[2:], dtype=float)
    scale = float(((_A4_POINTS - 2 * _MARGIN_POINTS) / size).min())
    to_points = Affine2D().scale(scale, -scale).translate(_MARGIN_POINTS, _A4_POINTS[1] - _MARGIN_POINTS)
    figure = Figure(figsize=tuple(_A4_POINTS / 72))
    on_page = Affine2D().scale(1 / 72) + figure.dpi_scale_trans
    signs = {f"#{sign.get('id')}": sign for sign in page.iterfind(f"{SVG}defs/*")}
    paths, widths, fills = [], [], []
    for element, place in _leaves(drawing, to_points, signs):
        if element.tag == f"{SVG}text":
            _write(figure, element, place, on_page)
        elif (path := _shape(element)) is not None:
            paths.append(place.transform_path(path))
            widths.append(float(element.get("stroke-width", 0)) * abs(place.get_matrix()[0, 0]))
            hollow = element.get("fill") == "none" or element.get("fill-opacity") == "0"
            fills.append("none" if hollow else "black")
    style: dict[str, Any] = {
        "linewidths": widths,
        "facecolors": fills,
        "edgecolors": "black",
        "capstyle": "butt",
    }
    figure.add_artist(PathCollection(paths, transform=on_page, **style))
    return figure


def _leaves(
    element: Element, place: Affine2D, signs: Mapping[str, Element]
) -> Iterator[tuple[Element, Affine2D]]:
    """Each shape and text, with the transform from its own units to points."""
    if steps := _STEP.findall(element.get("transform", "")):
        own = Affine2D()
        for verb, numbers in reversed(steps):
            values = [float(number) for number in numbers.replace(",", " ").split()]
            if verb == "rotate":
                degrees, x, y = [*values, 0, 0][:3]
                own.rotate_deg_around(x, y, degrees)
            else:
                getattr(own, verb)(*values)
        place = Affine2D(place.get_matrix() @ own.get_matrix())
    if element.get("visibility") == "hidden":
        return
    children = signs[element.attrib[f"{XLINK}href"]] if element.tag == f"{SVG}use" else element
    if not len(children):
        yield element, place
    for child in children:
        yield from _leaves(child, place, signs)


def _shape(element: Element) -> Path | None:
    def numbers(*names: str) -> list[float]:
        return [float(element.get(name, 0)) for name in names]

    match element.tag.removeprefix(SVG):
        case "path":
            return _outline(element.attrib["d"])
        case "polygon" | "polyline" as kind:
            return _outline(f"M{element.attrib['points']}{'Z' * (kind == 'polygon')}")
        case "rect":
            placed = Affine2D().scale(*numbers("width", "height")).translate(*numbers("x", "y"))
            return placed.transform_path(Path.unit_rectangle())
        case "ellipse":
            placed = Affine2D().scale(*numbers("rx", "ry")).translate(*numbers("cx", "cy"))
            return placed.transform_path(Path.unit_circle())
    return None


class _Pen(BasePen):  # type: ignore[misc]
    """Gathers an outline as matplotlib's vertices and codes."""

    def __init__(self) -> None:
        super().__init__()
        self.steps: list[tuple[Any, Any]] = []

    def _moveTo(self, point: Any) -> None:
        self.steps.append((point, Path.MOVETO))

    def _lineTo(self, point: Any) -> None:
        self.steps.append((point, Path.LINETO))

    def _curveToOne(self, *points: Any) -> None:
        self.steps += [(point, Path.CURVE4) for point in points]

    def _closePath(self) -> None:
        self.steps.append(((0, 0), Path.CLOSEPOLY))


@lru_cache(maxsize=512)
def _outline(data: str) -> Path:
    parse_path(data, pen := _Pen())
    return Path([point for point, _ in pen.steps], [code for _, code in pen.steps])


def _write(figure: Figure, element: Element, place: Affine2D, on_page: Any) -> None:
    text = element.text or ""
    x, y = place.transform((float(element.attrib["x"]), float(element.attrib["y"])))
    figure.text(
        x,
        y,
        text,
        transform=on_page,
        fontsize=float(element.attrib["font-size"].removesuffix("px")) * abs(place.get_matrix()[0, 0]),
        fontfamily=list(dict.fromkeys([_SERIF, *map(_family_with, text)])),
        fontweight=element.get("font-weight", "normal"),
        fontstyle=element.get("font-style", "normal"),
        horizontalalignment=_ALIGNMENTS[element.attrib["text-anchor"]],
        parse_math=False,
    )


@lru_cache(maxsize=4096)
def _family_with(letter: str) -> str:
    """The usual font if it has the letter, or else the first on this computer that does."""
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name != _SERIF, font.name))
    usable = (font for font in fonts if "last resort" not in font.name.lower().replace("lastr", "last r"))
    return next((font.name for font in usable if ord(letter) in _letters(font.fname)), _SERIF)


@lru_cache(maxsize=1024)
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # a font that was removed, or that holds only pictures
        return frozenset()
