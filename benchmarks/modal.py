"""Modal synthesis: how well modes are recovered, the control map, and the bank against scipy."""

import sys

import numpy as np
from matplotlib.figure import Figure
from scipy import signal

from benchmarks.common import DATA, cpu_seconds, print_table
from hemiola import modal
from hemiola.files.audio import read_audio
from hemiola.sound import Sound

RATE = 44_100
# Ways to take a spectrum. The fit itself looks at one like the first, and at neither of the others.
VIEWS = {
    "Whole": lambda x, rate: signal.periodogram(
        x, rate, signal.windows.tukey(2 * len(x), 0.5)[len(x) :], 2**20
    ),
    "First 0.25 s": lambda x, rate: signal.periodogram(x[: rate // 4], rate, "blackmanharris", 2**18),
    "Averaged": lambda x, rate: signal.welch(x, rate, nperseg=4096, nfft=2**16),
}


def cents_off(wanted_hz, found_hz):
    """For each wanted frequency, the distance to the nearest found one, and which that is."""
    cents = np.abs(1200 * np.log2(np.asarray(wanted_hz)[:, None] / found_hz))
    return cents.min(axis=1), cents.argmin(axis=1)


def random_strike(seed, noise_db=None, modes=12):
    """A model and two seconds of its sound. Phases are random, gains span 26 dB, and modes are 3% apart."""
    random = np.random.default_rng(seed)
    hertz = np.sort(random.choice(np.geomspace(100, 12_000, 120), modes, replace=False))
    hertz *= random.uniform(0.995, 1.005, modes)
    dampings = np.exp(random.uniform(0, np.log(np.minimum(150, hertz / 15))))
    model = modal.Model(hertz, dampings, 0.1 * 20 ** -random.random(modes))
    time = np.arange(2 * RATE)[:, None] / RATE
    waves = np.exp(-dampings * time) * np.sin(2 * np.pi * (hertz * time + random.random(modes)))
    samples = np.r_[np.zeros(2000), waves @ model.gains]
    if noise_db is not None:
        samples += np.abs(samples).max() * 10 ** (noise_db / 20) * random.standard_normal(len(samples))
    return model, Sound(samples, RATE)


def strongest_partials(sound, view="Whole"):
    """The five highest peaks above 100 Hz that stand 15 dB clear and lie 3% apart."""
    hertz, power = VIEWS[view](sound.mono().astype(float), sound.rate)
    levels = 10 * np.log10(power + 1e-30)
    peaks, found = signal.find_peaks(levels, levels.max() - 80, prominence=15)[0], []
    for peak in hertz[peaks[np.argsort(-power[peaks], kind="stable")]]:
        if len(found) < 5 and peak > 100 and all(abs(peak / other - 1) > 0.03 for other in found):
            found.append(peak)
    return np.array(found)


def by_lfilter(model, force):
    out = np.zeros(len(force))
    for hertz, damping, gain in zip(model.frequencies_hz, model.dampings, model.gains, strict=True):
        radius, angle = np.exp(-damping / RATE), 2 * np.pi * hertz / RATE
        out += signal.lfilter(
            [0, gain * radius * np.sin(angle)], [1, -2 * radius * np.cos(angle), radius**2], force
        )
    return out


def synthetic_row(noise_db):
    cents, dampings = [], []
    for seed in range(100, 120):
        model, sound = random_strike(seed, noise_db)
        fitted = modal.fit(sound)
        off, nearest = cents_off(model.frequencies_hz, fitted.frequencies_hz)
        cents += list(off)
        dampings += list(100 * np.abs(fitted.dampings[nearest] / model.dampings - 1))
    good = ((np.array(cents) < 1) & (np.array(dampings) < 5)).sum()
    noise = "none" if noise_db is None else f"{noise_db} dB"
    return noise, f"{good} of {len(cents)}", f"{max(cents):.3f}", f"{max(dampings):.2f}%"


def impacts(picture):
    paths = sorted((DATA / "sounds" / "impacts").iterdir())
    figure, rows = Figure(figsize=(3 * len(paths), 8), layout="constrained"), []
    for path, column in zip(paths, figure.subplots(2, len(paths)).T, strict=True):
        sound = read_audio(path)
        model = modal.fit(sound)
        offs = [cents_off(strongest_partials(sound, view), model.frequencies_hz)[0] for view in VIEWS]
        rows.append((path.stem, *(f"{(off < 10).sum()} of 5, worst {off.max():.1f}" for off in offs)))
        copy = modal.strike(
            model, modal.PlayOptions(excite="impulse", seconds=sound.seconds, rate=sound.rate)
        )
        for axes, each, title in zip(column, (sound, copy), (path.stem, "model"), strict=True):
            axes.specgram(each.mono() + 1e-9, NFFT=1024, Fs=each.rate, noverlap=768, vmin=-120, vmax=-30)
            axes.set(title=title, ylim=(0, 14_000))
    print_table(("Strongest partials within 10 cents", *VIEWS), rows)
    if picture:
        figure.savefig(picture, dpi=90)


def control_row(field):
    examples = modal.Gallery().examples()
    controls, models = [getattr(each, field) for each in examples], [each.model for each in examples]
    trained = modal.ControlMap(controls, models)
    ratios = [trained(c).frequencies_hz / m.frequencies_hz for c, m in zip(controls, models, strict=True)]
    seconds = cpu_seconds(lambda: modal.ControlMap(controls, models))
    answer = cpu_seconds(lambda: [trained(controls[0]) for _ in range(100)]) * 10
    return field, f"{np.abs(1200 * np.log2(ratios)).max():.1e}", f"{seconds:.2f} s", f"{answer:.2f} ms"


def speed():
    random = np.random.default_rng(0)
    model = modal.Model(np.geomspace(80, 15_000, 100), random.uniform(1, 30, 100), np.full(100, 0.01))
    noise, options = Sound(random.normal(0, 0.1, 5 * RATE), RATE), modal.PlayOptions(seconds=5)
    ours = cpu_seconds(lambda: modal.resonate(model, noise, options))
    theirs = cpu_seconds(lambda: by_lfilter(model, noise.mono().astype(float)))
    row = (f"{1000 * ours:.0f} ms", f"{1000 * theirs:.0f} ms", f"{theirs / ours:.1f}")
    print_table(("100 modes, 5 s of noise", "One lfilter call for each mode", "Times as fast"), [row])


def main(picture=None):
    header = ("Noise, from the peak", "Within 1 cent and 5%", "Worst cents", "Worst damping")
    print_table(header, map(synthetic_row, (None, -70, -50)))
    impacts(picture)
    print_table(("Control", "Worst cents", "Training", "One answer"), map(control_row, ("point", "drawing")))
    speed()


if __name__ == "__main__":
    main(*sys.argv[1:2])
