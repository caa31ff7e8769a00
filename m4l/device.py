"""From the description of a device to its patcher and script."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from hemiola_bridge.core.ports import DEFAULT_PORT, LOOPBACK
from hemiola_bridge.transports.osc.packets import PROTOCOL_VERSION
from m4l import amxd, real_time
from m4l.controls import ROW, Button, Label, Row, Widget
from m4l.wiring import FLOAT, HIDDEN, Wiring, enumerated, parameter

HEIGHT = 169
_MARGIN, _GAP, _ACTIONS_WIDTH, _JOB_WIDTH, _STATUS_TOP = 6, 3, 76, 104, 121
_TRIGGER = "Trigger"
_SCRIPTS = Path(__file__).parent / "scripts"
_COMMON_SCRIPTS = (
    "panel",
    "transfer",
    "link",
    "live",
    "files",
    "places",
    "notes",
    "clip_notes",
    "midi_clips",
    "warping",
    "audio_clips",
    "task",
    "trigger",
)


class Column(NamedTuple):
    width: int
    controls: Sequence[Widget]


@dataclass(frozen=True)
class Device:
    """`service` also names the device's own script, and `action` and `switches` fill the last column.

    `banks` are Push's pages of up to eight parameter names. With `gen_code`, the track's audio goes
    through that GenExpr, whose Params the controls set, and which may read a table of `table_frames`.
    `constants` reach the script as `DEVICE.constants`. `scripts` are further ones that it needs.
    """

    name: str
    service: str
    kind: bytes
    description: str
    columns: Sequence[Column]
    action: Button
    banks: Mapping[str, Sequence[str]]
    switches: Sequence[Widget] = ()
    has_studio: bool = True
    gen_code: str = ""
    table_frames: int = 0
    latency_samples: int = 0
    constants: Mapping[str, Any] | None = None
    scripts: Sequence[str] = ()

    @property
    def file_name(self) -> str:
        return f"Hemiola {self.name}.amxd"


def build(device: Device) -> bytes:
    """The bytes of the device's .amxd file."""
    script_name = f"hemiola_{device.service}.js"
    wiring = Wiring(script_name)
    width = _place_controls(wiring, device)
    width += _wire_track(wiring, device, width)
    _place_status(wiring, device, width)
    _wire_daemon(wiring)
    wiring.patch.new("live.banks")
    wiring.finish()
    patcher = wiring.patch.patcher() | _device_keys(wiring, device, width)
    return amxd.pack(
        device.file_name, amxd.Contents(device.kind, patcher, {script_name: _script(wiring, device)})
    )


def _place_controls(wiring: Wiring, device: Device) -> int:
    studio = Button("Studio", "studio", "Open the studio page in your browser, with the selected clip.")
    x = _MARGIN
    for width, controls in (
        *device.columns,
        Column(_ACTIONS_WIDTH, (device.action, *device.switches, *[studio] * device.has_studio)),
    ):
        y = _MARGIN
        for control in controls:
            control.place(wiring, x, y, width)
            y += control.height + _GAP if control.height else 0
        x += width + _MARGIN
    return x


def _place_status(wiring: Wiring, device: Device, width: int) -> None:
    patch, top, right = wiring.patch, _STATUS_TOP + 5, width - _MARGIN - _JOB_WIDTH
    patch.add("live.line", shown_at=(_MARGIN, _STATUS_TOP - 2, width - 2 * _MARGIN, 5))
    lit = enumerated("Connected", "Lit while the Hemiola daemon answers.", HIDDEN, ("Off", "On"), 0)
    wiring.from_script(
        "light", patch.add("live.toggle", shown_at=(_MARGIN, top + 4, 10, 10), ignoreclick=1, **lit)
    )
    Label("Looking for the daemon...", "status", lines=3).place(
        wiring, _MARGIN + 13, top, right - _MARGIN - 16
    )
    share = parameter(
        "Progress", "How far the job is.", FLOAT, HIDDEN, mmin=0, mmax=100, initial=[0], unitstyle=5
    )
    half = _JOB_WIDTH // 2 + 1
    rect = (right + half, top + 2, half - 2, 15)
    bar = patch.add("live.numbox", shown_at=rect, appearance=2, ignoreclick=1, **share)
    wiring.from_script("progress", bar)
    cancel = Button("Cancel", "cancel", "Stop the job. Nothing in the Set is changed.")
    show = Button("Show File", "show_file", "Open the folder of the last file saved, to drag it from there.")
    Row([show, cancel]).place(wiring, right, top + ROW + 5, _JOB_WIDTH)
    info = f"Does what {device.action.name} does, and can be mapped to a key, MIDI or Push."
    Button(_TRIGGER, "trigger", info, mappable=True).place(wiring, right, top + 2, half - 2)


def _wire_daemon(wiring: Wiring) -> None:
    patch = wiring.patch
    wiring.to_script(patch.new("live.thisdevice"), "loaded")
    patch.connect(wiring.script, patch.new(f"udpsend {LOOPBACK} {DEFAULT_PORT}"), outlet=0)
    # udpreceive needs a port to be created with. No two instances can clash on 0, and the script moves it.
    receive = patch.new("udpreceive 0 @defer 1 @quiet 1")
    patch.connect(wiring.script, receive, outlet=1)
    # Other machines can reach that port, so nothing from it may pass for a message to js itself.
    wiring.to_script(receive, "received")


def _wire_track(wiring: Wiring, device: Device, x: int) -> int:
    """Returns the width that it adds to the panel."""
    patch = wiring.patch
    if device.kind == amxd.MIDI_EFFECT:
        patch.connect(patch.new("midiin"), patch.new("midiout"))
        return 0
    chain = [patch.new("plugin~"), patch.new("plugout~")]
    if device.gen_code:
        gen = real_time.add_gen(wiring, device.service, device.gen_code, device.table_frames)
        real_time.wire_controls(wiring, gen, device.gen_code)
        real_time.place_meters(wiring, gen, x, _MARGIN, _STATUS_TOP - 2 * _MARGIN)
        chain.insert(1, gen)
    for source, destination in pairwise(chain):
        for channel in (0, 1):
            patch.connect(source, destination, outlet=channel, inlet=channel)
    return real_time.METERS_WIDTH + _MARGIN if device.gen_code else 0


def _device_keys(wiring: Wiring, device: Device, width: int) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    for box in wiring.patch.boxes:
        if values := box.get("saved_attribute_attributes", {}).get("valueof"):
            parameters[box["id"]] = [values["parameter_longname"], values["parameter_shortname"], 0]
    parameters["parameterbanks"] = {
        str(index): {"index": index, "name": name, "parameters": [*names, *["-"] * (8 - len(names))]}
        for index, (name, names) in enumerate({**device.banks, _TRIGGER: [_TRIGGER]}.items())
    }
    project = {"version": 1, "creationdate": amxd.TIMESTAMP, "modificationdate": amxd.TIMESTAMP}
    project |= dict.fromkeys(("autoorganize", "hideprojectwindow", "showdependencies"), 1)
    project |= dict.fromkeys(("autolocalize", "detailsvisible", "readonly", "devpathtype"), 0)
    project |= dict.fromkeys(("sortmode", "viewmode", "includepackages"), 0)
    return {
        "openrect": [0, 0, width, HEIGHT],
        "openinpresentation": 1,
        "devicewidth": width,
        "default_fontname": "Ableton Sans Medium",
        "default_fontsize": 10.0,
        "description": device.description,
        "parameters": parameters | {"inherited_shortname": 1},
        "latency": device.latency_samples,
        "is_mpe": int(device.kind == amxd.MIDI_EFFECT),
        "minimum_live_version": "11.1",
        "minimum_max_version": "",
        "platform_compatibility": 0,
        "autosave": 0,
        "project": {
            **project,
            "viewrect": [0, 0, 300, 500],
            "contents": {"patchers": {}},
            "layout": {},
            "searchpath": {},
            "amxdtype": int.from_bytes(device.kind),
            "devpath": ".",
        },
    }


def _script(wiring: Wiring, device: Device) -> str:
    facts = {
        "name": device.name,
        "service": device.service,
        "action": device.action.name,
        "protocol": PROTOCOL_VERSION,
        "settings": wiring.settings,
        "hasGen": bool(device.gen_code),
        "constants": device.constants or {},
    }
    names = (*_COMMON_SCRIPTS, *device.scripts, f"devices/{device.service}", "messages")
    sources = [(_SCRIPTS / f"{name}.js").read_text(encoding="ascii") for name in names]
    return "\n".join([f"var DEVICE = {json.dumps(facts)};\n", *sources])
