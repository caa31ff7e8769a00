"""Small takes for the tests."""

from dataclasses import replace

import numpy as np

from hemiola.clip import PROGRAM_CHANGE, Clip, Control, Note


def starts(clip):
    return np.array([note.start_beats for note in clip.notes])


def played(rows, *, bpm=100, scatter_seconds=0.008, seed=0, **fields):
    """Rows of (beat, length, pitch) or (beat, length, pitch, velocity), recorded at a meaningless 120 bpm."""
    rng, factor = np.random.default_rng(seed), 120 / bpm
    notes = [
        Note(
            pitch,
            1.03 + beat * factor + 2 * rng.normal(0, scatter_seconds),
            0.92 * length * factor,
            *velocity,
        )
        for beat, length, pitch, *velocity in rows
    ]
    return Clip(tuple(notes), **fields)


def clicked(beats, *, late=0.0, scatter=0.015, seed=0, **fields):
    """A line of notes against a click. Errors are in beats."""
    errors = late + np.random.default_rng(seed).normal(0, scatter, len(beats))
    pitches = np.resize([67, 69, 72, 71, 74, 72, 69], len(beats)).tolist()
    return Clip(
        tuple(Note(p, float(b), 0.15) for p, b in zip(pitches, beats + errors, strict=True)), **fields
    )


HARMONIES = [(48, 55, 64), (43, 55, 62), (45, 52, 60), (41, 53, 60)]
TUNE = [72, 74, 76, 79, 77, 76, 74, 71, 72, 76, 81, 79, 77, 74, 72]


def accompanied(beats_a_bar, bars=8, *, beat=1.0, tune=(0, 1, 1.5, 2)):
    """A bass note on each bar line and chords on the other beats, under a tune of one rhythm."""
    rows, length = [], beats_a_bar * beat
    for bar in range(bars):
        bass, *chord = HARMONIES[bar % 4]
        rows.append((bar * length, beat, bass - 12, 85))
        rows += [(bar * length + k * beat, 0.6 * beat, p, 55) for k in range(1, beats_a_bar) for p in chord]
        for index, (start, end) in enumerate(zip(tune, [*tune[1:], length], strict=True)):
            rows.append((bar * length + start, end - start, TUNE[(bar * len(tune) + index) % len(TUNE)], 80))
    return sorted(rows)


def written(rows):
    return np.array([row[0] for row in rows])


def groove(bars=8):
    """Rock drumming, on General MIDI keys."""
    bar = [(k / 2, 0.1, 42, 80 - 20 * (k % 2)) for k in range(8)]
    bar += [(beat, 0.1, 36, 100) for beat in (0, 2, 2.5)] + [(beat, 0.1, 38, 105) for beat in (1, 3)]
    return sorted((4 * index + beat, *rest) for index in range(bars) for beat, *rest in bar)


def strummed(bars=8):
    """Down, down up, up down up: each chord is spread over about 35 ms, with no velocities."""
    shapes = [(43, 47, 50, 55, 59, 67), (40, 47, 52, 55, 59, 64), (48, 52, 55, 60, 64), (50, 57, 62, 66)]
    strokes = [(0, 1), (1, 0.5), (1.5, 1), (2.5, 0.5), (3, 0.5), (3.5, 0.5)]
    return [
        (4 * bar + beat + 0.012 * string, length, pitch)
        for bar in range(bars)
        for beat, length in strokes
        for string, pitch in enumerate(shapes[bar % 4][:-4:-1] if beat % 1 else shapes[bar % 4])
    ]


def nursery_waltz():
    """Sixteen bars of a plain tune over one held chord a bar."""
    rhythms = [(0, 1, 2), (0, 1, 1.5, 2), (0, 2), (0,)]
    tune = iter(np.resize([64, 67, 67, 69, 67, 65, 64, 62, 65, 64, 60, 64, 67, 72, 71, 69, 67], 99).tolist())
    chords = [(48, 52, 55), (48, 53, 57), (47, 50, 55), (48, 52, 55)]
    rows = [(3 * bar, 3, pitch, 60) for bar in range(16) for pitch in chords[bar % 4]]
    for bar in range(16):
        beats = rhythms[bar % 4]
        rows += [(3 * bar + a, b - a, next(tune), 75) for a, b in zip(beats, [*beats[1:], 3], strict=True)]
    return sorted(rows)


def drifting(rows, share):
    """The tempo rises steadily by this share over the take."""
    last = rows[-1][0]
    return [(beat * (1 - share * beat / last / 2), *rest) for beat, *rest in rows]


def waiting(rows, waits):
    """The player stops before some beats, each for so many beats."""
    return [(beat + sum(wait for at, wait in waits.items() if beat >= at), *rest) for beat, *rest in rows]


def seconds_of(clip, rows, beat):
    """When the first note on this beat was played."""
    return clip.seconds_at(clip.notes[[row[0] for row in rows].index(beat)].start_beats)


SOLO = [(beat, 0.9, pitch) for beat, pitch in enumerate([72, 74, 76, 79, 77, 76, 74, 71] * 4)]
BASS = [(2 * step + late, 0.4, (36, 31, 33, 29)[step // 2 % 4]) for step in range(16) for late in (0, 1.5)]


def band(**timing):
    """A flute, keys, a bass and drums, with the true start of each note."""
    rows = [SOLO, accompanied(4), BASS, groove()]
    notes = [
        replace(note, track=track, channel=(0, 1, 2, 9)[track])
        for track, own in enumerate(rows)
        for note in played(own, seed=track, **timing).notes
    ]
    programs = tuple(Control(0, PROGRAM_CHANGE, program, n, n) for n, program in enumerate((73, 4, 33)))
    clip = Clip(tuple(notes), controls=programs, track_names=("Solo", "Keys", "Low end", "Kit"))
    return clip, np.concatenate([written(own) for own in rows])
