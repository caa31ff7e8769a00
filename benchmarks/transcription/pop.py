"""Synthetic pop takes, played to a click."""

import numpy as np

from benchmarks.common import print_table
from benchmarks.transcription import takes
from hemiola.transcription import TranscribeOptions, transcribe
from training.transcription.pop import PARTS

COUNT = 25
CLICK = TranscribeOptions(timing="click")
KINDS = [(part, [part] * COUNT, False) for part in PARTS] + [("swung, all parts", PARTS * (COUNT // 4), True)]


def percent(rows):
    return [f"{100 * value:.1f}" for value in np.mean(rows, axis=0)]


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
