"""Scores of music21's corpus, exported to MIDI by MuseScore 3 and read back by us and by two peers.

Repeat signs are taken out first, so that each note is played once and can be compared with its original.
"""

import json
import os
import random
import subprocess
import tempfile
import warnings
from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import music21

from benchmarks.common import print_table
from benchmarks.notation import readers
from benchmarks.notation.scores import read_score, root_of
from hemiola import read_midi
from hemiola.transcription import transcribe
from hemiola.transcription.notation import musicxml

CORPUS = Path(music21.__file__).parent / "corpus"
FOLDER = Path(tempfile.gettempdir(), "hemiola-corpus")
NOT_PIECES = ("demos", "theoryExercises")
FOLK = ("ryansMammoth",)
EACH_FOLDER, EACH_LARGE_FOLDER, MOST_NOTES = 3, 6, 3000
SEEDS = range(1, 7)  # one draw of 50 pieces moves the shares by several points
GRID = 48  # places a quarter note, since some originals round their triplets
JUMPS = ("dacapo", "dalsegno", "tocoda", "fine", "segno", "coda")


def chosen(seed):
    """A few from each composer's folder, and some fiddle tunes, drawn at random."""
    for folder in sorted(path for path in CORPUS.iterdir() if path.is_dir() and path.name not in NOT_PIECES):
        kinds = (".abc",) if folder.name in FOLK else (".mxl", ".xml", ".musicxml")
        paths = sorted(path for path in folder.rglob("*") if path.suffix in kinds)
        random.Random(seed).shuffle(paths)
        small = (path for path in paths if path.suffix == ".abc" or _notes_in(path) <= MOST_NOTES)
        yield from (
            path
            for _, path in zip(
                range(EACH_LARGE_FOLDER if len(paths) > 200 else EACH_FOLDER), small, strict=False
            )
        )


def _notes_in(path):
    return len(root_of(path).findall(".//pitch"))


def without_repeats(root):
    for parent in list(root.iter()):
        for child in list(parent):
            sound = child if child.tag == "sound" else child.find("sound")
            jumps = (
                child.tag in ("sound", "direction") and sound is not None and set(JUMPS) & set(sound.attrib)
            )
            words = "".join(child.itertext()).strip().lower() if child.tag == "direction" else ""
            if (
                child.tag in ("repeat", "ending")
                or jumps
                or words.startswith(("d.c", "d.s", "da capo", "dal "))
            ):
                parent.remove(child)
    return root


def musescore(jobs):
    """Convert each file of (source, target) that is not there yet."""
    for source, target in jobs:
        if not target.exists():
            subprocess.run(
                [readers.musescore_program(), "-f", "-o", str(target), str(source)],
                env={**os.environ, "QT_QPA_PLATFORM": "offscreen"},
                capture_output=True,
                timeout=300,
            )


def exported(seed):
    """The MIDI files, each beside its original. They are kept in the temporary folder between runs."""
    listing = FOLDER / f"seed-{seed}.json"
    if not listing.exists():
        FOLDER.mkdir(exist_ok=True)
        originals = []
        for path in chosen(seed):
            originals.append(FOLDER / f"{'-'.join(path.relative_to(CORPUS).with_suffix('').parts)}.musicxml")
            if path.suffix == ".abc":
                path = music21.converter.parse(path).write("musicxml", originals[-1])
            ElementTree.ElementTree(without_repeats(root_of(path))).write(originals[-1], "utf-8", True)
        musescore((path, path.with_suffix(".mid")) for path in originals)
        listing.write_text(json.dumps([path.name for path in originals]))
    return [(FOLDER / name).with_suffix(".mid") for name in json.loads(listing.read_text())]


def by_hemiola(path):
    result = transcribe(read_midi(path))
    return musicxml(result.score, result.marks)


def by_musescore(path):
    musescore([(path, target := path.with_suffix(".musescore.xml"))])
    return target.read_text(encoding="utf-8")


def by_partitura(path):
    import partitura

    if not (target := path.with_suffix(".partitura.xml")).exists():
        with warnings.catch_warnings(action="ignore"):
            # Its best settings for these files: a part for each track, and a grid of 24 to the quarter.
            score = partitura.load_score_midi(path, part_voice_assign_mode=3, quantization_unit=20)
            partitura.save_musicxml(score, target)
    return target.read_text(encoding="utf-8")


def compared(found, true):
    """Four yes-or-no answers, the share of notes in place, and of those, with their length and name."""
    lengths, names = defaultdict(set), defaultdict(set)
    for note in found.notes:
        lengths[_place(note)].add(round(note.length * GRID))
        names[_place(note)].add(note.name)
    placed = [note for note in true.notes if _place(note) in lengths]
    return [
        *(getattr(found, name) == getattr(true, name) for name in ("parts", "metres", "keys", "pickup")),
        len(placed) / len(true.notes),
        sum(round(note.length * GRID) in lengths[_place(note)] for note in placed) / max(len(placed), 1),
        sum(note.name in names[_place(note)] for note in placed) / max(len(placed), 1),
    ]


def _place(note):
    return round(note.start * GRID), note.pitch


def has_overfull_bars(path):
    """Such a bar is exported under a signature of its own length, which the original does not show."""
    clip, true = read_midi(path), read_score(root_of(path.with_suffix(".musicxml")))
    return max(bar.length_beats for bar in clip.bars()) > max(4 * Fraction(metre) for metre in true.metres)


def corpus():
    draws = [[path for path in exported(seed) if path.exists()] for seed in SEEDS]
    paths = sorted({path for draw in draws for path in draw})
    rows, ours, missed = [], [], set()
    for name, write in (("Hemiola", by_hemiola), ("MuseScore 3", by_musescore), ("partitura", by_partitura)):
        results = []
        for path in paths:
            try:
                xml = write(path)
                found = read_score(ElementTree.fromstring(xml))
            except Exception:
                if write is by_hemiola:
                    raise
                continue
            results.append(compared(found, read_score(root_of(path.with_suffix(".musicxml")))))
            if write is by_hemiola:
                ours.append(xml)
                if not all(results[-1][:4]):
                    missed.add(path)
        columns = [*list(zip(*results, strict=True))[:4], [all(row[:4]) for row in results]]
        columns += list(zip(*results, strict=True))[4:]
        rows.append([name, len(results), *(f"{sum(column) / len(column):.1%}" for column in columns)])
    heads = ["Parts", "Metres", "Keys", "Pickup", "All four", "Notes in place", "Lengths", "Spelling"]
    print_table([f"Of {len(paths)} pieces", "Read", *heads], rows)
    shares = [f"{1 - len(missed.intersection(draw)) / len(draw):.0%}" for draw in draws]
    overfull = sum(map(has_overfull_bars, missed))
    print(f"Hemiola's all four, by draw: {', '.join(shares)}.")
    print(f"In {overfull} of its {len(missed)} misses, a bar of the original is longer than its signature.\n")
    return readers.report([path.stem for path in paths], ours)
