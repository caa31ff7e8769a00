"""`accompany` on the bass lines of game music from Debian, against the drums that each composer wrote."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from benchmarks.drums.new_modes import drum_grid, f_measures
from hemiola.clip import Clip
from hemiola.drums import DrumOptions, vary
from hemiola.files.midi import read_midi
from hemiola.parts import DRUM_CHANNEL, parts

FOLDERS = {
    "openttd-openmsx": Path("/usr/share/games/openttd/baseset/openmsx"),
    "simutrans-data": Path("/usr/share/games/simutrans/music"),
}
BASS_PROGRAMS = range(32, 40)
BEATS, STEPS, EACH_SONG = 8, 32, 6


def excerpts(path):
    """(bass clip, kick and snare by 16th) for a few pairs of bars in straight 4/4 in which all three play."""
    song = read_midi(path)
    basses = [part for part in parts(song) if not part.drums and part.program in BASS_PROGRAMS]
    if not basses or song.metre != (4, 4) or song.metre_changes:
        return []
    bass = [song.notes[index] for index in max(basses, key=lambda part: len(part.notes)).notes]
    drums, found = [note for note in song.notes if note.channel == DRUM_CHANNEL], {}
    for start in range(0, int(song.loop_beats), BEATS):
        line, beat = (window(notes, start) for notes in (bass, drums))
        truth = drum_grid([replace(note, pitch=36) if note.pitch == 35 else note for note in beat])[:2] > 0
        is_straight = all(abs(4 * n.start_beats - round(4 * n.start_beats)) < 0.25 for n in (*line, *beat))
        if len(line) >= 4 and truth.sum(axis=1).min() >= 2 and is_straight:
            clip = Clip(line, BEATS, song.tempo_bpm, track_names=("Bass",))
            found.setdefault((onsets_of(clip).tobytes(), truth.tobytes()), (clip, truth))
    different = list(found.values())
    return different[:: max(1, len(different) // EACH_SONG)][:EACH_SONG]


def window(notes, start):
    inside = (note for note in notes if -0.06 <= note.start_beats - start < BEATS - 0.06)
    return tuple(replace(n, start_beats=max(0, n.start_beats - start), track=0) for n in inside)


def onsets_of(clip):
    return drum_grid([replace(note, pitch=36) for note in clip.notes])[0] > 0


def by_hemiola(clip, **options):
    (result,) = vary(clip, DrumOptions(mode="accompany", count=1, **options))
    return drum_grid([note for note in result.clip.notes if note.track])[:2] > 0


def basslines():
    if not all(folder.is_dir() for folder in FOLDERS.values()):
        print(f"The bass lines need Debian's {' and '.join(FOLDERS)}.\n")
        return
    songs = {
        name: list(filter(None, map(excerpts, sorted(each.glob("*.mid"))))) for name, each in FOLDERS.items()
    }
    steps = np.arange(STEPS)
    backbeat = steps % 8 == 4
    methods = {
        "A kick on 1 and 3, and a backbeat": lambda _: [steps % 8 == 0, backbeat],
        "A kick on every beat": lambda _: [steps % 4 == 0, backbeat],
        "A kick under each bass note": lambda clip: [onsets_of(clip), backbeat],
        "The same, but not under the backbeat": lambda clip: [onsets_of(clip) & ~backbeat, backbeat],
        "Hemiola, with no genre given": by_hemiola,
    }

    def scored(method, group):
        means = [
            np.mean([f_measures(np.array(method(c)), truth) for c, truth in song], axis=0) for song in group
        ]
        return "{:.3f} / {:.3f}".format(*np.mean(means, axis=0))

    print("F-measures are of the kick / snare, averaged by song.\n")
    heads = [
        f"{name}: {sum(map(len, group))} excerpts of {len(group)} songs" for name, group in songs.items()
    ]
    rows = [[name, *(scored(method, group) for group in songs.values())] for name, method in methods.items()]
    print_table(["Method", *heads], rows)
