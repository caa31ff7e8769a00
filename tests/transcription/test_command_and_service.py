import json
import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from hemiola.clip import Clip, Note
from hemiola.errors import HemiolaError
from hemiola.files.midi import midi_bytes, read_midi, write_midi
from hemiola.transcription import TranscribeOptions, transcribe
from hemiola_bridge.cli import main
from hemiola_bridge.core.service import Request
from hemiola_bridge.services.transcribe.service import SERVICES
from tests.bridge.rig import run_here
from tests.bridge.takes import BPM, ONE_TURN, ROUND_AND_ROUND, sure_take, taps, unsure_take
from tests.transcription.playing import accompanied, played, seconds_of, starts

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


@pytest.mark.parametrize(
    ("name", "text"), [("a.musicxml", "<score-partwise"), ("a.SVG", "<svg"), ("a.pdf", "%PDF")]
)
def test_the_extension_chooses_the_format(waltz, tmp_path, name, text):
    assert main(["transcribe", "waltz.mid", "-o", name]) == 0
    assert text in (tmp_path / name).read_text(encoding="latin-1")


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
        ("waltz.mid -o out.png", "not a .mid"),
        ("waltz.mid silent.mid -o out.mid", "only one result"),
        ("waltz.mid -o out.mid --format svg", "--format"),
        ("waltz.mid -o out.mid --strength 2", "strength"),
        ("waltz.mid -o out.mid --model best", "one of clock"),
        ("waltz.mid -o out.mid --taps missing.mid", "does not exist"),
        ("waltz.mid -o out.mid --taps silent.mid", "two taps"),
        ("waltz.mid -o out.mid --taps waltz.mid --timing click", "free playing"),
        ("waltz.mid -o silent.mid --taps silent.mid --force", "also an input"),
        ("a.mid a-2.mid a-reading-2.mid -o out --readings 2", "rename an input"),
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
    assert (len(reply.clips[0].notes), reply.files, "pages" in reply.detail) == (len(waltz.notes), (), False)


def test_notation_comes_on_request(waltz):
    reply = pickle.loads(pickle.dumps(ask(waltz, musicxml=True, engrave=True)))
    detail = json.loads(json.dumps(reply.detail))
    assert reply.files[0].read_text(encoding="utf-8") == detail["musicxml"]
    assert "<svg" in detail["pages"][0]
    assert (len(detail["bar_seconds"]), len(detail["beat_seconds"])) == (9, 25)
    assert [bpm for _, bpm in detail["tempo_curve"]] == pytest.approx([120] * 24, rel=0.1)


def test_a_songs_drums_are_kept(waltz):
    drums = tuple(Note(42, 1.03 + k / 2, 0.1, channel=9) for k in range(40))
    reply = ask(replace(waltz, notes=waltz.notes + drums))
    assert reply.facts["parts"] == ("Piano", "Drums")
    assert starts(reply.clips[0])[-40:] == pytest.approx([1 + k / 2 for k in range(40)])


def test_an_empty_clip_is_refused():
    with pytest.raises(HemiolaError, match="no notes"):
        ask(Clip())


def test_importing_the_handler_loads_no_decoder():
    check = "import sys, hemiola_bridge.services.transcribe.service; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0


def test_readings_are_written_likeliest_first_and_each_is_described(waltz, capsys):
    assert main(["transcribe", "waltz.mid", "-o", "out", "--readings", "3"]) == 0
    best = transcribe(read_midi("waltz.mid"), TranscribeOptions(readings=3))
    names, lines = ["waltz.mid", "waltz-2.mid", "waltz-3.mid"], capsys.readouterr().out.splitlines()
    for name, line, reading in zip(names, lines, (best, *best.alternatives), strict=True):
        assert Path("out", name).read_bytes() == midi_bytes(reading.clip)
        assert line.startswith(f"{Path('out', name)} (confidence {reading.confidence:.0%}): ")
        assert f"{reading.metre} at {reading.tempo_bpm:.0f} bpm" in line


@pytest.mark.parametrize("names", [("a.mid", "a-2.mid"), ("a.xml", "a-2.xml"), ("a.svg", "a-reading-2.svg")])
def test_a_named_output_gets_its_readings_beside_it(waltz, tmp_path, names):
    assert main(["transcribe", "waltz.mid", "-o", names[0], "--readings", "2"]) == 0
    assert {path.name for path in tmp_path.glob("a*")} == set(names)
    assert len({Path(name).read_bytes() for name in names}) == 2


def test_readings_keep_clear_of_another_inputs_results(waltz, tmp_path):
    write_midi("waltz-2.mid", replace(waltz, notes=waltz.notes[:40]))
    assert main(["transcribe", "waltz.mid", "waltz-2.mid", "-o", "out", "--readings", "2"]) == 0
    assert {path.stem: len(read_midi(path).notes) for path in (tmp_path / "out").iterdir()} == {
        **dict.fromkeys(("waltz", "waltz-reading-2"), len(waltz.notes)),
        **dict.fromkeys(("waltz-2", "waltz-2-2"), 40),
    }


def test_pages_keep_clear_of_another_inputs_results(waltz, tmp_path):
    write_midi("long.mid", played(accompanied(4, 64), bpm=120))
    write_midi("long-2.mid", waltz)
    assert main(["transcribe", "long.mid", "long-2.mid", "-o", "out", "--format", "svg", "--force"]) == 0
    assert {"long", "long-page-2", "long-2"} <= {path.stem for path in (tmp_path / "out").iterdir()}
    assert 'id="bar-1"' in Path("out/long-2.svg").read_text(encoding="latin-1")


def test_too_few_readings_are_reported(waltz, tmp_path, capsys):
    assert main(["transcribe", "waltz.mid", "-o", "a.xml", "--readings", "3", "--timing", "click"]) == 0
    assert "waltz.mid has 1 reading, not 3" in capsys.readouterr().err
    assert [path.name for path in tmp_path.glob("a*")] == ["a.xml"]


@pytest.mark.parametrize(("take", "warned"), [(sure_take, False), (unsure_take, True)])
def test_only_an_unsure_take_says_what_to_try(waltz, capsys, take, warned):
    write_midi("take.mid", take())
    assert main(["transcribe", "take.mid", "-o", "a.mid"]) == 0
    said = capsys.readouterr().err
    assert ("may be wrong" in said, "Try --readings 3" in said) == (warned, warned)


def test_taps_and_bar_lines_are_obeyed(waltz):
    write_midi("take.mid", clip := played(ROUND_AND_ROUND, bpm=BPM))
    write_midi("taps.mid", taps(step=2))
    lines = ",".join(str(seconds_of(clip, ROUND_AND_ROUND, beat)) for beat in (1, 17))
    assert main(["transcribe", "take.mid", "-o", "tapped.mid", "--taps", "taps.mid", "--no-tempo-map"]) == 0
    assert main(["transcribe", "take.mid", "-o", "barred.mid", "--bar-lines", lines, "--metre", "4/4"]) == 0
    assert read_midi("tapped.mid").tempo_bpm == pytest.approx(BPM / 2, rel=0.03)
    assert min(starts(read_midi("barred.mid"))) == 3


def test_a_loop_says_how_many_bars_were_kept(waltz, capsys):
    write_midi("take.mid", played(ROUND_AND_ROUND, bpm=BPM))
    assert main(["transcribe", "take.mid", "-o", "a.mid", "--loop"]) == 0
    line = capsys.readouterr().out
    assert "bpm, a loop of 4 bars" in line and "drums" not in line
    assert len(read_midi("a.mid").notes) == len(ONE_TURN)


def test_the_facts_run_through_the_readings(waltz):
    reply = ask(waltz, readings=3, musicxml=True, engrave=True)
    best = transcribe(waltz, TranscribeOptions(readings=3))
    readings = (best, *best.alternatives)
    assert reply.clips == tuple(each.clip for each in readings)
    assert reply.facts["confidence"] == tuple(each.confidence for each in readings)
    assert reply.facts["sure"] == tuple(each.sure for each in readings)
    assert reply.facts["metre"][4:] == tuple(readings[2].metre)
    assert reply.facts["doubtful3"] == readings[2].doubtful_bars
    assert reply.summary == reply.facts["summary"][0] == ask(waltz).summary
    assert [path.read_text(encoding="utf-8") for path in reply.files[1:]] == [
        each["musicxml"] for each in reply.detail["alternatives"]
    ]


def test_the_downbeat_is_the_bar_line_after_a_pickup():
    rows = [(3, 1, 67, 70), *((beat + 4, *rest) for beat, *rest in ROUND_AND_ROUND)]
    clip = played(rows, bpm=BPM)
    reply = ask(clip, metre="4/4", downbeat=seconds_of(clip, rows, 20))
    assert reply.facts["downbeat"] == pytest.approx((seconds_of(clip, rows, 4),), abs=0.05)


def test_a_third_clip_is_refused(waltz):
    with pytest.raises(HemiolaError, match="not 3 clips"):
        run_here(SERVICE, Request(SERVICE.options(), (waltz, taps(), taps())))
