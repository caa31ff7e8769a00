"""The wavefolder: agreement with SPICE, aliasing, and speed against plain oversampling in scipy."""

import numpy as np
from scipy import signal

from benchmarks.common import DATA, cpu_seconds, print_table
from hemiola import fold
from hemiola.fold import FoldOptions
from hemiola.sound import Sound
from tests.m4l.genexpr import Gen, embedded

RATE = 44_100
LOADS = (1000, 5000, 7500, 10_000, 50_000)
PAPER_HZ = (1009, 2145, 4186)
_SETTLING_FRAMES = 400


def aliasing_db(process, hertz, frames=RATE):
    """Power between the harmonics of a 1 V sine over the power on them, from 100 Hz to 20 kHz."""
    sine = np.sin(2 * np.pi * hertz * np.arange(frames + 2 * _SETTLING_FRAMES) / RATE)
    steady = process(sine)[_SETTLING_FRAMES:-_SETTLING_FRAMES]
    power = np.abs(np.fft.rfft(steady * signal.windows.kaiser(frames, 16))) ** 2
    bins_hz = np.fft.rfftfreq(frames, 1 / RATE)
    on_harmonic = np.abs(bins_hz - hertz * np.round(bins_hz / hertz)) < 5.5 * RATE / frames
    audible = (bins_hz > 100) & (bins_hz < 20_000)
    return 10 * np.log10(power[audible & ~on_harmonic].sum() / power[audible & on_harmonic].sum())


def rendered(**options):
    return lambda samples: fold.render(Sound(samples, RATE), FoldOptions(**options)).mono()


def in_the_device(**params):
    def process(samples):
        gen = Gen(embedded("Fold"), RATE).set(**{f"p_{name}": value for name, value in params.items()})
        return gen.settle().process(np.c_[samples, samples])[:, 0]

    return process


def device_stage():
    """A drive of 4 undoes the cascade's quarter, so the one stage sees 1 V."""
    return in_the_device(stages=1, drive=4, load=50_000, saturate=0)


def plain_scipy(samples):
    return signal.resample_poly(fold.output_volts(signal.resample_poly(samples, 8, 1), load=50_000), 1, 8)


def spice_errors_mv(data):
    """For each load, the worst error of a render of the sweep, slowed a hundredfold."""
    volts, *measured = np.loadtxt(data / "fold" / "spice.csv", delimiter=",", skiprows=1).T
    ramp = np.linspace(volts[0], volts[-1], 100 * (len(volts) - 1) + 1)
    renders = [rendered(circuit=True, load=load)(ramp)[::100] for load in LOADS]
    return 1000 * np.abs(np.array(renders) - measured).max(axis=1)


def aliasing():
    stage = {"circuit": True, "load": 50_000}
    settings = {
        "Plain": rendered(**stage, oversample=1, antialias=False),
        "8× in scipy": plain_scipy,
        "2× with antiderivative": rendered(**stage, oversample=2),
        "The device": device_stage(),
        "Default": rendered(**stage),
        "Default cascade of four, in the device": in_the_device(),
        "Default cascade of four": rendered(),
    }
    rows = [
        (name, *(f"{aliasing_db(each, hz, RATE // 2):.0f}" for hz in PAPER_HZ))
        for name, each in settings.items()
    ]
    print_table(("Aliasing in dB", *(f"{hertz} Hz" for hertz in PAPER_HZ)), rows)
    worst = max(aliasing_db(settings["Default"], hertz) for hertz in np.linspace(101, 4200, 60))
    print(f"The worst of 60 tones up to 4.2 kHz at the default quality: {worst:.0f} dB\n")


def speed():
    stereo = Sound(np.random.default_rng(0).uniform(-1, 1, (5 * RATE, 2)), RATE)
    sine = np.sin(2 * np.pi * 2145 * np.arange(5 * RATE) / RATE)
    paper = rendered(circuit=True, load=50_000, oversample=2)
    ours, theirs = cpu_seconds(lambda: paper(sine)), cpu_seconds(lambda: plain_scipy(sine))
    cascade = cpu_seconds(lambda: fold.render(stereo))
    rows = [
        (
            "2× with antiderivative",
            f"{1000 * ours:.0f} ms",
            f"{theirs / ours:.0f} times as fast as 8× in scipy",
        ),
        ("Four stages, stereo, default", f"{1000 * cascade:.0f} ms", f"{5 / cascade:.0f} times real time"),
    ]
    print_table(("5 s of audio", "Time", "Ratio"), rows)


def main():
    print_table(
        ("Load in ohms", *LOADS), [("Worst error in mV", *(f"{e:.2f}" for e in spice_errors_mv(DATA)))]
    )
    aliasing()
    speed()


if __name__ == "__main__":
    main()
