"""Pages of SVG, through verovio."""

import locale
import re
import sys
from contextlib import suppress
from importlib.resources import files

import verovio

from hemiola.errors import HemiolaError
from hemiola.transcription.notation.lettering import plainly_lettered

_OPTIONS = {
    "inputFrom": "musicxml",
    "adjustPageHeight": True,
    "footer": "none",
    "svgViewBox": True,
    "condense": "none",
    "lyricWordSpace": 2.0,
    "spacingStaff": 10,
    "spacingSystem": 10,
    "bottomMarginHarm": 1.5,
    "topMarginHarm": 2.5,
    "xmlIdChecksum": True,  # equal scores give equal pages
}
_PAGE = (2100, 2970)  # A4, in tenths of a millimetre
_FULL_SIZE_STAVES, _SHRINKING = 3, 0.06  # the staves of a larger band get smaller by this much each


def svg_pages(xml: str) -> list[str]:
    """Engrave MusicXML in A4's proportions, with the last page cut short. Measures keep their ids."""
    toolkit = _toolkit(str(files("verovio") / "data"))
    staves = sum(map(int, re.findall(r"<staves>(\d+)<", xml)))
    width, height = (
        round(side * min(1 + _SHRINKING * max(staves - _FULL_SIZE_STAVES, 0), 3)) for side in _PAGE
    )
    toolkit.setOptions(_OPTIONS | {"pageWidth": width, "pageHeight": height})
    if "<score-partwise" not in xml or not toolkit.loadData(xml):
        raise HemiolaError("The score cannot be engraved, because it is not valid MusicXML.")
    return [plainly_lettered(toolkit.renderToSVG(page + 1)) for page in range(toolkit.getPageCount())]


def _toolkit(fonts: str) -> "verovio.toolkit":
    verovio.enableLog(verovio.LOG_OFF)
    if sys.platform == "win32" and not fonts.isascii():
        # verovio hands its paths as UTF-8 to the C library, which reads them in the locale's encoding.
        with suppress(locale.Error):
            locale.setlocale(locale.LC_CTYPE, ".UTF-8")
    # verovio's default font folder is known only to the thread that imported it.
    toolkit = verovio.toolkit(False)
    if not toolkit.setResourcePath(fonts):
        raise HemiolaError(f"The music fonts in {fonts} cannot be read, so run the installer again.")
    return toolkit
