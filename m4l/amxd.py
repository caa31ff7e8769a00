"""The .amxd container, frozen: a patcher and its scripts in one file.

A little-endian header of 32 bytes is followed by a big-endian block: `mx@c`, the offset of the
directory, the files back to back, then a `dlst` chunk with one `dire` chunk for each file.
"""

import json
import struct
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

AUDIO_EFFECT, MIDI_EFFECT = b"aaaa", b"mmmm"
# Seconds since 1904, fixed so that a build is reproducible.
TIMESTAMP = 3_880_000_000
_FROZEN, _MAIN_PATCHER = 7, 17


class Contents(NamedTuple):
    kind: bytes
    patcher: dict[str, Any]
    scripts: Mapping[str, str]


def pack(name: str, contents: Contents) -> bytes:
    """The bytes of a frozen device whose file is called `name`."""
    document = json.dumps({"patcher": contents.patcher}, indent=1).encode() + b"\n\0"
    files = [(name, b"JSON", _MAIN_PATCHER, document)]
    files += [(script, b"TEXT", 0, text.encode("ascii")) for script, text in contents.scripts.items()]
    body = directory = b""
    for file_name, file_type, flag, data in files:
        padded_name = file_name.encode().ljust((len(file_name.encode()) // 4 + 1) * 4, b"\0")
        numbers = {b"sz32": len(data), b"of32": 16 + len(body), b"vers": 0, b"flag": flag, b"mdat": TIMESTAMP}
        entry = _chunk(b"type", file_type) + _chunk(b"fnam", padded_name)
        entry += b"".join(_chunk(tag, struct.pack(">I", number)) for tag, number in numbers.items())
        directory += _chunk(b"dire", entry)
        body += data
    frozen = b"mx@c" + struct.pack(">IQ", 16, 16 + len(body)) + body + _chunk(b"dlst", directory)
    header = struct.pack(
        "<4sI4s4sII4sI", b"ampf", 4, contents.kind, b"meta", 4, _FROZEN, b"ptch", len(frozen)
    )
    return header + frozen


def unpack(data: bytes) -> Contents:
    """Read what `pack` writes."""
    magic, _, kind, _, _, _, _, size = struct.unpack_from("<4sI4s4sII4sI", data)
    frozen = data[32:]
    if magic != b"ampf" or size != len(frozen) or not frozen.startswith(b"mx@c"):
        raise ValueError("not a frozen device")
    ((_, directory),) = _chunks(frozen[int.from_bytes(frozen[8:16]) :])
    patcher, scripts = {}, {}
    for _, entry in _chunks(directory):
        fields = dict(_chunks(entry))
        start = int.from_bytes(fields[b"of32"])
        text = frozen[start : start + int.from_bytes(fields[b"sz32"])].rstrip(b"\0").decode()
        if int.from_bytes(fields[b"flag"]) == _MAIN_PATCHER:
            patcher = json.loads(text)["patcher"]
        else:
            scripts[fields[b"fnam"].rstrip(b"\0").decode()] = text
    return Contents(kind, patcher, scripts)


def _chunk(tag: bytes, payload: bytes) -> bytes:
    return tag + struct.pack(">I", 8 + len(payload)) + payload


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    position = 0
    while position < len(data):
        size = max(8, int.from_bytes(data[position + 4 : position + 8]))
        yield data[position : position + 4], data[position + 8 : position + size]
        position += size
