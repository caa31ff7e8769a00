"""The grid of the four shipped objects, in the text that scripts/modal_grid.js reads.

It is kept in a file, since the network's last digits differ between processors and a build must not.
After changing the objects or the control map: python -m m4l.modal_grid
"""

import string
from pathlib import Path

import numpy as np

from hemiola.modal import Gallery
from hemiola_bridge.services.modal.service import grid

PATH = Path(__file__).with_suffix(".txt")
# Three digits to a value, so that a grid is one of Max's strings. A step is 0.2 cent.
DIGITS, STEPS_PER_NEPER, LOWEST_LOG = string.ascii_letters + string.digits, 8000, -16.5


def encoded(gallery: Gallery) -> str:
    base = len(DIGITS)
    steps = (np.log(grid(gallery).clip(min=1e-9)) - LOWEST_LOG) * STEPS_PER_NEPER
    codes = steps.round().clip(0, base**3 - 1).astype(int).ravel()
    return "".join(DIGITS[code // base**place % base] for code in codes for place in (2, 1, 0))


if __name__ == "__main__":
    PATH.write_text(encoded(Gallery()) + "\n", encoding="ascii")
