"""Takes whose kind of result does not hang on the shipped weights."""

from functools import cache

import numpy as np

from hemiola.clip import Clip, Note
from hemiola.transcription import transcribe
from tests.transcription.playing import accompanied, groove, played

BPM = 104
ONE_TURN = accompanied(4, 4, tune=(0, 1.5, 2, 3))
ROUND_AND_ROUND = [(16 * turn + beat, *rest) for turn in range(3) for beat, *rest in ONE_TURN]


@cache
def sure_take():
    clips = (played(rows, bpm=BPM, name="Take") for rows in (ROUND_AND_ROUND, accompanied(4, 16), groove(16)))
    return next(clip for clip in clips if transcribe(clip).sure)


@cache
def unsure_take():
    """Notes at random."""
    for rng in map(np.random.default_rng, range(20)):
        rows = [(float(beat), 0.2, int(rng.integers(55, 80))) for beat in rng.uniform(0.25, 1.3, 40).cumsum()]
        if not transcribe(clip := played(rows, name="Take")).sure:
            return clip
    raise AssertionError("The transcriber is sure of twenty random takes.")


def taps(step=2, count=24):
    """A tap on every `step` beats of a take that is played at BPM."""
    return Clip(tuple(Note(37, 1.03 + step * tap * 120 / BPM, 0.1) for tap in range(count)), name="Taps")
