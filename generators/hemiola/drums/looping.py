"""A drum clip as a seamless loop of sound."""

from collections.abc import Sequence

import numpy as np

from hemiola.clip import Clip
from hemiola.drums.pattern import read_pattern
from hemiola.drums.preview import audition
from hemiola.files.safe import PathLike
from hemiola.sound import Sound


def audition_loop(clip: Clip, kit: PathLike, *, roles: Sequence[str] = ()) -> Sound:
    """One pass of a clip, exactly as long as its loop, with the last tails ringing into its start."""
    sound = audition([read_pattern(clip, roles=roles)], kit)
    frames = max(1, round(clip.seconds_at(clip.loop_beats) * sound.rate))
    padded = np.pad(sound.samples, ((0, -sound.frames % frames), (0, 0)))
    return Sound(padded.reshape(-1, frames, sound.channels).sum(axis=0), sound.rate)
