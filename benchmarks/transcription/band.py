"""Whether drums help: real solos, alone and over a real groove that is stretched to the solo's beat."""

from dataclasses import replace

import numpy as np

from benchmarks.common import print_table
from benchmarks.transcription.everyday import everyday_takes, score_take
from hemiola.transcription import transcribe

GROOVE_BEATS, EARLY_BEATS = 16, 0.2


def with_drums(take, groove):
    """The take, and on a second track the groove's second four bars, round and round."""
    beats = groove.true_beats - 4 * np.ceil(groove.true_beats.min() / 4) - 4
    turn = [
        (b, n) for b, n in zip(beats, groove.clip.notes, strict=True) if 0 <= b + EARLY_BEATS < GROOVE_BEATS
    ]
    first, last = max(4 * np.floor(take.true_beats.min() / 4), take.quarters[0]), take.true_beats.max()
    hits = [
        replace(note, start_beats=float(np.interp(line + beat, take.quarters, take.seconds)) * 2, track=1)
        for line in np.arange(4 * np.ceil(first / 4), last, GROOVE_BEATS)
        for beat, note in turn
        if line + beat <= last
    ]
    return replace(take.clip, notes=(*take.clip.notes, *hits), length_beats=None)


def band():
    takes = [take for take in everyday_takes() if take.metre == (4, 4)]
    grooves, rows = [take for take in takes if take.path.parent.name == "drums"], []
    for folder in ("pop-melody", "guitar-solo", "guitar-chords"):
        scores = []
        for take in (take for take in takes if take.path.parent.name == folder):
            groove = min(grooves, key=lambda each, take=take: abs(np.log(each.tempo_bpm / take.tempo_bpm)))
            together = transcribe(with_drums(take, groove)).clip
            own = replace(together, notes=together.notes[: len(take.clip.notes)])
            scores.append([score_take(take, clip).usable for clip in (transcribe(take.clip).clip, own)])
        rows.append([f"`{folder}`", *(f"{share:.1f}" for share in np.mean(scores, axis=0))])
    print_table(["Usable", "Alone", "With drums"], rows)
