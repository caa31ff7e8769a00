"""Audio files, recognised by content and not by extension."""

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import soundfile

from hemiola.errors import HemiolaError
from hemiola.files import audio_headers
from hemiola.files.audio_ffmpeg import Decoded, decode
from hemiola.files.safe import PathLike, open_input, replacing
from hemiola.limits import MAX_AUDIO_SAMPLES, MAX_RATE
from hemiola.progress import Progress, silent
from hemiola.sound import Samples, Sound

AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".w64", ".aif", ".aiff", ".aifc", ".au", ".caf", ".flac", ".ogg", ".oga", ".opus"}
    | {".mp3", ".m4a", ".aac", ".wma", ".mp4", ".m4v", ".mov"}
)
_BLOCK_FRAMES = 2**16
_FORMATS = {".wav": "WAV", ".flac": "FLAC", ".aif": "AIFF", ".aiff": "AIFF"}
# Float files may pass full scale, but a value beyond this is damage, and would overflow any analysis.
_LARGEST_SAMPLE = 1e6
_UNKNOWN_FRAMES = 2**62  # libsndfile gives more than this for a stream that states no length


class AudioInfo(NamedTuple):
    frames: int
    channels: int
    rate: int


def audio_info(path: PathLike) -> AudioInfo:
    """A file's size and rate, from its header alone where that can be trusted."""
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
def _opened(path: PathLike) -> Iterator[soundfile.SoundFile | Decoded]:
    """Through libsndfile if it can read all of the file, and else through FFmpeg."""
    with open_input(path) as raw, ExitStack() as stack:
        unreadable = HemiolaError(f"{path} {audio_headers.why_unreadable(path, raw.read(4096))}.")
        file = _with_libsndfile(path, raw)
        if file is not None:
            stack.enter_context(file)
        if file is None or _is_cut_short(file, raw):
            file = decode(Path(path)) or (None if file is None or file.frames else file)
        if file is None:
            raise unreadable
        if file.samplerate > MAX_RATE:
            raise HemiolaError(f"{path} claims a sample rate above {MAX_RATE} Hz.")
        try:
            yield file
        except soundfile.SoundFileError:
            raise unreadable from None


def _with_libsndfile(path: PathLike, raw: BinaryIO) -> soundfile.SoundFile | None:
    name = os.fsencode(path) if os.name == "posix" else os.fspath(path)
    ogg = audio_headers.wrapped_ogg(raw)
    try:
        return soundfile.SoundFile(io.BytesIO(ogg) if ogg else name)
    except (soundfile.SoundFileError, TypeError):  # TypeError: a headerless .raw
        return None


def _is_cut_short(file: soundfile.SoundFile, raw: BinaryIO) -> bool:
    """True where libsndfile has the length wrong: it was never filled in, or an MP3's was guessed."""
    if not file.frames:
        return not audio_headers.is_empty_wav(raw)
    return bool(
        file.frames > _UNKNOWN_FRAMES
        or (file.format == "MP3" and audio_headers.mp3_is_longer(raw, file.frames))
    )


def _read(file: soundfile.SoundFile | Decoded, frames: int) -> Samples:
    samples: Samples = file.read(frames, dtype="float32", always_2d=True)
    if file.subtype in ("FLOAT", "DOUBLE"):
        samples[~(np.abs(samples) < _LARGEST_SAMPLE)] = 0
    return samples
