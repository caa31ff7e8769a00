import sys
from importlib import import_module
from pathlib import Path

from m4l import amxd, lint
from m4l.device import build
from m4l.draw import draw
from m4l.panels import NAMES

FOLDER = Path(__file__).parent


def main(names: list[str]) -> None:
    for name in names or NAMES:
        device = import_module(f"m4l.panels.{name}").DEVICE
        data = build(device)
        contents = amxd.unpack(data)
        if faults := lint.faults(contents):
            raise SystemExit("\n".join(f"{device.file_name}: {fault}" for fault in faults))
        (FOLDER / "devices" / device.file_name).write_bytes(data)
        draw(
            f"Hemiola {device.name}",
            contents.patcher,
            FOLDER.parent / "docs" / "images" / f"device-{name}.png",
        )


if __name__ == "__main__":
    main(sys.argv[1:])
