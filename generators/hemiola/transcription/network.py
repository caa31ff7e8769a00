"""The note network: bidirectional LSTMs that give posteriors for each note, for the decoders to weigh."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hemiola.compiled import kernel, scalar_kernel
from hemiola.progress import Progress, silent

from .features import features
from .filters import softmax
from .heads import HEADS
from .stored import stored_arrays
from .take import Take

Singles = NDArray[np.float32]
Posteriors = dict[str, Singles]
"""For each of `heads.HEADS`, probabilities of shape (notes, classes)."""

# It was trained on short passages, so it hears a long take a window at a time.
_WINDOW_NOTES, _CONTEXT_NOTES = 384, 64


def predict(take: Take, progress: Progress = silent) -> Posteriors:
    count = len(take.pitch)
    posteriors = {name: np.empty((count, classes), np.float32) for name, classes in HEADS.items()}
    # Each window overwrites the context of the one before, and the last one's context ends the take.
    for first in range(0, max(count - _CONTEXT_NOTES, min(count, 1)), _WINDOW_NOTES):
        progress(first / count, "Finding the hands")
        start = max(0, first - _CONTEXT_NOTES)
        logits = _forward(features(take.passage(start, first + _WINDOW_NOTES + _CONTEXT_NOTES)))
        parts = np.split(logits[first - start :], np.cumsum(list(HEADS.values()))[:-1], axis=1)
        for name, part in zip(HEADS, parts, strict=True):
            posteriors[name][first : first + len(part)] = softmax(part)
    return posteriors


def uniform_posteriors(take: Take) -> Posteriors:
    """For drums, of which the network knows nothing: one hand, no ornaments and no other preference."""
    posteriors = {name: np.ones((len(take.pitch), classes), np.float32) for name, classes in HEADS.items()}
    posteriors["hand"][:, 1] = posteriors["ornament"][:, 1] = 0
    return posteriors


@cache
def _weights() -> dict[str, Singles]:
    """By their PyTorch names, with matrices transposed to (inputs, outputs)."""
    return {
        name: np.ascontiguousarray(array.T, np.float32) for name, array in stored_arrays("network").items()
    }


def _forward(rows: Singles) -> Singles:
    weights = _weights()

    def linear(name: str, inputs: Singles) -> Singles:
        return inputs @ weights[f"{name}.weight"] + weights[f"{name}.bias"]

    def lstm(pattern: str, inputs: Singles) -> Singles:
        bias = weights[pattern.format("bias_ih")] + weights[pattern.format("bias_hh")]
        return _recur(
            inputs @ weights[pattern.format("weight_ih")] + bias, weights[pattern.format("weight_hh")]
        )

    state = np.maximum(linear("entry", rows), 0)
    for layer in range(sum(name.endswith("weight_hh_l0") for name in weights)):
        normal = (state - state.mean(axis=1, keepdims=True)) / np.sqrt(
            state.var(axis=1, keepdims=True) + 1e-5
        )
        backward = lstm(f"layers.{layer}.{{}}_l0_reverse", normal[::-1].copy())[::-1]
        state = state + np.hstack([lstm(f"layers.{layer}.{{}}_l0", normal), backward])
    return linear("exit", state + np.maximum(linear("mix", state), 0))


@kernel
def _recur(gates: Singles, feedback: Singles) -> Singles:
    """One direction of an LSTM (Hochreiter and Schmidhuber, 1997): (notes, size) outputs.

    `gates` (notes, 4 × size) holds each note's drives of the input gate, forget gate, cell and output gate,
    to which the last output adds its own through `feedback` (size, 4 × size), in place. The state is the
    memory:

        memory = σ(forget) × memory + σ(input) × tanh(cell);  output = σ(output) × tanh(memory)
    """
    size = len(feedback)
    outputs = np.zeros((len(gates) + 1, size), np.float32)
    memory = np.zeros(size)
    for note in range(len(gates)):
        drive = gates[note]
        for source in range(size):
            output, weights = outputs[note, source], feedback[source]
            for gate in range(4 * size):
                drive[gate] += output * weights[gate]
        for unit in range(size):
            fresh = _sigmoid(drive[unit]) * _tanh(drive[2 * size + unit])
            memory[unit] = _sigmoid(drive[size + unit]) * memory[unit] + fresh
            outputs[note + 1, unit] = _sigmoid(drive[3 * size + unit]) * _tanh(memory[unit])
    return outputs[1:]


@scalar_kernel
def _sigmoid(value: float) -> float:
    return 1 / (1 + math.exp(-value))


@scalar_kernel
def _tanh(value: float) -> float:
    """Several times quicker than the C library's."""
    return 2 * _sigmoid(2 * value) - 1
