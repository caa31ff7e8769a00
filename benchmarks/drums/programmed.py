"""Programmed beats: whether what defines them survives, and whether other kits' lanes are read rightly."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from benchmarks.common import print_table
from benchmarks.drums.beats import every_beat
from hemiola.drums import DrumOptions, vary
from hemiola.drums.lanes import ROLE_OF_PITCH, ROLES
from hemiola.drums.pattern import read_pattern

# From the keys of Roland's kits and General MIDI.
ADDICTIVE = {
    36: 36, 37: 42, 38: 38, 39: 39, 40: 37, 22: 50, 42: 49, 26: 56, 46: 55, 44: 48, 43: 65, 58: 66, 45: 67,
    47: 70, 48: 71, 50: 72, 49: 77, 55: 77, 57: 79, 52: 81, 51: 60, 53: 61, 59: 62,
}  # fmt: skip
EZDRUMMER = {42: 63, 22: 62, 46: 25, 26: 24, 44: 21, 58: 41, 50: 48, 55: 49}


def kept_shares(beats, **options):
    """For each beat, the share of its defining hits that its variations keep, and their distance."""
    found = []
    for each in beats:
        results = vary(each.clip, DrumOptions(**options))
        notes = [{(note.pitch, note.start_beats) for note in result.clip.notes} for result in results]
        kept = np.mean([len(each.defining & some) / len(each.defining) for some in notes])
        found.append((kept, np.mean([result.distance for result in results])))
    return np.array(found)


def defining_hits():
    beats = every_beat()
    guided, blind = kept_shares(beats), kept_shares(beats, style=0, count=2)
    genres = np.array([each.genre for each in beats])
    groups = {genre: genres == genre for genre in dict.fromkeys(genres)} | {"All": genres != ""}
    rows = []
    for name, of in groups.items():
        (kept, away), worst = guided[of].mean(axis=0), guided[of, 0].min()
        rows.append([name, f"{kept:.1%}", f"{worst:.0%}", f"{blind[of, 0].mean():.0%}", f"{away:.2f}"])
    print_table(["Genre", "Defining hits kept", "In the worst beat", "With `style` 0", "Variation"], rows)


def group_of(role):
    return "hat" if role.startswith("hat") else "cymbal" if role in ("ride", "crash") else ROLES[role].family


def layouts(clip, rng):
    """The clip on other kits, with no names. Each maps a pitch to a (track, pitch)."""
    pitches = sorted({note.pitch for note in clip.notes})
    shuffled = [pitch for pitch in rng.permutation(pitches).tolist() if pitch != 36]
    return {
        "General MIDI or Roland": {pitch: (0, pitch) for pitch in pitches},
        "Addictive Drums": {pitch: (0, ADDICTIVE.get(pitch, 47)) for pitch in pitches},
        "EZdrummer": {pitch: (0, EZDRUMMER.get(pitch, pitch)) for pitch in pitches},
        "An octave up": {pitch: (0, pitch + 12) for pitch in pitches},
        "A rack from C1, the kick first": {pitch: (0, 36 + at) for at, pitch in enumerate([36, *shuffled])},
        "A sampler from C3, in any order": {
            pitch: (0, 60 + at) for at, pitch in enumerate(rng.permutation(pitches))
        },
        "A track for each drum, all on C3": {pitch: (at, 60) for at, pitch in enumerate(pitches)},
    }


def read_rightly(clip, layout):
    """The share of notes whose lane is read as the right kind of drum, and the share by key alone."""
    notes = [replace(n, track=layout[n.pitch][0], pitch=layout[n.pitch][1], channel=0) for n in clip.notes]
    pattern = read_pattern(replace(clip, notes=tuple(notes), name="", track_names=()))
    read = {
        (pad.track, pad.pitch): lane.role
        for lane, pads in zip(pattern.lanes, pattern.pads, strict=True)
        for pad in pads
    }
    truths = [group_of(ROLE_OF_PITCH[note.pitch]) for note in clip.notes]
    by_playing = [group_of(read.get((note.track, note.pitch), "percussion")) for note in notes]
    by_key = [group_of(ROLE_OF_PITCH.get(note.pitch, "percussion")) for note in notes]
    return [np.mean(np.equal(truths, each)) for each in (by_playing, by_key)]


def kits(grooves):
    rng, scores = np.random.default_rng(0), defaultdict(list)
    sets = {"grooves": grooves, "beats": [each.clip for each in every_beat()[1::4]]}
    for material, clips in sets.items():
        for clip in clips:
            for name, layout in layouts(clip, rng).items():
                scores[name, material].append(read_rightly(clip, layout))
    rows = [
        [name, *("{:.0%} ({:.0%})".format(*np.mean(scores[name, material], axis=0)) for material in sets)]
        for name in layouts(grooves[0], rng)
    ]
    print("Notes read as the right kind of drum, with General MIDI's keys alone in brackets.\n")
    print_table(["Layout", "Human grooves", "Programmed beats"], rows)
