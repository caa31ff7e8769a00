"""What Fold and Modal cost in real time: their GenExpr compiled as C, against that of the first release."""

import subprocess
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import cpu_seconds, print_table
from hemiola.modal import ControlOptions, Gallery
from hemiola.modal.options import EXAMPLE_MODES
from tests.m4l.genexpr import codebox, embedded
from tests.m4l.genexpr_in_c import COMPILER, CompiledGen
from tests.m4l.host import Host
from tests.m4l.live_set import Song

RATE, SECONDS, ROUNDS, RELEASE = 44_100, 0.1, 150, "9a49c1e"
NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, (round(SECONDS * RATE), 2))
# The device, the sound, and the Params; then those that only today's code has.
CASES = {
    "Fold, noise": ("Fold", NOISE, {}, {}),
    "Fold, silence": ("Fold", 0 * NOISE, {}, {}),
    "Fold, one stage": ("Fold", NOISE, {"p_stages": 1}, {}),
    "Fold, six stages": ("Fold", NOISE, {"p_stages": 6}, {}),
    "Modal, noise": ("Modal", NOISE, {}, {"p_x": 0.33}),
    "Modal, silence": ("Modal", 0 * NOISE, {}, {"p_x": 0.33}),
}


def released(name):
    command = ["git", "-C", Path(__file__).parent, "show", f"{RELEASE}:m4l/devices/Hemiola {name}.amxd"]
    return codebox(subprocess.run(command, capture_output=True, check=True).stdout)


def core_shares(sound, *gens):
    """In turns, so that a busy moment of the machine costs each alike."""
    rounds = [[cpu_seconds(partial(gen.process, sound), repeats=1) for gen in gens] for _ in range(ROUNDS)]
    for gen in gens:
        gen.close()
    return np.min(rounds, axis=0) / SECONDS


def grid_errors_cents(host):
    """Between the device's interpolation and the control map, at random places on the pad."""
    points, gallery = np.random.default_rng(0).random((200, 2)).tolist(), Gallery()
    ours = np.array(host.evaluate(f"{points}.map(modalGrid.modesAt)"))[:, :EXAMPLE_MODES]
    exact = [gallery.model(ControlOptions(x=x, y=y)).frequencies_hz for x, y in points]
    return np.abs(1200 * np.log2(ours / exact))


def main():
    if not COMPILER:
        print("The devices' cost needs a C compiler.")
        return
    with closing(Host("Modal", Song().add_track(midi=False), None).finish_loading()) as host:
        (table,) = host.buffers.values()
        cents = grid_errors_cents(host)
    print(f"Modal's grid is off by {np.median(cents):.0f} cents (median), {cents.max():.0f} at worst.\n")
    rows = []
    for label, (name, sound, params, more) in CASES.items():
        device = CompiledGen(embedded(name), RATE, table).set(**params, **more)
        ours, theirs = core_shares(sound, device, CompiledGen(released(name), RATE).set(**params))
        rows.append((label, f"{ours:.1%}", f"{theirs:.1%}", f"{ours / theirs:.2f}"))
    print_table(("Share of a core", "Device", "Straight-line code", "Ratio"), rows)
    sizes = [(name, len(embedded(name)), len(released(name))) for name in ("Fold", "Modal")]
    print_table(("Characters", "Device", "Straight-line code"), sizes)


if __name__ == "__main__":
    main()
