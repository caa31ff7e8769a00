import numpy as np
import pytest

from benchmarks.fold import aliasing_db, device_stage, in_the_device
from hemiola import fold
from hemiola.files.audio import read_audio
from hemiola.fold import FoldOptions
from hemiola.sound import Sound
from tests.m4l.clips import audio_clip
from tests.m4l.genexpr import Gen, embedded


def tones(rate, frames=1500):
    return np.sin(2 * np.pi * np.outer(np.arange(frames), (130, 210)) / rate) * np.hanning(frames)[:, None]


@pytest.mark.parametrize(
    ("rate", "controls", "options"),
    [
        (44_100, {}, {}),
        (48_000, {"Stages": 1, "Load": 50_000, "Drive": 3}, {"stages": 1, "load": 50_000, "drive": 3}),
        (96_000, {"Stages": 6, "Offset": 2, "Dry/Wet": 40}, {"stages": 6, "offset": 2, "mix": 0.4}),
        (
            44_100,
            {"Stages": 3, "Saturate": "Off", "Level": -12},
            {"stages": 3, "saturate": False, "level": -12},
        ),
    ],
)
def test_without_the_daemon_it_sounds_like_the_library(song, load, rate, controls, options):
    host = load("Fold", song.add_track(midi=False), port=None)
    for name, value in controls.items():
        host.set(name, value)
    host.skip(6)
    assert host.status.startswith("The effect is on.")
    latency, dry = host.contents.patcher["latency"], tones(rate)
    live = host.gen(rate).process(dry)
    expected = fold.render(Sound(dry, rate), FoldOptions(**options)).samples
    assert live[latency:] == pytest.approx(expected[:-latency], abs=0.01)


@pytest.mark.parametrize(("hertz", "papers_db"), [(1009, -66), (2145, -55), (4186, -32)])
def test_it_aliases_no_more_than_the_papers_setting(hertz, papers_db):
    assert aliasing_db(device_stage(), hertz, 4410) < papers_db + 1


@pytest.mark.parametrize(("hertz", "held_db"), [(1009, -71), (2145, -57), (4186, -40)])
def test_the_default_cascade_aliases_no_more_than_is_stated(hertz, held_db):
    assert aliasing_db(in_the_device(), hertz, 4410) < held_db + 1


def test_every_control_reaches_the_sound_while_the_script_is_stalled(song, load):
    host = load("Fold", song.add_track(midi=False), port=None)
    host.script_is_stalled = True
    dials = {"Drive": 3, "Stages": 2, "Load": 9000, "Offset": 1, "LFO Depth": 4, "LFO Rate": 5, "Level": -7}
    for name, value in (dials | {"Dry/Wet": 25, "Saturate": "Off"}).items():
        host.set(name, value)
    wanted = {f"p_{name.lower().replace(' ', '_')}": value for name, value in dials.items()}
    assert host.params[host.box("gen~")["id"]] == wanted | {"p_mix": 0.25, "p_saturate": 0}
    assert host.control("Drive")["saved_attribute_attributes"]["valueof"]["parameter_modmode"] == 2


def test_the_lfo_swings_the_offset_at_its_rate():
    gen = Gen(embedded("Fold"), 2000).set(p_lfo_rate=20, p_lfo_depth=0.1, p_level=0).settle()
    spectrum = np.abs(np.fft.rfft(gen.process(np.zeros((1500, 2)))[500:, 0])) / 500
    assert (2 * spectrum.argmax(), spectrum.max()) == pytest.approx((20, 0.1), rel=0.05)


@pytest.mark.parametrize("jump", [{"p_load": 50_000}, {"p_stages": 1}, {"p_drive": 2}, {"p_saturate": 0}])
def test_a_jump_of_a_control_makes_no_click(jump):
    gen, held = Gen(embedded("Fold"), 44_100).settle(), np.full((600, 2), 0.4)
    gen.process(held)
    assert np.abs(np.diff(gen.set(**jump).process(held)[:, 0])).max() < 0.02


def test_a_render_lands_beside_its_source_on_a_track_without_the_effect(song, load, samples):
    track = song.add_track(midi=False)
    song.tempo = 124
    audio_clip(track, samples / "loops/house.flac", 8, arranged_at=16)
    host = load("Fold", track)
    host.set("Drive", 20)
    for _ in range(2):
        assert host.run("Render").endswith("It is on the track Fold renders.")
        host.skip(0.5)
    _, renders = song.tracks
    assert [(clip.start_time, clip.loop_end, clip.looping) for clip in renders.arrangement_clips] == [
        (16, 8, 1),
        (24, 8, 1),
    ]
    expected = fold.render(read_audio(samples / "loops/house.flac"), FoldOptions(drive=20))
    assert np.array_equal(
        read_audio(renders.arrangement_clips[0].file_path).samples[:9000], expected.samples[:9000]
    )
