import json
import pickle
import subprocess
import sys
from dataclasses import replace

import pytest

from hemiola.clip import Clip, Note
from hemiola.errors import HemiolaError
from hemiola.files.midi import read_midi, write_midi
from hemiola_bridge.cli import main
from hemiola_bridge.core.service import Request
from hemiola_bridge.services.transcribe.service import SERVICES
from tests.bridge.rig import run_here
from tests.transcription.playing import accompanied, played

(SERVICE,) = SERVICES


@pytest.fixture
def waltz(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_midi("waltz.mid", clip := played(accompanied(3), bpm=120, name="Waltz"))
    return clip


def ask(clip, **options):
    return run_here(SERVICE, Request(SERVICE.options(**options), (clip,)))


def test_a_folder_gets_midi_with_a_track_for_each_hand(waltz):
    assert main(["transcribe", "waltz.mid", "-o", "out"]) == 0
    result = read_midi("out/waltz.mid")
    assert sorted((n.pitch, n.velocity) for n in result.notes) == sorted(
        (n.pitch, n.velocity) for n in waltz.notes
    )
    assert (str(result.metre), result.track_names) == ("3/4", ("Right hand", "Left hand"))
    assert result.tempo_changes


@pytest.mark.parametrize(("name", "text"), [("a.musicxml", "<score-partwise"), ("a.SVG", "<svg")])
def test_the_extension_chooses_the_format(waltz, tmp_path, name, text):
    assert main(["transcribe", "waltz.mid", "-o", name]) == 0
    assert text in (tmp_path / name).read_text(encoding="utf-8")


def test_a_batch_goes_on_past_a_bad_file(waltz, tmp_path, capsys):
    (tmp_path / "bad.mid").write_text("not MIDI")
    assert main(["transcribe", "bad.mid", "waltz.mid", "-o", "out", "--format", "musicxml"]) == 1
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["waltz.musicxml"]
    assert "bad.mid" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("missing.mid -o out.mid", "does not exist"),
        ("silent.mid -o out.mid", "no notes"),
        ("waltz.mid -o waltz.mid --force", "also an input"),
        ("waltz.mid -o silent.mid", "already exists"),
        ("waltz.mid -o out.pdf", "not a .mid"),
        ("waltz.mid silent.mid -o out.mid", "only one result"),
        ("waltz.mid -o out.mid --format svg", "--format"),
        ("waltz.mid -o out.mid --strength 2", "strength"),
        ("waltz.mid -o out.mid --model best", "one of clock"),
    ],
)
def test_bad_input_gets_one_sentence_and_writes_nothing(waltz, tmp_path, capsys, words, cause):
    write_midi("silent.mid", Clip())
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["transcribe", *words.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_reply_names_tempo_and_metre(waltz):
    reply = ask(waltz)
    assert "3/4 at 120 bpm" in reply.summary
    assert reply.facts["metre"] == (3, 4)
    assert reply.facts["tempo"] == pytest.approx((120,), rel=0.01)
    assert (len(reply.clips[0].notes), reply.files, reply.detail) == (len(waltz.notes), (), {})


def test_notation_comes_on_request(waltz):
    reply = pickle.loads(pickle.dumps(ask(waltz, musicxml=True, engrave=True)))
    detail = json.loads(json.dumps(reply.detail))
    assert reply.files[0].read_text(encoding="utf-8") == detail["musicxml"]
    assert "<svg" in detail["pages"][0]
    assert (len(detail["bar_seconds"]), len(detail["beat_seconds"])) == (9, 25)
    assert [bpm for _, bpm in detail["tempo_curve"]] == pytest.approx([120] * 24, rel=0.1)


def test_a_songs_drums_are_left_out(waltz):
    drums = tuple(Note(42, 0.37 * k, 0.1, channel=9) for k in range(40))
    assert ask(replace(waltz, notes=waltz.notes + drums)).clips == ask(waltz).clips


def test_an_empty_clip_is_refused():
    with pytest.raises(HemiolaError, match="no notes"):
        ask(Clip())


def test_importing_the_handler_loads_no_decoder():
    check = "import sys, hemiola_bridge.services.transcribe.service; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
