"""Synthetic pop takes and real drumming, in free time and to a click."""

import csv
from dataclasses import replace

import numpy as np

from benchmarks.common import DATA, print_table
from benchmarks.transcription import takes
from hemiola.files.midi import read_midi
from hemiola.transcription import TranscribeOptions, transcribe
from training.transcription.pop import PARTS

COUNT = 25
CLICK = TranscribeOptions(timing="click")
KINDS = [(part, [part] * COUNT, False) for part in PARTS] + [("swung, all parts", PARTS * (COUNT // 4), True)]


def percent(rows):
    return [f"{100 * value:.1f}" for value in np.mean(rows, axis=0)]


def free():
    table = []
    for name, parts, swing in KINDS:
        rows = []
        for number, part in enumerate(parts):
            known = takes.free_take(part, number, swing=swing)
            result = transcribe(known.clip)
            beats, paper = takes.starts(result.score), transcribe(known.clip, TranscribeOptions(model="note"))
            rows.append([
                takes.share_of_intervals(known, beats),
                takes.share_of_intervals(known, takes.starts(paper.score)),
                takes.downbeat_f(known, beats, result.metre.bar_beats),
                result.marks.swing,
            ])  # fmt: skip
        table.append([name, *percent(rows)])
    print_table(
        ["Free time", "Intervals right, %", "The same, note HMM", "Downbeat F", "Marked swung, %"], table
    )


def click():
    table = []
    for name, parts, swing in KINDS:
        rows = []
        for number, part in enumerate(parts):
            known = takes.click_take(part, number, swing=swing)
            result = transcribe(known.clip, CLICK)
            grids = (np.round(takes.starts(known.clip) * parts) / parts for parts in (4, 2))
            shares = [takes.share_in_place(known, beats) for beats in (takes.starts(result.clip), *grids)]
            rows.append([*shares, result.marks.swing])
        table.append([name, *percent(rows)])
    print_table(
        ["To a click", "Notes in place, %", "Sixteenth grid", "Eighth grid", "Marked swung, %"], table
    )


def drums():
    """The takes have no true score, but their tempo is known and their style names say which are swung."""
    folder = DATA / "sounds" / "training"
    with (folder / "index.csv").open() as file:
        names = sorted(next(iter(row.values())) for row in csv.DictReader(file))
    names = [name for name in names if "_beat_4-4" in name]
    rows = {"straight": [], "swing or shuffle": []}
    for name in sorted({*names[::6], *[name for name in names if "swing" in name or "shuffle" in name][::2]}):
        clip = read_midi(folder / name)
        clip = replace(clip, notes=tuple(note for note in clip.notes if note.start_beats < 48), controls=())
        if len(clip.notes) >= 40:
            ratio = transcribe(takes.without_tempo(clip)).tempo_bpm / clip.tempo_bpm
            found = [
                min(abs(ratio / factor - 1) for factor in factors) < 0.04 for factors in ([1], [0.5, 1, 2])
            ]
            kind = "swing or shuffle" if "swing" in name or "shuffle" in name else "straight"
            rows[kind].append([*found, transcribe(clip, CLICK).marks.swing])
    header = ["Drum takes", "Count", "Tempo found, %", "Or half or double", "Marked swung to the click, %"]
    print_table(header, [[kind, len(values), *percent(values)] for kind, values in rows.items()])
