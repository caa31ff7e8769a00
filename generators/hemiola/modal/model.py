"""A modal model, and its file."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from hemiola.arrays import Floats
from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike
from hemiola.files.text import read_json, write_json
from hemiola.modal.options import MAX_MODES

KIND, VERSION = "hemiola-modal-model", 1
_NAME_LETTERS = 60
# Each field, with its key in a file and its range.
_FIELDS = {
    "frequencies_hz": ("frequency_hz", 1.0, 400_000.0),
    "dampings": ("damping_per_second", 0.001, 100_000.0),
    "gains": ("gain", 0.0, 1e9),
}


@dataclass(frozen=True, eq=False)
class Model:
    """An impulse response: the sum of gain · exp(−damping · t) · sin(2π · frequency · t), t in seconds.

    Each array is shaped (modes,), and dampings are in 1/s (Hoskinson et al. 2003, equation 1).
    """

    frequencies_hz: Floats
    dampings: Floats
    gains: Floats
    name: str = ""

    def __post_init__(self) -> None:
        for field, (key, low, high) in _FIELDS.items():
            values = np.array(getattr(self, field), dtype=np.float64)
            if values.shape != np.shape(self.gains) or values.ndim != 1 or not 1 <= len(values) <= MAX_MODES:
                raise HemiolaError(f"A model needs 1 to {MAX_MODES} modes, each with all three values.")
            for index in np.flatnonzero(~((low <= values) & (values <= high))):
                raise HemiolaError(
                    f"The {key} of mode {index + 1} must be from {low:g} to {high:g}, not {values[index]:g}."
                )
            values.flags.writeable = False
            object.__setattr__(self, field, values)
        object.__setattr__(self, "name", "".join(filter(str.isprintable, self.name))[:_NAME_LETTERS].strip())
        if not self.gains.any():
            raise HemiolaError("Every gain of the model is zero, so it would be silent.")

    def __len__(self) -> int:
        return len(self.gains)

    def to_data(self) -> dict[str, Any]:
        """The model as JSON-like data."""
        columns = {key: getattr(self, field).tolist() for field, (key, _, _) in _FIELDS.items()}
        modes = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        return {"name": self.name, "modes": modes}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_data` gives."""
        try:
            columns = [
                np.array([float(mode[key]) for mode in data["modes"]]) for key, _, _ in _FIELDS.values()
            ]
        except (KeyError, TypeError, ValueError, OverflowError):
            keys = ", ".join(key for key, _, _ in _FIELDS.values())
            raise HemiolaError(f"A model needs a list of modes, each with the numbers {keys}.") from None
        return cls(columns[0], columns[1], columns[2], str(data.get("name") or ""))


def normalised(model: Model) -> Model:
    """The model with gains that sum to one, so that no strike passes full scale."""
    return replace(model, gains=model.gains / model.gains.sum())


def read_model(path: PathLike) -> Model:
    """Read a model file. A model without a name takes the file's."""
    return model_from_document(read_json(path, kind=KIND, version=VERSION), path)


def model_from_document(document: Mapping[str, Any], path: PathLike) -> Model:
    try:
        model = Model.from_data(document)
    except HemiolaError as error:
        raise HemiolaError(f"{path} cannot be used: {str(error)[0].lower()}{str(error)[1:]}") from None
    return replace(model, name=model.name or Path(path).stem)


def write_model(path: PathLike, model: Model) -> None:
    """Write a model as JSON."""
    write_json(path, model.to_data(), kind=KIND, version=VERSION)
