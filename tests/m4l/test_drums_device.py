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


PADS = {48: "Kick 909", 49: "Clap", 50: "Closed Hat", 51: "Vox"}


def on_rack(track, load, **settings):
    host = load("Drums", track)
    Device(track, pads=PADS)
    for name, value in settings.items():
        host.set(name.replace("_", " "), value)
    return host


def test_generate_fills_empty_slots_with_the_racks_own_pads(song, track, load):
    taken = midi_clip(track, beat(), 8, slot=1)
    before = contents(taken)
    song.view.detail_clip = None
    host = on_rack(track, load, Mode="Generate", Genre="House", Bars="4", Replace="On")
    assert host.run("Vary").startswith("4 patterns of house, 4 bars each.")
    assert contents(taken) == before
    made = [clip for clip in track.session_clips if clip is not taken]
    assert [clip.name for clip in made] == [f"House {number}" for number in (1, 2, 3, 4)]
    for clip in made:
        assert (clip.looping, clip.loop_start, clip.loop_end) == (1, 0, 16)
        assert {note["pitch"] for note in clip.notes} <= {48, 49, 50}
        assert set(range(12)) <= set(starts(clip, 48))


def test_accompany_puts_only_the_beat_on_its_own_track_beside_the_line(song, track, load):
    host = on_rack(track, load, Mode="Accompany", Count=2, Replace="On")
    played = {0: 48, 1.5: 50, 2.5: 43, 4: 48, 5.5: 51, 6.5: 43}  # on keys that the rack has too
    notes = [{"pitch": pitch, "start_time": at, "duration": 1} for at, pitch in played.items()]
    bass = midi_clip(song.add_track(midi=True), notes, 8, slot=1)
    before = contents(bass)
    assert host.run("Vary").startswith("2 beats of 2 bars.")
    assert contents(bass) == before
    assert [slot.has_clip for slot in track.clip_slots][:3] == [0, 1, 1]
    for clip in track.session_clips:
        assert {note["pitch"] for note in clip.notes} == {48, 49, 50}
        assert set(starts(clip, 48)) == set(played)


def test_accompany_shares_taps_on_its_own_track_between_kick_and_snare(track, load):
    host = on_rack(track, load, Mode="Accompany", Count=1)
    taps = [0, 1, 1.75, 2.5, 3]
    midi_clip(track, [{"pitch": 51, "start_time": at, "duration": 0.1} for at in taps], 4)
    host.run("Vary")
    result = track.session_clips[1]
    assert sorted({*starts(result, 48), *starts(result, 49)}) == taps
    assert not starts(result, 51)


def test_humanise_replaces_in_place_or_copies_the_next_clips_feel(track, load):
    source = midi_clip(track, [note | {"velocity": 100} for note in beat()], 8)
    ids = {note["note_id"] for note in source.notes}
    host = load("Drums", track)
    for name, value in {"Mode": "Humanise", "Count": 1, "Replace": "On", "Variation": 0}.items():
        host.set(name, value)
    assert "The source was replaced." in host.run("Vary")
    assert {note["note_id"] for note in source.notes} == ids
    assert len({note["velocity"] for note in source.notes}) > 5
    host.set("Copy Feel", "On")
    assert "needs a clip to copy" in host.run("Vary")
    midi_clip(track, [note | {"velocity": 33} for note in beat()], 8, slot=2)
    track.song.view.detail_clip = source
    host.run("Vary")
    assert {note["velocity"] for note in source.notes} == {33}


def test_continue_makes_longer_clips(track, load):
    midi_clip(track, beat(), 8)
    host = load("Drums", track)
    for name, value in {"Mode": "Continue", "Bars": "16", "Count": 1}.items():
        host.set(name, value)
    assert host.run("Vary").startswith("1 phrase of 16 bars.")
    assert track.session_clips[1].loop_end == 64
    assert max(note["start_time"] for note in track.session_clips[1].notes) > 63
