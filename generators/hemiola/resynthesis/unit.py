"""A span of an audio file: what a result is built from."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hemiola.errors import HemiolaError
from hemiola.files.audio import audio_info, read_audio
from hemiola.sound import Sound


@dataclass(frozen=True)
class Unit:
    """A span of the audio file `source`.

    `loudness_db` is its level as recorded, and `pitch` a MIDI pitch, or None if it has no clear one.
    """

    source: Path
    start_seconds: float
    stop_seconds: float
    loudness_db: float = 0.0
    pitch: float | None = None

    @property
    def seconds(self) -> float:
        """The unit's length."""
        return self.stop_seconds - self.start_seconds

    def read(self) -> Sound:
        """The unit's audio, at its file's rate and channel count."""
        return read_span(self.source, self.start_seconds, self.stop_seconds)


def read_span(path: Path, start_seconds: float, stop_seconds: float) -> Sound:
    """Part of a file, with silence where it overhangs either end."""
    frames, _, rate = audio_info(path)
    start = round(start_seconds * rate)
    stop = max(round(stop_seconds * rate), start + 1, 1)
    if start >= frames:
        raise HemiolaError(f"{path} has become shorter since it was chosen, so rebuild the loop.")
    samples = read_audio(path, start_frame=max(start, 0), stop_frame=stop).samples
    before = max(-start, 0)
    return Sound(np.pad(samples, ((before, stop - start - before - len(samples)), (0, 0))), rate)
