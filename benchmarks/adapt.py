"""Adapt's features against known answers and peers, its speed, and its memory on long takes."""

import tempfile
from pathlib import Path

import librosa
import mir_eval
import numpy as np
import soxr
from scipy.stats import spearmanr

from benchmarks.common import DATA, cpu_seconds, print_table
from benchmarks.scale import cost
from hemiola import adaptive
from hemiola.adaptive.options import SHIPPED_PRESETS
from hemiola.files.audio import read_audio, write_blocks
from hemiola.sound import Sound
from hemiola_bridge.core import home
from tests.adaptive.playing import Heard, bowed, faded, hertz, pluck, rest, sine

RATE = 44_100
SOLO = DATA / "sounds" / "solo"
NAMED = {"guitar_E2.flac": 40, "guitar_G3.flac": 55, "guitar_E4.flac": 64, "violin_B3.wav": 59}


def named_notes():
    rows = []
    for name, pitch in NAMED.items():
        wave = read_audio(SOLO / name).mono()
        ours = Heard([wave], RATE, "pitch").during("pitch", 0.15, 2)
        theirs = librosa.yin(wave, fmin=45, fmax=4200, sr=RATE, hop_length=220)[30:400]
        cents = [1200 * np.log2(hz / hertz(pitch)) for hz in (ours, theirs)]
        rows.append([name, *(f"{np.median(each):+.1f}, {np.mean(abs(each) < 20):.0%}" for each in cents)])
    print_table(["Note", "Median cents off, and hops within 20", "librosa's YIN"], rows)


def spliced_guitar(rng):
    """Recorded notes, transposed, over 12 dB. Each ends within 20 ms of the next one's start."""
    notes = [read_audio(SOLO / name).mono() for name in NAMED if "guitar" in name]
    starts = np.cumsum(rng.uniform(0.12, 0.5, 41))
    wave = rest(starts[-1] + 1, RATE)
    for start, seconds in zip(starts, np.diff(starts), strict=False):
        note = soxr.resample(notes[rng.integers(3)][:RATE], RATE, RATE / 2 ** (rng.integers(6) / 12))
        note = faded(note[: round((seconds + rng.uniform(-0.02, 0.02)) * RATE)], RATE, rise=1e-4)
        wave[round(start * RATE) :][: len(note)] += note / abs(note).max() * 10 ** rng.uniform(-0.7, -0.1)
    return wave, starts[:-1]


def slurred_line(rng):
    """One bow stroke with vibrato, through steps of up to a fifth."""
    lengths = np.round(rng.uniform(0.2, 0.5, 40) * RATE).astype(int)
    pitches = [62]
    while len(pitches) < len(lengths):
        step = rng.integers(1, 8)
        pitches.append(pitches[-1] + (step if rng.uniform(55, 80) > pitches[-1] else -step))
    line = np.repeat(pitches, lengths) + 0.3 * sine(5.5, lengths.sum() / RATE, RATE, 1)
    return bowed(line, RATE), np.r_[0, np.cumsum(lengths)[:-1]] / RATE


def f_and_lateness(found, truth):
    """The F-measure within 50 ms once the median lateness is taken off, since a live detector is late."""
    offsets = np.subtract.outer(found, truth)
    late = np.median(offsets[np.arange(len(found)), abs(offsets).argmin(axis=1)])
    return mir_eval.onset.f_measure(truth, found - late)[0], late


def onsets():
    rows = []
    for name, make, kind in (
        ("Spliced guitar", spliced_guitar, "picked"),
        ("Slurs", slurred_line, "slurred"),
    ):
        scores = []
        for seed in range(10, 15):
            rng = np.random.default_rng(seed)
            wave, truth = make(rng)
            wave += rng.normal(0, 3e-4, len(wave))
            heard = Heard([wave], RATE, ("onset", kind))
            theirs = librosa.onset.onset_detect(y=wave, sr=RATE, units="time")
            ours = heard.rises("onset")
            scores.append(
                [
                    *f_and_lateness(ours, truth),
                    len(heard.rises(kind)) / len(ours),
                    f_and_lateness(theirs, truth)[0],
                ]
            )
        score, late, share, peer = np.mean(scores, axis=0)
        rows.append([name, f"{score:.3f}", f"{1000 * late:.0f} ms", f"{share:.0%} {kind}", f"{peer:.3f}"])
    print_table(["200 notes", "Onset F-measure", "Lateness", "Kind", "librosa, offline"], rows)


def picking():
    rng = np.random.default_rng(1)
    positions = rng.uniform(0.05, 0.5, 200)
    notes = [
        pluck(
            rng.uniform(40, 72), 0.2, RATE, 0.5, at, slope=rng.uniform(0.8, 2), stiffness=rng.uniform(0, 5e-5)
        )
        for at in positions
    ]
    noisy = [note + rng.normal(0, 3e-4, len(note)) for note in notes]
    heard, times = Heard(noisy, RATE, "pick_position,rolloff,centroid"), 0.2 * np.arange(len(notes))
    ours = heard.at("pick_position", times + 0.17)
    ratio = heard.at("rolloff", times + 0.06) / heard.at("centroid", times + 0.06)
    ranks = [f"{abs(spearmanr(each, positions)[0]):.2f}" for each in (ours, ratio)]
    print_table(
        ["Picking position", "Rank correlation", "Within 2% of the string"],
        [
            ["Comb fit", ranks[0], f"{np.mean(abs(ours - positions) < 0.02):.0%}"],
            ["Bosley's ratio", ranks[1], ""],
        ],
    )


def speed():
    guitar = np.tile(read_audio(home.samples_folder() / "guitar.flac").mono(), 3)
    mono = Sound(guitar, RATE)
    takes = [
        (mono, False),
        (mono.resampled(96_000).stereo(), False),
        (Sound(np.column_stack([np.roll(guitar, 9000 * n) / 3 for n in range(6)]), RATE), True),
    ]
    peer = cpu_seconds(lambda: librosa.yin(guitar, fmin=45, fmax=4200, sr=RATE, hop_length=220), repeats=3)
    rows = []
    for preset in SHIPPED_PRESETS:
        times = []
        for sound, strings in takes:
            options = adaptive.AdaptOptions(preset=preset, strings=strings, tail=0)
            times.append(cpu_seconds(lambda s=sound, o=options: adaptive.render(s, o), repeats=2))
        rows.append(
            [f"`{preset}`", *(f"{mono.seconds / each:.0f}×" for each in times), f"{times[0] / peer:.1f}"]
        )
    print_table(
        ["Times real time", "44.1 kHz", "96 kHz stereo", "Six strings", "Time over librosa's YIN"], rows
    )


def memory():
    guitar, row = read_audio(home.samples_folder() / "guitar.flac"), []
    with tempfile.TemporaryDirectory() as name:
        source = Path(name) / "take.wav"
        for minutes in (3, 30):
            write_blocks(
                source, [guitar.samples] * round(60 * minutes / guitar.seconds), rate=RATE, channels=1
            )
            row.append(cost("adapt IN --preset bow-delay -o out.wav", source, Path(name)))
    print_table(["3 minutes", "30 minutes"], [row])


def main():
    for measure in (named_notes, onsets, picking, speed, memory):
        measure()


if __name__ == "__main__":
    main()
