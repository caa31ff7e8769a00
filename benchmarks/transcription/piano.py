"""Real piano performances: accuracy and speed beside the peers, doubtful bars, and long takes."""

import math
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import DATA, print_table
from benchmarks.transcription import peers
from benchmarks.transcription.excerpts import excerpts, mean, score_clip, score_file
from hemiola.clip import Clip
from hemiola.files.midi import read_midi, write_midi
from hemiola.transcription import TranscribeOptions, transcribe


def ours(model):
    return lambda clip, path: write_midi(path, transcribe(clip, TranscribeOptions(model=model)).clip)


def accuracy():
    systems = {f"Hemiola `{model}`": ours(model) for model in ("clock", "merged", "note", "metrical")}
    systems |= {"Sixteenth grid": peers.fixed_grid, "music21": peers.music21}
    systems |= {"MuseScore 3": peers.musescore} if peers.MUSESCORE else {}
    subsets, table = [excerpts("standard"), excerpts("poly")], []
    notes = sum(len(excerpt.clip.notes) for subset in subsets for excerpt in subset)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "result.mid"
        for name, system in systems.items():
            system(subsets[0][0].clip, path)
            seconds, results = -peers.start_seconds(system) * sum(map(len, subsets)), [[], []]
            for subset, scores in zip(subsets, results, strict=True):
                for excerpt in subset:
                    start = peers.processor_seconds()
                    system(excerpt.clip, path)
                    seconds += peers.processor_seconds() - start
                    scores.append(score_file(excerpt, path))
            standard, poly, both = mean(results[0]), mean(results[1]), mean(results[0] + results[1])
            figures = [
                standard.R,
                poly.R,
                standard.R_voice,
                poly.R_voice,
                standard.downbeat,
                poly.downbeat,
                both.hand,
            ]
            table.append(
                [
                    name,
                    *("" if math.isnan(x) else f"{x:.1f}" for x in figures),
                    f"{1000 * seconds / notes:.2f}",
                ]
            )
    header = [
        "R standard",
        "R poly",
        "R_voice standard",
        "R_voice poly",
        "Downbeat F standard",
        "Downbeat F poly",
    ]
    print_table(["System", *header, "Hands, %", "ms a note"], table)


def doubt():
    """A bar is wrong if one of its intervals is, at the scale that most of the excerpt has."""
    listed, wrong = [], []
    for excerpt in excerpts("standard") + excerpts("poly"):
        result = transcribe(excerpt.clip)
        by_key = sorted(result.score.notes, key=lambda note: note.pitch)
        order = np.argsort([truth.pitch for truth in excerpt.truth], kind="stable").argsort()
        pairs = [(truth.onset, by_key[k].start_beats) for truth, k in zip(excerpt.truth, order, strict=True)]
        true, found = np.array([pair for pair in pairs if pair[0] is not None], dtype=float).T
        bar = 1 + found[1:] // result.metre.bar_beats
        true, found = np.diff(true), np.diff(found)
        moving = (true != 0) & (found != 0)
        scales, counts = np.unique((true[moving] / found[moving]).round(6), return_counts=True)
        listed += [number in result.doubtful_bars for number in np.unique(bar)]
        wrong += list(np.isin(np.unique(bar), bar[np.abs(true - found * scales[counts.argmax()]) > 1e-4]))
    listed, wrong = np.array(listed), np.array(wrong)
    rows = [
        [name, bars.sum(), f"{100 * wrong[bars].mean():.0f}"]
        for name, bars in (("Listed as doubtful", listed), ("Not listed", ~listed))
    ]
    print_table(["Bars", "Count", "With a wrong interval, %"], rows)


def length():
    """Each take runs in a process of its own, whose peak memory includes Python and its libraries."""
    whole, table = excerpts("whole", cut=False), []
    with tempfile.TemporaryDirectory() as folder:
        for excerpt, clip in [*((e, e.clip) for e in whole), (None, _repeated(whole[0].clip, 50_000))]:
            write_midi(path := Path(folder) / "take.mid", clip)
            command = [sys.executable, "-m", __name__, path]
            milliseconds, megabytes = subprocess.run(
                command, check=True, capture_output=True, text=True
            ).stdout.split()
            score = excerpt and score_clip(excerpt, read_midi(path))
            figures = [f"{x:.1f}" for x in (score.R, score.downbeat, score.hand)] if score else [""] * 3
            table.append([clip.name, f"{len(clip.notes):,}", *figures, milliseconds, megabytes])
    print_table(["Take", "Notes", "R", "Downbeat F", "Hands, %", "ms a note", "Peak MB"], table)


def _repeated(clip, count):
    notes = [
        replace(note, start_beats=note.start_beats + turn * clip.loop_beats)
        for turn in range(count // len(clip.notes) + 1)
        for note in clip.notes
    ]
    return Clip(tuple(notes[:count]), name="The first, repeated")


def _measure(path):
    """Replace a take by its transcription, and print the time a note and the peak memory."""
    import psutil

    transcribe(read_midi(next((DATA / "piano" / "dev" / "standard").glob("*.mid"))))
    clip, process, sizes, start = read_midi(path), psutil.Process(), [], time.process_time()
    result = transcribe(clip, progress=lambda *_: sizes.append(process.memory_info().rss))
    seconds = time.process_time() - start
    write_midi(path, result.clip)
    print(f"{1000 * seconds / len(clip.notes):.2f} {max(*sizes, process.memory_info().rss) / 2**20:.0f}")


if __name__ == "__main__":
    _measure(Path(sys.argv[1]))
