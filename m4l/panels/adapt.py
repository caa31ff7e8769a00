from dataclasses import dataclass
from typing import ClassVar

from hemiola_bridge.services.adapt.service import AdaptServiceOptions
from m4l.amxd import AUDIO_EFFECT
from m4l.controls import Button, Dial, Label, Menu, StoredValue, Switch, seed_control
from m4l.device import Column, Device
from m4l.wiring import Wiring

OPTION = AdaptServiceOptions.specs()
PRESETS = {
    "Bow delay": "bow-delay",
    "Gesture shaper": "gesture-shaper",
    "Sustain": "sustain",
    "Accent delay": "accent-delay",
    "Own file": "",
}
NO_FILE = "Drop from Finder or Explorer"


@dataclass(frozen=True)
class PresetFile:
    """The file's name, over a drop zone and a dialog."""

    info: str
    height: ClassVar[int] = 68

    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None:
        patch, store = wiring.patch, StoredValue("Preset File", "file").box(wiring)
        Label(NO_FILE, "file_name").place(wiring, x, y, width)
        zone = patch.add("dropfile", shown_at=(x, y + 20, width, 29), border=1.0, annotation=self.info)
        dialog = patch.new("opendialog")
        Button("Browse", "browse_file", self.info).place(wiring, x, y + 52, width)
        wiring.from_script("browse_file", dialog)
        for source in (zone, dialog):
            patch.connect(source, store)


DEVICE = Device(
    "Adapt",
    "adapt",
    AUDIO_EFFECT,
    "Renders the selected audio clip through an effect that the playing steers. Needs the Hemiola daemon.",
    columns=[
        Column(
            148,
            [
                Menu(
                    "Preset",
                    OPTION["preset"],
                    sent=False,
                    info="The effect, and what steers it. Own file uses the preset below.",
                    items=PRESETS,
                ),
                PresetFile(
                    "A .toml preset of your own, read again for each render. Choose Own file to use it."
                ),
            ],
        ),
        Column(62, [Dial("Dry/Wet", OPTION["mix"]), Dial("Tail", OPTION["tail"], exponent=2)]),
        Column(62, [Dial("Gate", OPTION["gate"]), Dial("Sensitivity", OPTION["sensitivity"])]),
        Column(
            62,
            [
                seed_control(OPTION["seed"]),
                Switch("Strings", OPTION["strings"]),
                Switch("Flip Bow", OPTION["flip_bow"]),
                Switch("Save CC", OPTION["midi"]),
            ],
        ),
    ],
    action=Button("Render", "run", "Render the selected audio clip as a new clip, at the Set's tempo.", 86),
    banks={
        "Sound": ["Preset", "Dry/Wet", "Tail", "Seed", "Save CC"],
        "Listening": ["Gate", "Sensitivity", "Strings", "Flip Bow"],
    },
    constants={"noFile": NO_FILE},
)
