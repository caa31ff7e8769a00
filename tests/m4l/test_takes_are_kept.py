"""Whatever Live refuses, the take stays whole and the status line tells the truth."""

import copy

import pytest

from tests.bridge.takes import sure_take
from tests.m4l.clips import beat, contents, midi_clip, recorded


@pytest.fixture
def track(song):
    return song.add_track(midi=True)


def replacing(load, track):
    host = load("Drums", track)
    for name, value in {"Replace": "On", "Count": 1, "Variation": 100, "Seed": 1}.items():
        host.set(name, value)
    return host


@pytest.mark.parametrize("arranged_at", [None, 0])
@pytest.mark.parametrize("call", ["add_new_notes", "apply_note_modifications"])
def test_a_refused_write_leaves_the_very_same_notes(song, track, load, call, arranged_at):
    source = midi_clip(track, beat(), 8, arranged_at=arranged_at)
    before, song.doubts.refused = copy.deepcopy(source.notes), (call,)
    status = replacing(load, track).run("Vary")
    assert source.notes == before
    assert "nothing was replaced" in status and "The source was replaced" not in status
    # The result is a clip of its own where Live can make one, and no empty clip is left where it cannot.
    assert len(track.session_clips + track.arrangement_clips) == (1 if call == "add_new_notes" else 2)
    assert song.read_console()


def test_notes_that_cannot_be_removed_again_are_muted_beyond_the_end(song, track, load):
    source = midi_clip(track, beat(), 8)
    before, song.doubts.refused = contents(source), ("remove_notes_by_id",)
    assert "muted notes are left beyond" in replacing(load, track).run("Vary")
    assert before < contents(source)
    assert all(note["mute"] and note["start_time"] > 8 for note in map(dict, contents(source) - before))
    assert song.read_console()


def test_a_write_that_only_half_arrives_is_taken_back(track, load):
    source = midi_clip(track, beat(), 8)
    before, add = copy.deepcopy(source.notes), source.add_new_notes
    source.add_new_notes = lambda given: add({"notes": given["notes"][1:]})
    assert "nothing was replaced" in replacing(load, track).run("Vary")
    assert source.notes == before


def test_a_refused_change_of_markers_takes_the_notes_back_too(song, track, load):
    source = recorded(track, sure_take())
    source.loop_end = source.end_marker = 500
    before, song.doubts.refused = copy.deepcopy(source.notes), ("loop_end",)
    host = load("Transcribe", track)
    host.set("Timing", "Free tempo")
    host.set("Replace", "On")
    assert "nothing was replaced" in host.run("Transcribe")
    assert (source.notes, source.loop_end, source.end_marker) == (before, 500, 500)
    assert song.read_console()


def test_notes_that_live_merges_are_no_failure(song, track, load):
    song.doubts.merges_notes = True
    source = midi_clip(track, beat(), 8)
    host = load("Drums", track, port=None)
    notes = [{"pitch": 60, "start_time": start, "duration": 2} for start in (0, 0, 1, 4)]
    assert host.evaluate(f"clipNotes.change({source.id}, {notes})") == ""
    assert [(note["start_time"], note["duration"]) for note in source.notes] == [(0, 1), (1, 2), (4, 2)]


def test_a_looped_arrangement_clip_is_not_given_a_loop_that_it_cannot_show(track, load):
    source = midi_clip(track, beat(), 8, arranged_at=0)
    before, host = contents(source), load("Drums", track, port=None)
    remark = host.evaluate(
        """var source = midiClips.read(places.selected());
        midiClips.write(source, [{name: "Long", metre: [4, 4],
            rows: [[36, 12, 0, 1, 0, 1e6, 0, 1e4, 0, 0, 0, 0]],
            bounds: {looping: true, start: 0, end: 16, from: 0}}], true)"""
    )
    assert "cannot change its length" in remark
    assert contents(source) == before
    assert [(clip.start_time, clip.end_time) for clip in track.arrangement_clips] == [(0, 8), (8, 24)]


@pytest.mark.parametrize("call", ["get_all_notes_extended", "create_clip"])
def test_other_refusals_get_a_sentence(song, track, load, call):
    source = midi_clip(track, beat(), 8)
    song.doubts.refused = (call,)
    assert "Live did not" in load("Drums", track).run("Vary")
    assert track.session_clips == [source]
    assert song.read_console()
