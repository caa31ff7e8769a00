import numpy as np
import pytest

from hemiola import adaptive
from hemiola.files.audio import read_audio
from hemiola.files.midi import read_midi
from tests.m4l.clips import audio_clip
from tests.m4l.live_set import Song


@pytest.fixture
def track(samples):
    track = Song(tempo=80).add_track(midi=False)
    audio_clip(track, samples / "guitar.flac", 8)
    return track


def rendered(host):
    status = host.run("Render")
    host.skip(0.5)
    return status


@pytest.mark.parametrize("item", ["Bow delay", "Gesture shaper", "Sustain", "Accent delay"])
def test_a_render_is_the_librarys_at_the_sets_tempo(load, track, samples, item):
    host, preset = load("Adapt", track), item.lower().replace(" ", "-")
    for name, value in {"Preset": item, "Dry/Wet": 70, "Tail": 1.5, "Seed": 7, "Flip Bow": "On"}.items():
        host.set(name, value)
    assert f"through {preset}. Seed 7." in rendered(host)
    options = adaptive.AdaptOptions(preset=preset, mix=0.7, tail=1.5, seed=7, flip_bow=True, tempo=80)
    expected, clip = adaptive.render(read_audio(samples / "guitar.flac"), options), track.session_clips[1]
    np.testing.assert_allclose(read_audio(clip.file_path).samples, expected.samples, atol=1e-5)
    assert (clip.name, clip.warping, clip.looping) == ("Loop Adapt", 1, 0)


def test_without_a_tail_a_loop_stays_a_loop_and_controllers_can_be_saved(load, track):
    host = load("Adapt", track)
    host.set("Tail", 0)
    host.set("Save CC", "On")
    assert "Show File" in rendered(host)
    saved = host.shown_file()
    assert (track.session_clips[1].looping, track.session_clips[1].loop_end) == (1, 8)
    assert read_midi(saved).tempo_bpm == pytest.approx(80)
    assert {control.number for control in read_midi(saved).controls} == {20, 21, 22}


def test_an_own_preset_is_asked_for_saved_with_the_set_and_read_afresh(load, track, tmp_path):
    host, path = load("Adapt", track), tmp_path / "Mój pan.toml"
    host.set("Preset", "Own file")
    assert host.run("Render").startswith("Drop a preset file")
    path.write_text('version = 1\neffects = [{ type = "pan", place = -1 }]')
    host.drop(path)
    assert "unknown key 'place'" in host.run("Render")
    path.write_text('version = 1\neffects = [{ type = "pan", position = -1 }]')
    reopened = load("Adapt", track, saved=host.save())
    assert "Own file: Mój pan.toml" in reopened.texts.values()
    assert "through Mój pan" in rendered(reopened)
    assert list(read_audio(track.session_clips[1].file_path).samples.any(axis=0)) == [True, False]
