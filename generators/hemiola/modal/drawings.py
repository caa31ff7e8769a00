"""Pictures as the control map sees them."""

import io

import numpy as np

from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike, read_bytes
from hemiola.modal.options import SIDE

_LARGEST_BYTES, _MOST_PIXELS = 32 * 2**20, 50_000_000


def read_drawing(path: PathLike) -> tuple[float, ...]:
    """A PNG or JPEG as 256 shades, row by row from the top left. Black is 1; white or transparent is 0."""
    from PIL import Image, ImageOps

    data = read_bytes(path, limit=_LARGEST_BYTES)
    try:
        picture = Image.open(io.BytesIO(data), formats=("PNG", "JPEG"))
        if picture.width * picture.height > _MOST_PIXELS:
            raise Image.DecompressionBombError
        inked = ImageOps.exif_transpose(picture).convert("RGBA")
    except Image.DecompressionBombError:
        raise HemiolaError(f"{path} is too large: the limit is {_MOST_PIXELS // 10**6} megapixels.") from None
    except (OSError, SyntaxError, ValueError):
        raise HemiolaError(f"{path} is damaged, or is not a PNG or JPEG picture.") from None
    on_paper = Image.alpha_composite(Image.new("RGBA", inked.size, "white"), inked).convert("L")
    shades = np.asarray(on_paper.resize((SIDE, SIDE), Image.Resampling.BOX), dtype=np.float64)
    return tuple((1 - shades / 255).round(3).ravel().tolist())
