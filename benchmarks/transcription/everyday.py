"""Everyday takes with true beats: how many come out usable, how well confidence tells, and at what cost."""

import csv
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common import DATA, print_table
from benchmarks.transcription import peers
from benchmarks.transcription.excerpts import scorer
from hemiola.clip import Clip, Metre
from hemiola.files.midi import read_midi, write_midi
from hemiola.transcription import TranscribeOptions, transcribe

_EARLY_BEATS = 0.2  # a first note this far after a bar line still starts on it


class Everyday(NamedTuple):
    path: Path
    clip: Clip
    metre: Metre
    seconds: np.ndarray  # of each of `quarters`
    quarters: np.ndarray

    @property
    def tempo_bpm(self):
        return 60 * np.ptp(self.quarters) / np.ptp(self.seconds)

    @property
    def true_beats(self):
        """Of each note."""
        played = [self.clip.seconds_at(note.start_beats) for note in self.clip.notes]
        return np.interp(played, self.seconds, self.quarters)


def everyday_takes(every=1):
    found = []
    for path in sorted((DATA / "takes" / "dev").glob("*/*.mid"))[::every]:
        with path.with_suffix(".beats").open() as file:
            rows = list(csv.DictReader(file, delimiter="\t"))
        seconds, quarters = (np.array([float(row[key]) for row in rows]) for key in ("seconds", "quarters"))
        found.append(Everyday(path, read_midi(path), Metre.parse(rows[0]["metre"]), seconds, quarters))
    return found


def true_hints(take):
    """The metre, the mean tempo and the first downbeat."""
    first = np.ceil((take.true_beats.min() - _EARLY_BEATS) / take.metre.bar_beats) * take.metre.bar_beats
    downbeat = float(np.interp(first, take.quarters, take.seconds))
    return TranscribeOptions(metre=str(take.metre), tempo=take.tempo_bpm, downbeat=downbeat)


def score_written(take, write):
    """The scorer's in_place, usable, exact, beat and downbeat, for what `write` puts at a path."""
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder) / "result.mid")
        return scorer("score_beats").score(take.path, path)


def score_take(take, clip):
    return score_written(take, lambda path: write_midi(path, clip))


def _by_folder(takes, header, rows):
    folders, rows = np.array([take.path.parent.name for take in takes]), np.array(rows, dtype=float)
    groups = [(f"`{name}`", folders == name) for name in np.unique(folders)] + [("All", folders != "")]
    print_table(
        ["Takes", *header], [[name, *(f"{x:.1f}" for x in rows[own].mean(0))] for name, own in groups]
    )


def everyday():
    takes, rows = everyday_takes(), []
    for take in takes:
        result = transcribe(take.clip, TranscribeOptions(readings=3))
        scores = [score_take(take, each.clip) for each in (result, *result.alternatives)]
        swung = transcribe(take.clip, TranscribeOptions(keep_swing=True)) if result.marks.swing else result
        hinted = score_take(take, transcribe(take.clip, true_hints(take)).clip)
        rows.append([
            scores[0].usable, scores[0].exact, scores[0].downbeat, max(score.usable for score in scores),
            hinted.usable, score_take(take, swung.clip).usable, 100 * result.sure,
        ])  # fmt: skip
    header = ["Usable", "Exact", "Downbeat F", "One of three", "With hints", "Swing kept", "Sure"]
    _by_folder(takes, header, rows)
    usable, sure = np.array(rows)[:, 0], np.array(rows)[:, -1] > 0
    parts = (("Sure", sure), ("Not sure", ~sure))
    print_table(
        ["Takes", "Count", "Usable"], [[name, own.sum(), f"{usable[own].mean():.1f}"] for name, own in parts]
    )


def everyday_peers():
    def ours(model):
        return lambda clip, path: write_midi(path, transcribe(clip, TranscribeOptions(model=model)).clip)

    systems = {f"Hemiola `{model}`": ours(model) for model in ("clock", "metrical")}
    systems |= {"Sixteenth grid": peers.fixed_grid} | (
        {"MuseScore 3": peers.musescore} if peers.MUSESCORE else {}
    )
    takes, table = everyday_takes(), []
    notes = sum(len(take.clip.notes) for take in takes)
    for name, system in systems.items():
        seconds = []

        def timed(take, path, system=system, seconds=seconds):
            start = peers.processor_seconds()
            system(take.clip, path)
            seconds.append(peers.processor_seconds() - start)

        score_written(takes[0], lambda path: timed(takes[0], path))
        scores = [score_written(take, lambda path, take=take: timed(take, path)) for take in takes]
        _, usable, exact, _, downbeat = np.mean(scores, axis=0)
        figures = (f"{x:.1f}" for x in (usable, exact, downbeat))
        working = sum(seconds[1:]) - len(takes) * peers.start_seconds(system)
        table.append([name, *figures, f"{1000 * working / notes:.2f}"])
    print_table(["System", "Usable", "Exact", "Downbeat F", "ms a note"], table)


def swing():
    """Given the true beats as a click, and in free time."""
    takes, rows = everyday_takes(), []
    for take in takes:
        notes = zip(take.clip.notes, take.true_beats.tolist(), strict=True)
        clicked = Clip(tuple(replace(n, start_beats=b) for n, b in notes), None, take.tempo_bpm, take.metre)
        results = transcribe(clicked, TranscribeOptions(timing="click")), transcribe(take.clip)
        rows.append([100 * result.marks.swing for result in results])
    _by_folder(takes, ["Marked swung, to the click", "In free time"], rows)
