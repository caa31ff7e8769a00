"""Key signatures that were found from the notes alone, against those of the pop songs."""

import csv
import re
from collections import defaultdict

import numpy as np

from benchmarks.common import DATA, print_table
from benchmarks.notation.truth import column, read_table
from hemiola import Clip, Note, read_midi
from hemiola.transcription import transcribe
from hemiola.transcription.notation import musicxml


def stated(part):
    with (DATA / "takes" / part / "index.tsv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file, delimiter="\t") if row["fifths"]]


def is_right(xml, row):
    """Whether the first signature is the stated one, or enharmonic to it."""
    return (int(re.search(r"<fifths>(.*?)<", xml)[1]) - int(row["fifths"])) % 12 == 0


def right_in_take(row):
    result = transcribe(read_midi(DATA / "takes/dev" / row["folder"] / f"{row['name']}.mid"))
    return is_right(musicxml(result.score, result.marks), row)


def right_in_song(row):
    """A whole song, from its true positions."""
    rows = read_table(next((DATA / "takes/train" / row["folder"]).glob(f"{row['name']}.*")))
    starts = np.round(column(rows, "quarters") * 4) / 4
    notes = (Note(int(each["pitch"]), start, 0.5) for each, start in zip(rows, starts.tolist(), strict=True))
    return is_right(musicxml(Clip(tuple(notes))), row)


def keys():
    right = defaultdict(list)
    for row in stated("dev"):
        right[f"`dev/{row['folder']}`"].append(right_in_take(row))
    right["All of `dev`"] = [each for own in right.values() for each in own]
    right["`train/pop`, whole songs"] = list(map(right_in_song, stated("train")))
    rows = [[name, f"{sum(own)} of {len(own)}", f"{np.mean(own):.1%}"] for name, own in right.items()]
    print_table(["Takes", "Right key signature", ""], rows)
