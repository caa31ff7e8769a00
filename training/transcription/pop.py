"""Made-up pop parts with known rhythm: chords, bass lines and single melodies."""

import numpy as np

from hemiola.clip import Metre
from hemiola.transcription.grid import QUARTER, bar_ticks, is_compound, pulse_ticks
from hemiola.transcription.take import LEFT, RIGHT
from training.transcription.scores import LENGTH, TICK, piece_of

PARTS = ("chords", "bass", "melody", "song")
MAJOR = np.array([0, 2, 4, 5, 7, 9, 11])
# Sixteenths of a 4/4 bar.
COMPING = (
    "x...x...x...x...", "x.x.x.x.x.x.x.x.", "x.....x.....x...", "x.....x.........", "x..x..x.x..x..x.",
    "x..x..x...x.x...", "..x...x...x...x.", "x.......x.......", "x...x.x...x.x...", "x..x..x..x..x.x.",
    "x.....x.x.......", "....x.......x...", "x...x..x.x..x...", "x.....x...x...x.", "x...............",
    "x.....x.x.....x.", "x...x.x.x...x.x.", "x.x...x...x.x...", "x..x....x.x.....", "x...x...x..x..x.",
)  # fmt: skip


def pop_piece(part, bars, rng, *, swing=False, metre=None):
    """One of `PARTS`. A swung piece is in eighths, with each off-beat on the last triplet."""
    metres = ["4/4"] if swing else ["4/4"] * 15 + ["3/4"] * 3 + ["6/8", "12/8"]
    metre = metre or Metre.parse(rng.choice(metres))
    finest = 24 if swing or is_compound(metre) or rng.random() < 0.55 else 12
    notes = []
    key = rng.integers(-5, 7)
    for first in range(0, bars, 8):
        section = _section(part, metre, min(8, bars - first), finest, rng)
        notes += [
            (tick + first * bar_ticks(metre), length, pitch + key, hand)
            for tick, length, pitch, hand in section
        ]
    piece = piece_of(metre, notes)
    if swing:
        starts, ends = piece.notes[:, TICK], piece.notes[:, TICK] + piece.notes[:, LENGTH]
        starts, ends = (ticks + 8 * (ticks % QUARTER == 24) for ticks in (starts, ends))
        piece.notes[:, TICK], piece.notes[:, LENGTH] = starts, ends - starts
    return piece


def _section(part, metre, bars, finest, rng):
    bar = bar_ticks(metre)
    chord_ticks = int(bar * rng.choice([1, 1, 1, 1, 2, 0.5 if metre.numerator in (4, 12) else 1]))
    degrees = [rng.choice([0, 0, 5, 3, 1])]
    while len(degrees) < 4:
        degrees.append(rng.choice([d for d in (0, 1, 2, 3, 3, 4, 4, 5, 5) if d != degrees[-1]]))
    pushed = 24 * (rng.random() < 0.25)  # chords arrive an eighth early

    def harmony(tick):
        return degrees[(tick + pushed) // chord_ticks % 4]

    def line(comping):
        return _onsets(metre, bars, finest, comping, rng)

    if part == "melody":
        return melody_notes(line(False), harmony, pulse_ticks(metre), rng)
    if part == "bass":
        return _bass(line(rng.random() < 0.6), harmony, rng)
    held = [(tick, chord_ticks) for tick in range(0, bars * bar, chord_ticks)]
    bass = _bass(held if rng.random() < 0.5 else line(True), harmony, rng)
    if part == "chords":
        return _chords(line(True), harmony, RIGHT, rng) + (bass if rng.random() < 0.7 else [])
    left = bass if rng.random() < 0.4 else _chords(line(True), harmony, LEFT, rng)
    return melody_notes(line(False), harmony, pulse_ticks(metre), rng) + left


def _onsets(metre, bars, finest, comping, rng):
    """(tick, length) pairs: a pattern of one or two bars, repeated with changes."""
    bar, pulse = bar_ticks(metre), pulse_ticks(metre)
    grid = np.arange(0, bar, finest)
    busy, syncopated = rng.uniform(0.6, 1.2), rng.uniform(0.3, 1)
    chances = np.select(
        [grid == 0, grid % pulse == 0, grid % 24 == 0], [0.85, 0.7, 0.6 * syncopated], 0.3 * syncopated
    )

    def pattern():
        if comping and metre == Metre(4, 4) and rng.random() < 0.8:
            ticks = 12 * np.flatnonzero(np.array(list(rng.choice(COMPING))) == "x")
            return np.unique(ticks // finest * finest)
        ticks = grid[rng.random(len(grid)) < chances * busy]
        if not comping and pulse == QUARTER and bar % pulse == 0 and rng.random() < 0.08:
            start = rng.integers(bar // pulse) * pulse
            ticks = np.union1d(ticks[ticks // pulse != start // pulse], start + np.array([0, 16, 32]))
        return ticks if len(ticks) else grid[:1]

    motif = [pattern() for _ in range(rng.choice([1, 1, 2]) if comping else 2)]
    ticks = []
    for index in range(bars):
        chosen = pattern() if rng.random() < (0.1 if comping else 0.3) else motif[index % len(motif)]
        if not comping and index % 4 == 3:  # the phrase ends, and the next may have an upbeat
            upbeat = chosen[chosen >= bar - pulse] if rng.random() < 0.5 else chosen[:0]
            chosen = np.union1d(chosen[: rng.integers(1, 3)], upbeat)
        ticks += list(chosen + index * bar)
    return list(zip(ticks, np.diff(ticks, append=bars * bar), strict=True))


def degree_pitch(degree):
    return 60 + 12 * (degree // 7) + MAJOR[degree % 7]


def melody_notes(onsets, harmony, pulse, rng):
    steps = rng.choice([-3, -2, -1, -1, -1, 0, 0, 1, 1, 1, 2, 4], len(onsets))
    degree, notes = rng.integers(3, 10), []
    for (tick, length), step in zip(onsets, steps, strict=True):
        degree += -abs(step) if degree > 11 else abs(step) if degree < 1 else step
        if (length >= pulse or tick % (2 * pulse) == 0) and (degree - harmony(tick)) % 7 not in (0, 2, 4):
            degree += rng.choice([-1, -1, 1, 0])
        notes.append((tick, length, degree_pitch(degree), RIGHT))
    return notes


def _bass(onsets, harmony, rng):
    others = ([0], [0, 0, 4, 7], [0, 7], [0, 2, 4, 5, -1, 7])[rng.integers(4)]
    octaves = (0, -12) if len(others) == 1 and rng.random() < 0.5 else (0,)
    notes, root = [], None
    for tick, length in onsets:
        step = others[rng.integers(len(others))] if harmony(tick) == root else 0
        root = harmony(tick)
        notes += [(tick, length, degree_pitch(root + step) - 24 + octave, LEFT) for octave in octaves]
    return notes


def _chords(onsets, harmony, hand, rng):
    lowest = rng.integers(-2, 4) if hand == RIGHT else rng.integers(-11, -6)
    tones = (0, 2, 4, 6) if rng.random() < 0.25 else (0, 2, 4)
    broken = (None, None, None, (0, 1, 2, 1), (0, 2, 1, 2), (0, 1, 2))[rng.integers(6)]
    notes, root, count = [], None, 0
    for tick, length in onsets:
        count = count + 1 if harmony(tick) == root else 0
        root = harmony(tick)
        voicing = sorted(lowest + (root + tone - lowest) % 7 for tone in tones)
        struck = [voicing[broken[count % len(broken)]]] if broken else voicing
        notes += [(tick, length, degree_pitch(degree), hand) for degree in struck]
    return notes
