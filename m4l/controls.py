"""The kinds of control. One that is given a `Spec` takes its range, default and info text from it.

A control with a `Spec` sends that option with every job, unless `sent` is off. One made with `local`
is read by the device's own script.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from hemiola.options import Spec
from m4l.wiring import (
    AUTOMATED,
    BIPOLAR,
    BLOB,
    FLOAT,
    HIDDEN,
    STORED,
    UNMODULATED,
    Wiring,
    enumerated,
    parameter,
)

ROW = 16
LABEL = 18  # the height that Max gives one line of live.comment
_ROW_GAP = 2
_WHOLE, _DECIMAL, _PERCENT = 0, 1, 5
_UNIT_STYLES = {"ms": 2, "Hz": 3, "dB": 4}


class Widget(Protocol):
    """Anything that takes `height` pixels of a column, and adds its boxes and cords there."""

    @property
    def height(self) -> int: ...
    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None: ...


def local(key: str, default: Any, help: str, low: float | None = None, high: float | None = None) -> Spec:
    """Declare a setting that belongs to the device and is no option of a service."""
    return Spec(f"@{key}", type(default), default, help, low, high, (), "", many=False, optional=False)


@dataclass(frozen=True)
class _Setting:
    name: str
    spec: Spec
    sent: bool = True
    info: str = ""

    @property
    def _info(self) -> str:
        return self.info or f"{self.spec.help[0].upper()}{self.spec.help[1:]}."

    def _wire(self, wiring: Wiring, box: str, initial: float, **reading: Any) -> None:
        key = self.spec.name.removeprefix("@")
        wiring.settings[key] = {"raw": initial, "sent": self.sent and key == self.spec.name, **reading}
        wiring.controls[key] = box
        wiring.to_script(box, f"setting {key}")


@dataclass(frozen=True)
class Dial(_Setting):
    """A share is shown as a percentage. `span` narrows the declared range, and `exponent` bends it."""

    span: tuple[float, float] | None = None
    initial: float | None = None
    exponent: float = 1.0
    height: ClassVar[int] = 48

    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None:
        self._add(wiring, "live.dial", (x, y, width, self.height))

    def _add(self, wiring: Wiring, maxclass: str, rect: tuple[int, int, int, int]) -> str:
        low, high = self.span or (self.spec.low, self.spec.high)
        if low is None or high is None:
            raise ValueError(f"{self.name} needs a span")
        whole = self.spec.kind is int
        is_share = not whole and not self.spec.unit and -1 <= low < high <= 1
        scale = 100 if is_share else 1
        style = (
            _PERCENT
            if is_share
            else _UNIT_STYLES.get(self.spec.unit, _WHOLE if whole or high > 99 else _DECIMAL)
        )
        initial = round(scale * (self.spec.default if self.initial is None else self.initial), 6)
        # Whole numbers are floats shown whole, since Live's integer parameters stop at 255.
        keys = parameter(
            self.name, self._info, FLOAT, AUTOMATED,
            mmin=low * scale, mmax=high * scale, initial=[initial], unitstyle=style, exponent=self.exponent,
            modmode=UNMODULATED if whole else BIPOLAR,
        )  # fmt: skip
        box = wiring.patch.add(maxclass, shown_at=rect, **keys)
        self._wire(wiring, box, initial, scale=scale, whole=whole)
        return box


@dataclass(frozen=True)
class Number(Dial):
    """A number box under its name."""

    height: ClassVar[int] = LABEL + ROW

    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None:
        Label(self.name).place(wiring, x, y, width)
        self._add(wiring, "live.numbox", (x, y + LABEL, width, 15))


@dataclass(frozen=True)
class Pad:
    """An XY pad over two shares. They are the parameters that Live automates, and the pad follows them."""

    across: Dial
    up: Dial
    info: str
    height: ClassVar[int] = 108

    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None:
        patch, half, top = wiring.patch, width // 2, y + self.height - 15
        ends = {"leftvalue": 0, "rightvalue": 100, "bottomvalue": 0, "topvalue": 100}
        pad = patch.add("pictslider", shown_at=(x, y, width, top - y - 3), annotation=self.info, **ends)
        # Packed first, so that both values have left the pad before either comes back to it.
        pack, unpack, back = patch.new("pack 0 0"), patch.new("unpack 0 0"), patch.new("pak set 0 0")
        patch.connect(pack, unpack)
        patch.connect(back, pad)
        for axis, share in enumerate((self.across, self.up)):
            number = share._add(wiring, "live.numbox", (x + axis * (half + 1), top, half - 1, 15))
            patch.connect(pad, pack, outlet=axis, inlet=axis)
            patch.connect(unpack, number, outlet=axis)
            patch.connect(number, back, inlet=axis + 1)


@dataclass(frozen=True)
class Menu(_Setting):
    """`items` maps what is shown to what is sent, and defaults to the declared choices.

    Sets store the index, so new items go at the end.
    """

    items: Mapping[str, str | float] | None = None
    initial: str | float | None = None
    height: ClassVar[int] = LABEL + ROW

    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None:
        items = self.items or {word[0].upper() + word[1:]: word for word in self.spec.choices}
        values = list(items.values())
        initial = values.index(self.spec.default if self.initial is None else self.initial)
        Label(self.name).place(wiring, x, y, width)
        keys = enumerated(self.name, self._info, AUTOMATED, list(items), initial)
        box = wiring.patch.add("live.menu", shown_at=(x, y + LABEL, width, 15), **keys)
        self._wire(wiring, box, initial, choices=values)


@dataclass(frozen=True)
class Switch(_Setting):
    """A button that stays on or off."""

    text: str = ""
    height: ClassVar[int] = ROW

    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None:
        initial, text = int(self.spec.default), self.text or self.name
        keys = enumerated(self.name, self._info, AUTOMATED, ("Off", "On"), initial)
        box = wiring.patch.add(
            "live.text", shown_at=(x, y, width, ROW), mode=1, text=text, texton=text, **keys
        )
        self._wire(wiring, box, initial, whole=True, scale=1)


@dataclass(frozen=True)
class Button:
    """A momentary button, with no initial value, which might press it at load.

    Only a stored parameter is `mappable`, and undo and recall then press it too: see scripts/trigger.js.
    """

    name: str
    key: str
    info: str
    height: int = ROW
    mappable: bool = False

    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None:
        keys = enumerated(self.name, self.info, AUTOMATED if self.mappable else HIDDEN, ("Off", "On"), None)
        rect = (x, y, width, self.height)
        box = wiring.patch.add("live.text", shown_at=rect, mode=0, text=self.name, texton=self.name, **keys)
        wiring.to_script(box, f"press {self.key}")


@dataclass(frozen=True)
class Row:
    """Controls side by side, in equal shares of a column."""

    controls: Sequence[Widget]

    @property
    def height(self) -> int:
        return max(control.height for control in self.controls)

    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None:
        step = (width + _ROW_GAP) // len(self.controls)
        for index, control in enumerate(self.controls):
            control.place(wiring, x + index * step, y, step - _ROW_GAP)


@dataclass(frozen=True)
class Label:
    """Text on the panel. With a `key`, the script can change it."""

    text: str
    key: str = ""
    lines: int = 1

    @property
    def height(self) -> int:
        return LABEL + 12 * (self.lines - 1)

    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None:
        rect = (x, y, width, self.height)
        box = wiring.patch.add(
            "live.comment", shown_at=rect, text=self.text, presentation_linecount=self.lines
        )
        if self.key:
            wiring.from_script(self.key, box)


@dataclass(frozen=True)
class StoredValue:
    """Invisible. What the script sends to `key` is saved with the Set, and comes back as `stored KEY ...`."""

    name: str
    key: str
    height: ClassVar[int] = 0

    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None:
        wiring.from_script(self.key, self.box(wiring))

    def box(self, wiring: Wiring) -> str:
        attributes = parameter(self.name, "", BLOB, STORED)["saved_attribute_attributes"]
        box = wiring.patch.new(
            f"pattr {self.key}",
            varname=self.key,
            saved_attribute_attributes=attributes,
            saved_object_attributes={"parameter_enable": 1, "parameter_mappable": 0},
        )
        wiring.to_script(box, f"stored {self.key}")
        return box


@dataclass(frozen=True)
class FolderPicker:
    """A drop zone, the folder's name and a dialog. live.drop is documented for files only, hence dropfile."""

    name: str
    key: str
    info: str
    height: ClassVar[int] = 108

    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None:
        patch = wiring.patch
        store = StoredValue(self.name, self.key).box(wiring)
        Label("Drop a folder from the Finder or Explorer", f"{self.key}_name", lines=2).place(
            wiring, x, y, width
        )
        zone = patch.add(
            "dropfile", shown_at=(x, y + 32, width, 56), types=["fold"], border=1.0, annotation=self.info
        )
        dialog = patch.new("opendialog fold")
        Button("Browse", f"browse_{self.key}", self.info).place(wiring, x, y + 92, width)
        wiring.from_script(f"browse_{self.key}", dialog)
        patch.connect(zone, store)
        patch.connect(dialog, store)


def seed_control(spec: Spec) -> Number:
    """The Seed box, where 0 means a new seed at each press."""
    info = (
        "The same seed gives the same result. At 0, each press draws a new one and the status line shows it."
    )
    return Number("Seed", spec, sent=False, info=info, span=(0, 9999), initial=0)


REPLACE = Switch(
    "Replace",
    local("replace", False, "write the first result over the source, unless that changed meanwhile"),
)
