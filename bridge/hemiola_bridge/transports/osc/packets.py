"""OSC datagrams, and the checks on their values."""

import math
from collections.abc import Iterator, Sequence

from pythonosc import osc_bundle, osc_message
from pythonosc.osc_message_builder import OscMessageBuilder

from hemiola.errors import HemiolaError
from hemiola_bridge.core.service import Atom

PROTOCOL_VERSION = 1
PREFIX = "/hemiola/"
# Keeps any packet under 1,400 bytes. macOS allows no longer path.
_TEXT_BYTES = 1024
_RUN_BYTES = 1000  # 200 numbers, which is also within the 250 values that Max takes


def encode(verb: str, *values: Atom) -> bytes:
    """Only int32, float32 and string, which every peer understands."""
    builder = OscMessageBuilder(PREFIX + verb)
    for value in values:
        if isinstance(value, str):
            clipped = value.replace("\0", "").encode(errors="replace")[:_TEXT_BYTES]
            builder.add_arg(clipped.decode(errors="ignore"), "s")
        elif isinstance(value, int) and abs(value) < 2**31:
            builder.add_arg(int(value), "i")
        else:
            builder.add_arg(max(-3e38, min(3e38, float(value))), "f")
    return builder.build().dgram


def runs_that_fit(values: Sequence[Atom]) -> Iterator[list[Atom]]:
    """Split a list so that each run fits one packet. An empty list is one empty run."""
    run: list[Atom] = []
    used_bytes = 0
    for value in values:
        # A type tag and four bytes, or the text and up to four bytes that end and pad it.
        size_bytes = 5 + (len(value.encode(errors="replace")) if isinstance(value, str) else 0)
        if run and used_bytes + size_bytes > _RUN_BYTES:
            yield run
            run, used_bytes = [], 0
        run.append(value)
        used_bytes += size_bytes
    yield run


def decode(datagram: bytes) -> list[tuple[str, list[Atom]]]:
    """The address and values of each message in a datagram, which may be a bundle."""
    try:
        return [(m.address, [_atom(value) for value in m.params]) for m in _messages(datagram, depth=0)]
    except (osc_message.ParseError, ValueError, OverflowError):
        raise HemiolaError("A packet was not valid OSC, so it was ignored.") from None


def _messages(datagram: bytes, depth: int) -> Iterator[osc_message.OscMessage]:
    # Bundles are walked here because python-osc trusts their sizes, and a negative one never ends.
    if not osc_bundle.OscBundle.dgram_is_bundle(datagram):
        if not datagram.startswith(b"/"):
            raise ValueError
        yield osc_message.OscMessage(datagram)
        return
    position = 16
    while position < len(datagram):
        size = int.from_bytes(datagram[position : position + 4])
        if depth > 4 or position + 4 + size > len(datagram):
            raise ValueError
        yield from _messages(datagram[position + 4 : position + 4 + size], depth + 1)
        position += 4 + size


def _atom(value: object) -> Atom:
    if not isinstance(value, Atom):
        raise HemiolaError("A message held a value that is neither a number nor text, so it was ignored.")
    return int(value) if isinstance(value, bool) else value


class Values:
    """Reads a message's values in order. Numbers may be tagged int or float."""

    def __init__(self, verb: str, values: Sequence[Atom]) -> None:
        self._verb, self._values, self._position = verb, values, 0

    def __bool__(self) -> bool:
        return self._position < len(self._values)

    def atom(self, what: str, default: Atom | None = None) -> Atom:
        if self:
            self._position += 1
            return self._values[self._position - 1]
        if default is None:
            raise HemiolaError(f"The {self._verb} message lacks its {what}.")
        return default

    def number(self, what: str, default: float | None = None) -> float:
        value = self.atom(what, default)
        if isinstance(value, str) or not math.isfinite(value):
            raise self._wrong(what, "a number", value)
        return value

    def whole(self, what: str, default: int | None = None) -> int:
        value = self.number(what, default)
        if value != int(value) or abs(value) >= 2**31:
            raise self._wrong(what, "a whole number", value)
        return int(value)

    def text(self, what: str, default: str | None = None) -> str:
        """Max and Pd turn a name such as 808 into a number, so a number is text too."""
        value = self.atom(what, default)
        return value if isinstance(value, str) else f"{value:.10g}"

    def identity(self, what: str) -> int | str:
        """A client or job id: a whole number or a short word."""
        if self and isinstance(self._values[self._position], str):
            if len(word := self.text(what)) > 64:
                raise self._wrong(what, "at most 64 letters", word)
            return word
        return self.whole(what)

    def rest(self) -> list[Atom]:
        values, self._position = list(self._values[self._position :]), len(self._values)
        return values

    def _wrong(self, what: str, kind: str, value: Atom) -> HemiolaError:
        return HemiolaError(f"In the {self._verb} message, the {what} must be {kind}, not {value!r:.60}.")
