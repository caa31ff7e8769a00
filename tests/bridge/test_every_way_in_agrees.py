"""A request gives the same result by command, by OSC and by HTTP."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import hemiola_bridge
from hemiola.files.audio import read_audio
from hemiola.files.midi import write_midi
from hemiola_bridge.cli import main
from hemiola_bridge.services import SERVICES
from tests.bridge.rig import free_port, serving
from tests.bridge.takes import BPM, ROUND_AND_ROUND, taps
from tests.bridge.ways_in import Asked, by_http, by_osc, contents
from tests.transcription.playing import played

SAMPLES = Path(__file__).parents[2] / "samples"
STRIKE, KIT = SAMPLES / "strike.flac", {"corpus": SAMPLES / "kits" / "toy"}
# Each request, the command's words, and the files that it writes, in the order of the reply's.
WRITING = [
    (
        Asked("drums", {"count": 2, "variation": 0.25, "seed": 3}, midi=SAMPLES / "groove.mid"),
        "drums IN -o .",
        ["groove-vary-01.mid", "groove-vary-02.mid"],
    ),
    (Asked("transcribe", {"metre": "3/4"}, midi=SAMPLES / "piano.mid"), "transcribe IN -o a.mid", ["a.mid"]),
    (
        Asked("resynth", {"count": 2, "mix": 0.75}, audio=SAMPLES / "loops/house.flac", paths=KIT),
        "resynth IN --corpus KIT -o a.wav",
        ["a.wav", "a-2.wav"],
    ),
    (
        Asked("slice", {"length": "bars"}, audio=SAMPLES / "loops/break.flac"),
        "slice IN --midi a.mid",
        ["a.mid"],
    ),
    (Asked("fold", {"drive": 3, "oversample": 2}, audio=STRIKE), "fold IN -o a.wav", ["a.wav"]),
    (
        Asked("adapt", {"preset": "accent-delay", "tail": 0.5}, audio=SAMPLES / "guitar.flac"),
        "adapt IN -o a.wav",
        ["a.wav"],
    ),
    (
        Asked("modal", {"x": 0.25, "y": 0.5, "decay": 0.5}, audio=STRIKE),
        "modal play --audio IN -o a.wav",
        ["a.wav"],
    ),
    (Asked("modal_fit", {"modes": 6}, audio=STRIKE), "modal fit IN -o a.json", ["a.json"]),
]
TOY_SERVICE = """
from dataclasses import dataclass

import hemiola
from hemiola.options import Options, option
from hemiola_bridge.core.service import Reply, Service


@dataclass(frozen=True, kw_only=True)
class GainOptions(Options):
    gain: float = option(1.0, "multiplies the sound", low=0, high=1)


def run(request, progress):
    sound = request.sound()
    quieter = hemiola.Sound(sound.samples * request.options.gain, sound.rate)
    return Reply("Turned down", files=(request.outputs.write_sound("toy.wav", "Quiet", quieter),))


SERVICES = (TOY := Service("toy", "turn a sound down", GainOptions, run),)
"""
TOY_COMMAND = """
from pathlib import Path

from hemiola_bridge.core.command import Command, add_options, add_output
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.services.toy.service import TOY


def configure(parser):
    parser.add_argument("source", type=Path)
    add_output(parser, "OUT.wav", "the result")
    add_options(parser, TOY.options)


def run(job):
    job.claim({"toy.wav": job.arguments.output}, [job.arguments.source])
    return job.call(TOY, job.options(TOY.options), audio=AudioSource(job.arguments.source)).files


COMMANDS = (Command("toy", TOY.help, configure, run),)
"""


@pytest.fixture(scope="module")
def daemon(home):
    with serving(web_port=0) as (up, _):
        yield up


@pytest.fixture
def ask(daemon, tmp_path):
    """Sends a request by OSC and by HTTP, checks that the two agree, and gives the answer."""

    def send(asked):
        osc = by_osc(daemon.port, asked, tmp_path / f"osc {asked.service}")
        http = by_http(daemon.web_port, asked, tmp_path / f"http {asked.service}")
        assert osc.summary == http.summary
        assert osc.facts == {name: pytest.approx(values) for name, values in http.facts.items()}
        return osc, http

    return send


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line, asked):
        places = {"IN": asked.midi or asked.audio, "KIT": KIT["corpus"]}
        assert main([str(places.get(word, word)) for word in line.split()] + asked.flags) == 0
        return capsys.readouterr().out.splitlines()

    return run


def test_every_service_is_compared_here():
    others = {"index", "modes", "modal_examples", "modal_add", "modal_remove", "echo"}
    others |= {"modal_grid", "check", "check_report"}
    assert {asked.service for asked, _, _ in WRITING} | others == set(SERVICES)


@pytest.mark.parametrize(("asked", "line", "names"), WRITING, ids=[each[0].service for each in WRITING])
def test_the_files_are_equal(ask, command, asked, line, names):
    command(line, asked)
    for answer in ask(asked):
        for name, path in zip(names, answer.files[: len(names)], strict=True):
            assert contents(Path(name)) == contents(path), path


def test_readings_of_a_tapped_loop_are_equal(ask, command, tmp_path):
    write_midi(take := tmp_path / "take.mid", played(ROUND_AND_ROUND, bpm=BPM))
    write_midi(tapped := tmp_path / "taps.mid", taps(step=2))
    asked = Asked("transcribe", {"readings": 2, "loop": True}, midi=take, taps=tapped)
    lines = command("transcribe IN -o a.mid --taps taps.mid", asked)
    for answer in ask(asked):
        assert [line.partition("): ")[2] for line in lines] == answer.facts["summary"]
        assert answer.facts["tempo"][0] == pytest.approx(BPM / 2, rel=0.03)
        assert list(map(contents, answer.files)) == [contents(Path(name)) for name in ("a.mid", "a-2.mid")]


def test_an_index_has_one_summary(ask, command):
    asked = Asked("index", paths=KIT)
    assert command("index KIT", asked) == [f"{ask(asked)[0].summary}."] == ["10 sounds in 10 files."]


def test_the_services_without_a_command_agree(ask):
    assert ask(Asked("modes", {"x": 0.25}))[0].facts["frequencies"]
    osc, http = ask(Asked("echo", midi=SAMPLES / "groove.mid"))
    assert contents(osc.files[0]) == contents(http.files[0]) == contents(SAMPLES / "groove.mid")


def test_an_example_is_added_listed_and_removed_alike(daemon, ask, command, tmp_path):
    add = Asked("modal_add", {"name": "Cup", "x": 0.5, "y": 0.25}, audio=STRIKE)
    remove, saved = Asked("modal_remove", {"name": "Cup"}), []
    ways = (
        lambda asked: (
            command("modal add IN", add) if asked is add else command("modal remove Cup", Asked(""))
        ),
        lambda asked: by_osc(daemon.port, asked, tmp_path / f"by osc {asked.service}"),
        lambda asked: by_http(daemon.web_port, asked, tmp_path / f"by http {asked.service}"),
    )
    for send in ways:
        send(add)
        (path,) = Path(os.environ["HEMIOLA_HOME"], "data", "modal").iterdir()
        saved.append(path.read_bytes())
        send(remove)
        assert not path.exists()
    assert len(set(saved)) == 1
    listed = [line.split(":")[0] for line in command("modal list", Asked(""))]
    assert listed == [name for name, *_ in ask(Asked("modal_examples"))[0].facts.values()]


def test_a_service_is_added_by_its_folder_alone(tmp_path):
    package = tmp_path / "hemiola_bridge"
    shutil.copytree(Path(hemiola_bridge.__file__).parent, package)
    (toy := package / "services" / "toy").mkdir()
    for name, text in (("__init__", ""), ("service", TOY_SERVICE), ("command", TOY_COMMAND)):
        (toy / f"{name}.py").write_text(text)
    hemiola = [sys.executable, "-m", "hemiola_bridge"]  # which finds the copy first, in its own folder
    asked, port = Asked("toy", {"gain": 0.5}, audio=STRIKE), free_port()
    subprocess.run([*hemiola, "toy", STRIKE, "-o", "a.wav", *asked.flags], cwd=tmp_path, check=True)
    serve = [*hemiola, "serve", "--port", str(port), "--web-port", "0", "--workers", "1"]
    with subprocess.Popen(serve, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as daemon:
        try:
            web_port = next(int(found[1]) for line in daemon.stderr if (found := re.search(r":(\d+)/", line)))
            answers = by_osc(port, asked, tmp_path / "osc"), by_http(web_port, asked, tmp_path / "http")
        finally:
            daemon.terminate()
    assert read_audio(tmp_path / "a.wav").samples == pytest.approx(read_audio(STRIKE).samples / 2, abs=1e-6)
    assert [contents(answer.files[0]) for answer in answers] == 2 * [contents(tmp_path / "a.wav")]
