"""Synthetic playing, whose answers are known."""

import numpy as np

from hemiola import adaptive
from hemiola.sound import Sound

RATES = (44_100, 48_000, 96_000)


def hertz(pitch):
    return 440 * 2 ** ((np.asarray(pitch) - 69) / 12)


def clock(seconds, rate):
    return np.arange(round(seconds * rate)) / rate


def faded(wave, rate, rise=0.002, fall=0.03):
    time = np.arange(len(wave)) / rate
    return wave * np.minimum(1, time / rise) * np.minimum(1, time[::-1] / fall)


def sine(hz, seconds, rate, peak=0.5):
    return peak * np.sin(2 * np.pi * hz * clock(seconds, rate))


def pluck(pitch, seconds, rate, peak=0.5, position=0.2, *, slope=1.3, stiffness=0.0):
    time, numbers = clock(seconds, rate), np.arange(1, min(30, int(8000 / hertz(pitch))))
    wave = np.zeros(len(time))
    for number in numbers:
        hz = hertz(pitch) * number * np.sqrt(1 + stiffness * number**2)
        gain = np.sin(np.pi * number * position) / number**slope
        wave += gain * np.sin(2 * np.pi * hz * time) * np.exp(-time * (1.2 + 0.5 * number))
    wave = faded(wave, rate)
    return peak * wave / np.abs(wave).max()


def bowed(pitches, rate, peak=0.5, direction=1):
    """Helmholtz motion, a short slip and a long stick, with a pitch for every sample."""
    phase = 2 * np.pi * np.cumsum(hertz(pitches)) / rate
    wave = sum(np.sinc(number / 6) * np.cos(number * phase) for number in range(1, 7))
    return direction * peak * faded(wave / np.abs(wave).max(), rate, rise=0.02)


def stroke(pitch, seconds, rate, **how):
    return bowed(np.full(round(seconds * rate), pitch), rate, **how)


def rest(seconds, rate):
    return np.zeros(round(seconds * rate))


class Heard:
    """The features of the waves, played one after another."""

    def __init__(self, waves, rate, names, *, preset=None, **options):
        options = adaptive.AdaptOptions(streams=names, **options)
        self.streams = adaptive.follow(Sound(np.concatenate(waves), rate), options, preset=preset)

    def at(self, name, seconds, string=0):
        return self.streams.values[name][np.searchsorted(self.streams.seconds, seconds), string]

    def during(self, name, start, stop):
        return self.streams.values[name][slice(*np.searchsorted(self.streams.seconds, [start, stop])), 0]

    def rises(self, name, string=0):
        return self.streams.seconds[np.diff(self.streams.values[name][:, string], prepend=0) > 0]


def rendered(waves, rate, preset, **options):
    sound = Sound(np.concatenate(waves), rate)
    if isinstance(preset, str):
        return adaptive.render(sound, adaptive.AdaptOptions(preset=preset, **options))
    return adaptive.render(sound, adaptive.AdaptOptions(**options), preset=preset)


def part(sound, start, stop):
    return sound.samples[round(start * sound.rate) : round(stop * sound.rate)].astype(float)


def rms(sound, start, stop):
    """Of each channel."""
    return np.sqrt((part(sound, start, stop) ** 2).mean(axis=0))


def strength(sound, hz, start, stop):
    """The amplitude of one frequency, over both channels."""
    samples = part(sound, start, stop)
    window = np.hanning(len(samples))
    probe = window * np.exp(2j * np.pi * hz * np.arange(len(samples)) / sound.rate)
    return np.sqrt((np.abs(probe @ samples) ** 2).mean()) * 2 / window.sum()


def written(folder, text):
    (folder / "mine.toml").write_text(f"version = 1\n{text}", encoding="utf-8")
    return adaptive.read_preset(folder / "mine.toml")
