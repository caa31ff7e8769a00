"""A render becomes a clip that plays in time, however Live treats a new file."""

import pytest

from tests.m4l import doubts
from tests.m4l.clips import audio_clip
from tests.m4l.live_set import Song, past_home


@pytest.fixture
def ready(load, samples):
    def set_up(song, **placing):
        audio_clip(song.add_track(midi=False), samples / "loops/house.flac", 8, **placing)
        host = load("Fold", song.tracks[0])
        host.set("Stages", 1)
        return host

    return set_up


def assert_loops_at_100_bpm(clip):
    assert (clip.warping, clip.looping, clip.loop_start, clip.loop_end) == (1, 1, 0, 8)
    assert clip.end_time - clip.start_time == 8
    assert [beat for beat, _ in clip.markers] == pytest.approx([s * 100 / 60 for _, s in clip.markers])


@pytest.mark.parametrize("arranged_at", [None, 16])
@pytest.mark.parametrize("setting", doubts.SETTINGS)
def test_the_render_loops_in_time(ready, setting, arranged_at):
    song = Song(tempo=100, doubts=doubts.chosen(setting))
    assert ready(song, arranged_at=arranged_at).run("Render").endswith("It is on the track Fold renders.")
    (clip,) = song.tracks[1].session_clips + song.tracks[1].arrangement_clips
    assert_loops_at_100_bpm(clip)
    assert (clip.name, clip.start_time) == ("Loop Fold", arranged_at or 0)
    assert " " not in past_home(clip.file_path)


def test_a_scene_made_for_settling_is_removed_again(load, samples):
    song = Song(tempo=100, scenes=1)
    track = song.add_track(midi=False)
    kept = audio_clip(track, samples / "guitar.flac", 8)
    audio_clip(track, samples / "loops/house.flac", 8, arranged_at=0)
    assert load("Adapt", track).run("Render").endswith("Added after the track's last clip.")
    assert (len(song.scenes), track.session_clips, len(track.arrangement_clips)) == (1, [kept], 2)


def test_it_loops_even_when_the_tempo_cannot_be_pinned(ready):
    song = Song(tempo=100, doubts=doubts.Doubts(tempo_guess=0.5, refused=("add_warp_marker",)))
    assert "check its warping: it was rendered at 100.00 bpm" in ready(song).run("Render")
    (clip,) = song.tracks[1].session_clips
    assert (clip.looping, clip.loop_end) == (1, pytest.approx(4))  # the whole file, at the 50 bpm guessed
    assert 0 < len(song.read_console()) <= 15


def test_it_loops_and_reaches_the_arrangement_even_when_live_gives_no_markers(ready):
    song = Song(tempo=100)
    host = ready(song, arranged_at=0)
    host.press("Render")
    song.doubts.refused = ("get warp_markers",)
    host.wait(lambda: len(song.tracks) == 2)
    host.rest()
    assert "check its warping" in host.status
    assert [clip.looping for clip in song.tracks[1].arrangement_clips] == [1]
    assert song.read_console()


def test_a_clip_that_cannot_be_copied_stays_in_session_view(ready):
    song = Song(tempo=100)
    song.doubts.refused = ("duplicate_clip_to_arrangement",)
    assert "look in Session View" in ready(song, arranged_at=0).run("Render")
    assert_loops_at_100_bpm(*song.tracks[1].session_clips)
    assert song.read_console()


def test_a_clip_deleted_while_it_settles_is_left_alone(song, ready):
    host = ready(song, arranged_at=0)
    host.press("Render")
    host.wait(lambda: len(song.tracks) == 2)
    song.tracks[1].clip_slots[0].clip = None
    host.rest()
    assert not song.tracks[1].arrangement_clips
    assert "deleted" in host.status


@pytest.mark.parametrize(("version", "refused"), [((12, 0, 2), ()), ((12, 2), ("create_audio_clip",))])
def test_without_a_clip_no_track_is_left_and_the_file_can_be_shown(ready, version, refused):
    song = Song(version=version, doubts=doubts.Doubts(refused=refused))
    host = ready(song)
    assert host.run("Render").endswith("Press Show File, and drag it in.")
    assert len(song.tracks) == 1
    assert host.shown_file().suffix == ".wav"
    assert len(song.read_console()) == 2 * len(refused)


def test_a_path_with_spaces_is_tried_again_in_quotes(load, samples, tmp_path):
    song, path = Song(doubts=doubts.chosen("no-spaces")), tmp_path / "My Music" / "a.flac"
    path.parent.mkdir()
    path.write_bytes((samples / "strike.flac").read_bytes())
    host = load("Fold", song.add_track(midi=False), port=None)
    host.evaluate(f"audioClips.create(places.ownTrack(), {str(path)!r})")
    assert len(song.tracks[0].session_clips) == 1
    assert song.read_console() == ["call create_audio_clip: Invalid syntax"]


@pytest.mark.parametrize(
    ("path", "for_live", "folder"),
    [
        (r"C:\Users\Zoë B\a.wav", "C:/Users/Zoë B/a.wav", "file:///C:/Users/Zo%C3%AB%20B/"),
        (r"\\nas\music\a.wav", "//nas/music/a.wav", "file://nas/music/"),
        (r"/Users/a\b #1?/a.wav", r"/Users/a\b #1?/a.wav", "file:///Users/a%5Cb%20%231%3F/"),
    ],
)
def test_paths_have_forward_slashes_and_their_folders_an_address(song, load, path, for_live, folder):
    host = load("Fold", song.add_track(midi=False), port=None)
    assert host.run("Show File") == "No file has been saved yet."
    assert host.evaluate(f"files.offer({path!r}); files.withSlashes({path!r})") == for_live
    assert "a.wav" in host.run("Show File")
    assert host.browsed == [folder]
