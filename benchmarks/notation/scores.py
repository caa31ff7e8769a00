"""What a MusicXML score states, read the same way whoever wrote it."""

import zipfile
from collections import Counter
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple
from xml.etree import ElementTree


class Written(NamedTuple):
    """A note with its ties joined, at concert pitch. `start` counts quarters from the first note."""

    start: Fraction
    pitch: int
    length: Fraction
    name: int  # on the line of fifths


class Score(NamedTuple):
    """`metres` and `keys` are in order, without repeats. `pickup` is 0 if the first bar is full."""

    parts: int
    metres: list
    keys: list
    pickup: Fraction
    notes: list


def root_of(path):
    if not zipfile.is_zipfile(path):
        return ElementTree.parse(path).getroot()
    with zipfile.ZipFile(path) as archive:
        container = ElementTree.fromstring(archive.read("META-INF/container.xml"))
        return ElementTree.fromstring(archive.read(container.find(".//{*}rootfile").get("full-path")))


def read_score(root):
    """Parts without notes do not count. The metres and keys are those that most parts have."""
    parts = [part for part in map(_part, root.iter("part")) if part.notes]
    metres, keys = (
        list(Counter(tuple(getattr(part, name)) for part in parts).most_common(1)[0][0])
        for name in ("metres", "keys")
    )
    notes = [note for part in parts for note in part.notes]
    first = min(note.start for note in notes)
    pickup = min((part.pickup for part in parts), key=lambda length: -length if length else -1000)
    return Score(
        len(parts), metres, keys, pickup, [note._replace(start=note.start - first) for note in notes]
    )


def _part(part):
    metres, keys, notes, tied = [], [], [], {}
    divisions, line, pickup, semitones, fifths = 1, Fraction(0), None, 0, 0
    for measure in part.iter("measure"):
        now = start = end = line
        for element in measure:
            length = Fraction(element.findtext("duration", "0")) / divisions
            if element.tag == "attributes":
                divisions = int(element.findtext("divisions", divisions))
                if (shift := element.find("transpose")) is not None:
                    chromatic, diatonic = (int(shift.findtext(tag, "0")) for tag in ("chromatic", "diatonic"))
                    semitones = chromatic + 12 * int(shift.findtext("octave-change", "0"))
                    fifths = 7 * chromatic - 12 * diatonic
                if element.find("time/beats") is not None:
                    metres.append(f"{element.findtext('time/beats')}/{element.findtext('time/beat-type')}")
                if element.find("key/fifths") is not None:
                    keys.append(int(element.findtext("key/fifths")) + fifths)
            elif element.tag in ("backup", "forward"):
                now += length if element.tag == "forward" else -length
            elif element.tag == "note" and element.find("grace") is None:
                if element.find("chord") is None:
                    start, now = now, now + length
                if (pitch := element.find("pitch")) is not None:
                    step, alter = pitch.findtext("step"), round(float(pitch.findtext("alter", "0")))
                    key = "C D EF G A B".index(step) + alter + 12 * int(pitch.findtext("octave")) + 12
                    name = "FCGDAEB".index(step) - 1 + 7 * alter + fifths
                    ties = {tie.get("type") for tie in element.iter("tie")}
                    index = tied.pop((key, start), None) if "stop" in ties else None
                    if index is None:
                        index = len(notes)
                        notes.append(Written(start, key + semitones, 0, name))
                    notes[index] = notes[index]._replace(length=start + length - notes[index].start)
                    if "start" in ties:
                        tied[key, start + length] = index
            end = max(end, now)
        if pickup is None:
            beats, unit = (metres or ["4/4"])[-1].split("/")
            full = Fraction(4 * sum(map(int, beats.split("+"))), int(unit))
            pickup = end if end < full else Fraction(0)
        line = end
    metres, keys = ([value for value, _ in groupby(values)] for values in (metres or ["4/4"], keys or [0]))
    return Score(1, metres, keys, pickup, notes)
