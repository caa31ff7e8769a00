"""The small perceptrons that `python -m training.drums` fits, and the files that they are shipped in."""

from functools import cache
from pathlib import Path

import numpy as np

from hemiola.arrays import Floats
from hemiola.errors import HemiolaError

MODELS_FOLDER = Path(__file__).with_name("models")
MODELS_VERSION = 1


@cache
def load_arrays(name: str) -> dict[str, np.ndarray]:
    """A shipped file's arrays, with fractions in double precision so that every processor rounds alike."""
    with np.load(path := MODELS_FOLDER / f"{name}.npz") as stored:
        if stored["version"] != MODELS_VERSION:
            raise HemiolaError(f"{path} is from another version, so install Hemiola again.")
        return {
            key: array.astype(float) if array.dtype.kind == "f" else array for key, array in stored.items()
        }


def predict(name: str, features: Floats) -> Floats:
    """The mean output of an ensemble of two hidden layers each, from (rows, inputs) to (rows, outputs).

    Each layer is stored as (members, inputs + 1, units), with its bias last.
    """
    arrays, values = load_arrays(name), features
    for layer in ("first", "second", "last"):
        values = values @ arrays[layer][:, :-1] + arrays[layer][:, -1:]
        values = values if layer == "last" else np.maximum(values, 0)
    return np.asarray(values.mean(axis=0))
