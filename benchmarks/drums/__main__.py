"""The drum generator's figures: `python -m benchmarks.drums [PART...]`."""

import sys
from functools import partial

from benchmarks.common import DATA
from benchmarks.drums import basslines, new_modes, pages, played, programmed
from hemiola.files.midi import read_midi


def main(names=()):
    grooves = [read_midi(path) for path in sorted((DATA / "sounds" / "grooves").glob("*.mid"))]
    parts = {
        "plausibility": partial(played.plausibility, grooves),
        "controls": partial(played.controls, grooves[::3]),
        "feel": partial(played.feel, grooves),
        "figures": programmed.defining_hits,
        "kits": partial(programmed.kits, grooves),
        "humanise": partial(new_modes.humanise, grooves),
        "generate": new_modes.generate,
        "accompany": partial(new_modes.accompany, grooves),
        "basslines": basslines.basslines,
        "speed": partial(played.speed, grooves[::13]),
    }
    on_request = {"pages": pages.pages}
    if unknown := set(names) - {*parts, *on_request}:
        sys.exit(f"There is no part {min(unknown)}; the parts are {', '.join(parts | on_request)}.")
    for name in names or parts:
        (parts | on_request)[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
