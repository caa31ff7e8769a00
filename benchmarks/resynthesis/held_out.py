"""Drum models that were not fitted to the kit or voice that they are measured on.

`python -m training.drum_classes --folds DIR` writes them, and HEMIOLA_FOLDS names that folder. Without it
the shipped model is used, which has heard every kit and voice but none of the recordings.
"""

import os
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.resynthesis.material import SOUNDS, corpus_of, units_from
from hemiola.analysis import drum_hits
from hemiola.analysis.drum_model import DrumModel
from hemiola.resynthesis import IndexOptions, classes

FOLDS = sorted(Path(os.environ["HEMIOLA_FOLDS"]).glob("*.npz")) if "HEMIOLA_FOLDS" in os.environ else []
NOTE = "held out" if FOLDS else "NOT held out"


@cache
def model_without(name):
    return next((DrumModel.read(path) for path in FOLDS if name in path.stem.split("+")), None)


@contextmanager
def without(name, module=drum_hits):
    """Within the block, targets are heard by the model that does not know this kit or voice."""
    model = model_without(name)
    with mock.patch.object(module, "shipped_model", lambda: model) if model else nullcontext():
        yield


def one_shot_corpus(options):
    """All kits, each with the classes that the model without that kit gives it."""
    return _one_shot_corpus(IndexOptions.of(options))


@cache
def _one_shot_corpus(options):
    corpus = corpus_of(SOUNDS / "oneshots", options)
    for kit in np.unique([file.split("/")[0] for file in corpus.files]):
        with without(kit, classes):
            units = units_from(corpus, kit)
            corpus.rows[units] = replace(corpus).rows[units]
    return corpus
