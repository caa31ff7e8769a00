"""The five-line drum staff, as in N. Weinberg's Guide to Standardized Drumset Notation (1998)."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hemiola.clip import Clip
from hemiola.parts import Part, kit_key
from hemiola.transcription.notation.chord import LOWER, UPPER, Chord, fit_tuplets, tuplets_of
from hemiola.transcription.notation.measures import Measures
from hemiola.transcription.notation.rhythm import value_of
from hemiola.transcription.notation.spans import QUARTER, SIXTEENTH, pulses


class Hit(NamedTuple):
    """`place` is the line or space, named as under a treble clef. `key` is that of General MIDI."""

    key: int
    name: str
    place: tuple[str, int]
    head: str = "normal"
    foot: bool = False
    open: bool = False
    ghost: bool = False


# With Roland's hi-hat edges (22, 26) and tom rim (58).
_KIT = {
    key: Hit(key, name, (place[0], int(place[1])), head, foot=key in (35, 36, 44), open=key in (26, 46))
    for keys, name, place, head in (
        ((35, 36), "Bass drum", "F4", "normal"),
        ((38, 40), "Snare", "C5", "normal"),
        ((37,), "Side stick", "C5", "x"),
        ((39,), "Clap", "B4", "x"),
        ((22, 42), "Closed hi-hat", "G5", "x"),
        ((26, 46), "Open hi-hat", "G5", "x"),
        ((44,), "Pedal hi-hat", "D4", "x"),
        ((41,), "Low floor tom", "G4", "normal"),
        ((43, 58), "Floor tom", "A4", "normal"),
        ((45,), "Low tom", "B4", "normal"),
        ((47,), "Middle tom", "D5", "normal"),
        ((48,), "High tom", "E5", "normal"),
        ((50,), "Highest tom", "F5", "normal"),
        ((51, 59), "Ride", "F5", "x"),
        ((53,), "Ride bell", "F5", "diamond"),
        ((49,), "Crash", "A5", "x"),
        ((52, 55, 57), "Other cymbal", "B5", "x"),
        ((54,), "Tambourine", "D5", "diamond"),
        ((56,), "Cowbell", "E5", "diamond"),
        ((69, 70, 82), "Shaker", "E5", "x"),
    )
    for key in keys
}
_SPARE_PLACES = (("A", 4), ("B", 4), ("C", 5), ("G", 4), ("G", 5), ("A", 5), ("E", 4), ("F", 4))
_SNARES, _GHOST_SHARE = (38, 40), 0.45  # of the velocity of a loud snare hit


def hits_of(clip: Clip, part: Part) -> dict[int, Hit]:
    """By index in the clip. Other percussion gets a diamond, at a place of its own while any is left."""
    keys = {index: kit_key(clip, part, clip.notes[index].pitch) for index in part.notes}
    kit = dict(_KIT)
    for number, key in enumerate(sorted(set(keys.values()) - set(_KIT))):
        name = clip.lane_names.get(key, f"Percussion {key}")
        kit[key] = Hit(key, name, _SPARE_PLACES[number % len(_SPARE_PLACES)], "diamond")
    snares = [clip.notes[index].velocity for index, key in keys.items() if key in _SNARES]
    quiet = _GHOST_SHARE * np.percentile(snares, 90) if snares else 0
    return {
        index: kit[key]._replace(ghost=bool(key in _SNARES and clip.notes[index].velocity < quiet))
        for index, key in keys.items()
    }


def drum_chords(clip: Clip, hits: dict[int, Hit], measures: Measures) -> list[Chord]:
    """Hands above and feet below. A hit is written until the next, or to the end of its beat."""
    voices: tuple[defaultdict[int, list[int]], ...] = (defaultdict(list), defaultdict(list))
    for index in sorted(hits, key=lambda index: _height(hits[index])):
        voices[hits[index].foot][round(clip.notes[index].start_beats * QUARTER)].append(index)
    chords = []
    for voice, struck in zip((UPPER, LOWER), voices, strict=True):
        line = []
        for start, following in pairwise([*sorted(struck), 2**40]):
            notes, graces = _without_flams(clip, hits, struck[start])
            line.append(Chord(0, start, _end(start, following, measures), notes, 0, graces, voice))
        fit_tuplets(line, tuplets_of(clip, line))
        chords += line
    return sorted(chords, key=lambda chord: chord.start)


def _height(hit: Hit) -> int:
    return "CDEFGAB".index(hit.place[0]) + 7 * hit.place[1]


def _without_flams(clip: Clip, hits: dict[int, Hit], notes: list[int]) -> tuple[list[int], list[int]]:
    """Of two hits on one drum at one place, the softer is a grace note."""
    loudest: dict[int, int] = {}
    for index in sorted(notes, key=lambda index: clip.notes[index].velocity):
        loudest[hits[index].key] = index
    main = [index for index in notes if loudest[hits[index].key] == index]
    return main, [index for index in notes if index not in main]


def _end(start: int, following: int, measures: Measures) -> int:
    measure = measures.at(start)
    place = start - measure.line
    pulse = next(pulse for pulse in pulses(measure.metre) if place < pulse.end)
    room = min(following - start, pulse.end - place)
    if place % 3 or room % 3:
        return start + room  # in a triplet
    return start + next(
        ticks
        for ticks in range(room, 0, -3)
        if value_of(ticks) and (ticks <= SIXTEENTH or (place % SIXTEENTH, ticks % SIXTEENTH) == (0, 0))
    )
