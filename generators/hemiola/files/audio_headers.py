"""What audio files say of themselves that libsndfile does not pass on, or gets wrong."""

import mmap
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from hemiola.files.safe import PathLike, open_input

_MOST_CHUNKS = 200
_ACID = struct.Struct("<I16xf")  # its flags and its tempo
_ACID_ONE_SHOT = 1
# Layer III's bit rates in kbit/s, for MPEG 1 and for MPEG 2 and 2.5.
_KILOBITS = (
    (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
    (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
)
_MP3_RATES = (44_100, 48_000, 32_000, 0)
_RATE_DIVISORS = (4, 0, 2, 1)  # by the header's version bits
_MP3_FRAME = 1152  # samples; half as many after MPEG 1
_GAPLESS_FRAMES = 4  # at most, that a Xing header takes for itself, the encoder's delay and its padding

_REX = "is a REX loop, a closed format; put it on a track in Live and export it as WAV"
_LIVE_CLIP = "is a Live Clip, which only points at its audio; use that sample, or export the clip as WAV"
_PROTECTED = "is copy-protected, so only Apple's own players can open it; use an unprotected copy"
UNREADABLE_SUFFIXES = {".rex": _REX, ".rx2": _REX, ".rcy": _REX, ".alc": _LIVE_CLIP, ".m4p": _PROTECTED}


def wav_chunks(file: BinaryIO) -> Iterator[tuple[bytes, int]]:
    """The name and size of each chunk of a WAV file, which is left at the chunk's content each time."""
    file.seek(0)
    header, at = file.read(12), 12
    for _ in range(_MOST_CHUNKS if header[:4] + header[8:] == b"RIFFWAVE" else 0):
        file.seek(at)
        if len(head := file.read(8)) < 8:
            return
        size = int.from_bytes(head[4:], "little")
        yield head[:4], size
        at += 8 + size + size % 2


def wrapped_ogg(file: BinaryIO) -> bytes | None:
    """The Ogg stream inside a WAV file, which is how FL Studio's samples come."""
    size = next((size for name, size in wav_chunks(file) if name == b"data"), None)
    if size is None or file.read(4) != b"OggS":
        return None
    return b"OggS" + file.read(size - 4 if size > 4 else -1)


def is_empty_wav(file: BinaryIO) -> bool:
    """True if only tags follow a data chunk of size zero. A recorder that was cut off leaves sound there."""
    chunks = list(wav_chunks(file))
    after = chunks[chunks.index((b"data", 0)) + 1 :] if (b"data", 0) in chunks else [(b"", 0)]
    length = file.seek(0, 2)
    return all(name.strip().isalnum() and size < length for name, size in after)


def acid_tempo_bpm(path: PathLike) -> float | None:
    """The tempo in a WAV file's acid chunk, unless that calls it a one-shot."""
    with open_input(path) as file:
        for name, _ in wav_chunks(file):
            if name == b"acid" and len(content := file.read(_ACID.size)) == _ACID.size:
                flags, tempo = _ACID.unpack(content)
                return None if flags & _ACID_ONE_SHOT else round(tempo, 3)
    return None


def mp3_is_longer(file: BinaryIO, frames: int) -> bool:
    """True if an MP3 holds more than `frames`, at which libsndfile would stop.

    Without a Xing header it guesses the length from the first bit rate, and with one it overlooks
    whatever was joined on.
    """
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        at = total = 0
        while 0 <= at < len(data) - 10:
            if data[at : at + 3] == b"ID3":
                at += 10 + sum((byte & 127) << 7 * (3 - n) for n, byte in enumerate(data[at + 6 : at + 10]))
                continue
            size, samples = _mp3_frame(data[at : at + 3])
            if size and not total and any(tag in data[at : at + 44] for tag in (b"Xing", b"Info", b"VBRI")):
                frames += _GAPLESS_FRAMES * _MP3_FRAME
            total += samples if at + size <= len(data) else 0
            at = at + size if size else data.find(b"\xff", at + 1)
    return total > frames


def why_unreadable(path: PathLike, header: bytes) -> str:
    """The end of a sentence that begins with the file's name."""
    if header[8:12] == b"AIFC" and (at := header.find(b"COMM")) > 0:
        codec = header[at + 26 : at + 30]
        if codec == b"able":
            return "is a protected Ableton pack sample, which only Live can open; export it from Live as WAV"
        return f"is damaged, or compressed in a way that cannot be read ({codec.decode('latin-1')!r})"
    if header.startswith(b"MThd"):
        return "is a MIDI file, not audio"
    if header[:4] + header[8:12] == b"CAT REX2":
        return _REX
    known = "WAV, AIFF, FLAC, Ogg, MP3, AAC, ALAC, MP4 or MOV"
    unknown = f"is damaged, or is not audio in a known format ({known})"
    return UNREADABLE_SUFFIXES.get(Path(path).suffix.lower(), unknown)


def _mp3_frame(header: bytes) -> tuple[int, int]:
    """The bytes and samples of the Layer III frame that begins so, or zeros if none does."""
    sync, kind, rates = header
    divisor = _RATE_DIVISORS[kind >> 3 & 3]
    kilobits, rate = _KILOBITS[divisor > 1][rates >> 4], _MP3_RATES[rates >> 2 & 3]
    if sync != 0xFF or kind & 0xE6 != 0xE2 or not (divisor and kilobits and rate):
        return 0, 0
    samples = _MP3_FRAME // min(divisor, 2)
    return samples * 125 * kilobits * divisor // rate + (rates >> 1 & 1), samples
