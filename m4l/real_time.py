"""A gen~ with what surrounds it in a patch: its table, the controls that set it, and its meters."""

from m4l.patch import gen_patcher
from m4l.wiring import Wiring

METERS_WIDTH = 12
_TABLE = "---table"  # Live makes a name that starts so private to one device


def add_gen(wiring: Wiring, name: str, code: str, table_frames: int = 0) -> str:
    """With `table_frames`, the code's `b_table` is a buffer~, whose name the script has as its argument."""
    text = "gen~"
    if table_frames:
        wiring.patch.new(f"buffer~ {_TABLE} @samps {table_frames}")
        wiring.give_script(_TABLE)
        text += f" @b_table {_TABLE}"
    return wiring.patch.new(text, varname=name, patcher=gen_patcher(code))


def wire_controls(wiring: Wiring, gen: str, code: str) -> None:
    """Connects each control to the Param of its key.

    Not through the script: js defers every message, so automation would jitter, and lag in an export.
    """
    for key, control in wiring.controls.items():
        if f"Param p_{key}(" not in code:
            continue
        chain = [control, wiring.patch.new(f"prepend p_{key}"), gen]
        if (scale := wiring.settings[key]["scale"]) != 1:
            chain.insert(1, wiring.patch.new(f"* {1 / scale}"))
        wiring.patch.chain(*chain)
        wiring.from_script("dsp_controls", control)


def place_meters(wiring: Wiring, gen: str, x: int, y: int, height: int) -> None:
    for channel in (0, 1):
        rect = (x + channel * (METERS_WIDTH // 2 + 1), y, METERS_WIDTH // 2 - 1, height)
        meter = wiring.patch.add("live.meter~", shown_at=rect, annotation="The level that leaves the device.")
        wiring.patch.connect(gen, meter, outlet=channel)
