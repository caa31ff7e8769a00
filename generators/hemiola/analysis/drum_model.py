"""The small networks that tell drums apart, as `python -m training.drum_classes` fits them."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from hemiola.analysis.descriptors import COLUMNS
from hemiola.analysis.hit_features import contrasts, standardised
from hemiola.arrays import Flags, Singles

SHIPPED_PATH = Path(__file__).with_name("drum_model.npz")
# `other` is a note or a breath: a sound that is no drum.
CLASSES = ("kick", "snare", "hat", "tom", "cymbal", "clap", "other")
# What a mouth makes. `nothing` is a lip's smack or the end of a sound, which the detector took for a hit.
VOICE_CLASSES = ("kick", "snare", "hat", "breath", "nothing")
_ROWS_PER_BATCH = 8192


def drum_inputs(features: Singles) -> Singles:
    return np.hstack([features, standardised(features)])


def voice_inputs(features: Singles) -> Singles:
    return np.hstack([features, contrasts(features)])


class DrumModel:
    """Each method gives a row of logits for each sound. Arrays are `NETWORK.LAYER.weight` and `.bias`."""

    def __init__(self, arrays: Mapping[str, Singles]) -> None:
        self._arrays = {name: np.asarray(values, np.float32) for name, values in arrays.items()}

    @classmethod
    def read(cls, path: Path) -> "DrumModel":
        with np.load(path) as arrays:
            return cls(arrays)

    def units(self, rows: Singles, are_whole: Flags, *, with_timbre: bool = True) -> Singles:
        """Whether each of `CLASSES` sounds, from rows of descriptors as an index holds them.

        A whole sample that ends soon is no cymbal, whereas a slice may have been cut short.
        The network knows only the default cepstrum, and can do without.
        """
        logits = np.empty((len(rows), len(CLASSES)), np.float32)
        for first in range(0, len(rows), _ROWS_PER_BATCH):
            part = slice(first, first + _ROWS_PER_BATCH)
            inputs = (rows[part] - self._arrays["units.mean"]) * self._arrays["units.scale"]
            inputs[:, COLUMNS["timbre"]] *= with_timbre
            inputs = np.column_stack([inputs, are_whole[part]])
            hidden = self._hidden("units.second", self._hidden("units.first", inputs))
            logits[part] = self._linear("units.exit", hidden)
        return logits

    def drums(self, features: Singles) -> Singles:
        """Whether each of `CLASSES` is struck at each hit of a take and, last, whether it is a voice."""
        return self._in_context("drums", drum_inputs(features))

    def voice(self, features: Singles) -> Singles:
        """Which one of `VOICE_CLASSES` each hit of a beatboxed take is."""
        return self._in_context("voice", voice_inputs(features))

    def contrasts(self, features: Singles) -> Singles:
        """A second opinion on a voice's kicks, snares and hats, by logistic regression on band levels."""
        return self._linear("contrasts.exit", standardised(features))

    def _in_context(self, network: str, inputs: Singles) -> Singles:
        """Each hit is encoded alone, and then judged beside its two neighbours and the take's mean."""
        own = self._hidden(f"{network}.second", self._hidden(f"{network}.first", inputs))
        around = np.pad(own, ((1, 1), (0, 0)))
        context = np.hstack([own, around[:-2], around[2:], np.broadcast_to(own.mean(axis=0), own.shape)])
        judged = self._hidden(f"{network}.context", context)
        return self._linear(f"{network}.alone", own) + self._linear(f"{network}.exit", judged)

    def _linear(self, layer: str, inputs: Singles) -> Singles:
        return np.asarray(inputs @ self._arrays[f"{layer}.weight"].T + self._arrays[f"{layer}.bias"])

    def _hidden(self, layer: str, inputs: Singles) -> Singles:
        return np.maximum(self._linear(layer, inputs), 0)


@cache
def shipped_model() -> DrumModel:
    return DrumModel.read(SHIPPED_PATH)
