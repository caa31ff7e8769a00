"""Sends clips back untouched, so that a client's author can test the transport."""

from hemiola.options import Options
from hemiola.progress import Progress
from hemiola_bridge.core.service import Reply, Request, Service


def _echo(request: Request[Options], progress: Progress) -> Reply:
    return Reply(f"{sum(len(clip.notes) for clip in request.clips)} notes", request.clips)


SERVICES = (Service("echo", "send the clips back unchanged", Options, _echo),)
