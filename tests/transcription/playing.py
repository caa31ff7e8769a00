"""Small takes for the tests."""

import numpy as np

from hemiola.clip import Clip, Note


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
