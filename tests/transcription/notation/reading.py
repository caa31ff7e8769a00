"""Short ways to make clips, and to read MusicXML back by its note values alone."""

from collections import defaultdict
from fractions import Fraction
from xml.etree import ElementTree

from hemiola.clip import Clip, Metre, Note
from hemiola.transcription.notation import musicxml

TYPES = ["breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th"]


def clip_of(notes, metre="4/4", **fields):
    """From (pitch, start, length) or (pitch, start, length, track)."""
    made = tuple(Note(*note[:3], track=note[3] if len(note) > 3 else 0) for note in notes)
    return Clip(made, metre=Metre.parse(metre), **{"tempo_bpm": 100, **fields})


def line(lengths, pitches=(72, 74, 76, 77, 79, 77, 76, 74), start=0, track=0):
    """A legato tune."""
    notes = []
    for index, length in enumerate(lengths):
        notes.append((pitches[index % len(pitches)], start, length * 0.98, track))
        start += length
    return notes


def score_of(clip, *marks):
    return ElementTree.fromstring(musicxml(clip, *marks))


def quarters(note):
    if note.find("type") is None:
        return Fraction(int(note.findtext("duration")), 48)
    value = Fraction(8, 2 ** TYPES.index(note.findtext("type")))
    value *= Fraction(3, 2) if note.find("dot") is not None else 1
    return value * (Fraction(2, 3) if note.find("time-modification") is not None else 1)


def pitch_of(note):
    step = "C D EF G A B".index(note.findtext("pitch/step"))
    return step + int(note.findtext("pitch/alter", "0")) + 12 * int(note.findtext("pitch/octave")) + 12


def voices(measure):
    found = defaultdict(list)
    for note in measure.iter("note"):
        if note.find("grace") is None:
            found[note.findtext("voice")].append(note)
    return found.values()


def stems(notes):
    return [note for note in notes if note.find("chord") is None]


def heard(score, bar_beats):
    """Every (staff, pitch, start, length), with ties joined."""
    notes, tied = set(), {}
    for measure in score.iter("measure"):
        for voice in voices(measure):
            now = int(measure.get("number")) * Fraction(bar_beats) - sum(map(quarters, stems(voice)))
            for note in voice:
                if note.find("chord") is None:
                    start, now = now, now + quarters(note)
                if note.find("pitch") is None:
                    continue
                key = note.findtext("voice"), pitch_of(note)
                ties = {tie.get("type") for tie in note.iter("tie")}
                began = tied.pop((key, start)) if "stop" in ties else start
                if "start" in ties:
                    tied[key, now] = began
                else:
                    notes.add((int(note.findtext("staff")) - 1, key[1], began, now - began))
    assert not tied
    return notes


def rhythm(score):
    """Such as `quarter. eighth~ | half (half)`, where rests are in brackets."""

    def word(note):
        text = note.findtext("type", "bar") + "." * len(note.findall("dot"))
        text += "3" * len(note.findall("time-modification")) + "~" * len(note.findall("tie[@type='start']"))
        return text if note.find("rest") is None else f"({text})"

    return " | ".join(" ".join(map(word, stems(next(iter(voices(bar)))))) for bar in score.iter("measure"))
