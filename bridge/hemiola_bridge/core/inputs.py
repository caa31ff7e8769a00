"""The audio and MIDI files that requests point at. The readers are imported only when they are used."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import hemiola
from hemiola.clip import Clip
from hemiola.errors import HemiolaError
from hemiola.progress import Progress

if TYPE_CHECKING:
    from hemiola.sound import Samples, Sound


class AudioStream(NamedTuple):
    """Audio that can be gone through more than once. `blocks` takes a progress callback and its words."""

    blocks: "Callable[[Progress, str], Iterator[Samples]]"
    channels: int
    rate: int


@dataclass(frozen=True)
class AudioSource:
    """An audio file, and the part of it that a clip plays.

    With `warp`, pairs of (beat, second in the file), `region` is in beats. Without, it is in seconds.
    """

    path: Path
    region: tuple[float, float] | None = None
    warp: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        if self.warp and self.region is None:
            raise HemiolaError("Warp markers need a region, in beats.")
        if self.region and self.region[1] <= self.region[0]:
            raise HemiolaError("The region must end after it starts.")

    def read(self, tempo_bpm: float | None) -> "Sound":
        """The audio in memory, as the clip plays it at this tempo."""
        from hemiola.files.regions import Region

        if self.region is None:
            return hemiola.read_audio(self.path)
        if not self.warp:
            return Region.of(self.path, *self.region).read()
        if tempo_bpm is None:
            raise HemiolaError("Warp markers need the tempo to play at.")
        from hemiola.analysis.warping import region_markers, warp

        beats, seconds = region_markers(self.warp, *self.region)
        sound = Region.of(self.path, seconds[0], seconds[-1]).read()
        return warp(sound, seconds - seconds[0], (beats - beats[0]) * 60 / tempo_bpm)

    def stream(self, tempo_bpm: float | None) -> AudioStream:
        """The same audio block by block. Unless it is warped, it may be of any length."""
        from hemiola.files.audio import audio_info, read_blocks, sound_blocks
        from hemiola.files.regions import Region

        if self.warp:
            sound = self.read(tempo_bpm)
            return AudioStream(partial(sound_blocks, sound), sound.channels, sound.rate)
        frames, channels, rate = audio_info(self.path)
        if not frames:
            raise HemiolaError(f"{self.path} holds no audio.")
        blocks = Region.of(self.path, *self.region).blocks if self.region else partial(read_blocks, self.path)
        return AudioStream(blocks, channels, rate)


def local_path(text: str) -> Path:
    """An absolute path, also as Max spells one on macOS: `Macintosh HD:/Users/...`."""
    if os.name != "nt" and (in_max := re.fullmatch(r"([^/:]+):/(.*)", text, re.DOTALL)):
        volume = Path("/Volumes", in_max[1])
        return (volume.resolve() if os.path.isdir(volume) else Path("/")) / in_max[2]  # noqa: PTH112
    if not Path(text).is_absolute():
        raise HemiolaError(f"Give the full path, since the daemon cannot tell where {text[:200]!r} is.")
    return Path(text)


def read_part(path: Path, *, drums: bool) -> Clip:
    """The drums of a MIDI file, or the rest of it."""
    from hemiola.files.midi import drum_part, pitched_part

    clip = (drum_part if drums else pitched_part)(hemiola.read_midi(path))
    if not clip.notes:
        raise HemiolaError(f"{path} has no notes.")
    return clip
