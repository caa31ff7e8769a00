"""Synthesised drums, a plucked string and a bell."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from hemiola.arrays import Floats

RATE = 44_100


@dataclass(frozen=True)
class KitDesign:
    """What sets one kit apart: its tuning, how long it rings, and its share of noise and drive."""

    tuning: float
    ring: float
    noise: float
    drive: float


KITS = {
    "analog": KitDesign(tuning=1.0, ring=1.2, noise=0.15, drive=1.2),
    "acoustic": KitDesign(tuning=1.2, ring=0.8, noise=0.8, drive=1.0),
    "toy": KitDesign(tuning=1.6, ring=0.5, noise=0.35, drive=4.0),
}


def kit(design: KitDesign, rng: np.random.Generator) -> dict[str, Floats]:
    """Ten drums by name, each a mono wave at `RATE`."""
    tuning, ring = design.tuning, design.ring

    def membrane(hertz: float, seconds: float) -> Floats:
        time = _time(seconds * ring)
        phase = 2 * np.pi * np.cumsum(hertz * tuning * (1 + 1.5 * np.exp(-time / 0.015))) / RATE
        body = np.sin(phase) + 0.3 * design.noise * np.sin(1.59 * phase)
        stick = _band(rng.normal(size=len(time)), 800, 5000) * np.exp(-time / 0.006)
        return _decaying(body + design.noise * stick)

    def noise_burst(low_hertz: float, high_hertz: float, seconds: float) -> Floats:
        return _decaying(_band(rng.normal(size=len(_time(seconds * ring))), low_hertz * tuning, high_hertz))

    def metal(low_hertz: float, seconds: float) -> Floats:
        time = _time(seconds * ring)
        squares = signal.square(2 * np.pi * np.outer(time, rng.uniform(250, 900, 6) * tuning)).mean(axis=1)
        return _decaying(_band(squares + 0.5 * design.noise * rng.normal(size=len(time)), low_hertz, 15e3))

    clap = noise_burst(800, 3000, 0.3)
    clap[:1323] *= np.tile(np.exp(-np.arange(441) / 150), 3)
    voices = {
        "kick": (membrane(48, 0.45), 0.9),
        "snare": (0.6 * membrane(180, 0.28) + noise_burst(1200, 9000, 0.28), 0.8),
        "clap": (clap, 0.7),
        "rim": (membrane(520, 0.07), 0.55),
        "hat_closed": (metal(7000, 0.09), 0.4),
        "hat_open": (metal(6500, 0.5), 0.4),
        "tom_low": (membrane(88, 0.55), 0.75),
        "tom_high": (membrane(135, 0.4), 0.75),
        "crash": (metal(2500, 1.5), 0.5),
        "ride": (metal(4500, 1.0), 0.35),
    }
    return {
        name: peaked(np.tanh(design.drive * peaked(wave, 1)), peak) for name, (wave, peak) in voices.items()
    }


def pluck(pitch: int, seconds: float, position: float) -> Floats:
    """A string plucked at `position`, a share of its length from the bridge."""
    time, hertz = _time(seconds), 440 * 2 ** ((pitch - 69) / 12)
    harmonics = np.arange(1, int(8000 / hertz))
    partials = np.sin(2 * np.pi * hertz * np.outer(time, harmonics))
    partials *= np.exp(-np.outer(time, 1.2 + 0.5 * harmonics))
    string = partials @ (np.sin(np.pi * harmonics * position) / harmonics**1.3)
    return peaked(string * np.minimum(1, time / 0.002) * np.minimum(1, time[::-1] / 0.03), 1)


def bell(hertz: float, seconds: float) -> Floats:
    """Ten decaying partials, at the ratios of a church bell to its prime `hertz`."""
    time = _time(seconds)
    ratios = np.array([0.5, 1, 1.19, 1.5, 2, 2.51, 2.99, 4.07, 5.33, 6.74])
    gains = np.array([0.5, 0.7, 0.8, 0.25, 1, 0.3, 0.5, 0.35, 0.2, 0.1])
    partials = np.sin(2 * np.pi * hertz * np.outer(time, ratios)) * np.exp(
        -np.outer(time, 1.8 + 1.3 * ratios)
    )
    return peaked(partials @ gains, 0.8)


def peaked(wave: Floats, peak: float) -> Floats:
    """The wave scaled to this peak."""
    return wave * (peak / float(np.abs(wave).max()))


def _time(seconds: float) -> Floats:
    return np.arange(round(seconds * RATE), dtype=np.float64) / RATE


def _decaying(wave: Floats) -> Floats:
    progress = np.linspace(0, 1, len(wave))
    return wave * np.exp(-5 * progress) * (1 - progress**4)


def _band(wave: Floats, low_hertz: float, high_hertz: float) -> Floats:
    sections = signal.butter(2, (low_hertz, high_hertz), "bandpass", fs=RATE, output="sos")
    return np.asarray(signal.sosfilt(sections, wave))
