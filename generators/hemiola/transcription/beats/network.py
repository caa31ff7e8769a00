"""The beat network: a small transformer over a take's onsets, given a hypothesis of the tempo.

Attention uses rotary position embeddings (J. Su and others, 2021) whose angles are positions in beats and
whose periods are note values, so a head can attend to the same place in other beats and bars. Values are
rotated too, which turns one onset's estimate of its phase into the phase that it implies for another.
Each head's attention decays with distance (ALiBi: O. Press, N. Smith and M. Lewis, 2022).
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hemiola.arrays import Floats, Singles

from ..filters import softmax
from ..stored import stored_arrays
from .features import OnsetFeatures, beats_from_start, inputs
from .heads import HEADS

PERIODS_BEATS = (1 / 4, 1 / 3, 1 / 2, 1, 1, 2, 2, 3, 4, 4, 8, 32, np.inf, np.inf, np.inf, np.inf)
DECAYS_A_BEAT = (0.8, 0.25, 0.08, 0.02)  # one for each attention head
NEIGHBOURS = (-2, -1, 1, 2)  # the onsets that each block's convolution takes in
_WINDOW_ONSETS, _CONTEXT_ONSETS = 144, 20  # about the length of the passages that it was trained on
_LEAST_LOGIT = -60.0  # lower ones give subnormal numbers, which are slow


class BeatPosteriors(NamedTuple):
    """For each of `heads.HEADS`, probabilities of shape (onsets, classes)."""

    position: Singles
    tempo: Singles
    compound: Singles


def predict(
    onsets: OnsetFeatures, beat_seconds: Floats, *, seed: int = 0, guessed: bool = False
) -> BeatPosteriors:
    """`beat_seconds` is the hypothesis: a beat's length at each onset. `seed` picks one of two networks."""
    rows, beats = inputs(onsets, beat_seconds, guessed=guessed), beats_from_start(onsets, beat_seconds)
    windows = max(1, -(-(len(rows) - 2 * _CONTEXT_ONSETS) // _WINDOW_ONSETS))
    logits = np.empty((len(rows), sum(HEADS.values())), np.float32)
    for window in np.array_split(np.arange(len(rows)), windows):
        heard = slice(max(0, window[0] - _CONTEXT_ONSETS), window[-1] + 1 + _CONTEXT_ONSETS)
        logits[window] = forward(rows[heard], beats[heard], _weights(seed))[window - heard.start]
    parts = np.split(logits, np.cumsum(list(HEADS.values()))[:-1], axis=1)
    return BeatPosteriors(*map(softmax, parts))


def forward(rows: Floats, beats: Floats, weights: dict[str, Singles]) -> Singles:
    """Logits (onsets, classes) from inputs (onsets, inputs) and positions (onsets)."""

    def linear(name: str, values: Singles) -> Singles:
        outputs = values @ weights[f"{name}.weight"]
        outputs += weights.get(f"{name}.bias", np.float32(0))
        return outputs

    turns = np.exp(2j * np.pi * beats[:, None] / PERIODS_BEATS).astype(np.complex64)
    bias = np.multiply.outer(
        np.array(DECAYS_A_BEAT, np.float32), -np.abs(beats[:, None] - beats).astype(np.float32)
    )
    state = linear("entry", rows.astype(np.float32))
    for block in (name.removesuffix(".taps") for name in weights if name.endswith(".taps")):
        projected = linear(f"{block}.project", _normalised(state))
        state += linear(f"{block}.merge", _attention(projected, turns, bias))
        mixed = _convolved(_normalised(state), weights[f"{block}.taps"].T)
        state += linear(f"{block}.narrow", np.maximum(linear(f"{block}.widen", mixed), 0))
    return linear("exit", _normalised(state))


@cache
def _weights(seed: int) -> dict[str, Singles]:
    return arranged(stored_arrays(f"beats-{seed}"))


def arranged(arrays: Mapping[str, Floats]) -> dict[str, Singles]:
    """PyTorch's weights by name, with matrices transposed to (inputs, outputs).

    There a head has its real parts and then its imaginary ones. Here they alternate, as in numpy.
    """
    weights = {name: array.astype(np.float32).T for name, array in arrays.items()}
    for name, array in weights.items():
        if ".project." in name or name.endswith(".merge.weight"):
            axis = -1 if ".project." in name else 0
            order = np.arange(array.shape[axis]).reshape(-1, 2, len(PERIODS_BEATS)).mT.ravel()
            weights[name] = array.take(order, axis)
    return weights


def _normalised(state: Singles) -> Singles:
    return np.asarray(state / np.sqrt(np.einsum("ow,ow->o", state, state) / state.shape[1] + 1e-5)[:, None])


def _attention(projected: Singles, turns: NDArray[np.complex64], bias: Singles) -> Singles:
    """Each head's query, key and value is a complex number for each period."""
    count, heads = len(projected), len(bias)
    turned = projected.view(np.complex64).reshape(count, 3, heads, -1) * turns[:, None, None]
    query, key, value = turned.view(np.float32).transpose(1, 2, 0, 3)
    # Shaped (heads, keys, queries), since numpy reduces over a middle axis several times faster.
    logits = key @ (query * query.shape[-1] ** -0.5).mT
    logits += bias
    logits -= logits.max(axis=1, keepdims=True)
    odds = np.exp(np.maximum(logits, _LEAST_LOGIT, out=logits), out=logits)
    heard = (odds.mT @ value / odds.sum(axis=1)[..., None]).view(np.complex64) * turns.conj()
    return np.asarray(heard.transpose(1, 0, 2).reshape(count, -1).view(np.float32))


def _convolved(state: Singles, taps: Singles) -> Singles:
    mixed = state.copy()
    for offset, tap in zip(NEIGHBOURS, taps, strict=True):
        if offset > 0:
            mixed[:-offset] += tap * state[offset:]
        else:
            mixed[-offset:] += tap * state[:offset]
    return mixed
