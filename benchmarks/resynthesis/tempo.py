"""Tempo, first beat and length of loops, with no name or tag to go by."""

import csv

import numpy as np

from benchmarks.common import print_table
from benchmarks.resynthesis.material import RECORDINGS, RENDERED, SOUNDS
from hemiola.analysis import with_essentia
from hemiola.analysis.onsets import find_onsets
from hemiola.analysis.spectra import analysis_signal
from hemiola.analysis.tempo import loop_timing
from hemiola.files.audio import read_audio
from hemiola.sound import Sound

MP3_DELAY_SECONDS = 0.023  # where the first beat of the produced loops lies


def produced_loops():
    """Each as (sound, tempo, first beat in seconds, beats)."""
    with (SOUNDS / "tempo-loops" / "index.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            sound, bpm = read_audio(SOUNDS / "tempo-loops" / row["name"]), float(row["bpm"])
            yield sound, bpm, MP3_DELAY_SECONDS, 4 * round(sound.seconds * bpm / 240)


def played_loops():
    for path in RENDERED:
        yield read_audio(path), float(path.stem.split("_")[2]), 0, 8


def recorded_loops():
    """Four bars of each recording, cut at its annotated bar lines."""
    for path in RECORDINGS:
        sound, beats = read_audio(path), np.loadtxt(path.with_suffix(".beats"))
        start, stop = beats[beats[:, 1] == 1, 0][[1, 5]]
        part = sound.samples[round(start * sound.rate) : round(stop * sound.rate)]
        yield Sound(part, sound.rate), 16 * 60 * sound.rate / len(part), 0, 16


def disguised(loops, *, speed=0.0):
    """With up to half a second of silence ahead and a second behind, and up to `speed` faster or slower."""
    random = np.random.default_rng(0)
    for sound, bpm, first, beats in loops:
        before, after = (random.uniform(0, [0.5, 1]) * sound.rate).astype(int)
        rate = round(sound.rate * (1 + random.uniform(-speed, speed)))
        first = (first * sound.rate + before) / rate
        yield Sound(np.pad(sound.mono(), (before, after)), rate), bpm * rate / sound.rate, first, beats


def timing_of(sound):
    return loop_timing(find_onsets(analysis_signal(sound)), sound.seconds)


def tempo_counts(found_and_true):
    """How many tempi are within 0.1% of the truth, its half or its double, and of the truth itself."""
    ratios = np.array([found / true for found, true in found_and_true])
    close = np.abs(ratios[:, None] / [1, 0.5, 2] - 1) <= 0.001
    return int(close.any(axis=1).sum()), int(close[:, 0].sum())


def counts(loops):
    """Those two, then first beats within 20 ms, and lengths within 0.5%."""
    pairs = [(timing_of(sound), truth) for sound, *truth in loops]
    return (
        *tempo_counts((found.tempo_bpm, bpm) for found, (bpm, _, _) in pairs),
        sum(abs(found.first_beat_seconds - first) <= 0.02 for found, (_, first, _) in pairs),
        sum(abs(found.seconds * bpm / 60 / beats - 1) <= 0.005 for found, (bpm, _, beats) in pairs),
    )


def main():
    import librosa

    produced, played = list(produced_loops()), list(played_loops())
    sets = {
        "Produced loops": produced,
        "The same with silence around, at odd tempi": list(disguised(produced, speed=0.05)),
        "Played grooves, two bars": played,
        "The same with silence around": list(disguised(played)),
        "Four bars of the recordings": list(recorded_loops()),
    }
    header = ["Loops", "Of", "Tempo, in any octave", "In the right octave", "First beat", "Length"]
    print_table(header, [(name, len(loops), *counts(loops)) for name, loops in sets.items()])

    essentia = with_essentia.algorithms()
    peers = {
        "essentia LoopBpmEstimator": lambda mono: essentia.LoopBpmEstimator(confidenceThreshold=0)(mono),
        "essentia PercivalBpmEstimator": lambda mono: essentia.PercivalBpmEstimator()(mono),
        "librosa": lambda mono: librosa.feature.tempo(y=mono, sr=44_100)[0],
    }
    rows = [
        (name, *tempo_counts((peer(sound.resampled(44_100).mono()), bpm) for sound, bpm, *_ in produced))
        for name, peer in peers.items()
    ]
    print_table(["Produced loops", *header[2:4]], rows)
