"""Beatboxing: onsets, the drums meant, breaths, corrections, and whether a voice is noticed."""

from dataclasses import replace

import mir_eval
import numpy as np

from benchmarks.common import print_table
from benchmarks.resynthesis import held_out
from benchmarks.resynthesis.matching import drum_class, metal_merged, through_a_phone
from benchmarks.resynthesis.material import BEATBOX, RECORDINGS, RENDERED, SOUNDS, annotated_hits
from hemiola.analysis.drum_hits import corrected, hear_drums
from hemiola.analysis.onsets import find_onsets
from hemiola.analysis.spectra import analysis_signal
from hemiola.files.audio import read_audio
from hemiola.resynthesis import ResynthOptions, rebuild, slice_seconds
from hemiola.sound import Sound

EXCERPT_SECONDS = 5
# Those of the "other" sounds that beatboxset1's annotators mark as breaths, in seconds.
BREATHS = {
    "callout_adiao": (8.179, 12.399, 20.637, 28.727),
    "callout_luckeymonkey": (23.194,),
    "callout_mouss": (21.878, 22.245),
    "putfile_william": (0.016,),
}


def excerpts(sound, seconds):
    """(start, sound) of each whole stretch of this length."""
    size = sound.frames if seconds is None else seconds * sound.rate
    return [
        (first / sound.rate, Sound(sound.samples[first : first + size], sound.rate))
        for first in range(0, sound.frames - size + 1, size)
    ]


def outcomes(path, options, colour=lambda sound: sound, seconds=None):
    """(time, class meant, class played or None) for each annotated hit of a voice."""
    corpus, found = held_out.one_shot_corpus(options), []
    for start, sound in excerpts(colour(read_audio(path)), seconds):
        with held_out.without(path.stem):
            steps = rebuild(sound, corpus, options)[0].steps
        for time, classes in annotated_hits(path):
            if 0 <= time - start < sound.seconds:
                step = min(steps, key=lambda step: abs(start + step.time_seconds - time))
                (played,) = metal_merged([drum_class(step.unit.source)])
                near = abs(start + step.time_seconds - time) <= 0.05
                found.append((start + step.time_seconds, min(classes), played if near else None))
    return found


def share_right(found):
    return np.mean([meant == played for _, meant, played in found if meant != "other"])


def heard(sound, name):
    """A sound's hits, by the model that does not know the voice of this name."""
    signal = analysis_signal(sound)
    with held_out.without(name):
        return hear_drums(signal, find_onsets(signal).seconds)


def gains_of_corrections(path):
    """For each misheard hit, how many more hits are right once that one alone is corrected."""
    hits = heard(read_audio(path), path.stem)
    meant = {
        hit: min(classes)
        for time, classes in annotated_hits(path)
        if abs(hits.seconds[hit := np.abs(hits.seconds - time).argmin()] - time) <= 0.05
        and min(classes) != "other"
    }

    def wrong(heard):
        return [hit for hit, name in meant.items() if heard.names(hit) != (name,)]

    errors = wrong(hits)
    after = (corrected(hits, [f"{hits.seconds[hit]:.3f}={meant[hit]}"]) for hit in errors)
    return [len(errors) - len(wrong(each)) for each in after]


def breaths_and_silences(path):
    """How many breaths get no drum before the next hit, and how many drums are taken for breaths."""
    hits, annotated = heard(read_audio(path), path.stem), annotated_hits(path)
    played, times = hits.seconds[~hits.silent] + 0.05, np.array([time for time, _ in annotated])
    spans = [(start, times[times > start + 0.01][0]) for start in BREATHS[path.stem]]
    drums = np.array([time for time, classes in annotated if "other" not in classes])
    return (
        sum(not ((played > start) & (played < stop)).any() for start, stop in spans),
        sum(np.abs(drums - time).min() <= 0.05 for time in hits.seconds[hits.silent]),
    )


def voice_onset_f(path):
    with held_out.without(path.stem):
        onsets = slice_seconds(read_audio(path))
    return mir_eval.onset.f_measure(np.array([seconds for seconds, _ in annotated_hits(path)]), onsets)[0]


def taken_for_a_voice(paths, seconds=None):
    found = [
        heard(sound, path.stem).is_voice for path in paths for _, sound in excerpts(read_audio(path), seconds)
    ]
    return f"{sum(found)} of {len(found)}"


def main():
    options = ResynthOptions()
    cases = {
        "Default": lambda path: outcomes(path, options),
        f"{EXCERPT_SECONDS} s at a time": lambda path: outcomes(path, options, seconds=EXCERPT_SECONDS),
        "Band-limited to 200 Hz to 5 kHz": lambda path: outcomes(path, options, through_a_phone),
        "`--voice off`": lambda path: outcomes(path, replace(options, voice="off")),
        "By timbre alone": lambda path: outcomes(path, replace(options, drum_class=0, adapt=1)),
    }
    rows = []
    for name, case in cases.items():
        each = [case(path) for path in BEATBOX]
        pooled = [outcome for found in each for outcome in found]
        rows.append([name, *(f"{share_right(found):.1%}" for found in (pooled, *each))])
    names = [path.stem.split("_")[-1] for path in BEATBOX]
    print_table([f"The drum meant, {held_out.NOTE}", "All", *names], rows)

    quiet, lost = np.sum([breaths_and_silences(path) for path in BEATBOX], axis=0)
    breaths = sum(map(len, BREATHS.values()))
    print(f"{quiet} of {breaths} breaths get no drum, and {lost} drums are taken for breaths.\n")

    gains = np.concatenate([gains_of_corrections(path) for path in BEATBOX])
    print(
        f"A correction of one of the {len(gains)} misheard hits mends {gains.mean():.1f} on balance, "
        f"and does harm in {np.sum(gains < 0)} cases.\n"
    )

    scores = [voice_onset_f(path) for path in BEATBOX]
    print_table(
        ["Onset F", "Mean", *names], [["`hemiola slice`", *(f"{f:.3f}" for f in (np.mean(scores), *scores))]]
    )

    sets = {"Voices": BEATBOX, "Recordings": RECORDINGS, "Rendered grooves": RENDERED}
    sets |= {"Produced loops": sorted([*SOUNDS.glob("tempo-loops/*.mp3"), *SOUNDS.glob("loops/*.flac")])}
    sets |= {"Solo playing": sorted(SOUNDS.glob("solo/*.flac"))}
    rows = [
        (name, taken_for_a_voice(each), taken_for_a_voice(each, EXCERPT_SECONDS))
        for name, each in sets.items()
    ]
    print_table(["Taken for beatboxing", "Whole files", f"{EXCERPT_SECONDS} s at a time"], rows)
