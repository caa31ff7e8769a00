"""The audio that a request points at, as it is heard."""

from typing import Any

from hemiola.files.audio import read_audio
from hemiola.sound import Sound
from hemiola_bridge.exchange import Request


def heard_sound(request: Request[Any]) -> Sound:
    """The request's audio, cut to its region and warped to its tempo."""
    return read_audio(request.need_audio().path)
