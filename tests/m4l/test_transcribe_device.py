from xml.etree import ElementTree

import pytest

from hemiola.files.midi import read_midi
from hemiola.transcription import transcribe
from hemiola_bridge.core.service import Reply
from tests.bridge.rig import serving
from tests.bridge.takes import sure_take
from tests.m4l.clips import contents, midi_clip, recorded
from tests.transcription.playing import band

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
    assert "<score-partwise" in host.shown_file().read_text(encoding="utf-8")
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


def saved_score(host):
    host.set("MusicXML", "On")
    host.run("Transcribe")
    return ElementTree.parse(host.shown_file())


@pytest.mark.parametrize(
    ("root", "name", "intervals", "fifths"),
    [
        (3, "Major", [0, 2, 4, 5, 7, 9, 11], "-3"),
        (1, "Minor", [0, 2, 3, 5, 7, 8, 10], "4"),
        (2, "Dorian", [0, 2, 3, 5, 7, 9, 10], "0"),
        (4, "Harmonic Minor", [0, 2, 3, 5, 7, 8, 11], "1"),
        (7, "Minor Pentatonic", [0, 3, 5, 7, 10], "-2"),
        (0, "Major", [0, 2, 4, 5, 7, 9, 11], "2"),  # as in any new Set, so the notes decide
    ],
)
def test_the_score_is_in_the_sets_scale(song, track, load, root, name, intervals, fifths):
    midi_clip(
        track, [{"pitch": pitch + 2, "start_time": time + 1, "duration": 0.3} for time, pitch in TUNE], 8
    )
    song.scale_mode, song.root_note, song.scale_name, song.scale_intervals = 1, root, name, intervals
    host = load("Transcribe", track)
    assert saved_score(host).findtext(".//fifths") == fifths
    host.set("Key", "F# / D#m")
    song.view.detail_clip = track.session_clips[0]
    assert saved_score(host).findtext(".//fifths") == "6"


def test_the_staff_follows_the_tracks_name_or_the_menu(song, track, load):
    source, track.name = to_the_click(track), "2-Jazz Guitar"
    host = load("Transcribe", track)
    host.set("Hands", "Split hands")
    assert saved_score(host).findtext(".//clef-octave-change") == "-1"
    assert len(track.session_clips) == 2
    host.set("Instrument", "Drums")
    song.view.detail_clip = source
    assert saved_score(host).findtext(".//sign") == "percussion"


def test_show_file_leads_to_the_pdf_of_the_reading_on_show(track, load):
    recorded(track, sure_take())
    host = load("Transcribe", track)
    for name, value in {"Timing": "Free tempo", "MusicXML": "On", "PDF": "On"}.items():
        host.set(name, value)
    host.run("Transcribe")
    first = host.shown_file()
    host.press("Next Reading")
    second = host.shown_file()
    assert first != second and all(path.read_bytes().startswith(b"%PDF") for path in (first, second))


def test_a_song_from_the_studio_gets_a_clip_for_each_part(track, load):
    to_the_click(track)
    song = transcribe(band()[0]).clip
    with serving() as (up, on_loop):
        host = load("Transcribe", track, port=up.port)
        host.run("Studio")
        on_loop(up.handoff.send_to_live("transcribe", Reply("Sent", (song,))))
        host.wait(lambda: host.status.startswith("Sent"), 20)
    assert [(clip.name, len(clip.notes)) for clip in track.session_clips[1:]] == [
        (f"Take {name}", sum(note.track == number for note in song.notes))
        for number, name in enumerate(song.track_names)
    ]
