"""Frequency from instantaneous phase (Bosley 2013, 3.3).

Bosley's coefficients are misprinted and suit one sample rate, so the all-pass pair is designed here.
"""

import math

import numpy as np
from scipy.special import ellipj, ellipk

from hemiola.adaptive.filters import flush_denormal, prewarp, svf_states, svf_step
from hemiola.adaptive.state import Record, record, records
from hemiola.arrays import Floats
from hemiola.compiled import kernel

_LOWEST_HZ = 25  # down to which the pair stays in quadrature
_SECTIONS = 8  # four for each branch
_INVERSE_Q = 0.5  # of each of the two band-passes
_RETUNING_RATIO = 1.05  # retuning disturbs the phase, so vibrato must not cause it
_SHORTEST_SECONDS = 0.012  # over which the phase advance is averaged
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
    """One sample of y[n] = g (x[n] + y[n - 2]) - x[n - 2]. The state is `next` and `later`."""
    out = section.gain * sample + section.next
    section.next, section.later = section.later, flush_denormal(section.gain * out - sample)
    return float(out)


class PhaseTracker:
    """Sharpens a rough pitch, which tunes the band-pass that Bosley fixes for each string."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._state = record("previous angle count", centre_hz=220)
        self._filters, self._pair = svf_states(2), all_pass_pair(rate)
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
    """Hertz at the end of each of `hops` (hops, size), or 0 where `rough_hz` (hops,) is 0.

    Each sample passes two band-passes at the rough pitch, then the all-pass pair. The frequency is the mean
    advance of that analytic signal's angle. The state is the `filters`, the `pair`, the ring `advances` in
    turns for each sample, and in `state` the last sample and angle, the ring's index and the band's centre.
    """
    hz = np.zeros(len(hops))
    for n in range(len(hops)):
        if rough_hz[n] and not 1 / _RETUNING_RATIO < rough_hz[n] / state.centre_hz < _RETUNING_RATIO:
            state.centre_hz = rough_hz[n]
        cutoff_gain = prewarp(state.centre_hz, rate)
        for sample in hops[n]:
            for each in filters:
                sample = svf_step(each, sample, cutoff_gain, _INVERSE_Q)[1]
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
