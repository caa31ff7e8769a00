"""Time and memory of each command at a usual size and at ten times that, start-up included."""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from benchmarks.common import print_table
from hemiola.files.audio import read_audio, write_audio
from hemiola.files.midi import read_midi, write_midi
from hemiola.sound import Sound
from hemiola_bridge.core import home

SAMPLES = home.samples_folder()
# A command, the sample that is repeated to make its input, and the usual number of repeats.
CASES = [
    ("drums IN -o out", "groove.mid", 1),
    ("transcribe IN -o out.musicxml", "piano.mid", 10),
    ("resynth IN --corpus KITS -o out.wav", "loops/break.flac", 2),
    ("fold IN -o out.wav", "guitar.flac", 5),
    ("modal fit IN -o out.json", "strike.flac", 1),
    ("adapt IN --preset bow-delay -o out.wav", "guitar.flac", 5),
]


def repeated(sample, times, folder):
    """Write the sample `times` over, and return its path and its size in words."""
    path = folder / Path(sample).name
    if path.suffix == ".mid":
        clip = read_midi(SAMPLES / sample)
        shifts = [turn * clip.loop_beats for turn in range(times)]
        notes = tuple(replace(n, start_beats=n.start_beats + shift) for shift in shifts for n in clip.notes)
        write_midi(path, replace(clip, notes=notes, controls=(), length_beats=times * clip.loop_beats))
        return path, f"{len(notes):,} notes"
    sound = read_audio(SAMPLES / sample).stereo()
    write_audio(path, Sound(np.tile(sound.samples, (times, 1)), sound.rate))
    return path, f"{times * sound.seconds:g} s"


def cost(line, source, folder):
    """Processor seconds and peak megabytes, sampled as the command runs."""
    places = {"IN": str(source), "KITS": str(SAMPLES / "kits")}
    command = [
        sys.executable,
        "-m",
        "hemiola_bridge",
        *(places.get(word, word) for word in line.split()),
        "--force",
    ]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen(command, cwd=folder, env=os.environ | {"HEMIOLA_HOME": str(folder)}, **quiet)
    seconds = peak = 0
    while True:
        try:
            seconds, peak = sum(process.cpu_times()[:2]), max(peak, process.memory_info().rss)
            if process.wait(0.01):
                raise SystemExit(f"hemiola {line} failed")
            return f"{seconds:.1f} s, {peak / 2**20:.0f} MB"
        except psutil.TimeoutExpired:
            pass


def main():
    rows = []
    for line, sample, usual in CASES:
        with tempfile.TemporaryDirectory() as name:
            folder, row = Path(name), [f"`{line.split(' IN')[0]}`"]
            cost(line, SAMPLES / sample, folder)  # compiles, and indexes the kits
            for times in (usual, 10 * usual):
                source, size = repeated(sample, times, folder)
                row += [size, cost(line, source, folder)]
            rows.append(row)
    print_table(["Command", "Usual input", "Cost", "Ten times that", "Cost"], rows)


if __name__ == "__main__":
    main()
