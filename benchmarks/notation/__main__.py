"""python -m benchmarks.notation [lengths] [speed] [keys] [readers] [corpus]"""

import sys
from collections import defaultdict
from dataclasses import replace
from functools import cache, partial

import numpy as np

from benchmarks.common import cpu_seconds, print_table
from benchmarks.notation import readers
from benchmarks.notation.corpus import corpus
from benchmarks.notation.keys import keys
from benchmarks.notation.truth import column, excerpts, read_rows, true_clip
from hemiola import transcription
from hemiola.files.midi import read_midi
from hemiola.transcription.notation import musicxml, written_lengths

# A transcription may write every value twice or half as long, and still be right.
SCALES = (1, 2, 1 / 2, 3 / 2, 2 / 3, 3, 1 / 3, 4, 1 / 4, 3 / 4, 4 / 3)


@cache
def transcribed(path):
    take = read_midi(path.with_suffix(".mid"))
    return take, transcription.transcribe(take)


def rounded(clip, *grids):
    played = np.array([note.duration_beats for note in clip.notes])
    options = np.array([np.maximum(np.rint(played / grid), 1) * grid for grid in grids])
    return options[np.abs(options - played).argmin(axis=0), np.arange(len(played))]


def to_next_onset(clip):
    lengths = rounded(clip, 1 / 2)
    start, track = np.array([(note.start_beats, note.track) for note in clip.notes]).T
    for hand in np.unique(track):
        onsets = np.unique(start[track == hand])
        followed = (track == hand) & (start < onsets[-1])
        lengths[followed] = onsets[np.searchsorted(onsets, start[followed], side="right")] - start[followed]
    return lengths


METHODS = {
    "Played length, rounded to a sixteenth": lambda clip, marks: rounded(clip, 1 / 4),
    "Played length, rounded to a sixteenth or triplet eighth": lambda clip, marks: rounded(
        clip, 1 / 4, 1 / 3
    ),
    "Until the hand's next note": lambda clip, marks: to_next_onset(clip),
    "Hemiola": lambda clip, marks: np.array(written_lengths(clip, marks)),
}


def places_in(take, rows):
    """Each row's index among the take's notes, which a transcription keeps in order."""
    seconds, pitch = np.array([(take.seconds_at(note.start_beats), note.pitch) for note in take.notes]).T
    return [
        np.argmin(np.abs(seconds - onset) + 1000 * (pitch != key))
        for onset, key in zip(column(rows, "onset_s"), column(rows, "pitch"), strict=True)
    ]


def best_scale(clip, places, rows):
    """Chosen by the onsets alone, so that it is the same for every method."""
    found = np.diff([clip.notes[place].start_beats for place in places])
    true = np.diff(column(rows, "score_onset"))
    return max(SCALES, key=lambda scale: np.isclose(found * scale, true).sum())


def lengths():
    shares = defaultdict(list)
    for path in excerpts():
        clip, truth = true_clip(path)
        take, result = transcribed(path)
        rows = read_rows(path)
        places = places_in(take, rows)
        assert [result.score.notes[place].pitch for place in places] == [note.pitch for note in clip.notes]
        scale = best_scale(result.score, places, rows)
        for name, method in METHODS.items():
            given = method(clip, transcription.Marks())
            found = method(result.score, result.marks)[places]
            shares[name].append([np.isclose(each, truth).mean() for each in (given, found * scale, found)])
    print_table(
        ["Written lengths that match", "True onsets and staves", "End to end", "End to end, unscaled"],
        [[name, *(f"{share:.1%}" for share in np.mean(values, axis=0))] for name, values in shares.items()],
    )


def reading():
    results = [transcribed(path)[1] for path in excerpts()]
    scores = [musicxml(result.score, result.marks) for result in results]
    readers.report([path.stem for path in excerpts()], scores)


def speed():
    clip, _ = true_clip(excerpts()[20])
    period, turns = clip.loop_beats, range(50_000 // len(clip.notes) + 1)
    notes = [replace(n, start_beats=n.start_beats + turn * period) for turn in turns for n in clip.notes]
    rows = []
    for count in (2_000, 10_000, 50_000):
        part = replace(clip, notes=tuple(notes[:count]))
        seconds = cpu_seconds(partial(musicxml, part), repeats=1)
        rows.append([f"{count:,}", f"{seconds:.2f}", f"{seconds / count * 1e6:.0f}"])
    print_table(["Notes", "Seconds to MusicXML", "Microseconds a note"], rows)


def main(names=()):
    parts = {"lengths": lengths, "speed": speed, "keys": keys, "readers": reading, "corpus": corpus}
    for name in names or parts:
        parts[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
