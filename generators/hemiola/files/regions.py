"""A stretch of an audio file, whole or block by block. Beyond either end of the file it is silence."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hemiola.errors import HemiolaError
from hemiola.files.audio import audio_info, read_blocks
from hemiola.files.safe import PathLike
from hemiola.limits import MAX_AUDIO_SAMPLES
from hemiola.progress import Progress, silent
from hemiola.sound import Samples, Sound

_BLOCK_FRAMES = 2**16
_TOO_LONG = "The clip's region is empty, or longer than about 30 minutes."


class Region(NamedTuple):
    """`frames` frames of a file, from `start_frame`."""

    path: PathLike
    start_frame: int
    frames: int
    channels: int
    rate: int

    @classmethod
    def of(cls, path: PathLike, start_seconds: float, end_seconds: float) -> "Region":
        """The region between two times. It may be of any length, but its silence is bounded."""
        file_frames, channels, rate = audio_info(path)
        start, frames = round(start_seconds * rate), round((end_seconds - start_seconds) * rate)
        if frames <= 0 or (frames - file_frames) * channels > MAX_AUDIO_SAMPLES:
            raise HemiolaError(_TOO_LONG)
        if start >= file_frames or start + frames <= 0:
            raise HemiolaError("The clip's region lies outside its audio file, so there is nothing to hear.")
        return cls(path, start, frames, channels, rate)

    def read(self) -> Sound:
        """The region in memory."""
        if self.frames * self.channels > MAX_AUDIO_SAMPLES:
            raise HemiolaError(_TOO_LONG)
        samples, done = np.empty((self.frames, self.channels), np.float32), 0
        for block in self.blocks():
            samples[done : done + len(block)] = block
            done += len(block)
        return Sound(samples, self.rate)

    def blocks(self, progress: Progress = silent, words: str = "reading") -> Iterator[Samples]:
        """The region as blocks shaped (frames, channels). `words` go to `progress`."""
        done = 0
        for block in self._unending():
            progress(done / self.frames, words)
            yield block[: self.frames - done]
            if (done := done + len(block)) >= self.frames:
                return

    def _unending(self) -> Iterator[Samples]:
        for start in range(self.start_frame, 0, _BLOCK_FRAMES):
            yield np.zeros((min(-start, _BLOCK_FRAMES), self.channels), np.float32)
        yield from read_blocks(self.path, start_frame=max(self.start_frame, 0))
        while True:
            yield np.zeros((_BLOCK_FRAMES, self.channels), np.float32)
