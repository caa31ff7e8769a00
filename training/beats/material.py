"""What the beat network learns from: real playing, scores and made-up pieces, each with its true beats."""

import csv
import gzip
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Metre
from hemiola.files.midi import read_midi
from hemiola.transcription.beats.metres import beat_quarters, beats_a_bar, has_dotted_beat
from hemiola.transcription.grid import QUARTER
from training.beats.beginner import beginner_piece
from training.transcription.pianist import Habits, Played, amateur_habits, concert_habits, play
from training.transcription.pop import PARTS, pop_piece
from training.transcription.scores import Piece, excerpt, read_scores, rearranged
from training.transcription.timing import log_uniform

ONSET, RELEASE, PITCH, VELOCITY, BEAT, SURE = range(6)
_HELD_OUT_SHARE = 0.08
_POP_PARTS = {
    "pop-song": ("melody", "bridge", "piano"),
    "pop-piano": ("piano",),
    "pop-melody": ("melody",),
    "pop-bridge": ("bridge",),
}
_ODD_METRES = (Metre(5, 4), Metre(7, 8), Metre(5, 8), Metre(7, 4), Metre(6, 8), Metre(9, 8))
_FEWEST_NOTES = 24


class Performance(NamedTuple):
    """`notes` has the columns ONSET to SURE, in order of onset. Beat 0 is a bar line.

    Times are in seconds. SURE is 0 where the bar line is in doubt, and BEAT is NaN for a stray note.
    """

    notes: Floats
    beats_a_bar: int
    compound: bool = False
    drums: bool = False


Material = dict[str, list[Performance]]
"""Performances by kind."""


def read_material(data: Path, *, held_out: bool, made: int) -> Material:
    """The training share of every kind, or the share held out from it. `made` scales the made-up kinds."""

    def wanted(name: object) -> bool:
        return (zlib.crc32(str(name).encode()) % 100 < 100 * _HELD_OUT_SHARE) == held_out

    material: Material = {}
    with (data / "takes" / "train" / "index.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if wanted(row["name"]):
                path = data / "takes" / "train" / row["folder"] / f"{row['name']}.tsv.gz"
                for kind, notes in _read_table(path).items():
                    material.setdefault(kind, []).append(Performance(notes, int(row["metre"][0])))
    material["drums"] = [_read_drums(path) for path in _drum_takes(data) if wanted(path.stem)]
    rng = np.random.default_rng([0, held_out])
    scores = [piece for index, piece in enumerate(read_scores(data / "piano" / "scores")) if wanted(index)]
    chances = np.array([len(piece.notes) for piece in scores]) ** 0.6
    chosen = rng.choice(len(scores), 3 * made, p=chances / chances.sum())
    material["concert"] = [_concert(scores[index], rng) for index in chosen]
    material["beginner"] = [_beginner(rng) for _ in range(2 * made)]
    material["made-pop"] = [_made_pop(rng) for _ in range(made)]
    return {kind: [p for p in some if len(p.notes) >= _FEWEST_NOTES] for kind, some in material.items()}


def _read_table(path: Path) -> dict[str, Floats]:
    with gzip.open(path, "rt") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    columns = ("onset_s", "offset_s", "pitch", "velocity", "quarters", "sure")
    notes = np.array([[float(row[column]) for column in columns] for row in rows])
    if path.parent.name != "pop":
        return {f"{path.parent.name}-{rows[0]['part']}": notes}
    parts = np.array([row["part"] for row in rows])
    return {kind: notes[np.isin(parts, names)] for kind, names in _POP_PARTS.items()}


def _drum_takes(data: Path) -> list[Path]:
    """The grooves, but for any that a take used for measuring may have been cut from."""
    measured = {path.stem for path in (data / "takes" / "dev" / "drums").glob("*.mid")}

    def name(path: Path) -> str:
        drummer, *_, number, style, bpm, _, _ = path.stem.split("_")
        return f"{drummer}_{number}_{style}_{bpm}"

    paths = sorted((data / "sounds" / "training").glob("*_beat_[34]-4.mid"))
    assert measured <= set(map(name, paths)), "the takes for measuring are no longer known by name"
    return [path for path in paths if name(path) not in measured]


def _read_drums(path: Path) -> Performance:
    clip = read_midi(path)
    rows = [
        (clip.seconds_at(n.start_beats), clip.seconds_at(n.end_beats), n.pitch, n.velocity, n.start_beats, 1)
        for n in clip.notes
    ]
    return Performance(np.array(sorted(rows)), int(path.stem[-3]), drums=True)


def _concert(score: Piece, rng: np.random.Generator) -> Performance:
    piece = excerpt(score, min(len(score.notes), 420), rng)
    piece = rearranged(piece, rng) if rng.random() < 0.55 else piece
    return _performance(play(piece, concert_habits(piece, rng), rng))


def _beginner(rng: np.random.Generator) -> Performance:
    piece = beginner_piece(rng)
    bpm = log_uniform(rng, 72, 200)
    habits = Habits(60 / bpm, log_uniform(rng, 0.015, 0.09), rng.uniform(0.008, 0.03), 0.0, concert=False)
    return _performance(play(piece, habits, rng))


def _made_pop(rng: np.random.Generator) -> Performance:
    swing = rng.random() < 0.15
    metre = _ODD_METRES[rng.integers(len(_ODD_METRES))] if not swing and rng.random() < 0.3 else None
    piece = pop_piece(rng.choice(PARTS), 16, rng, swing=swing, metre=metre)
    return _performance(play(piece, amateur_habits(piece, rng, swing=swing), rng))


def _performance(played: Played) -> Performance:
    beats = np.where(played.ornament, np.nan, played.ticks / QUARTER / beat_quarters(played.metre))
    notes = np.column_stack([*played.take[:4], beats, np.ones(len(beats))])
    return Performance(notes, beats_a_bar(played.metre), has_dotted_beat(played.metre))
