"""The Transcribe tab's own service."""

from hemiola.options import Options
from hemiola.progress import Progress
from hemiola_bridge.core.service import Reply, Request, counted, page_service


def _roll(request: Request[Options], progress: Progress) -> Reply:
    """The first clip's notes as (start, end, pitch, velocity, hand). The second is its transcription."""
    from hemiola.files.midi import pitched_part

    played = pitched_part(request.need_clip())
    notes = [
        [
            *map(played.seconds_at, (note.start_beats, note.end_beats)),
            note.pitch,
            note.velocity,
            written.track,
        ]
        for note, written in zip(played.notes, request.clips[-1].notes, strict=False)
        if not note.mute
    ]
    return Reply(counted(len(notes), "note"), detail={"notes": notes})


SERVICES = (page_service("roll", Options, _roll),)
