"""Clips for the simulated Set, made as a user would leave them: selected."""


def beat(bars=2, *, start=0.0, kick=36, snare=38, hat=42):
    """Played by hand, so no time falls on a tick of the wire format."""
    hits = [(hat, step / 2) for step in range(8 * bars)]
    hits += [((kick, snare)[step % 2], step) for step in range(4 * bars)]
    return [
        {
            "pitch": pitch,
            "start_time": start + time + 0.0012345678,
            "duration": 0.1234567,
            "velocity": 90.123456,
        }
        for pitch, time in hits
    ]


def midi_clip(track, notes, beats, *, slot=0, arranged_at=None):
    if arranged_at is None:
        track.clip_slots[slot].create_clip(beats)
        clip = track.clip_slots[slot].clip
    else:
        version, track.song.version = track.song.version, (99,)
        track.create_midi_clip(arranged_at, beats)
        clip, track.song.version = track.arrangement_clips[-1], version
    clip.add_new_notes({"notes": notes})
    clip.name, track.song.view.detail_clip = "Take", clip
    return clip


def recorded(track, take, **place):
    """A library clip as an unlooped recording."""
    notes = [
        {"pitch": n.pitch, "start_time": n.start_beats, "duration": n.duration_beats, "velocity": n.velocity}
        for n in take.notes
    ]
    clip = midi_clip(track, notes, max(note.end_beats for note in take.notes) // 4 * 4 + 4, **place)
    clip.looping = 0
    return clip


def audio_clip(track, path, beats, *, arranged_at=None):
    """Warped so that the file lasts `beats`."""
    if arranged_at is None:
        track.clip_slots[0].create_audio_clip(str(path))
    else:
        track.create_audio_clip(str(path), arranged_at)
    clip = track.clip_slots[0].clip if arranged_at is None else track.arrangement_clips[-1]
    clip._warping, clip.markers, clip.final_tempo = 1, [(0.0, 0.0)], 60 * beats / clip.seconds
    clip.name, clip.looping, clip.loop_end, clip.end_marker = "Loop", 1, beats, beats
    track.song.view.detail_clip = clip
    return clip


def contents(clip):
    """A clip's notes without their ids, comparable between clips."""
    return {tuple(sorted((k, v) for k, v in note.items() if k != "note_id")) for note in clip.notes}


def starts(clip, pitch):
    return sorted(note["start_time"] for note in clip.notes if note["pitch"] == pitch)
