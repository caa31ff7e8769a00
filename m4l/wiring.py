"""What controls are built into: a patch around one script."""

from collections.abc import Sequence
from typing import Any

from m4l.patch import Patch

AUTOMATED, STORED, HIDDEN = 0, 1, 2
FLOAT, ENUM, BLOB = 0, 2, 3
UNMODULATED, BIPOLAR = 0, 2  # how a clip's modulation envelope acts


class Wiring:
    """Controls tell the script `setting KEY VALUE` or `press KEY`. Its outlet 2 gives `KEY MESSAGE`."""

    def __init__(self, script_name: str) -> None:
        self.patch = Patch()
        self.script = self.patch.new(
            f"js {script_name}", saved_object_attributes={"filename": script_name, "parameter_enable": 0}
        )
        self.settings: dict[str, dict[str, Any]] = {}
        self.controls: dict[str, str] = {}  # the box of each setting
        self._displays: dict[str, list[str]] = {}

    def give_script(self, argument: str) -> None:
        self.patch.boxes[0]["text"] += f" {argument}"

    def to_script(self, source: str, words: str, *, outlet: int = 0) -> None:
        prepend = self.patch.new(f"prepend {words}")
        self.patch.connect(source, prepend, outlet=outlet)
        self.patch.connect(prepend, self.script)

    def from_script(self, key: str, destination: str) -> None:
        self._displays.setdefault(key, []).append(destination)

    def finish(self) -> None:
        route = self.patch.new("route " + " ".join(self._displays))
        self.patch.connect(self.script, route, outlet=2)
        for outlet, destinations in enumerate(self._displays.values()):
            for destination in destinations:
                self.patch.connect(route, destination, outlet=outlet)


def parameter(name: str, info: str, kind: int, visibility: int, **details: Any) -> dict[str, Any]:
    """The keys that make a box a Live parameter. Sets recall values by `name`, so it never changes."""
    values = {"longname": name, "shortname": name, "type": kind, "invisible": visibility, **details}
    if "initial" in details:
        values["initial_enable"] = 1
    return {
        "varname": name,
        "annotation_name": name,
        "annotation": info,
        "parameter_enable": 1,
        "saved_attribute_attributes": {"valueof": {f"parameter_{key}": v for key, v in values.items()}},
    }


def enumerated(
    name: str, info: str, visibility: int, labels: Sequence[str], initial: int | None
) -> dict[str, Any]:
    start = {} if initial is None else {"initial": [initial]}
    return parameter(name, info, ENUM, visibility, enum=list(labels), mmax=len(labels) - 1, **start)
