import json
from pathlib import Path

import numpy as np
import pytest

from hemiola import modal
from hemiola.clip import Clip, Note
from hemiola.files.audio import read_audio
from hemiola.modal import ControlOptions, Model, PlayOptions
from hemiola_bridge.core.service import Reply
from hemiola_bridge.services.modal.service import grid, user_gallery
from tests.bridge.rig import serving
from tests.m4l.clips import audio_clip, midi_clip
from tests.m4l.genexpr import Gen, embedded

SAVED = json.loads((Path(__file__).parents[1] / "frozen" / "modal-device-1.json").read_text())


def sounding(host):
    """The modes that the GenExpr itself has come to."""
    return Model(*np.transpose(host.gen(44_100).tables["d_modes"]))


def at(x, y):
    return user_gallery().model(ControlOptions(x=x, y=y))


def cents(model, other):
    return np.abs(1200 * np.log2(model.frequencies_hz / other.frequencies_hz))


def holding(hertz, dampings, gains, rate):
    return Gen(embedded("Modal"), rate, [0, 0, *hertz, *dampings, *gains])


@pytest.mark.parametrize("rate", [22_050, 96_000])
def test_a_saved_set_rings_like_the_library_without_the_daemon(song, load, rate):
    host = load("Modal", song.add_track(midi=False), port=None, saved=SAVED)
    for name, value in {"Dry/Wet": 100, "Transpose": 27, "Decay": 0.5}.items():
        host.set(name, value)
    host.skip(6)
    assert host.status.startswith("The object still rings")
    model = Model(100 * np.arange(1, 21), 5 + np.arange(20), np.full(20, 0.05))
    options = PlayOptions(excite="impulse", transpose=27, decay=0.5, rate=rate)
    click = np.eye(2000, 2) * [0.01, 0]
    left, right = host.gen(rate).process(click).T
    expected = modal.strike(model, options).mono()[:2000]
    assert left / left.max() == pytest.approx(expected / expected.max(), abs=1e-4)
    assert not right.any()


def test_noise_keeps_its_level_and_modes_too_high_are_silent():
    noise = np.random.default_rng(0).normal(0, 0.05, (4000, 2))
    gen = holding(1000 * np.arange(1, 21), [30] * 20, [0.05] * 20, 48_000).set(p_mix=1, p_decay=0.05)
    assert gen.settle().process(noise).std() == pytest.approx(0.05, rel=0.3)
    gen = holding([30_000] * 20, [30] * 20, [0.05] * 20, 48_000).set(p_mix=1)
    assert np.abs(gen.settle().process(noise[:200])).max() < 1e-9


def test_a_ringing_mode_glides_without_a_click():
    gen = holding([200] * 20, [1] * 20, np.eye(20)[0], 8000).set(p_mix=1, p_glide=100).settle()
    gen.process(np.eye(1, 2))
    gen.tables["b_table"][2][0] = 400
    ringing = gen.process(np.zeros((2000, 2)))[:, 0]
    periods = np.diff(np.flatnonzero((ringing[:-1] < 0) & (ringing[1:] >= 0)))
    assert periods[0] > 28 and periods[-1] == 20
    assert np.abs(np.diff(ringing)).max() < 0.35 * ringing.max()


def test_before_the_table_is_filled_only_the_dry_sound_is_heard():
    noise = np.random.default_rng(0).normal(0, 0.05, (300, 2))
    gen = Gen(embedded("Modal"), 48_000, np.zeros(8000)).set(p_x=0.5)
    assert gen.process(noise) == pytest.approx(noise / 2)


def test_the_shipped_grid_is_that_of_the_control_map(song, load):
    """If not, run: python -m m4l.modal_grid"""
    table = load("Modal", song.add_track(midi=False), port=None).buffers["---table"]
    assert table[62:] == pytest.approx(np.log(grid(modal.Gallery())).ravel(), abs=0.02)


@pytest.mark.parametrize(("x", "y", "most_cents"), [(100, 0, 0.2), (100, 100, 0.2), (83, 36, 20)])
def test_the_pad_needs_no_daemon_and_no_script_and_stores_nothing(song, load, x, y, most_cents):
    host = load("Modal", song.add_track(midi=False), port=None)
    before, host.script_is_stalled = host.save(), True
    host.drag_pad(x, y)
    assert np.median(cents(sounding(host), at(x / 100, y / 100))) < most_cents
    host.script_is_stalled = False
    host.skip(2)
    assert host.save() == before | {"X": [x], "Y": [y]}
    assert host.evaluate(f"modalGrid.modesAt([{x / 100}, {y / 100}])")[:20] == pytest.approx(
        sounding(host).frequencies_hz, rel=1e-5
    )


def test_a_preset_of_a_release_rings_as_saved_until_the_pad_moves(song, load):
    host = load("Modal", song.add_track(midi=False))
    host.load_preset(SAVED)
    host.wait(lambda: any(message[0] == "/hemiola/ack" for message in host.sent))
    assert sounding(host).frequencies_hz == pytest.approx(100 * np.arange(1, 21))
    assert host.values[host.box("pictslider")["id"]] == [30, 60]
    assert host.save().items() >= SAVED.items()
    host.drag_pad(100, 100)
    assert cents(sounding(host), at(1, 1)).max() < 0.2


def test_undoing_the_stored_modes_brings_back_those_before(song, load):
    host = load("Modal", song.add_track(midi=False), port=None)
    host.set("Modes", 1, 0, 0, *SAVED["Modes"][3:])
    assert sounding(host).frequencies_hz[0] == 100
    host.set("Modes", 0)
    assert cents(sounding(host), at(0, 0)).max() < 0.01


def test_a_midi_clip_is_rendered_with_the_sounding_modes_onto_an_audio_track(song, load):
    track = song.add_track(midi=True)
    notes = [
        {"pitch": pitch, "start_time": start, "duration": 0.5} for pitch, start in ((50, 0), (60, 5), (67, 6))
    ]
    clip = midi_clip(track, notes, 8, slot=2)
    clip.loop_start = 4
    host = load("Modal", track, saved=SAVED)
    assert host.run("Render").endswith("It is on the track Modal renders.")
    host.skip(0.5)
    result = song.tracks[1].clip_slots[2].clip
    assert (result.name, result.warping, result.looping) == ("Take Modal", 1, 0)
    expected = modal.play(sounding(host), Clip((Note(60, 1, 0.5), Note(67, 2, 0.5))))
    assert np.abs(read_audio(result.file_path).samples - expected.samples).max() < 1e-4


def test_learn_puts_a_recording_on_the_pad_and_the_set_keeps_it(song, load, samples):
    track = song.add_track(midi=False)
    audio_clip(track, samples / "strike.flac", 5)
    host = load("Modal", track)
    host.drag_pad(53, 47)
    assert host.run("Learn") == "Learned Loop, with 10 modes."
    try:
        learned, nearby = at(0.53, 0.47), at(0.5, 0.5)
        assert cents(sounding(host), learned).max() < 0.01
        another = load("Modal", track)
        for each in (host, another):
            each.wait(lambda each=each: each.save()["Pad Grid"] != [0], 60)
    finally:
        user_gallery().remove("Loop")
    reopened = load("Modal", track, saved=host.save())
    reopened.wait(lambda: reopened.lit)
    assert cents(sounding(reopened), learned).max() < 0.01
    reopened.drag_pad(50, 50)
    assert cents(sounding(reopened), nearby).max() < 0.2 < 100 < cents(nearby, at(0.5, 0.5)).max()
    assert not any("modal_grid" in message for message in reopened.sent)


def test_a_set_saved_with_a_grid_opens_whole(song, load):
    saved = json.loads((Path(__file__).parents[1] / "frozen" / "modal-device-grid-1.json").read_text())
    saved["Pad Grid"][1] *= 11 * 11  # the file holds one point's text
    model = sounding(load("Modal", song.add_track(midi=False), port=None, saved=saved))
    assert model.frequencies_hz == pytest.approx(100 * np.arange(1, 21), rel=1e-4)
    assert model.dampings == pytest.approx(5 + np.arange(20), rel=1e-4)


def test_an_object_from_the_studio_takes_over(song, load):
    with serving() as (up, on_loop):
        host = load("Modal", song.add_track(midi=False), port=up.port)
        host.run("Studio")
        facts = {"frequencies": (300.0, 700.0), "dampings": (2.0, 4.0), "gains": (3.0, 1.0)}
        on_loop(up.handoff.send_to_live("modal", Reply("Drawn", facts=facts)))
        host.wait(lambda: host.status.startswith("Drawn"), 20)
    assert sounding(host).frequencies_hz[:2] == pytest.approx([300, 700])
    assert sounding(host).gains == pytest.approx([0.75, 0.25, *[0] * 18])
    assert len(song.tracks) == 1
