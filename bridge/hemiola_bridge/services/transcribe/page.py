"""The Transcribe tab's own service."""

from hemiola.options import Options
from hemiola.progress import Progress
from hemiola_bridge.core.service import Reply, Request, counted, page_service


def _roll(request: Request[Options], progress: Progress) -> Reply:
    """The first clip's notes as (start, end, pitch, velocity, hand). The last is its transcription."""
    from hemiola.files.midi import pitched_part

    played, written = pitched_part(request.need_clip()), request.clips[-1].notes
    hands = [note.track for note in written]
    if len(written) != len(played.notes):  # one turn of a loop, whose keys come round in the others
        by_pitch = {note.pitch: note.track for note in written}
        hands = [by_pitch.get(note.pitch, 0) for note in played.notes]
    notes = [
        [*map(played.seconds_at, (note.start_beats, note.end_beats)), note.pitch, note.velocity, hand]
        for note, hand in zip(played.notes, hands, strict=True)
        if not note.mute
    ]
    return Reply(counted(len(notes), "note"), detail={"notes": notes})


SERVICES = (page_service("roll", Options, _roll),)
