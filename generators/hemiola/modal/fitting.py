"""From a recorded strike to its modes.

In the DFT of the decay, a mode is exactly weight / (1 − pole · e^(−jω)). Peaks are found at several
resolutions, each is fitted to that form with the others subtracted, and what remains is searched again.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from hemiola.arrays import Complexes, Floats
from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike
from hemiola.modal.bank import bank_at_rest, run_bank
from hemiola.modal.masking import most_audible
from hemiola.modal.model import Model
from hemiola.modal.options import FitOptions
from hemiola.modal.recording import loudest_strike, strongest_partials_hz
from hemiola.progress import Progress, silent
from hemiola.sound import Sound

_LOWEST_HZ, _HIGHEST_HZ = 20.0, 20_000.0
_LEAST_DAMPING, _MOST_DAMPING = 0.05, 1000.0  # a second: a fall of 60 dB takes 138 s, or 7 ms
_ROUNDS, _SWEEPS = 4, 4  # each round but the last adds peaks, and each sweep refines every mode
_SPARE_PEAKS = 40  # in each round, beyond the modes asked for, since many are dropped
_PEAK_OVER_FLOOR = 5.0  # in power, over the median nearby
_MODE_OVER_NOISE = 80.0  # in energy, over the residual's median power; chance peaks of noise stay below
_RANGE, _PARTIAL_RANGE = 1e-8, 1e-4  # of energy, below the strongest mode
_MOST_OVERLAP = 0.5  # the squared correlation of two decays, above which they are one mode
_IN_TUNE = 0.004  # 7 cents
_HIGHEST_SHARE = 0.49  # of the sample rate
_LONGEST_STEP = 0.7  # of a mode's half-width, within which the linearisation holds


@dataclass
class _Mode:
    """`exponent` is the logarithm of the pole: −damping + jω, for each sample."""

    exponent: complex
    weight: complex = 0j


class _Band(NamedTuple):
    bins: slice
    delays: Complexes


def fit(
    sound: Sound,
    options: FitOptions | None = None,
    *,
    source: PathLike | None = None,
    progress: Progress = silent,
) -> Model:
    """Fit the loudest strike in a sound. Modes come in order of frequency, and fewer if it has no more.

    `source` is the sound's own file, after which the model is named.
    """
    count, name = (options or FitOptions()).modes, str(source or "The sound")
    fitter = _ModeFitter(*loudest_strike(sound, name))
    for step in range(_ROUNDS * _SWEEPS):
        progress(step / (_ROUNDS * _SWEEPS), "fitting modes")
        if step % _SWEEPS == 0 and step < (_ROUNDS - 1) * _SWEEPS:
            fitter.add_peaks(_SPARE_PEAKS + count)
        fitter.refine()
    modes = fitter.significant_modes()
    if not modes:
        raise HemiolaError(f"{name} does not ring, so record one strike of an object and let it die away.")
    partials = [fitter.mode_at(hertz, modes) for hertz in strongest_partials_hz(fitter.samples, fitter.rate)]
    exponents = np.array([mode.exponent for mode in modes]) * fitter.rate
    hertz, dampings, gains = exponents.imag / (2 * np.pi), -exponents.real, np.abs(fitter.amplitudes(modes))
    kept = most_audible(
        hertz, dampings, gains, count, first=[index for index in partials if index is not None]
    )
    kept = kept[np.argsort(hertz[kept], kind="stable")]
    model = Model(hertz[kept], dampings[kept], gains[kept])
    return replace(model, name=Path(source).stem) if source else model


class _ModeFitter:
    """The modes found so far, and the spectrum of what they leave unexplained."""

    def __init__(self, samples: Floats, rate: int) -> None:
        self.samples, self.rate, self.frames = samples, rate, len(samples)
        self.modes: list[_Mode] = []
        self._residual = samples
        self._spectrum = fft.rfft(samples)
        self._delays = np.exp(-2j * np.pi * np.arange(len(self._spectrum)) / self.frames)
        self._lowest = 2 * np.pi * _LOWEST_HZ / rate
        self._highest = 2 * np.pi * min(_HIGHEST_HZ / rate, _HIGHEST_SHARE)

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
        """Energies and exponents of the peaks under a window that skips the attack and decays so fast."""
        time = damping * np.arange(min(self.frames, round(8 / damping)))
        window = np.exp(-time) - np.exp(-6 * time)
        size = fft.next_fast_len(2 * len(window), real=True)
        energies = np.abs(fft.rfft(self._residual[: len(window)] * window, size)) ** 2 / (window @ window)
        blocks = np.pad(energies, (0, -len(energies) % 128), mode="reflect").reshape(-1, 128)
        bins = np.arange(len(energies))
        floor = np.interp(bins, 64 + 128 * np.arange(len(blocks)), np.median(blocks, axis=1))
        angles = 2 * np.pi * bins / size
        is_peak = (energies == ndimage.maximum_filter1d(energies, 7)) & (energies > _PEAK_OVER_FLOOR * floor)
        found = np.flatnonzero(is_peak & (self._lowest < angles) & (angles < self._highest))
        found = found[np.argsort(-energies[found], kind="stable")[:count]]
        return [(energies[each], complex(-damping, angles[each])) for each in found]

    def _is_apart(self, exponent: complex, modes: list[_Mode], most_overlap: float) -> bool:
        """True if a mode is unlike all of `modes`. A model has no phase, so like ones would add."""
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
        self.modes, self._residual = kept, self.samples.copy()
        poles = np.exp(np.array([mode.exponent for mode in kept], complex))
        run_bank(bank_at_rest(poles, -1j * self.amplitudes(kept)), np.ones(1), self._residual)
        self._spectrum = fft.rfft(self._residual)

    def _band(self, mode: _Mode, half_widths: float) -> _Band:
        """The bins within so many half-widths of a mode's peak."""
        bins_per_radian = self.frames / (2 * np.pi)
        middle, reach = (
            mode.exponent.imag * bins_per_radian,
            half_widths * (1 - mode.exponent.real * bins_per_radian),
        )
        bins = slice(max(1, round(middle - reach)), round(middle + reach) + 1)
        return _Band(bins, self._delays[bins])

    def _improve(self, mode: _Mode) -> None:
        """Gauss-Newton steps on the bins around the peak."""
        wide, near = self._band(mode, 16), self._band(mode, 6)
        self._spectrum[wide.bins] += mode.weight * _shape(mode, wide)
        target = self._spectrum[near.bins]
        for _ in range(2):
            shape = _shape(mode, near)
            weight, change = _weights(target, shape, shape * (shape - 1))
            step = change / weight if weight else 0j
            longest = _LONGEST_STEP * (1 / self.frames - mode.exponent.real)
            moved = mode.exponent + step * longest / max(abs(step), longest)
            mode.exponent = complex(min(moved.real, -_LEAST_DAMPING / self.rate), moved.imag)
        (mode.weight,) = _weights(target, _shape(mode, near))
        self._spectrum[wide.bins] -= mode.weight * _shape(mode, wide)

    def amplitudes(self, modes: list[_Mode]) -> Complexes:
        """Each mode's complex amplitude a, such that its sample n is Re(a * pole**n)."""
        return np.array([2 * m.weight / -np.expm1(m.exponent * self.frames) for m in modes], complex)

    def _energy(self, mode: _Mode) -> float:
        decay = 2 * mode.exponent.real
        return float(abs(self.amplitudes([mode])[0]) ** 2 / 2 * np.expm1(decay * self.frames) / decay)

    def significant_modes(self) -> list[_Mode]:
        """The modes that stand clear of the residual noise, without those that only cancel another."""

        def noise(mode: _Mode) -> float:
            residual = self._spectrum[self._band(mode, 32).bins]
            rough = residual - ndimage.uniform_filter1d(residual, max(3, len(residual) // 8))
            return float(np.median(np.abs(rough) ** 2) / self.frames)

        least = _RANGE * max(map(self._energy, self.modes), default=0)
        audible = [m for m in self.modes if self._energy(m) > max(least, _MODE_OVER_NOISE * noise(m))]
        return [mode for mode in audible if not any(self._cancels(mode, other) for other in audible)]

    def mode_at(self, hertz: float, modes: list[_Mode]) -> int | None:
        """The index of a partial's mode, which is appended if there is none, unless the peak is mere noise.

        In a room, a partial may be a dense cluster of peaks, among which a free fit wanders off.
        """
        angle = 2 * np.pi * hertz / self.rate
        near = [index for index, mode in enumerate(modes) if abs(mode.exponent.imag / angle - 1) < _IN_TUNE]
        if near:
            return max(near, key=lambda index: self._energy(modes[index]))
        trials = [_Mode(complex(-damping / self.rate, angle)) for damping in np.geomspace(1, 100, 12)]
        for mode in trials:
            band = self._band(mode, 6)
            (mode.weight,) = _weights(self._spectrum[band.bins], _shape(mode, band))
        best = max(trials, key=self._energy)
        if self._energy(best) < _PARTIAL_RANGE * max(map(self._energy, modes)):
            return None
        modes.append(best)
        return len(modes) - 1

    def _cancels(self, mode: _Mode, other: _Mode) -> bool:
        """In a slow attack, a mode only takes away from a stronger one. Phaseless, it would add."""
        joint = mode.exponent + other.exponent.conjugate()
        if abs(joint.imag) > -2 * joint.real or self._energy(mode) >= self._energy(other):
            return False
        own, theirs = self.amplitudes([mode, other])
        return bool((own * theirs.conjugate() / joint).real > self._energy(mode))


def _weights(target: Complexes, *shapes: Complexes) -> list[complex]:
    """Least squares, beside a constant that takes up the attack's click and the skirts of other modes."""
    basis = np.stack([*shapes, np.ones(len(target))], axis=1)
    return [complex(weight) for weight in np.linalg.lstsq(basis, target)[0][:-1]]


def _shape(mode: _Mode, band: _Band) -> Complexes:
    """A mode's spectrum over a band, at weight 1."""
    shape: Complexes = 1 / (1 - np.exp(mode.exponent) * band.delays)
    return shape
