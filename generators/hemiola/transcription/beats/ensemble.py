"""Drums and pitched parts heard apart, as the network was trained, and then tracked as one row of onsets."""

from collections.abc import Sequence

import numpy as np

from hemiola.arrays import Floats

from ..take import Take
from .features import onset_features
from .network import BeatPosteriors, predict


class Ensemble:
    """`seconds` has the onsets of all the takes, in order."""

    def __init__(self, takes: Sequence[Take]) -> None:
        self._features = [onset_features(take) for take in takes]
        seconds = np.concatenate([each.seconds for each in self._features])
        self._order = np.argsort(seconds, kind="stable")
        ends = np.cumsum([len(each.seconds) for each in self._features])
        self._rows = np.split(np.argsort(self._order, kind="stable"), ends[:-1])
        self.seconds = seconds[self._order]

    def predict(self, beat_seconds: Floats, *, seed: int = 0, guessed: bool = False) -> BeatPosteriors:
        """As `network.predict`, with a row for each of `seconds`."""
        heard = [
            predict(features, beat_seconds[rows], seed=seed, guessed=guessed)
            for features, rows in zip(self._features, self._rows, strict=True)
        ]
        return BeatPosteriors(*(np.concatenate(head)[self._order] for head in zip(*heard, strict=True)))
