import json
from pathlib import Path

import numpy as np
import pytest

from hemiola import modal
from hemiola.clip import Clip, Note
from hemiola.files.audio import read_audio
from hemiola.modal import ControlOptions, Model, PlayOptions
from hemiola_bridge.core.service import Reply
from hemiola_bridge.services.modal.service import user_gallery
from tests.bridge.rig import serving
from tests.m4l.clips import audio_clip, midi_clip
from tests.m4l.genexpr import Gen, embedded

SAVED = json.loads((Path(__file__).parents[1] / "frozen" / "modal-device-1.json").read_text())


def sounding(host):
    return Model(*([host.dsp[f"p_{name}{n}"] for n in range(20)] for name in ("hertz", "damping", "gain")))


def wait_for(host, x, y):
    wanted = user_gallery().model(ControlOptions(x=x, y=y))
    host.wait(lambda: np.allclose(sounding(host).frequencies_hz, wanted.frequencies_hz, rtol=1e-5), 120)
    return wanted


def questions(host):
    return {message[2] for message in host.sent if "modes" in message}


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
    left, right = Gen(host.gen_code, rate).set(**host.dsp).settle().process(click).T
    expected = modal.strike(model, options).mono()[:2000]
    assert left / left.max() == pytest.approx(expected / expected.max(), abs=1e-4)
    assert not right.any()


def test_noise_keeps_its_level_and_modes_too_high_are_silent():
    gen = Gen(embedded("Modal"), 48_000).set(
        p_mix=1, p_decay=0.05, **{f"p_damping{n}": 30 for n in range(20)}
    )
    gen.set(**{f"p_hertz{n}": 1000 * (n + 1) for n in range(20)})
    noise = np.random.default_rng(0).normal(0, 0.05, (4000, 2))
    assert gen.settle().process(noise).std() == pytest.approx(0.05, rel=0.3)
    gen.set(**{f"p_hertz{n}": 30_000 for n in range(20)}).settle()
    assert np.abs(gen.process(noise[:200])).max() < 1e-9


def test_a_ringing_mode_glides_without_a_click():
    alone = {f"p_gain{n}": float(n == 0) for n in range(20)}
    gen = Gen(embedded("Modal"), 8000).set(p_mix=1, p_hertz0=200, p_glide=100, **alone).settle()
    gen.process(np.eye(1, 2))
    ringing = gen.set(p_hertz0=400).process(np.zeros((2000, 2)))[:, 0]
    periods = np.diff(np.flatnonzero((ringing[:-1] < 0) & (ringing[1:] >= 0)))
    assert periods[0] > 28 and periods[-1] == 20
    assert np.abs(np.diff(ringing)).max() < 0.35 * ringing.max()


def test_moves_of_the_pad_are_coalesced_and_the_last_modes_are_saved(song, load):
    track = song.add_track(midi=False)
    host = load("Modal", track)
    host.wait(lambda: host.lit)
    for step in range(1, 41):
        host.drag_pad(2 * step, step)
    wanted = wait_for(host, 0.8, 0.4)
    assert len(questions(host)) == 2
    assert host.status.startswith("Ready")
    host.skip(0.6)
    reopened = load("Modal", track, saved=host.save())
    reopened.wait(lambda: reopened.lit)
    assert sounding(reopened).gains == pytest.approx(wanted.gains, rel=1e-5)
    assert reopened.values[reopened.box("pictslider")["id"]] == [80, 40]
    assert not questions(reopened)


def test_a_move_made_without_the_daemon_is_followed_when_it_returns(song, load, daemon_port):
    host = load("Modal", song.add_track(midi=False), port=None)
    host.set("X", 100)
    host.skip(6)
    assert sounding(host).frequencies_hz[0] == pytest.approx(130.8, abs=0.1)
    host.daemon_port = daemon_port
    wait_for(host, 1, 0)


def test_undoing_the_stored_modes_is_not_redone(song, load):
    host = load("Modal", song.add_track(midi=False))
    host.wait(lambda: host.lit)
    host.set("Modes", *SAVED["Modes"])
    host.skip(1)
    assert sounding(host).frequencies_hz[0] == 100
    assert not questions(host)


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


def test_learn_puts_a_recording_on_the_pad(song, load, samples):
    track = song.add_track(midi=False)
    audio_clip(track, samples / "strike.flac", 5)
    host = load("Modal", track)
    host.drag_pad(50, 50)
    before = wait_for(host, 0.5, 0.5)
    assert host.run("Learn") == "Learned Loop, with 10 modes."
    try:
        assert wait_for(host, 0.5, 0.5).frequencies_hz[0] != pytest.approx(before.frequencies_hz[0], abs=1)
    finally:
        user_gallery().remove("Loop")


def test_an_object_from_the_studio_takes_over(song, load):
    with serving() as (up, on_loop):
        host = load("Modal", song.add_track(midi=False), port=up.port)
        host.run("Studio")
        facts = {"frequencies": (300.0, 700.0), "dampings": (2.0, 4.0), "gains": (3.0, 1.0)}
        on_loop(up.handoff.send_to_live("modal", Reply("Drawn", facts=facts)))
        host.wait(lambda: host.status.startswith("Drawn"), 20)
    assert sounding(host).frequencies_hz[:2].tolist() == [300, 700]
    assert sounding(host).gains.tolist() == [0.75, 0.25, *[0] * 18]
    assert len(song.tracks) == 1
