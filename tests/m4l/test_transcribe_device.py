from pathlib import Path

import pytest

from hemiola.files.midi import read_midi
from tests.bridge.takes import sure_take
from tests.m4l.clips import contents, midi_clip, recorded

TUNE = [
    (-1, 67),
    (0, 72),
    (1, 74),
    (1.5, 76),
    (2, 77),
    (3, 76),
    (3 + 1 / 3, 74),
    (3 + 2 / 3, 72),
    (4, 71),
    (6, 72),
]


@pytest.fixture
def track(song):
    return song.add_track(midi=True)


@pytest.fixture
def waltz(track, samples):
    return recorded(track, read_midi(samples / "piano.mid"))


def to_the_click(track):
    notes = [
        {"pitch": pitch, "start_time": time + 0.02 * (-1) ** number, "duration": 0.3, "probability": 0.5}
        for number, (time, pitch) in enumerate(TUNE)
    ]
    clip = midi_clip(track, notes, 8)
    clip.start_marker = -1
    return clip


def times(clip):
    return sorted(note["start_time"] for note in clip.notes)


def test_a_take_to_the_click_keeps_its_bars_pickup_and_markers(track, load):
    before = contents(source := to_the_click(track))
    assert "4/4" in load("Transcribe", track).run("Transcribe")
    result = track.session_clips[1]
    assert times(result) == pytest.approx([time for time, _ in TUNE], abs=1e-9)
    assert (result.name, result.start_marker, result.loop_end) == ("Take quantised", -1, 8)
    assert {note["probability"] for note in result.notes} == {0.5}
    assert contents(source) == before


def test_half_strength_in_place_moves_the_same_notes_half_way(track, load):
    source = to_the_click(track)
    ids = [note["note_id"] for note in source.notes]
    host = load("Transcribe", track)
    host.set("Strength", 50)
    host.set("Replace", "On")
    host.run("Transcribe")
    assert [note["note_id"] for note in source.notes] == ids
    assert times(source) == pytest.approx(
        [time + 0.01 * (-1) ** n for n, (time, _) in enumerate(TUNE)], abs=1e-4
    )


def test_free_playing_gets_its_metre_hands_and_score(track, waltz, load):
    host = load("Transcribe", track)
    for name, value in {
        "Timing": "Free tempo",
        "Hands": "Split hands",
        "MusicXML": "On",
        "Metre": "3/4",
        "Tempo Hint": 110,
    }.items():
        host.set(name, value)
    status = host.run("Transcribe")
    assert "3/4" in status
    assert "bpm" in status
    assert "<score-partwise" in Path(status.split("Score: ")[1]).read_text(encoding="utf-8")
    both, right, left = track.session_clips[1:]
    assert (both.signature_numerator, both.loop_end % 3, len(both.notes)) == (3, 0, len(waltz.notes))
    assert contents(both) == contents(right) | contents(left)
    assert max(note["pitch"] for note in left.notes) < max(note["pitch"] for note in right.notes)


def test_free_playing_is_what_lies_between_the_markers_and_the_rest_is_never_lost(track, load):
    source = recorded(track, sure_take())
    source.add_new_notes({"notes": [{"pitch": 60, "start_time": source.loop_end + 1, "duration": 1}]})
    before = contents(source)
    host = load("Transcribe", track)
    host.set("Timing", "Free tempo")
    host.set("Replace", "On")
    assert "notes outside its markers" in host.run("Transcribe")
    assert len(track.session_clips[1].notes) == len(sure_take().notes)
    assert contents(source) == before
