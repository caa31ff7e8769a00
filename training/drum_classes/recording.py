"""What tuning, rooms, microphones and mixing do to a sound."""

import numpy as np
import soxr

from training.drum_classes.synthesis import RATE, band, between, convolved, decay, filtered, ripple, unit


def at_speed(samples, speed):
    return soxr.resample(samples, RATE * speed, RATE, "LQ")


def varied(random, samples, semitones):
    """Another drum of the same kind: retuned, equalised, and perhaps damped or driven."""
    samples = at_speed(samples, 2 ** (random.normal(0, semitones) / 12))
    samples = unit(filtered(samples, ripple(random, 3.5)))
    if random.random() < 0.25:
        # No faster than the sound's own decay, or a cymbal would become a hi-hat.
        samples *= decay(between(random, 2, 8) * ring_seconds(samples), np.arange(len(samples)) / RATE)
    if random.random() < 0.25:
        samples = np.tanh(between(random, 1, 4) * samples)
    return unit(samples)


def stroke(random, samples):
    """The same drum struck again, which never sounds quite the same."""
    samples = filtered(at_speed(samples, 1 + random.normal(0, 0.004)), ripple(random, 2, 24))
    if random.random() < 0.5:
        samples *= decay(between(random, 3, 12) * ring_seconds(samples), np.arange(len(samples)) / RATE)
    return samples


def ring_seconds(samples):
    """The time in which four fifths of the energy has sounded."""
    energy = np.cumsum(samples**2)
    return (np.searchsorted(energy, 0.8 * energy[-1]) + 1) / RATE


def recorded(random, signal, *, roughness):
    """Through a room and a microphone. `roughness`, from 0 to 1, is how likely they are to be poor."""
    signal = unit(signal)
    if random.random() < 0.15 + 0.4 * roughness:
        time = np.arange(RATE // 2) / RATE
        room = random.standard_normal(len(time)) * decay(between(random, 0.02, 0.16), time) * (time > 0.004)
        room = filtered(room, band(100, between(random, 2000, 10_000), 1))
        signal = signal + between(random, 0.04, 0.45) * convolved(signal, room / np.linalg.norm(room))
    low = between(random, 50, 250) if random.random() < 0.4 * roughness else 15
    high = between(random, 4000, 14_000) if random.random() < 0.5 * roughness else 30_000
    gains = band(low, 1e6) * band(1, high, random.choice([2, 8])) * ripple(random, 1 + 3 * roughness, 7)
    signal = unit(filtered(signal, gains))
    if random.random() < 0.3:
        signal = unit(np.tanh(between(random, 1, 3) * signal))
    if random.random() < 0.25 + 0.6 * roughness:
        floor = filtered(
            random.standard_normal(len(signal), np.float32), band(20, between(random, 100, 9000), 1)
        )
        signal = signal + between(random, 1e-4, 1e-2) * unit(floor)
    return signal.astype(np.float32)
