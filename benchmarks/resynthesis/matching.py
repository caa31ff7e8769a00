"""How often the chosen unit is the same kind of drum as the target's."""

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.signal import butter, sosfilt

from benchmarks.common import print_table
from benchmarks.resynthesis import held_out
from benchmarks.resynthesis.material import (
    ONE_SHOTS,
    RECORDINGS,
    RENDERED,
    SOUNDS,
    annotated_hits,
    classes_at,
    corpus_of,
    units_from,
)
from hemiola.analysis import with_essentia
from hemiola.files.audio import read_audio
from hemiola.resynthesis import ResynthOptions, rebuild
from hemiola.resynthesis import classes as unit_classes
from hemiola.sound import Sound


def drum_class(path):
    return path.stem.split("_")[0]


def metal_merged(classes):
    """Ó Nuanáin (2017) counts hi-hats, cymbals and unclear sounds as one label."""
    return {"hat" if name in ("cymbal", "other") else name for name in classes}


def played_classes(step):
    return {drum_class(unit.source) for unit in (step.unit, step.layer) if unit}


def class_kept(options, *, seconds=None):
    """The share of one-shots, each cut to `seconds`, whose stand-in from the other kits has their class."""
    corpus = held_out.one_shot_corpus(options)
    kept = []
    for path in ONE_SHOTS:
        sound = read_audio(path)
        hit = Sound(sound.samples[: seconds and round(seconds * sound.rate)], sound.rate)
        with held_out.without(path.parent.name):
            step = rebuild(hit, corpus, options, bans=corpus.find(path.parent.name))[0].steps[0]
        kept.append(drum_class(step.unit.source) == drum_class(path))
    return np.mean(kept)


def class_kept_in_sequence(options, *, corpus_known=False):
    """The same, with each kit's hits shuffled into one target, half a second apart.

    With `corpus_known`, the other kits get their classes from the target's model, which was fitted to them.
    """
    corpus = held_out.one_shot_corpus(options)
    kept = []
    for kit in sorted({path.parent for path in ONE_SHOTS}):
        if corpus_known:
            with held_out.without(kit.name, unit_classes):
                corpus = replace(corpus)
                corpus.rows  # noqa: B018 (computed on first use)
        with held_out.without(kit.name):
            kept += [meant == chosen for meant, chosen in classes_in_sequence(kit, corpus, options)]
    return np.mean(kept)


def classes_in_sequence(kit, corpus, options):
    """The class of each hit in a kit's folder, and that of its stand-in."""
    paths = np.random.default_rng(0).permutation(sorted(kit.glob("*.flac")))
    track = np.zeros((len(paths), 22_050), np.float32)
    for slot, path in zip(track, paths, strict=True):
        hit = read_audio(path).resampled(44_100).mono()[: len(slot)]
        slot[: len(hit)] = hit
    track[:, -441:] *= np.linspace(1, 0, 441)
    steps = rebuild(Sound(track.ravel(), 44_100), corpus, options, bans=corpus.find(kit.name))[0].steps
    for slot, path in enumerate(paths):
        step = min(steps, key=lambda step: abs(step.time_seconds - slot / 2))
        yield drum_class(path), drum_class(step.unit.source)


def librosa_mfccs(signal, rate):
    import librosa

    return librosa.feature.mfcc(y=np.pad(signal, (0, max(0, 2048 - len(signal)))), sr=rate, n_mfcc=13).T


def essentia_mfccs(signal, rate):
    es = with_essentia.algorithms()
    window, spectrum, mfcc = es.Windowing(), es.Spectrum(), es.MFCC(sampleRate=rate)
    frames = es.FrameGenerator(np.ascontiguousarray(signal), frameSize=2048, hopSize=512)
    return np.array([mfcc(spectrum(window(frame)))[1] for frame in frames])


def class_kept_by_mean_mfccs(mfccs, rate, seconds, paths):
    """The peer, at the better of coefficients 1 to 12 as they are and standardised."""
    signals = [read_audio(path).resampled(rate).mono() for path in paths]
    rows, queries = (
        np.array([mfccs(signal[:stop], rate)[:, 1:].mean(axis=0) for signal in signals])
        for stop in (None, seconds and round(seconds * rate))
    )
    kits = np.array([path.parent.name for path in paths])
    classes = np.array([drum_class(path) for path in paths])
    scores = []
    for scale in (1, rows.std(axis=0)):
        distances = np.linalg.norm((queries[:, None] - rows) / scale, axis=2)
        scores.append(
            np.mean(classes[np.where(kits[:, None] == kits, np.inf, distances).argmin(axis=1)] == classes)
        )
    return max(scores)


def class_kept_by_peer(mfccs, seconds, paths=ONE_SHOTS):
    """At its best sample rate."""
    return max(class_kept_by_mean_mfccs(mfccs, rate, seconds, paths) for rate in (22_050, 32_000, 44_100))


def retrieval(options):
    """Ó Nuanáin's equation 7.1: the share of a recording's labels in the units chosen from the other six."""
    corpus = corpus_of(RECORDINGS[0].parent, options)
    hits = {path: annotated_hits(path) for path in RECORDINGS}
    scores = []
    for path in RECORDINGS:
        found = 0
        for step in rebuild(read_audio(path), corpus, options, bans=corpus.find(path.name))[0].steps:
            played = [
                classes_at(hits[unit.source], unit.start_seconds) for unit in (step.unit, step.layer) if unit
            ]
            found += len(
                metal_merged(classes_at(hits[path], step.time_seconds)) & metal_merged(set().union(*played))
            )
        scores.append(found / sum(len(metal_merged(classes)) for _, classes in hits[path]))
    return np.mean(scores)


def loops_from_one_shots(paths, options, colour=lambda sound: sound):
    """Precision and recall of the drums played at each step, when a loop is rebuilt from other kits."""
    corpus = held_out.one_shot_corpus(options)
    right = played = wanted = 0
    for path in paths:
        hits, kit = annotated_hits(path), path.stem.split("_")[-1]
        with held_out.without(kit):
            steps = rebuild(colour(read_audio(path)), corpus, options, bans=units_from(corpus, kit))[0].steps
        for step in steps:
            if truth := metal_merged(classes_at(hits, step.time_seconds)):
                chosen = metal_merged(played_classes(step))
                right, played, wanted = right + len(truth & chosen), played + len(chosen), wanted + len(truth)
    return right / played, right / wanted


def sequenced_loops():
    """Loops of a random kick, snare and hi-hat from each kit, at random levels, with each step's class."""
    random = np.random.default_rng(0)
    names = {"k": "kick", "s": "snare", "h": "hat"}
    pattern = [names[letter] for letter in "khshhkshkkshhssh"]
    for kit in ("muldjord", "pacific", "sonicpi-acoustic", "tr808", "uzu") * 4:
        paths = {
            name: random.choice(sorted((SOUNDS / "oneshots" / kit).glob(f"{name}_*")))
            for name in sorted(set(pattern))
        }
        track = np.zeros(len(pattern) * 11_025, np.float32)
        for step, name in enumerate(pattern):
            hit = read_audio(paths[name]).resampled(44_100).mono()[: len(track) - step * 11_025]
            level = random.uniform(0.2, 0.4) * (0.4 if name == "hat" else 1)
            track[step * 11_025 :][: len(hit)] += level * hit / np.abs(hit).max()
        yield kit, Sound(track, 44_100), np.array(pattern)


def recurrence(options):
    """How often two steps share a unit when they are the same sample, and when they are different drums."""
    corpus = held_out.one_shot_corpus(options)
    same, different = [], []
    for kit, sound, pattern in sequenced_loops():
        with held_out.without(kit):
            steps = rebuild(sound, corpus, options, bans=corpus.find(kit))[0].steps
        names = pattern[[min(round(4 * step.time_seconds), len(pattern) - 1) for step in steps]]
        for a, b in combinations(range(len(steps)), 2):
            (same if names[a] == names[b] else different).append(steps[a].unit == steps[b].unit)
    return np.mean(same), np.mean(different)


def through_a_phone(sound):
    """A stand-in for a voice or a poor microphone: little below 200 Hz or above 5 kHz."""
    return Sound(
        sosfilt(butter(2, (200, 5000), "bandpass", fs=sound.rate, output="sos"), sound.mono()), sound.rate
    )


def over_a_bass_note(sound):
    bass = np.sin(2 * np.pi * 52 * np.arange(sound.frames) / sound.rate)
    return Sound(sound.mono() + 0.25 * np.abs(sound.samples).max() * bass, sound.rate)


def main():
    def row(name, **changes):
        options = ResynthOptions(**changes)
        kept = class_kept(options), class_kept(options, seconds=0.25), class_kept_in_sequence(options)
        return name, *(f"{share:.1%}" for share in kept)

    def peer(name, mfccs):
        kept = (class_kept_by_peer(mfccs, cut) for cut in (None, 0.25, 0.5))
        return f"Mean MFCCs ({name})", *(f"{share:.1%}" for share in kept)

    rows = [peer("librosa", librosa_mfccs), peer("essentia", essentia_mfccs), row("Default")]
    rows += [row("`--drum-class 0`", drum_class=0)]
    rows += [row(f"`--cepstrum {kind}`", cepstrum=kind) for kind in ("mfcc", "bfcc", "gfcc")]
    print_table([f"Class kept, {held_out.NOTE}", "Whole hits", "First 250 ms", "In sequence"], rows)

    known = class_kept_in_sequence(ResynthOptions(), corpus_known=True)
    print(f"In sequence, with only the target's kit held out: {known:.1%}\n")

    varieties = (0, 0.25, 0.5, 0.75, 1)
    scores = [
        np.mean([retrieval(ResynthOptions(variety=v, seed=s)) for s in range(5 if v else 1)])
        for v in varieties
    ]
    print_table(
        ["Variety", *map(str, varieties)], [["Labels retrieved", *(f"{score:.1%}" for score in scores)]]
    )

    cases = {
        "Default": ({},),
        "`--layers 1`": ({"layers": 1},),
        "`--selection viterbi`": ({"selection": "viterbi"},),
        "Over a held bass note": ({}, over_a_bass_note),
        "Band-limited to 200 Hz to 5 kHz": ({}, through_a_phone),
        "The same with `--adapt 1`": ({"adapt": 1}, through_a_phone),
    }
    rows = []
    for name, (changes, *colour) in cases.items():
        scores = [
            loops_from_one_shots(paths, ResynthOptions(**changes), *colour)
            for paths in (RECORDINGS, RENDERED)
        ]
        rows.append([name, *(f"{precision:.1%} / {recall:.1%}" for precision, recall in scores)])
    print_table(["Drums right, precision / recall", "Recordings", "Rendered grooves"], rows)

    cases = {"Default": ResynthOptions(), "`--no-repeat`": ResynthOptions(repeat=False)}
    rows = [(name, *(f"{share:.1%}" for share in recurrence(options))) for name, options in cases.items()]
    print_table(["Pairs of steps that share a unit", "Same sample", "Different drums"], rows)
