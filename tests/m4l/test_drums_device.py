import pytest

from tests.m4l.clips import audio_clip, beat, contents, midi_clip, starts
from tests.m4l.live_set import Device, Song


@pytest.fixture
def track(song):
    return song.add_track(midi=True)


def finish(host):
    host.wait(lambda: not host.status.startswith("Working"))
    return host.status


def test_variations_fill_the_next_empty_slots_and_then_new_scenes(song, track, load):
    other = midi_clip(track, beat(1), 4, slot=2)
    source = midi_clip(track, beat(), 8, slot=1)
    before = contents(source), contents(other)
    assert load("Drums", track).run("Vary").startswith("4 variations")
    assert [slot.has_clip for slot in track.clip_slots] == [0, 1, 1, 1, 1, 1, 1]
    assert (contents(source), contents(other)) == before
    results = track.session_clips[2:]
    assert len({clip.name for clip in results}) == 4
    for clip in results:
        assert clip.name.startswith("Take")
        assert (clip.looping, clip.loop_start, clip.loop_end) == (1, 0, 8)
        assert 6 <= len(contents(clip) ^ contents(source)) <= 8  # all other hits are exact to the last digit


@pytest.mark.parametrize("bars", [1, 2, 3, 6, 8])
def test_any_length_with_markers_signature_and_an_early_first_hit(track, load, bars):
    notes = beat(bars, start=4)
    next(note for note in notes if note["pitch"] == 36)["start_time"] = 3.98
    source = midi_clip(track, [*notes, {"pitch": 49, "start_time": -1, "duration": 1}], 4 + 4 * bars)
    source.loop_start, source.start_marker = 4, -1
    source.signature_numerator, source.signature_denominator = 2, 2
    host = load("Drums", track)
    host.set("Lock Kick", "On")
    host.set("Count", 1)
    host.run("Vary")
    result = track.session_clips[1]
    assert (result.start_marker, result.loop_start, result.loop_end) == (-1, 4, 4 + 4 * bars)
    assert (result.signature_numerator, result.signature_denominator) == (2, 2)
    assert starts(result, 36) == starts(source, 36)
    assert -1 in starts(result, 49)
    assert contents(result) != contents(source)


def test_in_a_rack_pad_names_say_which_lane_is_locked(track, load):
    chain = Device(track, rack=True).chains[0]
    host = load("Drums", chain)
    Device(chain, pads={0: "Closed Hat", 127: "Big Kick", 36: 808})
    source = midi_clip(track, beat(kick=127, snare=36, hat=0), 8)
    host.set("Lock Hats", "On")
    host.set("Variation", 60)
    host.run("Vary")
    assert all(starts(clip, 0) == starts(source, 0) for clip in track.session_clips)
    assert any(starts(clip, 36) != starts(source, 36) for clip in track.session_clips)


def test_settings_are_saved_with_the_set_and_a_seed_repeats(song, load):
    results = []
    saved = None
    for _ in range(2):
        track = song.add_track(midi=True)
        midi_clip(track, beat(), 8)
        host = load("Drums", track, saved=saved)
        if not saved:
            for name, value in {"Seed": 1234, "Count": 2, "Density": 100, "Distance": "Swap"}.items():
                host.set(name, value)
        saved = host.save()
        assert "Seed 1234." in host.run("Vary")
        results.append([contents(clip) for clip in track.session_clips])
    assert results[0] == results[1]
    assert len(results[0]) == 3
    assert len(results[0][1]) > len(results[0][0])


def test_morph_leads_to_the_next_clip(track, load):
    source = midi_clip(track, beat(), 8)
    host = load("Drums", track)
    host.set("Mode", "Morph")
    assert "Morph needs a clip to end on" in host.run("Vary")
    midi_clip(track, beat(hat=51), 8, slot=3)
    track.song.view.detail_clip = source
    assert "morph steps" in host.run("Vary")
    rides = [len(starts(clip, 51)) for clip in track.session_clips if clip.name != "Take"]
    assert rides == sorted(rides)
    assert rides[-1] > rides[0]


def test_in_the_arrangement_results_follow_the_last_clip(track, load):
    source = midi_clip(track, beat(), 8, arranged_at=0)
    midi_clip(track, beat(), 7, arranged_at=8)
    track.song.view.detail_clip = source
    assert "after the track's last clip" in load("Drums", track).run("Vary")
    assert [clip.start_time for clip in track.arrangement_clips] == [0, 8, 16, 24, 32, 40]


def test_an_older_live_gets_session_clips_and_is_told(load):
    track = Song(version=(11, 3)).add_track(midi=True)
    midi_clip(track, beat(), 8, arranged_at=0)
    assert "need Live 12.1.10" in load("Drums", track).run("Vary")
    assert len(track.session_clips) == 4


def test_replacing_modifies_the_notes_that_stay(track, load):
    source = midi_clip(track, beat(kick=0, hat=127), 8)
    before, ids = contents(source), {note["note_id"] for note in source.notes}
    host = load("Drums", track)
    for name, value in {"Replace": "On", "Count": 1, "Density": -100, "Variation": 50}.items():
        host.set(name, value)
    assert "The source was replaced." in host.run("Vary")
    assert track.session_clips == [source]
    assert len(contents(source) ^ before) == 12
    assert len(ids & {note["note_id"] for note in source.notes}) == len(contents(source) & before)


def test_a_source_edited_mid_job_is_not_replaced(track, load):
    source = midi_clip(track, beat(), 8)
    host = load("Drums", track)
    host.set("Replace", "On")
    host.press("Vary")
    source.notes[0]["velocity"] = 3
    edited = contents(source)
    assert "edited meanwhile, so nothing was replaced" in finish(host)
    assert contents(source) == edited
    assert len(track.session_clips) == 5


def test_a_clip_deleted_mid_job_still_gets_its_results(track, load):
    midi_clip(track, beat(), 8)
    host = load("Drums", track)
    host.set("Replace", "On")
    host.press("Vary")
    track.clip_slots[0].clip = None
    assert "deleted meanwhile" in finish(host)
    assert [slot.has_clip for slot in track.clip_slots] == [0, 1, 1, 1, 1]


def test_results_follow_a_track_that_moves_and_a_deleted_one_is_reported(song, track, load):
    host = load("Drums", song.add_track(midi=True))
    midi_clip(track, beat(), 8)
    host.press("Vary")
    song.tracks.reverse()
    finish(host)
    assert [len(each.session_clips) for each in song.tracks] == [0, 5]
    host.press("Vary")
    song.tracks.remove(track)
    assert "track is gone" in finish(host)


def test_the_highlighted_slot_serves_when_no_clip_is_on_show(song, track, load):
    midi_clip(track, beat(), 8)
    song.view.detail_clip, song.view.highlighted_clip_slot = None, track.clip_slots[0]
    assert load("Drums", track).run("Vary").startswith("4 variations")


def test_a_button_that_cannot_act_says_why(song, track, load, samples):
    host = load("Drums", track)
    assert host.run("Vary").startswith("Select a MIDI clip first")
    assert host.run("Cancel") == "No job is running."
    audio_clip(song.add_track(midi=False), samples / "loops/break.flac", 8)
    assert "not MIDI" in host.run("Vary")
    clip = midi_clip(track, [], 8)
    assert "no notes" in host.run("Vary")
    clip.add_new_notes({"notes": beat()})
    clip.is_recording = 1
    assert "still recording" in host.run("Vary")
    clip.is_recording, track.is_frozen = 0, 1
    assert "frozen" in host.run("Vary")
    track.is_frozen, song.version = 0, (11, 0)
    assert "needs Live 11.1" in host.run("Vary")
    song.version = (12, 2)
    for lane in ("Kick", "Snare", "Hats"):
        host.set(f"Lock {lane}", "On")
    assert "unlock a lane" in host.run("Vary")
    assert track.session_clips == [clip]
