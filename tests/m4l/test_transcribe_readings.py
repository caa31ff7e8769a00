"""The Transcribe device's readings, loop, tempo and taps."""

import re
from dataclasses import replace

import pytest

from hemiola.transcription import TranscribeOptions, transcribe
from tests.bridge.takes import BPM, ONE_TURN, ROUND_AND_ROUND, sure_take, taps, unsure_take
from tests.m4l.clips import contents, midi_clip, recorded
from tests.m4l.live_set import Device
from tests.transcription.playing import played, starts, written

STEADY = played(ROUND_AND_ROUND, bpm=BPM)


@pytest.fixture
def track(song):
    return song.add_track(midi=True)


@pytest.fixture
def host(track, load):
    device = load("Transcribe", track)
    device.set("Timing", "Free tempo")
    return device


def times(clip):
    return sorted(note["start_time"] for note in clip.notes)


def tempo(status):
    return int(re.search(r"at (\d+) bpm", status)[1])


def readings(take):
    best = transcribe(take, TranscribeOptions(readings=3, tempo_map=False))
    return [best, *best.alternatives]


def holds(clip, reading):
    metre = (clip.signature_numerator, clip.signature_denominator)
    return metre == reading.metre and times(clip) == pytest.approx(sorted(starts(reading.clip)), abs=1e-3)


def test_one_button_steps_the_result_through_the_readings_and_round(track, host):
    before, wanted = contents(source := recorded(track, STEADY)), readings(STEADY)
    assert "Reading 1 of 3" in host.run("Transcribe")
    for index in (1, 2, 0):
        assert f"Reading {index + 1} of 3, confidence " in host.run("Next Reading")
        _, result = track.session_clips
        assert holds(result, wanted[index])
    assert contents(source) == before


def test_half_and_double_read_the_take_again_on_the_same_bar_line(track, host):
    recorded(track, STEADY)
    host.run("Transcribe")
    track.song.view.detail_clip = result = track.session_clips[1]
    for button, factor in (("Half", 0.5), ("Double", 1), ("Double", 2)):
        assert tempo(host.run(button)) == pytest.approx(BPM * factor, rel=0.03)
        assert times(result) == pytest.approx(written(ROUND_AND_ROUND) * factor)
    assert "Reading 1 of 3, tempo x 2." in host.status and len(track.session_clips) == 2
    host.run("Double")
    assert "between 20 and 400" in host.run("Double")


def test_the_hands_clips_change_with_the_result(track, host):
    recorded(track, STEADY)
    host.set("Hands", "Split hands")
    host.run("Transcribe")
    host.run("Half")
    _, both, right, left = track.session_clips
    assert contents(both) == contents(right) | contents(left) and max(times(both)) < 24


@pytest.mark.parametrize("edit", [lambda clip: clip.notes.pop(), lambda clip: clip.set("loop_end", 8)])
def test_an_edited_result_is_left_alone(track, host, edit):
    recorded(track, STEADY)
    host.run("Transcribe")
    edit(result := track.session_clips[1])
    before = contents(result), result.loop_end
    assert "was edited, so this is a new clip" in host.run("Next Reading")
    assert "new clip" not in host.run("Next Reading")
    assert (contents(result), result.loop_end) == before and len(track.session_clips) == 3


def test_the_take_is_read_again_even_when_it_and_its_result_are_deleted(track, host):
    recorded(track, STEADY)
    host.run("Transcribe")
    track.clip_slots[0].clip = track.clip_slots[1].clip = None
    assert "was deleted, so this is a new clip" in host.run("Half")
    assert times(track.session_clips[0]) == pytest.approx(written(ROUND_AND_ROUND) / 2)


def test_after_replace_the_same_notes_move_to_a_reading_of_the_take_as_played(track, host):
    source = recorded(track, sure_take())
    ids = [note["note_id"] for note in source.notes]
    host.set("Replace", "On")
    assert "was replaced" in host.run("Transcribe") and "may be wrong" not in host.status
    assert "as it was before Replace" in host.run("Next Reading")
    assert holds(source, readings(sure_take())[1])
    assert (track.session_clips, [note["note_id"] for note in source.notes]) == ([source], ids)


def test_an_unsure_reading_says_so_and_replaces_nothing(track, host):
    before = contents(source := recorded(track, unsure_take()))
    host.set("Replace", "On")
    assert "The bars may be wrong: try Next Reading. The take is kept" in host.run("Transcribe")
    assert contents(source) == before and len(track.session_clips) == 2


def test_a_longer_reading_never_covers_the_next_clip_of_the_arrangement(track, host):
    recorded(track, STEADY, arranged_at=0)
    host.run("Transcribe")
    end = track.arrangement_clips[1].end_time
    midi_clip(track, [{"pitch": 60, "start_time": 0, "duration": 1}], 4, arranged_at=end)
    assert "would cover the next clip" in host.run("Double")
    assert (track.arrangement_clips[1].end_time, len(track.arrangement_clips)) == (end, 4)


def test_replace_never_covers_the_next_clip_of_the_arrangement(track, host):
    take = sure_take()
    notes = [
        replace(n, start_beats=n.start_beats / 2, duration_beats=n.duration_beats / 2) for n in take.notes
    ]
    before = contents(source := recorded(track, replace(take, notes=tuple(notes)), arranged_at=0))
    midi_clip(track, [{"pitch": 60, "start_time": 0, "duration": 1}], 4, arranged_at=source.end_time)
    track.song.view.detail_clip, track.song.tempo = source, 60.0
    host.set("Replace", "On")
    assert "would cover the next clip, so nothing was replaced" in host.run("Transcribe")
    assert contents(source) == before


def test_a_loop_is_a_new_looping_clip_even_with_replace_on(track, host):
    before = contents(source := recorded(track, STEADY))
    host.set("Loop", "On")
    host.set("Replace", "On")
    assert "a loop of 4 bars" in host.run("Transcribe") and "nothing was replaced" in host.status
    loop = track.session_clips[1]
    assert (loop.name, loop.looping, loop.loop_start, loop.loop_end) == ("Take loop", 1, 0, 16)
    assert times(loop) == pytest.approx(written(ONE_TURN))
    host.run("Next Reading")
    assert contents(source) == before


def test_the_sets_tempo_changes_only_on_request_and_the_take_keeps_its_own(song, track, host):
    recorded(track, STEADY)
    host.run("Transcribe")
    host.run("Half")
    assert song.tempo == 120
    assert host.run("Set Tempo").endswith("It was 120.")
    assert song.tempo == pytest.approx(BPM / 2, rel=0.02)
    assert tempo(host.run("Transcribe")) == pytest.approx(BPM, rel=0.02)


@pytest.mark.parametrize("arranged", [False, True])
def test_a_second_clip_gives_the_beats_of_one_take(song, track, host, arranged):
    tapped = recorded(song.add_track(midi=True), taps(step=2), arranged_at=11 if arranged else None)
    for note in tapped.notes if arranged else ():
        note["start_time"] -= 3
    assert host.run("Use as Taps").startswith("The taps are")
    assert host.run("Transcribe").startswith("This clip is the taps.")
    recorded(track, STEADY, arranged_at=8 if arranged else None)
    assert "Taps: " in host.run("Transcribe")
    result = times((track.arrangement_clips or track.session_clips)[1])
    assert [time - result[0] for time in result] == pytest.approx(written(ROUND_AND_ROUND) / 2)
    assert result[0] % 1 == 0
    assert host.run("Half").startswith("The taps set the tempo")
    recorded(song.add_track(midi=True), STEADY)
    assert tempo(host.run("Transcribe")) == pytest.approx(BPM, rel=0.02)


def test_taps_that_are_forgotten_or_deleted_are_not_used(song, track, host):
    tapped = recorded(song.add_track(midi=True), taps())
    host.run("Use as Taps")
    assert host.run("Use as Taps") == "The taps are forgotten."
    host.run("Use as Taps")
    tapped.parent.clip = None
    recorded(track, STEADY)
    assert host.run("Transcribe").startswith("The clip of taps was deleted.")
    assert tempo(host.run("Transcribe")) == pytest.approx(BPM, rel=0.02)


def test_the_buttons_say_why_they_cannot_act(track, host):
    buttons = ("Next Reading", "Half", "Double", "Set Tempo")
    assert {host.run(button) for button in buttons} == {"Transcribe a clip first."}
    recorded(track, STEADY)
    host.set("Timing", "To the click")
    assert "Reading" not in host.run("Transcribe")
    assert all("Choose Free tempo" in host.run(button) for button in buttons[:3])


def test_a_drum_racks_clip_is_heard_as_drums_and_has_no_left_hand(track, host):
    Device(track, pads={36: "Kick"})
    recorded(track, STEADY)
    host.set("Hands", "Split hands")
    host.run("Transcribe")
    assert not any("left hand" in clip.name for clip in track.session_clips)
