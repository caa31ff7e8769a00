"""Clips for the drum tests, written as rows of steps."""

from dataclasses import replace

import numpy as np

from hemiola.clip import Clip, Metre, Note

KICK, SNARE, CLAP, HAT, OPEN_HAT = 36, 38, 39, 42, 46
VELOCITIES = {"X": 115, "x": 85, "o": 35}


def written(rows, *, bars=1, steps_per_beat=4, metre=Metre(), **details):  # noqa: B008
    notes = [
        Note(pitch, step / steps_per_beat, 0.1, VELOCITIES[mark])
        for pitch, row in rows.items()
        for step, mark in enumerate(row * bars)
        if mark != "."
    ]
    length_beats = len(next(iter(rows.values()))) * bars / steps_per_beat
    numbered = (replace(note, note_id=number) for number, note in enumerate(notes, 1))
    return Clip(tuple(numbered), length_beats, metre=metre, **details)


def rock(bars=2):
    return written({KICK: "X.....x.X.x.....", SNARE: "....X..o....X...", HAT: "X.x.X.x.X.x.X.x."}, bars=bars)


def house(bars=2):
    rows = {
        KICK: "X...X...X...X...",
        CLAP: "....X.......X...",
        HAT: "x..ox...x..ox...",
        OPEN_HAT: "..x...x...x...x.",
    }
    return written(rows, bars=bars, tempo_bpm=124)


def loosened(clip, spread_beats=0.02, seed=0):
    rng = np.random.default_rng(seed)
    notes = (replace(n, start_beats=n.start_beats + rng.normal(0, spread_beats)) for n in clip.notes)
    return replace(clip, notes=tuple(notes))


def with_notes(clip, *notes):
    return replace(clip, notes=clip.notes + notes)


def cells(clip, steps_per_beat=4):
    """The (pitch, step) of each heard note, worked out without the generator's code."""
    steps = round(clip.loop_beats * steps_per_beat)
    return {(n.pitch, round(n.start_beats * steps_per_beat) % steps) for n in clip.notes if not n.mute}


def new_notes(results):
    return [note for result in results for note in result.clip.notes if note.note_id == 0]


def line(pitches, *, beats=8, **where):
    """Legato notes from {start: pitch}."""
    ends = [*list(pitches)[1:], beats]
    return [
        Note(pitch, at, end - at, **where) for (at, pitch), end in zip(pitches.items(), ends, strict=True)
    ]
