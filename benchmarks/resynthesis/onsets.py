"""Onsets and beats on the annotated recordings."""

import numpy as np

from benchmarks.common import print_table
from benchmarks.resynthesis.material import RECORDINGS, RENDERED, annotated_hits, f_measure
from hemiola.analysis import beats, with_essentia
from hemiola.analysis.onsets import onset_seconds
from hemiola.analysis.spectra import analysis_signal
from hemiola.files.audio import read_audio


def main():
    import librosa

    essentia = with_essentia.algorithms()
    detectors = {
        "Hemiola": onset_seconds,
        # The peers get the one rate that they are tuned for.
        "essentia OnsetRate": lambda sound: essentia.OnsetRate()(sound.resampled(44_100).mono())[0],
        "essentia SuperFlux": lambda sound: essentia.SuperFluxExtractor()(sound.resampled(44_100).mono()),
        "librosa": lambda sound: librosa.onset.onset_detect(y=sound.resampled(22_050).mono(), units="time"),
    }
    sets = [(RECORDINGS, 44_100), (RECORDINGS, 48_000), (RECORDINGS, 96_000), (RENDERED, 44_100)]
    columns = []
    for paths, rate in sets:
        cases = [(read_audio(p).resampled(rate), [hit[0] for hit in annotated_hits(p)]) for p in paths]
        scores = [
            np.mean([f_measure(detect(sound), truth) for sound, truth in cases])
            for detect in detectors.values()
        ]
        columns.append([f"{score:.3f}" for score in scores])
    header = ["Onset F at 50 ms", "44.1 kHz", "48 kHz", "96 kHz", "Rendered grooves"]
    print_table(header, zip(detectors, *columns, strict=True))

    trackers = {
        "Hemiola": lambda sound: beats.beat_seconds(analysis_signal(sound)),
        "essentia BeatTrackerMultiFeature": lambda sound: with_essentia.beat_seconds(analysis_signal(sound)),
        "librosa": lambda sound: librosa.beat.beat_track(y=sound.resampled(22_050).mono(), units="time")[1],
    }
    cases = [(read_audio(path), np.loadtxt(path.with_suffix(".beats"))[:, 0]) for path in RECORDINGS]
    rows = [
        (name, f"{np.mean([f_measure(track(s), truth, 0.07) for s, truth in cases]):.3f}")
        for name, track in trackers.items()
    ]
    print_table(["Tracker", "Beat F at 70 ms"], rows)
