"""Stacking a second unit where the target has two drums at once, such as a kick and a hi-hat."""

from typing import NamedTuple

import numpy as np

from hemiola.analysis.descriptors import COLUMNS
from hemiola.analysis.spectra import Floats
from hemiola.resynthesis.corpus import Corpus, Indices
from hemiola.resynthesis.target import Target


class Layer(NamedTuple):
    """The second unit, and its level relative to the step's."""

    unit: int
    level_db: float


def find_layers(target: Target, corpus: Corpus, allowed: Indices, results: Indices) -> list[dict[int, Layer]]:
    return [{} for _ in results]
