"""Gives Hemiola Check audio to try, and keeps its report."""

from dataclasses import dataclass

import hemiola
from hemiola.files.safe import write_bytes
from hemiola.options import Options, option
from hemiola.progress import Progress
from hemiola_bridge.core.service import Reply, Request, Service
from hemiola_bridge.services.check import report

BEATS, _RATE = 8, 22_050
_NAME = "hemiola-check-clicks"


@dataclass(frozen=True, kw_only=True)
class ClickOptions(Options):
    remove: bool = option(False, "delete the files of earlier checks, and make none")


def _clicks(request: Request[ClickOptions], progress: Progress) -> Reply:
    import numpy as np

    outputs = request.outputs
    if request.options.remove:
        for path in outputs.destination(outputs.path(".wav", _NAME)).parent.glob(f"{_NAME}*"):
            outputs.remove(path)
        return Reply("Removed")
    beat_seconds = 60 / (request.tempo_bpm or 120)
    since_beat = np.arange(round(BEATS * beat_seconds * _RATE)) / _RATE % beat_seconds
    clicks = 0.5 * np.sin(2 * np.pi * 1000 * since_beat) * np.exp(-80 * since_beat)
    plain = outputs.write_sound(".wav", _NAME, hemiola.Sound(clicks.astype(np.float32), _RATE))
    # Live analyses each file once, so a second trial needs a copy.
    copies = [plain.with_stem(plain.stem + end) for end in ("-again", " with spaces")]
    for copy in copies:
        write_bytes(copy, plain.read_bytes())
    return Reply(f"{BEATS} clicks", files=(plain, *copies))


def _report(request: Request[report.ReportOptions], progress: Progress) -> Reply:
    path = request.outputs.stage(report.path())
    write_bytes(path, report.text(request.options).encode("ascii"))
    return Reply(report.summary(request.options), files=(path,))


SERVICES = (
    Service("check", "make the audio that Hemiola Check tries Live with", ClickOptions, _clicks),
    Service("check_report", "keep Hemiola Check's results for the doctor", report.ReportOptions, _report),
)
