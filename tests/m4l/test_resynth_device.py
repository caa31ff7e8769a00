import numpy as np
import pytest

from hemiola.analysis.onsets import onset_seconds
from hemiola.files.audio import read_audio, write_audio
from tests.m4l.clips import audio_clip
from tests.m4l.live_set import Song
from tests.resynthesis.drums import note


@pytest.fixture
def ready(load, samples):
    def set_up(song, **placing):
        track = song.add_track(midi=False)
        source = audio_clip(track, samples / "loops/house.flac", 8, **placing)
        host = load("Resynth", track)
        host.drop(f"{samples / 'kits'}/")
        return host, track, source

    return set_up


def rebuilt(host):
    status = host.run("Rebuild")
    host.skip(0.5)
    assert host.status == status
    return status


@pytest.mark.parametrize(
    ("auto_warp", "tempo_guess", "wraps"), [(True, 1, True), (True, 0.5, False), (False, 1.37, True)]
)
def test_the_render_loops_in_time_whatever_tempo_live_guesses(ready, auto_warp, tempo_guess, wraps):
    song = Song(tempo=100)
    host, track, _ = ready(song)
    song.auto_warp, song.doubts.tempo_guess, song.wraps_markers = auto_warp, tempo_guess, wraps
    assert rebuilt(host).startswith("1 loop")
    result = track.session_clips[1]
    assert (result.name, result.warping, result.looping, result.loop_start, result.loop_end) == (
        "Loop Resynth",
        1,
        1,
        0,
        8,
    )
    assert result.seconds == pytest.approx(4.8, abs=1e-4)
    assert [beat for beat, _ in result.markers] == pytest.approx(
        [second * 100 / 60 for _, second in result.markers]
    )


def test_warp_markers_and_the_loop_region_decide_what_is_heard(song, ready):
    host, track, source = ready(song)
    beat_seconds = 60 / 124
    # The file's fifth beat is dragged half a beat late, and the loop holds beats 2 to 6.
    source.markers = [(0.0, 0.0), (3.0, 3 * beat_seconds), (4.5, 4 * beat_seconds), (6.0, 6 * beat_seconds)]
    source.loop_start, source.loop_end = 2, 6
    host.set("Dry/Wet", 0)
    rebuilt(host)
    render = read_audio(track.session_clips[1].file_path)
    assert render.seconds == pytest.approx(2, abs=1e-4)
    kicks = [
        time
        for time in onset_seconds(render)
        if np.abs(render.mono()[int(time * render.rate) :][1500:3000]).max() > 0.3
    ]
    assert kicks == pytest.approx([0, 0.5, 1.25, 1.625], abs=0.015)


def test_an_unwarped_clip_gives_its_region_in_seconds(song, ready):
    host, track, source = ready(song)
    source._warping, source.looping, source.loop_start, source.loop_end = 0, 0, 0.5, 2.0
    rebuilt(host)
    assert track.session_clips[1].seconds == pytest.approx(1.5, abs=1e-4)
    assert track.session_clips[1].loop_end == 3


def test_in_the_arrangement_several_renders_follow_the_last_clip(song, ready):
    host, track, _ = ready(song, arranged_at=4)
    host.set("Count", 2)
    host.set("Key", "D")
    rebuilt(host)
    assert [(clip.name, clip.start_time) for clip in track.arrangement_clips[1:]] == [
        ("Loop Resynth 1", 12),
        ("Loop Resynth 2", 20),
    ]


def test_an_older_live_is_shown_the_file(ready):
    host, track, _ = ready(Song(version=(11, 3)))
    assert "12.0.5" in rebuilt(host)
    assert host.shown_file().suffix == ".wav"
    assert len(track.session_clips) == 1


def test_the_folder_is_asked_for_shown_and_saved_with_the_set(song, load, samples):
    track = song.add_track(midi=False)
    audio_clip(track, samples / "loops/break.flac", 8)
    host = load("Resynth", track)
    assert host.run("Rebuild").startswith("Drop a folder")
    host.chosen_folder = samples / "kits" / "toy"
    host.press("Browse")
    reopened = load("Resynth", track, saved=host.save())
    assert "Samples: toy" in reopened.texts.values()
    assert "in 10 files" in rebuilt(reopened)
    assert "Drop a folder from the Finder or Explorer" in load("Resynth", track).texts.values()


@pytest.mark.parametrize("arranged_at", [None, 4])
def test_the_hits_go_to_a_midi_track_without_a_folder_of_samples(song, load, samples, arranged_at):
    track = song.add_track(midi=False)
    audio_clip(track, samples / "loops/house.flac", 8, arranged_at=arranged_at)
    host = load("Resynth", track)
    assert "on the track Resynth MIDI" in host.run("To MIDI")
    (clip,) = song.tracks[-1].arrangement_clips if arranged_at else song.tracks[-1].session_clips
    assert (clip.name, clip.looping, clip.loop_start, clip.loop_end) == ("Loop drums", 1, 0, 8)
    kicks = [note["start_time"] for note in clip.notes if note["pitch"] == 36]
    assert kicks == pytest.approx(range(8), abs=0.03)
    assert host.shown_file().suffix == ".mid"
    host.run("To MIDI")
    assert len(song.tracks) == 2


@pytest.mark.parametrize(
    ("follow", "scale_mode", "pitch"), [(1, 1, 61), (1, 0, 59), (0, 1, 59)], ids=["on", "no scale", "off"]
)
def test_it_follows_the_sets_scale_or_else_its_own_key(song, ready, tmp_path, follow, scale_mode, pitch):
    host, track, _ = ready(song)
    write_audio(tmp_path / "notes" / "c.wav", note(59.9, 0.2))
    host.drop(tmp_path / "notes")
    song.scale_mode, song.root_note, song.scale_intervals = scale_mode, 10, [0, 3, 5, 7]
    host.set("Key", "B")
    host.set("Follow Scale", "On" if follow else "Off")
    assert ("Scale Mode is off" in rebuilt(host)) == (follow and not scale_mode)
    start = read_audio(track.session_clips[1].file_path).mono()[:6000]
    hertz = np.abs(np.fft.rfft(start, 44_100)).argmax()
    assert 69 + 12 * np.log2(hertz / 440) == pytest.approx(pitch, abs=0.2)
