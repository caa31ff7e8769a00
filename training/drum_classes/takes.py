"""Takes whose every hit is known: grooves on random kits, runs of one-shots, and beatboxing."""

import csv
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import mido
import numpy as np

from hemiola.analysis.spectra import analysis_signal
from hemiola.files.audio import read_audio
from training.drum_classes import synthesis
from training.drum_classes.recording import at_speed, recorded, ring_seconds, stroke, varied
from training.drum_classes.synthesis import RATE, between, unit

# The pads of the Groove MIDI Dataset's kit, by the lane that each is played on here.
LANES = {
    "kick": (36,),
    "snare": (37, 38, 40),
    "hat": (22, 42, 44),
    "hat open": (26, 46),
    "tom": (43, 58),
    "tom high": (45, 47, 48, 50),
    "cymbal": (51, 53, 59),
    "cymbal crash": (49, 52, 55, 57),
}
LEVELS_DB = {"kick": (-5, 0), "snare": (-9, 1), "hat": (-26, -5), "tom": (-9, 0), "cymbal": (-24, -6)}
LEVELS_DB |= {"clap": (-10, 0), "other": (-12, 0)}
SEMITONES = {"kick": 1.5, "snare": 2, "hat": 2, "tom": 2, "cymbal": 2, "clap": 2}
TAKE_SECONDS = 5
FADE = np.linspace(1, 0, RATE // 100, dtype=np.float32)


class Take(NamedTuple):
    """`hits` are (seconds, class). `sources` names the kits and voices that sound in it."""

    signal: np.ndarray
    hits: list[tuple[float, str]]
    sources: frozenset[str]
    is_voice: bool = False


class Material:
    """The recordings under `sounds` that allow commercial use."""

    def __init__(self, sounds):
        self.kits = {}
        for path in sorted(sounds.glob("oneshots/*/*.flac")):
            samples = unit(analysis_signal(read_audio(path)))
            samples = samples[max(0, np.argmax(np.abs(samples) > 0.03) - 32) :][: len(synthesis.TIME)]
            self.kits.setdefault(path.parent.name, {}).setdefault(path.stem.split("_")[0], []).append(samples)
        self.voices = {}
        for path in sorted(sounds.glob("beatbox/*.flac")):
            rows = [line.split() for line in path.with_suffix(".onsets").read_text().splitlines()]
            hits = sorted((float(seconds), name) for seconds, name in rows)
            self.voices[path.stem] = unit(analysis_signal(read_audio(path))), hits
        with (sounds / "training" / "index.csv").open() as file:
            rows = [row for row in csv.DictReader(file) if row["excerpted"] == "0"]
        self.grooves = [sounds / "training" / row["file"] for row in rows if 6 < float(row["duration"]) < 60]


class Kit:
    """Sounds from up to two recorded kits and from synthesis. It notes the kits that it has drawn on."""

    def __init__(self, random, material):
        self.random, self.sources = random, set()
        names = random.choice(sorted(material.kits), random.choice([1, 1, 2]), replace=False)
        self.kits = {str(name): material.kits[name] for name in names}
        self.synthetic_share = random.choice([0.1, 0.4, 1], p=[0.45, 0.35, 0.2])

    def sound(self, name):
        random, having = self.random, [kit for kit, sounds in self.kits.items() if name in sounds]
        if not having or random.random() < self.synthetic_share:
            samples = unit(pick(random, synthesis.DRUMS[name])(random))
            is_gated = name not in ("cymbal", "other") and random.random() < 0.15
            return faded(samples, random.uniform(0.15, 0.45) if is_gated else None)
        self.sources.add(kit := pick(random, having))
        return faded(varied(random, pick(random, self.kits[kit][name]), SEMITONES[name]))


def pick(random, choices):
    return choices[random.integers(len(choices))]


def faded(samples, seconds=None):
    samples = samples[: seconds and max(round(seconds * RATE), len(FADE))].copy()
    samples[-len(FADE) :] *= FADE[-len(samples) :]
    return samples


def mixed(events, seconds):
    """A signal from (seconds, samples)."""
    signal = np.zeros(round(seconds * RATE), np.float32)
    for time, samples in events:
        part = signal[round(time * RATE) :][: len(samples)]
        part += samples[: len(part)]
    return signal


@cache
def performance(path):
    """(seconds, lane, gain) of every note of a MIDI file."""
    lanes = {pitch: lane for lane, pitches in LANES.items() for pitch in pitches}
    notes, time = [], 0
    for message in mido.MidiFile(path):
        time += message.time
        if message.type == "note_on" and message.velocity >= 20 and message.note in lanes:
            notes.append((time, lanes[message.note], (message.velocity / 127) ** 1.3))
    return notes


def played_notes(random, material):
    notes = performance(pick(random, material.grooves))
    start = random.uniform(0, max(notes[-1][0] - TAKE_SECONDS, 0))
    return [
        (time - start, lane, gain) for time, lane, gain in notes if 0 <= time - start < TAKE_SECONDS - 0.1
    ]


def programmed_notes(random):
    """A bar of steps, as a drum machine or a steady drummer plays it, repeated."""
    metal = pick(random, ["hat"] * 5 + ["cymbal", "hat open", ""])
    line = pick(random, [range(0, 16, 2)] * 4 + [range(16), range(0, 16, 4), range(2, 16, 4)])
    bar = [(step, metal, 1 - 0.4 * random.random() * (step % 4 > 0)) for step in line if metal]
    kicks = (
        (0, 4, 8, 12) if random.random() < 0.3 else {0, *random.choice([2, 3, 6, 7, 8, 8, 10, 10, 11, 14], 3)}
    )
    bar += [(step, "kick", 1) for step in sorted(kicks)]
    backbeat = pick(random, ["snare", "snare", "snare", "clap"])
    bar += [(step, backbeat, 1) for step in pick(random, [(4, 12), (4, 12), (4, 12), (8,), (3, 6, 11, 14)])]
    for lane in ("snare", "tom", "hat open", "cymbal crash"):
        if random.random() < 0.2:
            bar += [(step, lane, random.uniform(0.2, 0.9)) for step in random.integers(16, size=2)]
    step_seconds, looseness = 15 / random.uniform(70, 160), pick(random, [0, 0.003, 0.007])
    notes = [
        (max(0, (16 * number + step) * step_seconds + random.normal(0, looseness)), lane, gain)
        for number in range(4)
        for step, lane, gain in bar
    ]
    return sorted(note for note in notes if note[0] < TAKE_SECONDS - 0.1)


def groove(random, material):
    kit = Kit(random, material)
    notes = (played_notes(random, material) if random.random() < 0.45 else []) or programmed_notes(random)
    lanes = {lane: lane.split()[0] for lane in sorted({lane for _, lane, _ in notes})}
    sounds = {lane: kit.sound(name) for lane, name in lanes.items()}
    for lane, choose in (("hat", min), ("hat open", max)):
        if lane in sounds:
            sounds[lane] = choose(sounds[lane], kit.sound("hat"), key=ring_seconds)
    levels = {name: 10 ** (random.uniform(*limits) / 20) for name, limits in LEVELS_DB.items()}
    hats = np.array([time for time, lane, _ in notes if lanes[lane] == "hat"] + [np.inf])
    events, is_live = [], random.random() < 0.6
    strokes = {lane: [stroke(random, each) for _ in range(3 * is_live)] for lane, each in sounds.items()}
    for time, lane, gain in notes:
        samples = sounds[lane]
        if is_live:
            samples = random.uniform(0.8, 1.1) * pick(random, strokes[lane])
        if lanes[lane] == "hat":  # the next one chokes it
            samples = faded(samples, min(hats[hats > time][0] - time + 0.01, 2))
        events.append((time, np.float32(gain * levels[lanes[lane]]) * samples))
    if random.random() < 0.2:  # a bass line or chords, which begin with some of the hits
        starts = sorted({0, *random.choice([time for time, _, _ in notes], 5)})
        level, pitches = between(random, 0.05, 0.35), pick(random, [(28, 45), (28, 45), (48, 72)])
        for start, stop in zip(starts, [*starts[1:], TAKE_SECONDS], strict=True):
            events.append((start, level * faded(unit(synthesis.note(random, pitches)), stop - start)))
    signal = recorded(random, mixed(events, TAKE_SECONDS), roughness=pick(random, [0.1, 0.5, 0.9]))
    return Take(signal, [(time, lanes[lane]) for time, lane, _ in notes], frozenset(kit.sources))


def one_shots(random, material, gap=None):
    """From one to twelve different sounds in a row, of one class or of any, `gap` seconds apart."""
    kit, names = Kit(random, material), list(synthesis.DRUMS)
    names = [pick(random, names)] if random.random() < 0.2 else [*names, *names[:-2]]
    gap, rings = gap or between(random, 0.22, 0.9), random.random() < 0.2
    hits = [(number * gap, pick(random, names)) for number in range(pick(random, [1, 3, 8, 12, 12]))]
    events = [
        (time, between(random, 0.15, 1) * faded(kit.sound(name), None if rings else gap))
        for time, name in hits
    ]
    signal = recorded(random, mixed(events, len(hits) * gap), roughness=0.05)
    return Take(signal, hits, frozenset(kit.sources))


def whole_samples(random, material):
    """One-shots as a library holds them, each to its own end."""
    return one_shots(random, material, len(synthesis.TIME) / RATE)


def beatboxing(random, material):
    """Some seconds of a real voice, at another speed and through another microphone."""
    name = pick(random, sorted(material.voices))
    signal, hits = material.voices[name]
    speed, seconds = 2 ** random.normal(0, 0.15), random.uniform(4, 9)
    start = max(0, pick(random, [time for time, _ in hits if time < hits[-1][0] - seconds]) - 0.03)
    signal = at_speed(signal[round(start * RATE) :][: round(seconds * RATE)], speed)
    hits = [((time - start) / speed, kind) for time, kind in hits if 0 <= time - start < seconds]
    return Take(recorded(random, signal, roughness=pick(random, [0.2, 0.9])), hits, frozenset([name]), True)


def rearranged_beatboxing(random, material):
    """A new beat with breaths, from a voice's hits and synthetic ones, each class in a colour of its own."""
    voice = pick(random, sorted(material.voices))
    signal, labelled = material.voices[voice]
    synthetic_share, sounds, sources = pick(random, [0, 0.4, 1, 1]), {}, set()
    for name, make in synthesis.MOUTH.items():
        if random.random() < synthetic_share:
            models = [unit(make(random)) for _ in range(pick(random, [1, 1, 2]))]
            level = between(random, *{"kick": (0.5, 1), "snare": (0.3, 1), "hat": (0.06, 0.5)}[name])
        else:
            spans = [(a, b) for (a, kind), (b, _) in pairwise(labelled) if kind == name]
            cuts = (pick(random, spans) for _ in range(6))
            models = [signal[max(0, round((a - 0.008) * RATE)) : round((b - 0.015) * RATE)] for a, b in cuts]
            level = between(random, 0.6, 1.6)
            sources.add(voice)
        colour, speed = synthesis.ripple(random, 4), 2 ** random.normal(0, 0.2)
        sounds[name] = [
            level
            * synthesis.filtered(
                at_speed(pick(random, models)[: RATE // 2], speed * 2 ** random.normal(0, 0.05)),
                colour * synthesis.ripple(random, 2.5, 20),
            )
            for _ in range(6)
        ]
    shares = random.dirichlet([4, 3, 5]) * [1, 1, random.random() > 0.1]
    step, time, hits, events = between(random, 0.12, 0.35), random.uniform(0, 0.3), [], []
    for _ in range(random.integers(8, 40)):
        name, gap = (
            str(random.choice(list(sounds), p=shares / shares.sum())),
            step * pick(random, [1, 1, 1, 2]),
        )
        samples = between(random, 0.6, 1.2) * pick(random, sounds[name])
        if (chance := random.random()) < 0.14:
            name, make = ("breath", synthesis.breath) if chance < 0.09 else ("hat", synthesis.mouth_open_hat)
            samples, gap = between(random, 0.02, 0.3) * unit(make(random)), random.uniform(0.22, 0.5)
        hits.append((time, name))
        events.append((time, faded(samples, gap)))
        time += gap * random.uniform(0.93, 1.07)
    signal = recorded(random, mixed(events, time), roughness=pick(random, [0.3, 0.9]))
    return Take(signal, hits, frozenset(sources), True)
