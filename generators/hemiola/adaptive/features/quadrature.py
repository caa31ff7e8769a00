"""Frequency from instantaneous phase (thesis 3.3).

The thesis's coefficients are misprinted and suit one sample rate, so the all-pass pair is designed here.
"""

import math

import numpy as np
from scipy.special import ellipj, ellipk

from hemiola.adaptive.parts import Record, flushed, record, records, tuning, two_pole, two_poles
from hemiola.arrays import Floats
from hemiola.compiled import kernel

_LOWEST_HZ = 25
_SECTIONS = 8
_DAMPING = 0.5
_RETUNING_RATIO = 1.05  # retuning disturbs the phase, so vibrato must not cause it
_SHORTEST_SECONDS = 0.012
_AGREEMENT = 0.015  # a quarter of a semitone
_TRUSTED_HZ = 400  # lower down, the band-pass is slow and YIN follows vibrato better


def all_pass_pair(rate: float) -> Record:
    """Sections for `quadrature`: an elliptic half-band filter's branches, moved by a quarter of the rate."""
    selectivity = math.tan(math.pi * (0.25 - _LOWEST_HZ / rate)) ** 2
    angles = 2 * ellipk(selectivity**2) * np.arange(1, _SECTIONS + 1) / (2 * _SECTIONS + 1)
    sn, cn, dn, _ = ellipj(angles, selectivity**2)
    damping = cn * dn / (1 + selectivity * sn**2)
    sections = records(_SECTIONS, "gain next later")
    sections["gain"] = (1 - damping) / (1 + damping)
    return sections


@kernel
def quadrature(sections: Record, sample: float, previous: float) -> complex:
    """A sample's analytic signal: two copies that are a quarter of a turn apart at every frequency."""
    real, imaginary = sample, previous
    for index in range(0, len(sections), 2):
        real, imaginary = _all_pass(sections[index], real), _all_pass(sections[index + 1], imaginary)
    return complex(real, imaginary)


@kernel
def _all_pass(section: Record, sample: float) -> float:
    out = section.gain * sample + section.next
    section.next, section.later = section.later, flushed(section.gain * out - sample)
    return float(out)


class PhaseTracker:
    """Sharpens a rough pitch, which tunes the band-pass that the thesis fixes for each string."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._state = record("previous angle count", centre_hz=220)
        self._filters, self._pair = two_poles(2), all_pass_pair(rate)
        self._advances = np.zeros(math.ceil(rate / _LOWEST_HZ) + 2)

    def __call__(self, hops: Floats, rough_hz: Floats) -> Floats:
        """Hertz at the end of each of (hops, size). Where the fundamental is too weak, the rough value."""
        hz = _track(self._state, self._filters, self._pair, self._advances, hops, rough_hz, self._rate)
        trust = np.minimum(rough_hz / _TRUSTED_HZ, 1) ** 2 * (np.abs(hz - rough_hz) < _AGREEMENT * rough_hz)
        return np.asarray(rough_hz + trust * (hz - rough_hz))


@kernel
def _track(
    state: Record,
    filters: Record,
    pair: Record,
    advances: Floats,
    hops: Floats,
    rough_hz: Floats,
    rate: float,
) -> Floats:
    hz = np.zeros(len(hops))
    for n in range(len(hops)):
        if rough_hz[n] and not 1 / _RETUNING_RATIO < rough_hz[n] / state.centre_hz < _RETUNING_RATIO:
            state.centre_hz = rough_hz[n]
        tuned = tuning(state.centre_hz, rate)
        for sample in hops[n]:
            for each in filters:
                sample = two_pole(each, sample, tuned, _DAMPING)[1]
            analytic = quadrature(pair, sample, state.previous)
            angle = math.atan2(analytic.imag, analytic.real) / (2 * math.pi)
            state.count = state.count + 1 if state.count + 1 < len(advances) else 0
            advances[int(state.count)] = angle - state.angle - math.floor(angle - state.angle + 0.5)
            state.previous, state.angle = sample, angle
        if rough_hz[n]:
            hz[n] = rate * _mean_advance(advances, int(state.count), rough_hz[n], rate)
    return hz


@kernel
def _mean_advance(advances: Floats, newest: int, hz: float, rate: float) -> float:
    """Turns for each sample, over whole periods, in which the ripple from other partials cancels."""
    length = min(round(math.ceil(_SHORTEST_SECONDS * hz) * rate / hz), len(advances))
    turns = 0.0
    for age in range(length):
        turns += advances[newest - age]
    return turns / length
