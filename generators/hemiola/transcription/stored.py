"""The fitted models that ship with the package, made by the scripts in training/."""

from functools import cache
from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hemiola.errors import HemiolaError

VERSION = 1


@cache
def stored_arrays(name: str) -> dict[str, NDArray[Any]]:
    path = resources.files(__package__) / "models" / f"{name}.npz"
    with path.open("rb") as file, np.load(file) as arrays:
        if arrays["version"] != VERSION:
            raise HemiolaError(
                f"The transcription model {name} is from another version, so reinstall Hemiola."
            )
        return {key: arrays[key] for key in arrays if key != "version"}
