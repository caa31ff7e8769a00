"""The network from a control vector to a model (Hoskinson et al. 2003, sections 2 and 4)."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment
from scipy.special import expit
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from threadpoolctl import threadpool_limits

from hemiola.arrays import Floats
from hemiola.errors import HemiolaError
from hemiola.modal.masking import from_bark, to_bark
from hemiola.modal.model import Model

MAX_EXAMPLES = 100
_LEAST_HIDDEN = 32  # units
_BARKS, _LOG_DAMPINGS, _DECIBELS = 24.0, 5.0, 160.0  # the ranges that scale each output to about 0 to 1
_INPUT_SPREAD = 4.0  # wide enough for the sigmoids to bend between examples
_ITERATIONS = 200


class ControlMap:
    """A network from control vectors to models. Call it with a vector to get a `Model`.

    It is trained when made, on one control vector of any fixed length for each model.
    Every answer has as many modes as the fullest example, and each of its values lies within the range
    that the examples span, so it is stable whatever the control.
    """

    def __init__(self, controls: Sequence[ArrayLike], models: Sequence[Model]) -> None:
        vectors = [np.asarray(control, dtype=np.float64).ravel() for control in controls]
        if not 1 <= len(models) == len(vectors) <= MAX_EXAMPLES:
            raise HemiolaError(f"A control map needs 1 to {MAX_EXAMPLES} models, with one control for each.")
        self._size = len(vectors[0])
        inputs = np.array([self._checked(vector) for vector in vectors])
        if len(np.unique(inputs, axis=0)) < len(inputs):
            raise HemiolaError("Two examples have the same control, so they cannot be told apart.")
        self._centre = inputs.mean(axis=0)
        radius = np.linalg.norm(inputs - self._centre, axis=1).max() or 1.0
        self._scale = _INPUT_SPREAD / radius
        targets = np.array([_encoded(model) for model in _matched(models)])
        self._low, self._high = targets.min(axis=0), targets.max(axis=0)
        self._network = _trained((inputs - self._centre) * self._scale, targets)

    def __call__(self, control: ArrayLike) -> Model:
        inputs = (self._checked(control) - self._centre) * self._scale
        return _decoded(np.clip(self._network.predict(inputs[None])[0], self._low, self._high))

    def _checked(self, control: ArrayLike) -> Floats:
        vector = np.asarray(control, dtype=np.float64).ravel()
        if not 0 < len(vector) == self._size or not (np.abs(vector) < 1e100).all():
            raise HemiolaError(f"Each control of this map must be {self._size or 'some'} finite numbers.")
        return vector


def _trained(inputs: Floats, targets: Floats) -> MLPRegressor:
    hidden = max(_LEAST_HIDDEN, 4 * len(inputs))
    network = MLPRegressor(
        hidden_layer_sizes=(hidden,),
        activation="logistic",
        solver="lbfgs",
        alpha=1e-4,
        max_iter=_ITERATIONS,
        tol=1e-7,
        random_state=0,
    )
    # Training magnifies rounding, which differs with the number of threads.
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore", ConvergenceWarning)
        network.fit(inputs, targets)
    # Backpropagation is slow over the last few cents. The output layer is linear, so it is solved for, with
    # the smallest weights that are exact.
    hidden_layer = expit(inputs @ network.coefs_[0] + network.intercepts_[0])
    usual, mean = hidden_layer.mean(axis=0), targets.mean(axis=0)
    network.coefs_[1] = np.linalg.lstsq(hidden_layer - usual, targets - mean, rcond=1e-12)[0]
    network.intercepts_[1] = mean - usual @ network.coefs_[1]
    return network


def _matched(models: Sequence[Model]) -> list[Model]:
    """Equally many modes in order of frequency, so that none cross in a morph.

    A model with too few splits those nearest to the others' extra ones, which leaves its sound as it is.
    """
    count = max(map(len, models))
    slots = np.mean([np.sort(to_bark(m.frequencies_hz)) for m in models if len(m) == count], axis=0)
    matched = []
    for model in models:
        distances = (slots[:, None] - to_bark(model.frequencies_hz)) ** 2
        sources = distances.argmin(axis=1)
        taken, modes = linear_sum_assignment(distances)
        sources[taken] = modes
        sources = sources[np.argsort(model.frequencies_hz[sources], kind="stable")]
        gains = model.gains / np.bincount(sources)
        matched.append(Model(model.frequencies_hz[sources], model.dampings[sources], gains[sources]))
    return matched


def _encoded(model: Model) -> Floats:
    decibels = 20 * np.log10(np.maximum(model.gains, 10 ** (-_DECIBELS / 20)))
    scales = to_bark(model.frequencies_hz) / _BARKS, np.log1p(model.dampings) / _LOG_DAMPINGS
    return np.concatenate([*scales, 1 + decibels / _DECIBELS])


def _decoded(outputs: Floats) -> Model:
    barks, dampings, gains = outputs.reshape(3, -1)
    # No mode passes its neighbour. Rounded, or a value at its limit could come back just outside.
    return Model(
        from_bark(np.maximum.accumulate(barks) * _BARKS).round(7),
        np.expm1(dampings * _LOG_DAMPINGS).round(7),
        10 ** ((gains - 1) * _DECIBELS / 20),
    )
