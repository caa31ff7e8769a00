import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from hemiola import modal
from hemiola.clip import Clip, Note
from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio
from hemiola.modal import ControlOptions, ExampleOptions, Model
from hemiola_bridge.cli import main
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.core.service import Request
from hemiola_bridge.services import SERVICES
from tests.bridge.rig import run_here

FROZEN = Path(__file__).parents[1] / "frozen" / "modal"
CUP = Model([1210.5, 3100], [9, 21.5], [0.3, 0.1], "Cup")
STRIPES = (0xF0F0,) * 16


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HEMIOLA_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)


def ask(name, options=None, **inputs):
    service = SERVICES[name]
    reply = run_here(service, Request(service.options.parse(options or {}), **inputs))
    json.dumps(reply.detail, allow_nan=False)
    return pickle.loads(pickle.dumps(reply))


def pitches(model):
    return np.unique(model.frequencies_hz.round(2)).tolist()


def test_a_file_of_version_one_still_opens():
    assert modal.read_model(FROZEN / "cup.json").to_data() == CUP.to_data()
    assert pitches(modal.Gallery(FROZEN).model(ControlOptions(x=0.5, y=0.25))) == pitches(CUP)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "newer"),
        ({"modes": []}, "1 to 500 modes"),
        ({"modes": [{"gain": 1}]}, "frequency_hz"),
        ({"modes": "none"}, "list of modes"),
        (
            {"modes": [{"frequency_hz": 440, "damping_per_second": -1, "gain": 1}]},
            "damping_per_second of mode 1",
        ),
        (
            {"modes": [{"frequency_hz": float("nan"), "damping_per_second": 1, "gain": 1}]},
            "frequency_hz of mode 1",
        ),
    ],
)
def test_a_bad_file_is_named_with_its_fault_and_spares_the_gallery(tmp_path, change, cause):
    (tmp_path / "bad.json").write_text(json.dumps(json.loads((FROZEN / "cup.json").read_text()) | change))
    with pytest.raises(HemiolaError, match=f"bad.json .*{cause}"):
        modal.read_model(tmp_path / "bad.json")
    assert len(modal.Gallery(tmp_path).examples()) == 4


def test_an_example_is_learned_and_forgotten(samples):
    before = ask("modes", {"rows": STRIPES}).facts
    strike = AudioSource(samples / "strike.flac")
    fitted = ask("modal_fit", audio=strike)
    listed = ask("modal_add", {"name": "../Ó: <b>", "rows": STRIPES}, audio=strike).detail["examples"]
    assert [(each["name"], each["shipped"]) for each in listed[3:]] == [("lamp", True), ("../Ó: <b>", False)]
    assert len(list(Path("home/data/modal").iterdir())) == 1
    learned = Model.from_data(ask("modes", {"rows": STRIPES}).detail["model"])
    assert pitches(learned) == pitches(modal.read_model(fitted.files[0]))
    assert len(ask("modal_remove", {"name": "../ó: <B>"}).detail["examples"]) == 4
    assert ask("modes", {"rows": STRIPES}).facts == before


def test_an_example_hides_a_shipped_one_but_never_replaces_the_users_own(tmp_path):
    gallery = modal.Gallery(tmp_path)
    gallery.add(CUP, ExampleOptions(x=0, y=0))
    assert pitches(gallery.model()) == pitches(CUP)
    for options, cause in [
        ({"name": "CUP", "x": 1, "y": 1}, "already an example"),
        ({"name": "Bell", "x": 1, "y": 1}, "already an example"),
        ({"name": "Mug", "x": 0.01, "y": 0}, "has that place"),
        ({"name": "Mug"}, "a picture or a place"),
    ]:
        with pytest.raises(HemiolaError, match=cause):
            gallery.add(CUP, ExampleOptions(**options))
    with pytest.raises(HemiolaError, match="cannot be removed"):
        gallery.remove("bell")


def test_the_render_service_takes_each_kind_of_model_and_exciter(samples):
    cup = {"frequencies": CUP.frequencies_hz.tolist(), "dampings": [9, 21.5], "gains": [0.3, 0.1]}
    replies = [
        ask("modal", cup),
        ask("modal", paths={"model": FROZEN / "cup.json"}),
        ask("modal", detail={"model": CUP.to_data()}),
    ]
    for reply in replies:
        assert read_audio(reply.files[0]).samples == pytest.approx(modal.strike(CUP).samples, abs=1e-6)
    clips = (Clip((Note(60, 0, 1),), tempo_bpm=90),)
    assert ask("modal", cup, clips=clips, tempo_bpm=120).facts["tempo"] == (90,)
    assert "tempo" not in ask("modal", cup, clips=clips, tempo_bpm=90).facts
    loop = samples / "loops/house.flac"
    rung = read_audio(ask("modal", cup, audio=AudioSource(loop)).files[0])
    assert np.abs(np.fft.rfft(rung.mono(), 10 * rung.rate)).argmax() / 10 == pytest.approx(1210.5, abs=5)


def test_the_command_learns_a_picture_file(capsys):
    ink = np.zeros((64, 48, 4), np.uint8)
    ink[:32, :12, 3] = 255
    Image.fromarray(ink).save("cup.png")
    assert np.array_equal(
        np.reshape(modal.read_drawing("cup.png"), (16, 16)), np.outer(np.arange(16) < 8, np.arange(16) < 4)
    )
    shutil.copy(FROZEN / "cup.json", "cup.json")
    for line in (
        "add cup.json --picture cup.png",
        "play --picture cup.png -o drawn.wav",
        "play cup -o named.wav",
        "list",
    ):
        assert main(["modal", *line.split()]) == 0
    assert "Cup: 2 modes, with a picture" in capsys.readouterr().out
    drawn, named = (read_audio(name).mono()[:9000] for name in ("drawn.wav", "named.wav"))
    assert drawn == pytest.approx(named, abs=1e-4)
    assert main(["modal", "play", "--picture", "cup.json", "-o", "bad.wav"]) == 1
    assert "cup.json is damaged, or is not a PNG" in capsys.readouterr().err


def test_a_name_is_kept_short_and_printable():
    assert Model([440], [1], [1], " Cup\0\ud800 " + " " * 99 + "x").name == "Cup"
