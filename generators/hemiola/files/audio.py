"""Audio files, recognised by content and not by extension."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike, open_input, replacing
from hemiola.limits import MAX_AUDIO_SAMPLES, MAX_RATE
from hemiola.progress import Progress, silent
from hemiola.sound import Samples, Sound

AUDIO_SUFFIXES = frozenset({".wav", ".wave", ".aif", ".aiff", ".aifc", ".flac", ".ogg", ".mp3", ".caf"})
_BLOCK_FRAMES = 2**16
_FORMATS = {".wav": "WAV", ".flac": "FLAC", ".aif": "AIFF", ".aiff": "AIFF"}
# Float files may pass full scale, but a value beyond this is damage, and would overflow any analysis.
_LARGEST_SAMPLE = 1e6


class AudioInfo(NamedTuple):
    frames: int
    channels: int
    rate: int


def audio_info(path: PathLike) -> AudioInfo:
    """A file's size and rate, from its header alone."""
    with _opened(path) as file:
        return AudioInfo(file.frames, file.channels, file.samplerate)


def read_audio(path: PathLike, *, start_frame: int = 0, stop_frame: int | None = None) -> Sound:
    """Read a file or a part of it. Samples that are not finite become zero."""
    with _opened(path) as file:
        frames = (file.frames if stop_frame is None else min(stop_frame, file.frames)) - start_frame
        if frames * file.channels > MAX_AUDIO_SAMPLES:
            minutes = MAX_AUDIO_SAMPLES / file.channels / file.samplerate / 60
            raise HemiolaError(f"{path} is too long: the limit for such a file is {minutes:.0f} minutes.")
        if start_frame and frames > 0:
            file.seek(start_frame)
        samples = _read(file, max(frames, 0))
        if not len(samples):
            raise HemiolaError(f"{path} holds no audio" + (" at that position." if start_frame else "."))
        return Sound(samples, file.samplerate)


def read_blocks(
    path: PathLike,
    progress: Progress = silent,
    words: str = "reading",
    *,
    frames: int = _BLOCK_FRAMES,
    start_frame: int = 0,
) -> Iterator[Samples]:
    """Yield a file of any length as blocks shaped (frames, channels). `words` go to `progress`."""
    with _opened(path) as file:
        done = start_frame and file.seek(start_frame)
        while len(block := _read(file, frames)):
            progress(done / file.frames, words)
            done += len(block)
            yield block


def sound_blocks(sound: Sound, progress: Progress, words: str) -> Iterator[Samples]:
    """Yield a sound in memory as `read_blocks` yields a file."""
    for start in range(0, sound.frames, _BLOCK_FRAMES):
        progress(start / sound.frames, words)
        yield sound.samples[start : start + _BLOCK_FRAMES]


def write_audio(path: PathLike, sound: Sound, *, floating: bool = False) -> None:
    """Write WAV, FLAC or AIFF by extension, as 24-bit or, with `floating`, as 32-bit float."""
    write_blocks(path, [sound.samples], rate=sound.rate, channels=sound.channels, floating=floating)


def write_blocks(
    path: PathLike, blocks: Iterable[Samples], *, rate: int, channels: int, floating: bool = False
) -> None:
    """Write blocks shaped (frames, channels). The file appears only when all of them are in."""
    container = _FORMATS.get(Path(path).suffix.lower())
    if container is None or (floating and container == "FLAC"):
        allowed = ".wav or .aif" if floating else ".wav, .flac or .aif"
        raise HemiolaError(f"{path} cannot be written: its name must end in {allowed}.")
    subtype = "FLOAT" if floating else "PCM_24"
    with replacing(path) as temporary:
        temporary.touch()  # so that a refusal comes with the system's reason
        try:
            with soundfile.SoundFile(temporary, "w", rate, channels, subtype, format=container) as file:
                for block in blocks:
                    file.write(block if floating else np.clip(block, -1, 1))
        except (soundfile.SoundFileError, AssertionError):  # soundfile asserts on a short write
            raise HemiolaError(
                f"{path} cannot be written: the disk is full, or the format cannot hold this audio."
            ) from None


@contextmanager
def _opened(path: PathLike) -> Iterator[soundfile.SoundFile]:
    with open_input(path) as raw:
        header = raw.read(4096)
    try:
        with soundfile.SoundFile(os.fsencode(path) if os.name == "posix" else os.fspath(path)) as file:
            if file.samplerate > MAX_RATE:
                raise HemiolaError(f"{path} claims a sample rate above {MAX_RATE} Hz.")
            yield file
    except (soundfile.SoundFileError, TypeError):  # TypeError: a headerless .raw
        raise HemiolaError(f"{path} {_why_unreadable(header)}.") from None


def _why_unreadable(header: bytes) -> str:
    if header[8:12] == b"AIFC" and (at := header.find(b"COMM")) > 0:
        codec = header[at + 26 : at + 30]
        if codec == b"able":
            return "is a protected Ableton pack sample, which only Live can open; export it from Live as WAV"
        return f"is damaged, or compressed in a way that cannot be read ({codec.decode('latin-1')!r})"
    if header.startswith(b"MThd"):
        return "is a MIDI file, not audio"
    return "is damaged, or is not audio in a known format (WAV, AIFF, FLAC, Ogg or MP3)"


def _read(file: soundfile.SoundFile, frames: int) -> Samples:
    samples: Samples = file.read(frames, dtype="float32", always_2d=True)
    if file.subtype in ("FLOAT", "DOUBLE"):
        samples[~(np.abs(samples) < _LARGEST_SAMPLE)] = 0
    return samples
