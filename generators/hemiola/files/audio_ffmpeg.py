"""AAC, ALAC, the sound of videos and files with broken headers, through PyAV, which is slow to import."""

import tempfile
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from hemiola.errors import HemiolaError
from hemiola.files.safe import open_input, reason
from hemiola.limits import MAX_AUDIO_SAMPLES
from hemiola.sound import Samples

# No playlists, which would have FFmpeg open other files and addresses.
_CONTAINERS = "mov,caf,aac,mp3,wav,w64,aiff,flac,ogg,asf,matroska,avi"
_MOST_SAMPLES = 4 * MAX_AUDIO_SAMPLES
_MOST_DELAY_SECONDS = 60


class Decoded:
    """A file's samples, read as a `soundfile.SoundFile` is."""

    subtype = "FLOAT"

    def __init__(self, samples: Samples, rate: int) -> None:
        self._samples, self._at = samples, 0
        self.frames, self.channels = samples.shape
        self.samplerate = rate

    def seek(self, frame: int) -> int:
        self._at = frame
        return frame

    def read(self, frames: int, **_: object) -> Samples:
        block = np.array(self._samples[self._at : self._at + frames])
        self._at += len(block)
        return block


def decode(path: Path) -> Decoded | None:
    """The first audio track, or None if FFmpeg cannot read the file either."""
    status = path.stat()
    found = _decoded(path.absolute(), (status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return found and Decoded(*found)


@lru_cache(maxsize=8)
def _decoded(path: Path, stamp: tuple[int, ...]) -> tuple[Samples, int] | None:
    """Seeking in these formats is inexact, so all is decoded once, into a temporary file that is mapped."""
    import av

    options = {"format_whitelist": _CONTAINERS}
    try:
        with (
            open_input(path) as file,
            av.open(file, "r", options=options, metadata_errors="ignore") as container,
            tempfile.TemporaryFile() as raw,
        ):
            if not container.streams.audio:
                raise HemiolaError(f"{path} has no sound track.")
            # An iPhone's video may have a spatial track, which FFmpeg cannot decode, beside the plain one.
            stream = next((each for each in container.streams.audio if each.codec_context), None)
            frames = channels = rate = 0
            for block, rate in _blocks(container, stream) if stream else ():
                frames, channels = frames + len(block), block.shape[1]
                if frames * channels > _MOST_SAMPLES:
                    minutes = _MOST_SAMPLES / channels / rate / 60
                    raise HemiolaError(
                        f"{path} is too long: the limit for such a file is {minutes:.0f} minutes."
                    )
                raw.write(block.tobytes())
            if not frames:
                return None
            raw.flush()
            stated = _stated_frames(container, stream, rate) or frames
            if frames - stated > rate / 1000:  # a stated length may be rounded to milliseconds
                frames = stated
            return np.memmap(raw, np.float32, "r", shape=(frames, channels)), rate
    except (av.FFmpegError, ValueError):
        return None
    except OSError as error:
        raise HemiolaError(f"{path} cannot be decoded: {reason(error)}.") from None


def _blocks(container: Any, stream: Any) -> Iterator[tuple[Samples, int]]:
    """Blocks shaped (frames, channels) with their rate, which both stay as the first frame has them."""
    import av

    resampler, rate, channels = None, 0, 0
    for frame in _frames(container, stream):
        if resampler is None:
            rate, channels = frame.sample_rate, len(frame.layout.channels)
            resampler, first = av.AudioResampler("flt"), (frame.sample_rate, frame.layout.name)
            current = first
            yield np.zeros((round(_delay_seconds(container, stream) * rate), channels), np.float32), rate
        if (form := (frame.sample_rate, frame.layout.name)) != current:
            resampler, current = av.AudioResampler("flt", first[1], rate), form
        frame.pts = None
        for converted in resampler.resample(frame):
            yield converted.to_ndarray().reshape(-1, channels), rate


def _frames(container: Any, stream: Any) -> Iterator[Any]:
    """A packet that does not decode is damage, unless it was cut off at the end or is a tag within an MP3."""
    import av

    if (container.format.name, stream.codec_context.name) == ("caf", "alac"):
        # Its last packet is already short, and FFmpeg would take the padding off a second time.
        stream.codec_context.options = {"flags2": "+skip_manual"}
    packets: Iterator[Any] = chain(container.demux(stream), [None])
    for packet, following in pairwise(packets):
        try:
            yield from packet.decode()
        except av.InvalidDataError:
            if following is not None and following.size and container.format.name != "mp3":
                raise


def _delay_seconds(container: Any, stream: Any) -> float:
    """A video's sound may begin after its picture."""
    late = "mov" in container.format.name and stream.start_time and container.streams.video
    return min(max(float(stream.start_time * stream.time_base), 0), _MOST_DELAY_SECONDS) if late else 0


def _stated_frames(container: Any, stream: Any, rate: int) -> int | None:
    """An MP4's own length, which leaves out the encoder's padding. Other containers may only guess theirs."""
    if "mov" not in container.format.name or not stream.duration:
        return None
    return round((float(stream.duration * stream.time_base) + _delay_seconds(container, stream)) * rate)
