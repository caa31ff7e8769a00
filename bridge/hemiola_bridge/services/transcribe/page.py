"""The Transcribe tab's own service."""

from hemiola.options import Options
from hemiola.progress import Progress
from hemiola_bridge.core.service import Reply, Request, counted, page_service


def _roll(request: Request[Options], progress: Progress) -> Reply:
    """The first clip's notes as (start, end, pitch, velocity, colour, drum). The last is its transcription.

    The colour is the number of the part, or of the hand if there is one part.
    """
    from hemiola.parts import parts

    played, written = request.need_clip(), request.clips[-1].notes
    hands = [note.track for note in written]
    if len(written) != len(played.notes):  # one turn of a loop, whose keys come round in the others
        by_pitch = {note.pitch: note.track for note in written}
        hands = [by_pitch.get(note.pitch, 0) for note in played.notes]
    band = parts(played)
    players = {index: number for number, part in enumerate(band) for index in part.notes}
    notes = [
        [
            *map(played.seconds_at, (note.start_beats, note.end_beats)),
            note.pitch,
            note.velocity,
            players[index] if len(band) > 1 else hands[index],
            int(band[players[index]].drums),
        ]
        for index, note in enumerate(played.notes)
        if not note.mute
    ]
    return Reply(counted(len(notes), "note"), detail={"notes": notes})


SERVICES = (page_service("roll", Options, _roll),)
