"""The circuit's equations, numbered as in Esqueda, Pöntynen, Parker and Bilbao (SMC 2017)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import wrightomega

from hemiola.arrays import Floats
from hemiola.fold.options import FoldOptions

EMITTER_OHMS, THERMAL_VOLTS, SATURATION_AMPS = 15_000.0, 0.026, 1e-17
# The cascade is fed a quarter of the signal and made up afterwards, so that it folds near full scale.
CASCADE_GAIN = 4.0


def output_volts(input_volts: ArrayLike, *, load: float = 7500.0) -> Floats:
    """One stage's static curve in its own polarity, for a load in ohms (equation 21)."""
    volts = np.asarray(input_volts, dtype=np.float64)
    alpha, _, omega = _terms(volts, FoldOptions(load=load).load)
    return np.sign(volts) * THERMAL_VOLTS * omega - alpha * volts


def antiderivative(volts: Floats, load: float) -> Floats:
    """Equation 26, less a constant."""
    alpha, beta, omega = _terms(volts, load)
    return THERMAL_VOLTS / (2 * beta) * omega * (omega + 2) - alpha / 2 * volts**2


def _terms(volts: Floats, load: float) -> tuple[float, float, Floats]:
    """α, β and W(Δ·exp(β|v|)). Wright's omega gives the last without the exponential, which overflows."""
    alpha = 2 * load / EMITTER_OHMS
    beta = (1 + alpha) / THERMAL_VOLTS
    return alpha, beta, wrightomega(math.log(load * SATURATION_AMPS / THERMAL_VOLTS) + beta * np.abs(volts))
