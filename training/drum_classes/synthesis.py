"""Random drums, notes and mouth sounds, which stand for the kits and voices that the recordings lack."""

import numpy as np
import scipy.fft

from hemiola.analysis.spectra import ANALYSIS_RATE as RATE

TIME = (np.arange(round(1.28 * RATE)) / RATE).astype(np.float32)
SHORT = TIME[: round(0.64 * RATE)]
MEMBRANE_RATIOS = (1.59, 2.14, 2.3, 2.65, 2.92, 3.5)
SQUARES_HZ = np.array([205, 304, 370, 523, 540, 800])  # the oscillators of an analogue cymbal
CURVE_HZ = np.geomspace(20, RATE / 2, 200)


def between(random, low, high):
    """A number that is even on a logarithmic scale."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def unit(samples):
    return (samples / (np.abs(samples).max() + 1e-12)).astype(np.float32)


def filtered(samples, gains):
    """Through the minimum-phase filter with these gains at `CURVE_HZ`, so that nothing precedes an attack."""
    size = 2048
    logs = np.log(np.interp(np.fft.rfftfreq(size, 1 / RATE), CURVE_HZ, gains) + 1e-4)
    cepstrum = np.fft.irfft(logs) * np.r_[1, np.full(size // 2 - 1, 2), 1, np.zeros(size // 2 - 1)]
    return convolved(samples, np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))[: size // 2])


def convolved(samples, response):
    size = scipy.fft.next_fast_len(len(samples) + len(response), real=True)
    ours, theirs = (scipy.fft.rfft(each.astype(np.float32), size) for each in (samples, response))
    return scipy.fft.irfft(ours * theirs, size)[: len(samples)]


def band(low, high, order=2):
    return ((1 + (low / CURVE_HZ) ** (2 * order)) * (1 + (CURVE_HZ / high) ** (2 * order))) ** -0.5


def ripple(random, decibels, points=10):
    """A random smooth equaliser."""
    places = np.linspace(0, points - 1, len(CURVE_HZ))
    return 10 ** (np.interp(places, np.arange(points), random.normal(0, decibels, points)) / 20)


def noise(random, low, high, time=SHORT, order=2, rough_db=3):
    white = random.standard_normal(len(time), np.float32)
    return unit(filtered(white, band(low, high, order) * ripple(random, rough_db, 30)))


def decay(seconds, time=SHORT, shape=1.0):
    return np.exp(-np.minimum((time / np.float32(seconds)) ** np.float32(shape), 30))


def swept(hertz, ratio, seconds, time=SHORT):
    """A sine that falls to `hertz` from `ratio` times that."""
    return np.sin(np.float32(2 * np.pi * hertz) * (time + (ratio - 1) * seconds * (1 - decay(seconds, time))))


def membrane(random, hertz, seconds, level, time=SHORT):
    bend = random.uniform(1, 1.2)
    return sum(
        level
        * random.random()
        * swept(hertz * ratio * random.uniform(0.93, 1.07), bend, 0.06, time)
        * decay(seconds * random.uniform(0.2, 0.8), time)
        for ratio in MEMBRANE_RATIOS
    )


def kick(random):
    hertz, acoustic = between(random, 38, 72), random.random() < 0.45
    seconds = between(random, 0.025, 0.11 if acoustic else 0.35)
    ratio = between(random, 1.1, 2) if acoustic else between(random, 1.3, 14)
    sound = swept(hertz, ratio, between(random, 0.006, 0.05)) * decay(seconds, shape=random.uniform(1, 2))
    if acoustic:
        sound += membrane(random, hertz, seconds, between(random, 0.1, 0.6))
        sound += (
            between(random, 0.1, 0.8) * noise(random, 50, between(random, 150, 900), order=1) * decay(0.03)
        )
    click = noise(random, between(random, 200, 2500), between(random, 2500, 8000))
    return sound + between(random, 0.005, 1.2) * click * decay(between(random, 0.002, 0.015))


def tom(random):
    hertz, seconds = between(random, 72, 240), between(random, 0.07, 0.4)
    sound = swept(hertz, between(random, 1.03, 1.7), between(random, 0.03, 0.2), TIME) * decay(seconds, TIME)
    if random.random() < 0.65:
        sound += membrane(random, hertz, seconds, between(random, 0.08, 0.7), TIME)
    if random.random() < 0.3:  # the snare's wires buzz along, or the room rings
        buzz = noise(random, 200, between(random, 1500, 8000), TIME, order=1)
        sound += between(random, 0.02, 0.25) * buzz * decay(between(random, 0.04, 0.15), TIME)
    stick = noise(random, between(random, 100, 800), between(random, 1000, 7000), TIME, order=1)
    return sound + between(random, 0.02, 0.6) * stick * decay(between(random, 0.004, 0.05), TIME)


def machine_tom(random):
    """A falling sine, perhaps short, over noise that darkens as it dies away."""
    hertz, seconds = between(random, 80, 260), between(random, 0.035, 0.25)
    sound = swept(hertz, between(random, 1.02, 2.2), between(random, 0.02, 0.25), TIME)
    sound *= decay(seconds, TIME, random.uniform(1, 2))
    skin = noise(random, 100, between(random, 250, 1500), TIME) * decay(
        seconds * random.uniform(0.5, 1.2), TIME
    )
    top = noise(random, 800, between(random, 2000, 9000), TIME, order=1) * decay(
        seconds * random.uniform(0.1, 0.5), TIME
    )
    return sound + between(random, 0.005, 0.4) * skin + between(random, 0.003, 0.2) * top


def snare(random):
    hertz, seconds = between(random, 125, 360), between(random, 0.015, 0.09)
    sound = swept(hertz, 1 + between(random, 0.02, 4), between(random, 0.004, 0.025)) * decay(seconds)
    sound += membrane(random, hertz, seconds * between(random, 0.7, 3), between(random, 0.05, 0.7))
    wires = noise(random, between(random, 150, 2500), between(random, 2500, 15_000), order=1)
    return sound + between(random, 0.12, 4) * wires * decay(
        between(random, 0.025, 0.22), shape=between(random, 0.9, 3)
    )


def machine_snare(random):
    """A quick, deep sweep under noise, which may be gated like a reverb."""
    sweep = swept(between(random, 90, 220), between(random, 1.5, 10), between(random, 0.004, 0.03))
    wash = noise(random, between(random, 100, 1500), between(random, 3000, 14_000), order=1)
    wash *= decay(between(random, 0.03, 0.4), shape=between(random, 1, 6))
    return sweep * decay(between(random, 0.015, 0.07)) + between(random, 0.2, 2) * wash


def rim(random):
    """A side stick, which drummers and annotators count as the snare."""
    partials = (between(random, 250, 550), *(between(random, 500, 2600) for _ in range(4)))
    sound = sum(random.random() * swept(hz, 1, 1) * decay(between(random, 0.005, 0.025)) for hz in partials)
    return sound + between(random, 0.3, 2) * noise(random, 400, 6000, order=1) * decay(
        between(random, 0.004, 0.03)
    )


def clap(random):
    bursts = np.cumsum([0, *(between(random, 0.005, 0.014) for _ in range(random.choice([0, 1, 2, 3, 3])))])
    quick, tail = between(random, 0.002, 0.007), between(random, 0.012, 0.09)
    envelope = sum(random.uniform(0.4, 1) * (at <= SHORT) * decay(quick, np.abs(SHORT - at)) for at in bursts)
    envelope += between(random, 0.05, 0.7) * (bursts[-1] <= SHORT) * decay(tail, np.abs(SHORT - bursts[-1]))
    low = between(random, 550, 1300)
    top = between(random, 0.03, 0.4) * noise(random, 2000, 10_000)
    return (noise(random, low, low * between(random, 1.2, 4), order=random.integers(1, 4)) + top) * envelope


def metal(random, low, high, order):
    """Noise, many partials or six square waves, between two frequencies."""
    kind = random.random()
    if kind < 0.2:
        tuning = between(random, 0.8, 1.8) * random.uniform(0.95, 1.05, 6)
        source = sum(np.sign(swept(hertz, 1, 1, TIME)) for hertz in SQUARES_HZ * tuning)
    else:
        bins = len(TIME) // 2 + 1
        partials = (random.random(bins) < between(random, 0.005, 0.1)) * random.exponential(size=bins)
        hiss = between(random, 0.02, 1)
        source = scipy.fft.irfft((partials + hiss) * np.exp(2j * np.pi * random.random(bins)))
    body = between(random, 0.003, 0.2) * band(300, 3000) * (kind >= 0.2)
    return unit(filtered(source, (band(low, high, order) + body) * ripple(random, 3, 40)))


def hat(random, seconds=(0.007, 0.06), shape=(0.8, 1.4)):
    sound = metal(random, between(random, 2500, 10_000), between(random, 8000, 20_000), random.integers(1, 4))
    sound *= decay(between(random, *seconds), TIME, random.uniform(*shape))
    sound *= 1 - decay(between(random, 0.0002, 0.005), TIME)
    stick = noise(random, 150, 2500, TIME) * decay(between(random, 0.004, 0.02), TIME)
    return sound + between(random, 0.005, 0.6) * stick


def open_hat(random):
    """A machine's dies away evenly. Two real cymbals sizzle against each other, over a low clang."""
    if random.random() < 0.5:
        return hat(random, (0.07, 0.35), (1, 4))
    seconds, centre = between(random, 0.12, 0.9), between(random, 350, 800)
    sizzle = noise(random, between(random, 1000, 5000), 14_000, TIME, order=1)
    clang = between(random, 0.1, 1.2) * metal(random, centre, centre * 1.3, 4)
    sound = sizzle + between(random, 0.3, 1.5) * metal(random, between(random, 700, 3000), 12_000, 2) + clang
    rattle = 1 + random.uniform(0, 0.5) * swept(between(random, 4, 14), 1, 1, TIME)
    return sound * rattle * decay(seconds, TIME, random.uniform(1, 2))


def pedal_hat(random):
    """The cymbals close on each other, and the stand thumps."""
    chick = metal(random, between(random, 400, 3000), between(random, 6000, 14_000), 1)
    chick *= decay(between(random, 0.01, 0.05), TIME) * (1 - decay(between(random, 0.001, 0.01), TIME))
    thump = noise(random, 40, between(random, 100, 500), TIME) * decay(between(random, 0.02, 0.1), TIME)
    return chick + between(random, 0.02, 0.4) * thump


def cymbal(random):
    seconds, is_ride = between(random, 0.35, 1.6), random.random() < 0.5
    wash = metal(random, between(random, 400, 4500), between(random, 4000, 12_000), random.integers(1, 3))
    wash *= decay(seconds, TIME)
    top = metal(random, between(random, 3000, 7000), 16_000, 2)
    if is_ride:
        return wash + between(random, 0.7, 4) * top * decay(between(random, 0.01, 0.15), TIME)
    swell = 1 - random.random() * decay(between(random, 0.005, 0.06), TIME)
    return (wash + between(random, 0.2, 1.5) * top * decay(seconds * random.uniform(0.3, 0.8), TIME)) * swell


def note(random, pitches=(36, 90)):
    """A plucked, struck or held note or chord, which is no drum."""
    root, slope, seconds = random.uniform(*pitches), random.uniform(0.5, 2), between(random, 0.15, 4)
    sound, damping = np.zeros_like(TIME), random.uniform(0, 0.8)
    for interval in (0, random.choice([3, 4]), 7)[: 3 if root > 48 and random.random() < 0.3 else 1]:
        hertz = 440 * 2 ** ((root + interval - 69) / 12)
        for number in range(1, min(int(9000 / hertz), 12) + 1):
            level = random.uniform(0.3, 1) / number**slope
            sound += level * swept(hertz * number, 1, 1, TIME) * decay(seconds / number**damping, TIME)
    pluck = between(random, 0.005, 0.3) * noise(random, 200, 4000, TIME) * decay(0.008, TIME)
    return sound * (1 - decay(between(random, 0.0005, 0.03), TIME)) + pluck


def hiss(random, low, high, rise, seconds, rough_db=5):
    """Air through the mouth: noise with resonances, which is held and then stopped."""
    envelope = (1 - decay(rise)) * decay(seconds, shape=random.uniform(1.2, 4))
    return noise(random, low, high, rough_db=rough_db) * envelope


def mouth_kick(random):
    """A b or p, perhaps with a hummed vowel."""
    hertz = between(random, 55, 190)
    sound = swept(hertz, between(random, 1.1, 2.5), 0.015) * decay(between(random, 0.012, 0.06))
    sound += between(random, 0.3, 2) * hiss(
        random, 40, between(random, 120, 500), 0.002, between(random, 0.015, 0.06)
    )
    if random.random() < 0.3:
        vowel = sum(swept(hertz * number, 1.2, 0.05) / number**1.7 for number in range(1, 7))
        sound += between(random, 0.1, 0.7) * vowel * decay(between(random, 0.05, 0.15), shape=3)
    return sound + between(random, 0.02, 0.4) * hiss(random, 400, 5000, 0.0005, between(random, 0.005, 0.03))


def mouth_snare(random):
    """A pf or psh, which begins on the lips, or a k."""
    seconds = between(random, 0.04, 0.17)
    if random.random() < 0.5:
        air = hiss(random, between(random, 500, 2500), between(random, 4000, 12_000), 0.006, seconds)
        return air + between(random, 0.2, 5) * unit(mouth_kick(random)) * decay(0.03)
    centre = between(random, 900, 2600)
    burst = hiss(random, centre / 2, centre * 1.5, 0.0005, between(random, 0.008, 0.03))
    return burst + between(random, 0.1, 1.5) * hiss(random, centre * 0.7, centre * 2.5, 0.005, seconds)


def mouth_hat(random):
    """A t or ts."""
    seconds = between(random, 0.015, 0.07) if random.random() < 0.8 else between(random, 0.07, 0.25)
    air = hiss(random, between(random, 3000, 7000), 13_000, between(random, 0.001, 0.012), seconds)
    air += between(random, 0.01, 0.5) * hiss(random, 60, between(random, 200, 1500), 0.002, 0.015)  # the puff
    return air + between(random, 0.05, 1.5) * hiss(random, between(random, 300, 2500), 7000, 0.0005, 0.008)


def breath(random):
    """Air drawn through an open mouth. It has no burst, and holds or swells until it stops."""
    low, high = between(random, 300, 1400), between(random, 2000, 9000)
    seconds = between(random, 0.15, 0.5)
    swell = (1 - decay(between(random, 0.005, 0.1))) * np.exp(random.uniform(-0.5, 1.5) * SHORT / seconds)
    air = noise(random, low, high, order=random.integers(1, 3), rough_db=4)
    return air * swell * decay(seconds, shape=between(random, 2, 10))


def mouth_open_hat(random):
    """A tsss, which is held as long as a breath, but is struck and far brighter."""
    air = hiss(
        random, between(random, 3000, 6500), 13_000, between(random, 0.001, 0.02), between(random, 0.12, 0.45)
    )
    return air + between(random, 0.2, 2) * hiss(random, between(random, 500, 3000), 9000, 0.0005, 0.01)


DRUMS = {
    "kick": (kick,),
    "snare": (snare, snare, snare, snare, machine_snare, rim),
    "hat": (hat, hat, hat, open_hat, open_hat, open_hat, pedal_hat),
    "tom": (tom, tom, machine_tom),
    "cymbal": (cymbal,),
    "clap": (clap,),
    "other": (note,),
}
MOUTH = {"kick": mouth_kick, "snare": mouth_snare, "hat": mouth_hat}
