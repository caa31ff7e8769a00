"""A drums service that never finishes, for what happens mid-job."""

import time

from hemiola.drums import DrumOptions
from hemiola_bridge.core.service import Service


def dawdle(request, progress):
    for _ in range(6000):
        progress(0.5, "dawdling")
        time.sleep(0.05)


SLOW_DRUMS = {"drums": Service("drums", "", DrumOptions, dawdle)}
