"""From a simulated device to the page and back."""

from pathlib import Path

import numpy as np
import pytest

from hemiola.files.audio import read_audio
from hemiola.files.midi import read_midi
from tests.bridge.takes import BPM, ROUND_AND_ROUND
from tests.m4l.clips import audio_clip, beat, contents, midi_clip, recorded
from tests.m4l.host import Host
from tests.m4l.live_set import Song
from tests.transcription import playing


@pytest.fixture
def device(daemon):
    hosts = []

    def load(name, track):
        hosts.append(Host(name, track, daemon.port).finish_loading())
        return hosts[-1]

    yield load
    for host in hosts:
        host.close()


def open_studio(host, visit):
    assert host.run("Studio") == "The clip is in the studio."
    return visit(host.browsed[-1])


def send(studio, host):
    studio.button("Send to Live").click()
    host.wait(lambda: host.status.startswith("From the studio."), 60)
    assert studio.settle() == "Sent to Live."
    host.skip(0.5)


def test_a_chosen_variation_lands_beside_its_source(device, visit):
    track = Song().add_track(midi=True)
    source = midi_clip(track, beat(), 8)
    before, host = contents(source), device("Drums", track)
    host.set("Count", 3)
    studio = open_studio(host, visit)
    assert studio.tab.locator(".cards .card").count() == 3
    studio.press("Play 3")
    chosen = read_midi(studio.download("Download MIDI"))
    send(studio, host)
    assert contents(source) == before != contents(track.session_clips[1])
    assert {(note["pitch"], round(4 * note["start_time"]) % 32) for note in track.session_clips[1].notes} == {
        (note.pitch, round(4 * note.start_beats) % 32) for note in chosen.notes
    }

    midi_clip(track, beat(1), 4, slot=2)
    host.run("Studio")
    assert studio.tab.locator(".cells button").count() == 3 * 32  # the work in hand is not replaced unasked
    studio.press("Load the new clip from Live")
    assert studio.tab.locator(".cells button").count() == 3 * 16


def test_an_edited_loop_comes_back_at_the_sets_tempo_as_a_permanent_file(device, visit, samples, home):
    track = Song(tempo=100).add_track(midi=False)
    audio_clip(track, samples / "loops/house.flac", 8)
    host = device("Resynth", track)
    host.drop(samples / "kits" / "analog")
    renders = set(home.glob("renders/*"))
    studio = open_studio(host, visit)
    assert "10 sounds" in studio.tab.locator("aside").text_content()
    studio.press("Clear")
    edited = read_audio(studio.download("Download WAV"))
    send(studio, host)
    result = track.session_clips[1]
    assert set(home.glob("renders/*")) - renders == {Path(result.file_path)}
    assert np.array_equal(read_audio(result.file_path).samples, edited.samples)
    assert edited.seconds == pytest.approx(4.8, abs=0.001) and result.loop_end == 8


def test_a_transcription_comes_back_in_the_metre_chosen_on_the_page(device, visit, samples):
    track, played = Song().add_track(midi=True), read_midi(samples / "piano.mid")
    notes = [
        {"pitch": n.pitch, "start_time": n.start_beats, "duration": n.duration_beats} for n in played.notes
    ]
    midi_clip(track, notes, 64)
    host = device("Transcribe", track)
    studio = open_studio(host, visit)
    studio.press("6/8")
    send(studio, host)
    result = track.session_clips[1]
    assert (result.signature_numerator, result.signature_denominator, len(result.notes)) == (6, 8, len(notes))


def test_the_chosen_reading_comes_back_as_a_loop_with_its_tempo(device, visit):
    track = Song().add_track(midi=True)
    recorded(track, playing.played(ROUND_AND_ROUND, bpm=BPM))
    host = device("Transcribe", track)
    host.set("Timing", "Free tempo")
    host.set("Loop", "On")
    studio = open_studio(host, visit)
    studio.tab.locator(".readings button").nth(1).click()
    summary, chosen = studio.settle(), read_midi(studio.download("Download MIDI"))
    send(studio, host)
    result = track.session_clips[1]
    assert sorted(note["start_time"] for note in result.notes) == pytest.approx(
        sorted(playing.starts(chosen)), abs=0.002
    )
    assert f"loop of {result.loop_end / chosen.metre.bar_beats:.0f} bar" in summary and result.looping
    host.run("Set Tempo")
    assert track.song.tempo == pytest.approx(chosen.tempo_bpm, abs=0.01)
    assert "choose its reading there" in host.run("Next Reading")


def test_the_modal_device_takes_on_the_drawn_object(device, visit, samples):
    song = Song()
    track = song.add_track(midi=False)
    audio_clip(track, samples / "loops/house.flac", 8)
    host = device("Modal", track)
    studio, before = open_studio(host, visit), host.buffers["---table"].copy()
    studio.press("Clear")
    send(studio, host)
    assert host.buffers["---table"][2] != before[2]
    assert len(song.tracks[-1].session_clips) == 1 and song.tracks[-1] is not track


def test_without_a_device_the_page_says_what_to_do_and_keeps_no_render(visit, home):
    renders = set(home.glob("renders/*"))
    studio = visit("fold")
    studio.press("Try the sample")
    assert "press Studio on the device" in studio.press("Send to Live")
    assert set(home.glob("renders/*")) == renders


@pytest.mark.parametrize("name", ["Fold", "Adapt"])
def test_an_effects_render_returns_as_a_clip(device, visit, samples, name):
    song = Song()
    track = song.add_track(midi=False)
    audio_clip(track, samples / "loops/house.flac", 8)
    host = device(name, track)
    send(open_studio(host, visit), host)
    result = song.tracks[-1].session_clips[-1]
    assert (result.name, result.warping) == (f"Loop {name}", 1)
    assert np.abs(read_audio(result.file_path).samples).max() > 0.05
