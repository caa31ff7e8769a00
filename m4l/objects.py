"""The Max objects in use, with their ports as Cycling '74's reference and saved patches give them."""

import re
from typing import Any, NamedTuple

Box = dict[str, Any]
SCRIPT_OUTLETS = 3


class Ports(NamedTuple):
    inlets: int
    outlet_types: tuple[str, ...]


USER_INTERFACE = {
    "dropfile": Ports(1, ("", "")),
    "live.comment": Ports(1, ()),
    "live.dial": Ports(1, ("", "float")),
    "live.line": Ports(1, ()),
    "live.menu": Ports(1, ("", "", "float")),
    "live.meter~": Ports(1, ("float", "int")),
    "live.numbox": Ports(1, ("", "float")),
    "live.text": Ports(1, ("", "")),
    "live.toggle": Ports(1, ("",)),
    "pictslider": Ports(2, ("int", "int")),
}
_TYPED = {
    "*": Ports(2, ("float",)),
    "buffer~": Ports(1, ("float", "bang")),
    "js": Ports(1, ("",) * SCRIPT_OUTLETS),
    "live.banks": Ports(1, ("",)),
    "live.thisdevice": Ports(1, ("bang", "int", "int")),
    "midiin": Ports(1, ("int",)),
    "midiout": Ports(1, ()),
    "noise~": Ports(1, ("signal",)),
    "opendialog": Ports(1, ("", "bang")),
    "pattr": Ports(1, ("", "", "")),
    "peakamp~": Ports(2, ("float",)),
    "plugin~": Ports(2, ("signal", "signal")),
    "plugout~": Ports(2, ("signal", "signal")),
    "prepend": Ports(1, ("",)),
    "udpreceive": Ports(1, ("",)),
    "udpsend": Ports(1, ()),
}
_INSIDE_GEN = {"in": Ports(0, ("",)), "out": Ports(1, ())}


def object_name(box: Box) -> str:
    return str(box["text"].split()[0] if box["maxclass"] == "newobj" else box["maxclass"])


def ports(box: Box, *, inside_gen: bool = False) -> Ports | None:
    """What Max will give the box, or None for an object that is not known."""
    name = object_name(box)
    if inside_gen:
        return _codebox_ports(box["code"]) if name == "codebox" else _INSIDE_GEN.get(name)
    if box["maxclass"] != "newobj":
        return USER_INTERFACE.get(name)
    if name == "route":
        count = len(box["text"].split())
        return Ports(count, ("",) * count)
    if name in ("pack", "pak", "unpack"):
        count = len(box["text"].split()) - 1
        return Ports(1, ("int",) * count) if name == "unpack" else Ports(count, ("",))
    if name == "gen~":
        inner = [object_name(each["box"]) for each in box["patcher"]["boxes"]]
        return Ports(max(1, inner.count("in")), ("signal",) * inner.count("out"))
    return _TYPED.get(name)


def _codebox_ports(code: str) -> Ports:
    def highest(word: str) -> int:
        return max(map(int, re.findall(rf"\b{word}(\d+)\b", code)), default=1)

    return Ports(highest("in"), ("",) * highest("out"))
