"""From the bytes of a MIDI file to timed messages, for the files that mido alone refuses.

mido rejects RMID wrappers, unknown chunks and unknown or misshapen meta events, and loses running
status after a meta or system exclusive event. So tracks are walked here, and mido is used for writing.
"""

import struct
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from hemiola.limits import MAX_MIDI_MESSAGES

META = 0xFF
_SYSTEM_LENGTHS = {0xF1: 1, 0xF2: 2, 0xF3: 1}


class Event(NamedTuple):
    """A channel message with its data bytes, or a `META` event whose data begins with its type."""

    tick: int
    status: int
    data: bytes


class ParsedFile(NamedTuple):
    """`ticks_per_second` is set for SMPTE time, and `ticks_per_beat` otherwise."""

    tracks: list[list[Event]]
    ticks_per_beat: int
    ticks_per_second: float
    consecutive: bool  # format 2: the tracks follow one another


def parse(data: bytes) -> ParsedFile:
    """The tracks of a MIDI file. Raises ValueError with the cause, worded to follow the file's name."""
    start = data.find(b"MThd", 0, 4096)
    if start < 0:
        is_audio = data[:4] in (b"RIFF", b"FORM", b"fLaC", b"OggS")
        raise ValueError("is audio, not a MIDI file" if is_audio else "is not a MIDI file")
    if len(data) < start + 14:
        raise ValueError("is cut short")
    size, layout, count, division = struct.unpack_from(">IHHH", data, start + 4)
    tracks: list[list[Event]] = []
    position, room = start + 8 + size, MAX_MIDI_MESSAGES
    while position + 8 <= len(data) and len(tracks) < max(count, 1):
        tag, size = struct.unpack_from(">4sI", data, position)
        if tag == b"MTrk":
            tracks.append(list(islice(_events(data[position + 8 : position + 8 + size]), room + 1)))
            if (room := room - len(tracks[-1])) < 0:
                raise ValueError(f"has more messages than the limit of {MAX_MIDI_MESSAGES:,}")
        position += 8 + size
    if len(tracks) < count:
        raise ValueError(f"is cut short: it holds {len(tracks)} of its {count} tracks")
    if division & (0xFF if division & 0x8000 else 0x7FFF) == 0:
        raise ValueError("is damaged: its time resolution is zero")
    if division & 0x8000:
        frames = 256 - (division >> 8)
        return ParsedFile(tracks, 0, (29.97 if frames == 29 else frames) * (division & 0xFF), layout == 2)
    return ParsedFile(tracks, division, 0.0, layout == 2)


def _events(track: bytes) -> Iterator[Event]:
    position = tick = running = 0
    try:
        while position < len(track):
            delta, position = _variable_length(track, position)
            tick += delta
            status = running
            if track[position] & 0x80:
                status, position = track[position], position + 1
            if status == META:
                kind = track[position : position + 1]
                if kind == b"\x2f":
                    yield Event(tick, META, kind)
                    return
                size, position = _variable_length(track, position + 1)
                yield Event(tick, META, kind + track[position : position + size])
            elif status in (0xF0, 0xF7):
                size, position = _variable_length(track, position)
            elif status > 0xF0:
                size = _SYSTEM_LENGTHS.get(status, 0)
            elif status:
                running, size = status, 1 if status >> 4 in (0xC, 0xD) else 2
                yield Event(tick, status, bytes(min(track[position + k], 127) for k in range(size)))
            else:
                raise ValueError("is damaged: a track starts in the middle of a message")
            position += size
    except IndexError:
        raise ValueError("is cut short in the middle of a track") from None


def _variable_length(track: bytes, position: int) -> tuple[int, int]:
    value = 0
    for offset in range(4):
        byte = track[position + offset]
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            return value, position + offset + 1
    raise ValueError("is damaged: a time or length is too large")
