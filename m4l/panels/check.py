from dataclasses import dataclass
from typing import ClassVar

from hemiola_bridge.services.check.service import BEATS
from m4l.amxd import AUDIO_EFFECT
from m4l.controls import Button, Label, StoredValue
from m4l.device import Column, Device
from m4l.panels import fold, modal
from m4l.real_time import add_gen
from m4l.wiring import Wiring


@dataclass(frozen=True)
class SoundTrial:
    """Invisible. Noise goes through another device's gen~ into a peak meter, and never to the track."""

    device: Device
    height: ClassVar[int] = 0

    def place(self, wiring: Wiring, x: int, y: int, width: int) -> None:
        patch, name = wiring.patch, self.device.service
        gen = add_gen(wiring, name, self.device.gen_code, self.device.table_frames)
        meter = patch.new("peakamp~")
        patch.chain(patch.new("noise~"), gen, meter)
        wiring.from_script(name, gen)
        wiring.from_script(f"{name}_peak", meter)
        wiring.to_script(meter, f"stored {name}_peak")


ABOUT = (
    "Tries all that the Hemiola devices ask of Live, on two tracks of its own, which it then removes. "
    "It takes about half a minute, and needs the audio engine on. For the report, press Show File or "
    "type in a terminal: hemiola doctor"
)

DEVICE = Device(
    "Check",
    "check",
    AUDIO_EFFECT,
    "Tries what the Hemiola devices rely on in Live, and makes a report. Needs the Hemiola daemon.",
    columns=[
        Column(
            250,
            [
                Label(ABOUT, lines=7),
                SoundTrial(fold.DEVICE),
                SoundTrial(modal.DEVICE),
                StoredValue("Trial Store", "store"),
            ],
        )
    ],
    action=Button("Check", "run", "Try everything. None of your own tracks or clips is touched.", 105),
    banks={},
    has_studio=False,
    constants={"modal": modal.TABLE, "beats": BEATS, "noteCount": 10_000},
    scripts=["modal_grid", "probes"],
)
