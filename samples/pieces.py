"""The music: drum patterns, a short waltz and a guitar phrase, all written for this project."""

from collections.abc import Iterator

import numpy as np

from hemiola.clip import SUSTAIN_PEDAL, Clip, Control, Note
from hemiola.files.midi import DRUM_CHANNEL

DRUM_PITCHES = {"kick": 36, "snare": 38, "clap": 39, "hat_closed": 42, "hat_open": 46}
VELOCITIES = {"X": 112, "x": 84, "o": 38}
# Two bars of sixteenths.
BREAK = {
    "kick": "X.....x...X.....X.x.......X..x..",
    "snare": "....X..o.o..X.......X..o....X..o",
    "hat_closed": "x.x.x.x.x.x.x.x.x.x.x.x.x.x.x...",
    "hat_open": "..............................x.",
}
HOUSE = {
    "kick": "X...X...X...X...X...X...X...X...",
    "clap": "....X.......X.......X.......X..o",
    "hat_closed": ".o.o...o.o.o...o.o.o...o.o.o....",
    "hat_open": "..x...x...x...x...x...x...x...x.",
}
# Sixteen bars of 3/4: the bass note, the chord on beats two and three, and the tune as (pitch, beats).
THIRD = 1 / 3
WALTZ: list[tuple[int, tuple[int, ...], list[tuple[int, float]]]] = [
    (43, (55, 59), [(71, 1.5), (72, 0.5), (74, 1)]),
    (47, (55, 62), [(79, 2), (74, 1)]),
    (48, (55, 64), [(76, 0.5), (78, 0.5), (79, 0.5), (76, 0.5), (72, 1)]),
    (43, (55, 59), [(74, 3)]),
    (45, (57, 60), [(72, 1.5), (71, 0.5), (69, 1)]),
    (40, (55, 59), [(71, 1), (67, THIRD), (69, THIRD), (71, THIRD), (76, 1)]),
    (45, (55, 61), [(76, 0.75), (74, 0.25), (73, 1), (69, 1)]),
    (38, (54, 60), [(74, 2), (72, 0.5), (69, 0.5)]),
    (43, (55, 59), [(71, 1.5), (72, 0.5), (74, 1)]),
    (47, (53, 62), [(79, 2), (83, 1)]),
    (48, (55, 64), [(81, 0.5), (79, 0.5), (78, 0.5), (79, 0.5), (76, 1)]),
    (48, (55, 63), [(75, 2), (72, 1)]),
    (50, (55, 59), [(71, 1), (74, THIRD), (76, THIRD), (78, THIRD), (79, 1)]),
    (45, (55, 60), [(76, 1.5), (72, 0.5), (69, 1)]),
    (38, (54, 60), [(71, 0.25), (72, 0.25), (71, 0.25), (69, 0.25), (66, 1), (69, 1)]),
    (43, (), [(67, 3)]),
]
# (start in seconds, pitch, seconds, level, plucking position): two phrases with a breath between.
GUITAR = [
    (0.1, 52, 0.45, 0.4, 0.25),
    (0.55, 55, 0.3, 0.3, 0.25),
    (0.85, 57, 0.3, 0.35, 0.2),
    (1.15, 59, 0.6, 0.85, 0.1),
    (1.75, 57, 0.9, 0.4, 0.2),
    (3.3, 64, 0.3, 0.8, 0.08),
    (3.6, 62, 0.3, 0.35, 0.15),
    (3.9, 59, 0.45, 0.3, 0.3),
    (4.35, 52, 1.4, 0.6, 0.4),
]


def hits(pattern: dict[str, str]) -> Iterator[tuple[str, float, int]]:
    """Each hit's drum, beat and velocity."""
    for drum, cells in pattern.items():
        yield from ((drum, step / 4, VELOCITIES[cell]) for step, cell in enumerate(cells) if cell != ".")


def groove(rng: np.random.Generator) -> Clip:
    notes = []
    for drum, beat, velocity in hits(BREAK):
        start = max(0.0, beat + (0.025 if beat % 0.5 else 0) + rng.normal(0, 0.008))
        force = round(velocity + rng.normal(0, 4))
        notes.append(Note(DRUM_PITCHES[drum], start, 0.125, force, channel=DRUM_CHANNEL))
    return Clip(tuple(notes), length_beats=8, tempo_bpm=96, name="Groove")


def waltz(rng: np.random.Generator) -> Clip:
    """As if played without a click: phrases breathe, the end slows, and the file's 120 bpm means nothing."""
    beats = np.arange(3 * len(WALTZ) + 1)
    beat_seconds = 0.54 * (1 + 0.06 * np.cos(2 * np.pi * beats / 12) + 0.25 * (beats / beats[-1]) ** 12)
    file_beats = 2 * (0.4 + np.cumsum(beat_seconds))

    def at(beat: float) -> float:
        return float(np.interp(beat, beats, file_beats))

    def played(pitch: int, beat: float, held_beats: float, velocity: float) -> Note:
        start = at(beat) + rng.normal(0, 0.022)
        return Note(pitch, start, at(beat + held_beats) - start, round(velocity + rng.normal(0, 4)))

    notes, pedal = [], []
    for bar, (bass, chord, tune) in enumerate(WALTZ):
        beat = 3.0 * bar
        notes.append(played(bass, beat, 0.9 if chord else 2.9, 62))
        notes += [played(pitch, beat + offset, 0.75, 46) for pitch in chord for offset in (1, 2)]
        pedal += [Control(at(beat + 0.25), SUSTAIN_PEDAL, 127), Control(at(beat + 2.95), SUSTAIN_PEDAL, 0)]
        for pitch, length in tune:
            notes.append(played(pitch, beat, 0.95 * length, 82 if beat == 3 * bar else 73))
            beat += length
    return Clip(tuple(notes), controls=tuple(pedal), name="Piano")
