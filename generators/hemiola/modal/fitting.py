"""From a recorded strike to its modes.

In the DFT of the decay, a mode is exactly weight / (1 − pole · e^(−jω)). Peaks are found at several
resolutions, each is fitted to that form with the others subtracted, and what remains is searched again.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from hemiola.errors import HemiolaError
from hemiola.modal.bank import Complexes, bank_at_rest, ring
from hemiola.modal.hearing import most_audible
from hemiola.modal.model import Floats, Model
from hemiola.modal.options import FitOptions
from hemiola.progress import Progress, silent
from hemiola.sound import Sound

_LONGEST_SECONDS, _SHORTEST_SECONDS, _FRAME_SECONDS = 6.0, 0.02, 0.01
_HIGHEST_RATE = 48_000
_LOWEST_HZ, _HIGHEST_HZ = 20.0, 20_000.0
_LEAST_DAMPING, _MOST_DAMPING = 0.05, 1000.0
_ROUNDS, _SWEEPS = 4, 4
_PEAK_OVER_FLOOR = 5.0  # in power, over the median nearby
_MODE_OVER_NOISE = 20.0  # in energy, over what a fit to the residual would find by chance
_RANGE = 1e-8  # of energy, below the strongest mode
_MOST_OVERLAP = 0.5


@dataclass
class _Mode:
    """`exponent` is the logarithm of the pole: −damping + jω, for each sample."""

    exponent: complex
    weight: complex = 0j


class _Band(NamedTuple):
    bins: slice
    delays: Complexes


def fit(sound: Sound, options: FitOptions | None = None, *, progress: Progress = silent) -> Model:
    """Fit the loudest strike in a sound. Modes come in order of frequency, and fewer if it has no more."""
    count = (options or FitOptions()).modes
    decay = _Decay(*_strike(sound))
    for step in range(_ROUNDS * _SWEEPS):
        progress(step / (_ROUNDS * _SWEEPS), "fitting modes")
        if step % _SWEEPS == 0 and step < (_ROUNDS - 1) * _SWEEPS:
            decay.add_peaks(40 + count)
        decay.refine()
    modes = decay.credible_modes()
    if not modes:
        raise HemiolaError("The sound does not ring, so record one strike of an object and let it die away.")
    exponents = np.array([mode.exponent for mode in modes]) * decay.rate
    hertz, dampings, gains = exponents.imag / (2 * np.pi), -exponents.real, np.abs(decay.amplitudes(modes))
    kept = most_audible(hertz, dampings, gains, count)
    kept = kept[np.argsort(hertz[kept])]
    return Model(hertz[kept], dampings[kept], gains[kept])


def _strike(sound: Sound) -> tuple[Floats, int]:
    """The samples from the first of the loudest attacks until the next attack, and their rate."""
    mono = Sound(np.nan_to_num(sound.mono(), posinf=0, neginf=0), sound.rate)
    if mono.seconds < 2 * _SHORTEST_SECONDS:
        raise HemiolaError(f"The sound is too short to fit: it needs {2000 * _SHORTEST_SECONDS:.0f} ms.")
    mono = mono.resampled(min(mono.rate, _HIGHEST_RATE))
    samples, hop = mono.mono() - np.median(mono.mono()), max(1, round(_FRAME_SECONDS * mono.rate))
    levels = np.abs(samples[: len(samples) // hop * hop]).reshape(-1, hop).max(axis=1)
    if levels.max() < 1e-7:
        raise HemiolaError("The sound is silent, so there is nothing to fit.")
    loud = int(np.argmax(levels > 0.7 * levels.max()))
    early = max(0, loud - 3) * hop
    start = early + int(np.argmax(np.abs(samples[early : (loud + 1) * hop]) > 0.25 * levels.max()))
    lately = ndimage.maximum_filter1d(levels, 9, origin=4)
    attacks = 2 + np.flatnonzero((levels[2:] > 2 * lately[:-2]) & (levels[2:] > 0.05 * levels.max()))
    stop = min([*(attacks[attacks > loud + 5] - 1) * hop, len(samples), start + _LONGEST_SECONDS * mono.rate])
    if stop - start < _SHORTEST_SECONDS * mono.rate:
        raise HemiolaError("The sound ends at its loudest, so record one strike and let it die away.")
    return samples[start:][: fft.prev_fast_len(int(stop - start), real=True)].astype(np.float64), mono.rate


class _Decay:
    """The modes found so far, and the spectrum of what they leave unexplained."""

    def __init__(self, samples: Floats, rate: int) -> None:
        self.samples, self.rate, self.frames = samples, rate, len(samples)
        self.modes: list[_Mode] = []
        self._rest = samples
        self._spectrum = fft.rfft(samples)
        self._delays = np.exp(-2j * np.pi * np.arange(len(self._spectrum)) / self.frames)
        self._lowest = 2 * np.pi * _LOWEST_HZ / rate
        self._highest = 2 * np.pi * min(_HIGHEST_HZ / rate, 0.49)

    def add_peaks(self, count: int) -> None:
        """Add the strongest peaks of the residual that are no known mode."""
        peaks, damping = [], 1 / self.frames
        while damping < _MOST_DAMPING / self.rate:
            peaks += self._peaks(damping, count)
            damping *= 3
        wanted = len(self.modes) + count
        for _, exponent in sorted(peaks, key=lambda peak: -peak[0]):
            if len(self.modes) < wanted and self._is_apart(exponent, self.modes, 0.5 * _MOST_OVERLAP):
                self.modes.append(_Mode(exponent))

    def _peaks(self, damping: float, count: int) -> list[tuple[float, complex]]:
        """Energies and exponents of the peaks under a window that decays as such a mode would."""
        window = np.exp(-damping * np.arange(min(self.frames, round(8 / damping))))
        size = fft.next_fast_len(2 * len(window), real=True)
        energies = np.abs(fft.rfft(self._rest[: len(window)] * window, size)) ** 2 / (window @ window)
        blocks = np.pad(energies, (0, -len(energies) % 128), mode="reflect").reshape(-1, 128)
        bins = np.arange(len(energies))
        floor = np.interp(bins, 64 + 128 * np.arange(len(blocks)), np.median(blocks, axis=1))
        angles = 2 * np.pi * bins / size
        is_peak = (energies == ndimage.maximum_filter1d(energies, 7)) & (energies > _PEAK_OVER_FLOOR * floor)
        found = np.flatnonzero(is_peak & (self._lowest < angles) & (angles < self._highest))
        found = found[np.argsort(-energies[found])[:count]]
        return [(energies[each], complex(-damping, angles[each])) for each in found]

    def _is_apart(self, exponent: complex, modes: list[_Mode], most_overlap: float) -> bool:
        """Without its phase, a mode that resembles another would add where in truth it cancels."""
        others = np.array([mode.exponent for mode in modes], complex)
        own, theirs = max(-exponent.real, 1 / self.frames), np.maximum(-others.real, 1 / self.frames)
        distances = (exponent.imag - others.imag) ** 2
        overlaps = 4 * own * theirs / ((own + theirs) ** 2 + distances)
        return not ((overlaps > most_overlap) | (distances < np.minimum(own, theirs) ** 2)).any()

    def refine(self) -> None:
        """Improve each mode in turn, drop those that have run into a stronger one, and renew the residual."""
        for mode in self.modes:
            self._improve(mode)
        kept: list[_Mode] = []
        for mode in sorted(self.modes, key=self._energy, reverse=True):
            inside = self._lowest < mode.exponent.imag < self._highest
            rings = -mode.exponent.real < min(_MOST_DAMPING / self.rate, mode.exponent.imag / 2)
            if inside and rings and self._is_apart(mode.exponent, kept, _MOST_OVERLAP):
                kept.append(mode)
        self.modes, self._rest = kept, self.samples.copy()
        poles = np.exp(np.array([mode.exponent for mode in kept], complex))
        ring(bank_at_rest(poles, -1j * self.amplitudes(kept)), np.ones(1), self._rest)
        self._spectrum = fft.rfft(self._rest)

    def _band(self, mode: _Mode, half_widths: float) -> _Band:
        bins_per_radian = self.frames / (2 * np.pi)
        middle, reach = (
            mode.exponent.imag * bins_per_radian,
            half_widths * (1 - mode.exponent.real * bins_per_radian),
        )
        bins = slice(max(1, round(middle - reach)), round(middle + reach) + 1)
        return _Band(bins, self._delays[bins])

    def _improve(self, mode: _Mode) -> None:
        """Gauss-Newton steps on the bins around the peak."""
        wide, near = self._band(mode, 16), self._band(mode, 4)
        self._spectrum[wide.bins] += mode.weight * _shape(mode, wide)
        target = self._spectrum[near.bins]
        for _ in range(2):
            shape = _shape(mode, near)
            weight, change = np.linalg.lstsq(np.stack([shape, shape * (shape - 1)], axis=1), target)[0]
            step, longest = change / weight if weight else 0j, 0.7 * (1 / self.frames - mode.exponent.real)
            moved = mode.exponent + step * longest / max(abs(step), longest)
            mode.exponent = complex(min(moved.real, -_LEAST_DAMPING / self.rate), moved.imag)
        shape = _shape(mode, near)
        mode.weight = complex(np.vdot(shape, target) / np.vdot(shape, shape))
        self._spectrum[wide.bins] -= mode.weight * _shape(mode, wide)

    def amplitudes(self, modes: list[_Mode]) -> Complexes:
        """Each mode is the real part of its amplitude times its pole to the power of the sample."""
        return np.array([2 * m.weight / -np.expm1(m.exponent * self.frames) for m in modes], complex)

    def _energy(self, mode: _Mode) -> float:
        decay = 2 * mode.exponent.real
        return float(abs(self.amplitudes([mode])[0]) ** 2 / 2 * np.expm1(decay * self.frames) / decay)

    def credible_modes(self) -> list[_Mode]:
        def noise(mode: _Mode) -> float:
            return float(np.median(np.abs(self._spectrum[self._band(mode, 32).bins]) ** 2) / self.frames)

        least = _RANGE * max(map(self._energy, self.modes), default=0)
        return [m for m in self.modes if self._energy(m) > max(least, 2 * _MODE_OVER_NOISE * noise(m))]


def _shape(mode: _Mode, band: _Band) -> Complexes:
    shape: Complexes = 1 / (1 - np.exp(mode.exponent) * band.delays)
    return shape
