import csv
import shutil
from pathlib import Path

import mido
import numpy as np
import pytest
from numba.core import event

from hemiola import adaptive
from hemiola.adaptive.options import SHIPPED_PRESETS
from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio, write_audio
from hemiola.sound import Sound
from hemiola_bridge.cli import main
from hemiola_bridge.core import home
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.core.service import Request
from hemiola_bridge.services.adapt.service import SERVICES
from tests.adaptive.playing import pluck, rest
from tests.bridge.rig import run_here

(SERVICE,) = SERVICES
HARD_LEFT = 'version = 1\neffects = [{ type = "pan", position = -1 }]'


@pytest.fixture
def adapt(tmp_path, monkeypatch, samples):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HEMIOLA_HOME", str(tmp_path / "home"))
    shutil.copy(samples / "guitar.flac", "in.flac")
    return lambda line: main(["adapt", *line.split()])


def ask(options, *, region=None, **rest):
    audio = AudioSource(Path("in.flac").absolute(), region)
    return run_here(SERVICE, Request(SERVICE.options.parse(options), audio=audio, **rest))


def test_the_command_the_service_and_the_library_agree(adapt):
    options = adaptive.AdaptOptions(preset="accent-delay", tempo=90, tail=1)
    expected = adaptive.render(read_audio("in.flac"), options).samples
    assert adapt("in.flac --preset accent-delay --tempo 90 --tail 1 -o out.wav") == 0
    replies = [
        ask({"preset": "accent-delay", "tail": 1}, tempo_bpm=90, region=each) for each in (None, (0, 6))
    ]
    for path in ("out.wav", *(reply.files[0] for reply in replies)):
        np.testing.assert_allclose(read_audio(path).samples, expected, atol=1e-6)


def test_own_presets_are_found_by_name_or_by_path(adapt):
    folder = home.data_folder() / "presets"
    folder.mkdir(parents=True)
    (folder / "links.toml").write_text(HARD_LEFT)
    Path("here.toml").write_text(HARD_LEFT)
    assert adapt("in.flac --preset links -o a.wav --tail 0") == 0
    assert adapt("in.flac --preset here.toml -o b.wav --tail 0") == 0
    replies = ask({"preset": "links", "tail": 0}), ask({"tail": 0}, paths={"preset": Path("here.toml")})
    for path in ("a.wav", "b.wav", *(reply.files[0] for reply in replies)):
        assert list(read_audio(path).samples.any(axis=0)) == [True, False]
    with pytest.raises(HemiolaError, match="accent-delay, links"):
        ask({"preset": "../../../here"})


def test_streams_export_as_csv_and_as_controllers(adapt, capsys):
    assert (
        adapt("in.flac --streams phrase,held,pitch --controllers 64,1,74 --tempo 90 --midi a.mid --csv a.csv")
        == 0
    )
    assert "CC 74: pitch" in capsys.readouterr().out
    with Path("a.csv").open(newline="") as file:
        row = next(row for row in csv.DictReader(file) if float(row["seconds"]) > 2.2)
    assert {name: float(value) for name, value in row.items()} == pytest.approx(
        {"seconds": 2.2, "phrase": 1, "held": 0.35, "pitch": 220}, rel=0.005
    )
    now, moves = 0, {64: [], 1: [], 74: []}
    for message in mido.MidiFile("a.mid"):
        now += message.time
        if message.type == "control_change":
            moves[message.control].append((now, message.value))
    times, values = zip(*moves[64], strict=True)
    assert values == (0, 127, 0, 127, 0)
    assert times == pytest.approx([0, 0.1, 2.7, 3.3, 5.8], abs=0.04)
    assert {value for _, value in moves[1]} >= {0, 127}


def test_every_onset_reaches_the_midi_file_on_its_strings_channel(adapt):
    note, gap = pluck(60, 0.207, 44_100), rest(0.207, 44_100)
    write_audio("two.wav", Sound(np.column_stack([np.tile(note, 6), np.tile([*gap, *note], 3)]), 44_100))
    assert adapt("two.wav --strings --streams onset --midi a.mid --csv a.csv") == 0
    ons = [each.channel for each in mido.MidiFile("a.mid") if each.is_cc(20) and each.value == 127]
    assert (ons.count(0), ons.count(1)) == (6, 3)
    assert Path("a.csv").read_text().startswith("seconds,onset.1,onset.2\n")


def test_a_bare_plot_flag_draws_beside_the_result_and_names_stay_text(adapt):
    Path("odd.toml").write_text("version = 1\nstreams.'=$\\frac$<b>'.from = 'rms'")
    assert adapt("in.flac --preset odd.toml -o out/a.wav --tail 0 --csv a.csv --plot") == 0
    assert Path("out/a.png").read_bytes().startswith(b"\x89PNG")
    assert Path("a.csv").read_text().startswith("seconds,'=$")


def test_the_service_exports_too(adapt):
    reply = ask({"midi": True, "csv": True, "plot": True, "tail": 0}, region=(0, 1))
    assert [path.suffix for path in reply.files if path.stat().st_size] == [".wav", ".mid", ".csv", ".png"]
    assert reply.facts == {"streams": ("side", "held", "key"), "controllers": (20, 21, 22)}


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--preset bow", "bow-delay, gesture-shaper"),
        ("--preset gone.toml", "gone.toml does not exist"),
        ("--csv a.csv --streams loud", "envelope"),
        ("--midi a.mid --controllers 1,1,2", "3 different numbers"),
        ("--csv a.csv --plot a.bmp", ".png"),
        ("--csv a.csv -o a.mp3", ".wav"),
        ("--csv out.wav", "Two results"),
    ],
)
def test_a_mistake_is_explained_and_nothing_is_written(adapt, tmp_path, capsys, words, said):
    assert adapt(f"in.flac -o out.wav {words}") == 1
    assert said in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["in.flac"]


def test_asking_for_nothing_is_bad_usage(adapt):
    with pytest.raises(SystemExit, match="2"):
        adapt("in.flac")


def test_warming_compiles_all_that_a_job_needs(adapt):
    SERVICE.warm()
    with event.install_recorder("numba:compiler_lock") as recorder:
        for preset in SHIPPED_PRESETS:
            ask({"preset": preset, "tail": 0.1, "strings": True}, region=(0, 0.5))
    assert not recorder.buffer
