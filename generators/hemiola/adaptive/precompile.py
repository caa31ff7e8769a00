"""Compiling ahead of the first job."""

from pathlib import Path

import numpy as np

from hemiola.adaptive.adapter import Adapter
from hemiola.adaptive.preset import read_preset


def compile_kernels() -> None:
    """Run a preset that uses every kernel on a little silence."""
    preset = read_preset(Path(__file__).with_suffix(".toml"))
    Adapter(preset=preset, rate=44_100, channels=2).process(np.zeros((1024, 2), np.float32))
