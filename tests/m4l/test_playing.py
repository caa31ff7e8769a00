"""Buttons, the mappable trigger, and what scripts may ask of the Set."""

import pytest

from m4l.panels import NAMES
from tests.m4l import doubts
from tests.m4l.clips import audio_clip, beat, midi_clip
from tests.m4l.live_set import Song

each_device = pytest.mark.parametrize("name", [name.title() for name in NAMES])


def presses(host):
    """From now on, notes the presses that the script would act on."""
    host.evaluate("var pressed = []; task.press = function (key) { pressed.push(key); }; 0")
    return lambda: host.rest() or host.evaluate("pressed")


@each_device
def test_loading_presses_nothing_and_opens_nothing(load, name):
    song = Song(doubts=doubts.chosen("bang-at-load"))
    host = load(name, song.add_track(midi=False), port=None, saved={"Trigger": [1]})
    host.rest()
    assert (host.statuses, host.browsed, host.dialogs_opened) == ([], [], 0)
    for box in host.boxes.values():
        if box.get("mode") == 0:
            assert not any("initial" in key for key in box["saved_attribute_attributes"]["valueof"])


@each_device
def test_the_trigger_fires_for_a_mapping_but_not_for_undo_or_a_preset(song, load, name):
    host = load(name, song.add_track(midi=False), port=None)
    pressed = presses(host)
    host.press("Trigger")  # a value that is recalled just after live.thisdevice
    assert pressed() == []
    host.load_preset(host.save() | {"Trigger": [1]})
    assert pressed() == []
    host.undo_press("Trigger")
    assert pressed() == []
    host.press_mapped("Trigger")
    assert pressed() == ["run"]


def test_the_trigger_does_what_the_large_button_does(song, load):
    track = song.add_track(midi=True)
    midi_clip(track, beat(), 8)
    host = load("Drums", track)
    host.rest()
    host.press_mapped("Trigger")
    host.wait(lambda: "variations" in host.status)
    assert len(track.session_clips) == 5


def test_instances_never_ask_for_the_same_port(song, load):
    hosts = [load("Drums", song.add_track(midi=True), port=None) for _ in range(2)]
    assert hosts[0].box("udpreceive")["text"].split()[1] == "0"  # any that is free
    assert hosts[0].ports_tried != hosts[1].ports_tried


def test_the_scale_is_read_where_live_has_one_and_it_is_on(song, load):
    host = load("Resynth", song.add_track(midi=False), port=None)
    song.root_note, song.scale_name, song.scale_intervals = 2, "Minor Pentatonic", [0, 3, 5, 7, 10]
    assert host.evaluate("live.scale()") is None
    song.scale_mode = 1
    expected = {"root": 2, "name": "Minor Pentatonic", "intervals": [0, 3, 5, 7, 10]}
    assert host.evaluate("live.scale()") == expected
    song.version = (11, 3)
    assert host.evaluate("live.scale()") is None


WRITE_APART = """midiClips.writeApart(audioClips.read(),
    [{name: "Hits", beats: 8, metre: [4, 4], rows: [[36, 1, 0, 1, 0, 1e6, 0, 1e4, 0, 0, 0, 0]]}], true)"""


@pytest.mark.parametrize("arranged_at", [None, 16])
def test_an_audio_device_puts_midi_on_a_track_of_its_own(song, load, samples, arranged_at):
    audio_clip(song.add_track(midi=False), samples / "loops/house.flac", 8, arranged_at=arranged_at)
    host = load("Resynth", song.tracks[0], port=None)
    for _ in range(2):
        assert host.evaluate(WRITE_APART) == "The notes are on the track Resynth MIDI."
    _, track = song.tracks
    first, _ = track.session_clips + track.arrangement_clips
    assert (first.name, first.looping, first.loop_end, first.start_time) == ("Hits", 1, 8, arranged_at or 0)
    assert [(note["pitch"], note["start_time"]) for note in first.notes] == [(36, 1)]
