"""Pages of SVG, through verovio."""

from importlib.resources import files

import verovio

from hemiola.errors import HemiolaError

_OPTIONS = {
    "inputFrom": "musicxml",
    "adjustPageHeight": True,
    "footer": "none",
    "svgViewBox": True,
    "pageWidth": 2100,
    "pageHeight": 2970,
    "xmlIdChecksum": True,  # equal scores give equal pages
}


def svg_pages(xml: str) -> list[str]:
    """Engrave MusicXML in A4's proportions, with the last page cut short. Measures keep their ids."""
    verovio.enableLog(verovio.LOG_OFF)
    # verovio's default font folder is known only to the thread that imported it.
    toolkit = verovio.toolkit(False)
    toolkit.setResourcePath(str(files("verovio") / "data"))
    toolkit.setOptions(_OPTIONS)
    if "<score-partwise" not in xml or not toolkit.loadData(xml):
        raise HemiolaError("The score cannot be engraved, because it is not valid MusicXML.")
    return [toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount())]
