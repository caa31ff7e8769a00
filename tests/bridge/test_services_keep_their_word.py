"""Each service does all that it declares, within the documented limits."""

from dataclasses import replace

import numpy as np
import pytest

from hemiola import modal
from hemiola.errors import HemiolaError
from hemiola.files.audio import audio_info, read_audio, write_audio
from hemiola.files.midi import read_midi
from hemiola.sound import Sound
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.core.service import Request
from hemiola_bridge.services import PAGE_SERVICES, SERVICES
from hemiola_bridge.transports.osc import packets
from hemiola_bridge.transports.osc.client import Client
from tests.bridge.rig import TRIAL_SERVICES, Peer, Relay, run_here, serving


def ask(name, options=None, **inputs):
    service = {**SERVICES, **PAGE_SERVICES}[name]
    return run_here(service, Request(service.options.parse(options or {}), **inputs))


@pytest.mark.parametrize("region", [None, (0.5, 2.5)])
@pytest.mark.parametrize(("name", "options"), [("fold", {}), ("adapt", {"tail": 0})])
def test_an_effect_streams_audio_too_long_to_hold(samples, monkeypatch, name, options, region):
    for module in ("audio", "regions"):
        monkeypatch.setattr(f"hemiola.files.{module}.MAX_AUDIO_SAMPLES", 1000)
    source = AudioSource(samples / "guitar.flac", region)
    with pytest.raises(HemiolaError, match="long"):
        source.read(None)
    frames, _, rate = audio_info(source.path)
    assert audio_info(ask(name, options, audio=source).files[0]).frames == (2 * rate if region else frames)


def test_the_pages_strike_plays_a_model_given_outright():
    sound, model = ask("studio_strike", {"frequencies": [700], "dampings": [9], "gains": [0.25]}).files
    expected = modal.Model([700], [9], [0.25], "morph")
    assert modal.read_model(model).to_data() == expected.to_data()
    assert read_audio(sound).samples == pytest.approx(modal.strike(expected).samples, abs=1e-6)


@pytest.mark.parametrize("variation", [0.03, 0.1, 0.4])
def test_results_that_fan_out_all_differ_in_notes_and_in_name(samples, variation):
    reply = ask("studio_fan", {"variation": variation}, clips=(read_midi(samples / "groove.mid"),))
    cells = {np.not_equal(each["cells"], 0).tobytes() for each in reply.detail["results"]}
    assert len(cells) == len({clip.name for clip in reply.clips}) == 8
    rings = np.repeat([0.25, 0.5, 0.75, 1], 2) * variation
    assert reply.facts["distance"] == pytest.approx(rings, abs=1 / 31)


def test_the_score_of_a_nameless_clip_gets_a_plain_name(samples):
    clip = replace(read_midi(samples / "piano.mid"), name="")
    (score,) = ask("transcribe", {"musicxml": True}, clips=(clip,)).files
    assert (score.name.split("-")[0], score.suffix) == ("Transcription", ".musicxml")


def test_a_clip_shared_without_parts_reaches_the_studio():
    with serving(TRIAL_SERVICES) as (up, _), Peer(up.port) as peer:
        for job, pitch, verb in ((1, 36, "share"), (2, 38, "run")):
            peer.send("note", job, pitch, 0, 1)
            peer.send(verb, job, "echo")
            assert peer.outcome()[0] == "done"
        assert [note.pitch for note in up.handoff.latest["echo"].request.clips[0].notes] == [36]


def test_the_reasons_for_many_unreadable_samples_fit_the_packets(daemon_port, tmp_path):
    names = [f"{'Ó ドラム ' * 8}{number:02}.wav" for number in range(25)]
    for name in names:
        (tmp_path / name).write_text("not audio")
    with Relay(daemon_port, share=1e-9) as relay, Client(relay.port, patience_seconds=60) as client:
        facts = client.run("index", paths={"corpus": tmp_path}).facts
    assert facts["skipped"] == (25,)
    assert [reason[: len(names[0])] for reason in facts["reasons"]] == names[:20]
    assert relay.largest_bytes <= 1400


@pytest.mark.parametrize("values", [[], [0.5] * 999, ["é" * 600] * 3, ["abc", 1] * 300], ids=len)
def test_any_fact_is_split_to_fit(values):
    runs = list(packets.runs_that_fit(values))
    assert runs and [value for run in runs for value in run] == values
    for run in runs:
        assert len(packets.encode("part", "c" * 64, "j" * 64, 0, 1, "fact", "n" * 60, *run)) <= 1400
        assert len(run) + 6 <= 250


@pytest.mark.parametrize("name", ["resynth", "modal_fit"])
def test_a_silent_file_is_named(samples, tmp_path, name):
    write_audio(path := tmp_path / "hush.wav", Sound(np.zeros(44_100), 44_100))
    with pytest.raises(HemiolaError, match=r"hush\.wav is silent"):
        ask(name, audio=AudioSource(path), paths={"corpus": samples / "kits/toy"})
