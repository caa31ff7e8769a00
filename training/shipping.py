"""Writing a fitted transcription model into the package."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from hemiola.transcription import stored


def ship(name: str, arrays: Mapping[str, np.ndarray]) -> None:
    path = Path(stored.__file__).parent / "models" / f"{name}.npz"
    # Weights barely compress, and unpacking them would delay every start.
    save = np.savez_compressed if name == "counts" else np.savez
    save(path, version=stored.VERSION, **arrays)
    print(f"Wrote {path}")
