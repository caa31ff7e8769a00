"""Other ways to quantise. Each takes a clip and a path, and writes a MIDI file there."""

import os
import shutil
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from hemiola.clip import Clip, Note
from hemiola.files.midi import write_midi

MUSESCORE = shutil.which("mscore3") or shutil.which("musescore3")
# MuseScore's import switches to its human performance mode by itself; this makes sure of it.
_OPERATIONS = "<MidiOptions><HumanPerformance>true</HumanPerformance></MidiOptions>"
_STARTS = 20


def at_best_tempo(clip):
    """The clip from its first note, at the steady tempo whose sixteenths best fit its intervals."""
    seconds = np.array([clip.seconds_at(note.start_beats) for note in clip.notes])
    gaps = np.diff(seconds)
    tempi = np.geomspace(50, 200, 200)
    fits = np.cos(2 * np.pi * np.outer(tempi / 15, gaps[gaps > 0.05])).sum(axis=1)
    bpm = tempi[fits.argmax()]
    notes = [
        replace(
            note,
            start_beats=(start - seconds[0]) * bpm / 60,
            duration_beats=note.duration_beats * bpm / clip.tempo_bpm,
        )
        for note, start in zip(clip.notes, seconds, strict=True)
    ]
    return Clip(tuple(notes), tempo_bpm=bpm)


def fixed_grid(clip, path):
    steady = at_best_tempo(clip)
    notes = tuple(replace(note, start_beats=round(note.start_beats * 4) / 4) for note in steady.notes)
    write_midi(path, replace(steady, notes=notes))


def music21(clip, path):
    """Its default quantiser, to sixteenths or triplet eighths, on the notes alone so that none is lost."""
    from music21 import note, stream

    steady, part = at_best_tempo(clip), stream.Stream()
    notes = [note.Note(played.pitch, quarterLength=0.25) for played in steady.notes]
    for played, written in zip(steady.notes, notes, strict=True):
        part.insert(played.start_beats, written)
    part.quantize(inPlace=True)
    moved = (
        replace(played, start_beats=float(written.offset))
        for played, written in zip(steady.notes, notes, strict=True)
    )
    write_midi(path, replace(steady, notes=tuple(moved)))


def musescore(clip, path):
    source, operations = path.with_name("played.mid"), path.with_name("operations.xml")
    write_midi(source, clip)
    operations.write_text(_OPERATIONS)
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    command = [MUSESCORE, "-M", operations, "-o", path, source]
    subprocess.run(command, env=environment, check=True, capture_output=True, timeout=300)


def start_seconds(system):
    """What a call costs before any work, which for MuseScore is starting it. The others are timed warm."""
    if system is not musescore:
        return 0.0
    with tempfile.TemporaryDirectory() as folder:
        start = processor_seconds()
        for _ in range(_STARTS):
            system(Clip((Note(60, 0, 1),)), Path(folder, "result.mid"))
        return (processor_seconds() - start) / _STARTS


def processor_seconds():
    """Of this process and of the children that have finished."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
