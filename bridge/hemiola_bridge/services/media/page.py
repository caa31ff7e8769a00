"""Reading the files that are dropped on the page."""

from dataclasses import replace

import hemiola
from hemiola.errors import HemiolaError
from hemiola.options import Options
from hemiola.progress import Progress
from hemiola_bridge.core.inputs import read_part
from hemiola_bridge.core.service import Reply, Request, counted, page_service


def _listen(request: Request[Options], progress: Progress) -> Reply:
    """The audio as the clip plays it, in a format that every browser decodes."""
    sound = request.sound()
    sound = sound.stereo() if sound.channels > 2 else sound
    path = request.outputs.write_sound(".wav", request.need_audio().path.stem, sound)
    return Reply(f"{sound.seconds:.1f} s", files=(path,))


def _midi(request: Request[Options], progress: Progress) -> Reply:
    """A MIDI file as a clip: its drums if the detail says `drums`, or else all of it."""
    if (path := request.paths.get("file")) is None:
        raise HemiolaError("No MIDI file was given, so drop one first.")
    clip = read_part(path, drums=True) if request.detail.get("drums") else hemiola.read_midi(path)
    if not clip.notes:
        raise HemiolaError(f"{path} has no notes.")
    return Reply(counted(len(clip.notes), "note"), (replace(clip, name=path.stem),))


SERVICES = (
    page_service("listen", Options, _listen),
    page_service("midi", Options, _midi, paths={"file": "file"}),
)
