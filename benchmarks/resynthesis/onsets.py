"""Onsets and beats on the annotated recordings."""

import mir_eval
import numpy as np

from benchmarks.common import print_table
from benchmarks.resynthesis.material import BEATBOX, RECORDINGS, RENDERED, annotated_hits
from hemiola.analysis import beats, with_essentia
from hemiola.analysis.onsets import onset_seconds
from hemiola.analysis.spectra import analysis_signal
from hemiola.files.audio import read_audio


def onset_f(detect, paths, rate=44_100):
    """The mean F-measure, within 50 ms, of a detector on annotated recordings resampled to `rate`."""
    scores = []
    for path in paths:
        truth = np.array([seconds for seconds, _ in annotated_hits(path)])
        scores.append(mir_eval.onset.f_measure(truth, detect(read_audio(path).resampled(rate)))[0])
    return np.mean(scores)


def main():
    import librosa

    essentia = with_essentia.algorithms()
    detectors = {
        "Hemiola's detector": onset_seconds,
        # The peers get the one rate that they are tuned for.
        "essentia OnsetRate": lambda sound: essentia.OnsetRate()(sound.resampled(44_100).mono())[0],
        "essentia SuperFlux": lambda sound: essentia.SuperFluxExtractor()(sound.resampled(44_100).mono()),
        "librosa": lambda sound: librosa.onset.onset_detect(y=sound.resampled(22_050).mono(), units="time"),
    }
    sets = {
        "Drums, 44.1 kHz": (RECORDINGS, 44_100),
        "48 kHz": (RECORDINGS, 48_000),
        "96 kHz": (RECORDINGS, 96_000),
        "Rendered grooves": (RENDERED, 44_100),
        "Beatboxing": (BEATBOX, 44_100),
    }
    rows = [
        (name, *(f"{onset_f(detect, *each):.3f}" for each in sets.values()))
        for name, detect in detectors.items()
    ]
    print_table(["Onset F at 50 ms", *sets], rows)

    trackers = {
        "Hemiola": lambda sound: beats.beat_seconds(analysis_signal(sound)),
        "essentia BeatTrackerMultiFeature": lambda sound: with_essentia.beat_seconds(analysis_signal(sound)),
        "librosa": lambda sound: librosa.beat.beat_track(y=sound.resampled(22_050).mono(), units="time")[1],
    }
    cases = [(read_audio(path), np.loadtxt(path.with_suffix(".beats"))[:, 0]) for path in RECORDINGS]
    rows = [
        (name, f"{np.mean([mir_eval.beat.f_measure(truth, track(s)) for s, truth in cases]):.3f}")
        for name, track in trackers.items()
    ]
    print_table(["Tracker", "Beat F at 70 ms"], rows)
