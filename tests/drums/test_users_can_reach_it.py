import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from hemiola.clip import Clip, Note
from hemiola.drums import DrumOptions
from hemiola.files.audio import read_audio
from hemiola.files.midi import read_midi, write_midi
from hemiola_bridge.cli import main
from hemiola_bridge.core.service import Request
from hemiola_bridge.services.drums.service import SERVICES
from tests.bridge.rig import Peer, run_here
from tests.drums.clips import cells, house, rock


@pytest.fixture(autouse=True)
def song(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    drums = [replace(note, channel=9) for note in rock().notes]
    write_midi("song.mid", replace(rock(), notes=(*drums, Note(72, 0, 4, track=1))))
    write_midi("house.mid", house())


def test_the_command_varies_a_songs_drums_and_prints_grids(tmp_path, capsys):
    assert main(["drums", "song.mid", "-o", "out", "--count", "3", "--lock", "kick"]) == 0
    paths = sorted((tmp_path / "out").iterdir())
    assert [path.name for path in paths] == [f"song-vary-0{number}.mid" for number in (1, 2, 3)]
    assert [len(cells(read_midi(path)) ^ cells(read_midi("song.mid"))) for path in paths] == [9, 9, 9]
    assert all((72, 0) in cells(read_midi(path)) for path in paths)
    printed = capsys.readouterr().out
    assert printed.count("distance 0.30, density") == 3
    assert printed.count("|X.....X.X.X.....|X.....X.X.X.....|") == 4


def test_the_command_morphs_previews_and_plots(tmp_path):
    flags = "--mode morph --other house.mid --count 2 --preview hear.wav --plot fitness.png"
    assert main(["drums", "song.mid", "-o", "out", *flags.split()]) == 0
    assert cells(read_midi("out/song-morph-02.mid")) == cells(house()) | {(72, 0)}
    assert (tmp_path / "fitness.png").read_bytes().startswith(b"\x89PNG")
    sound = read_audio("hear.wav")
    assert 12 <= sound.seconds < 17
    beats = np.abs(sound.mono()[: 12 * sound.rate]).reshape(24, -1)
    assert (beats[:, :2000].max(axis=1) > 2 * beats[:, -2000:].max(axis=1)).all()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("absent.mid", "does not exist"),
        ("song.mid --variation 2", "from 0 to 1"),
        ("song.mid --mode morph", "--other"),
        ("song.mid --other house.mid", "--other"),
        ("song.mid --plot a.txt", "must end in"),
        ("song.mid --preview house.mid", "must end in"),
        ("song.mid --lock kazoo", "no lane"),
    ],
)
def test_bad_input_gets_a_sentence_and_writes_nothing(words, message, tmp_path, capsys):
    assert main(["drums", "-o", "out", *words.split()]) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_earlier_results_are_not_overwritten(tmp_path):
    command = ["drums", "song.mid", "-o", "out", "--count", "1"]
    main(command)
    before = (tmp_path / "out/song-vary-01.mid").read_bytes()
    assert main([*command, "--seed", "1"]) == 1
    assert (tmp_path / "out/song-vary-01.mid").read_bytes() == before


def test_the_service_replies_with_clips_facts_and_grids():
    (service,) = SERVICES
    service.warm()
    request = Request(DrumOptions(count=2), (replace(rock(), length_beats=None, name="Verse"),))
    reply = pickle.loads(pickle.dumps(run_here(service, request)))
    assert [(clip.name, clip.length_beats) for clip in reply.clips] == [
        (f"Verse vary {n}", 8) for n in (1, 2)
    ]
    assert reply.facts["distance"] == (0.3, 0.3)
    detail = json.loads(json.dumps(reply.detail))
    assert detail["lanes"][0] == {"pitch": 36, "name": "kick", "role": "kick"}
    for clip, drawn in zip(reply.clips, detail["results"], strict=True):
        assert {(detail["lanes"][row]["pitch"], step) for row, step in np.argwhere(drawn["cells"])} == cells(
            clip
        )


def test_the_command_generates_with_no_input_and_otherwise_needs_one(tmp_path, capsys):
    assert (
        main(
            [
                "drums",
                "-o",
                "out",
                "--mode",
                "generate",
                "--genre",
                "trap",
                "--bars",
                "4",
                "--preview",
                "a.wav",
            ]
        )
        == 0
    )
    paths = sorted((tmp_path / "out").iterdir())
    assert [path.name for path in paths] == [f"trap-generate-0{number}.mid" for number in range(1, 9)]
    assert all(read_midi(path).length_beats == 16 for path in paths)
    assert capsys.readouterr().out.count("36 kick") == 8
    with pytest.raises(SystemExit, match="2"):
        main(["drums", "-o", "more"])


@pytest.mark.parametrize(
    "flags", ["humanise", "humanise --other house.mid", "accompany", "continue --bars 4"]
)
def test_the_command_reaches_each_mode_and_keeps_the_other_track(flags, tmp_path):
    assert main(["drums", "song.mid", "-o", "out", "--count", "1", "--mode", *flags.split()]) == 0
    (result,) = map(read_midi, (tmp_path / "out").iterdir())
    assert (72, 0) in cells(result)
    assert set(result.notes) != set(read_midi("song.mid").notes)


def test_a_lock_that_holds_only_some_lanes_says_so(capsys):
    assert main(["drums", "song.mid", "-o", "out", "--count", "1", "--lock", "kick,ride"]) == 0
    assert "no lane 'ride' to lock" in capsys.readouterr().err


def test_a_lone_bass_line_is_varied_with_a_word_of_advice(capsys):
    notes = tuple(Note(pitch, beat, 0.8) for beat, pitch in enumerate((36, 36, 39, 43)))
    write_midi("bass.mid", Clip(notes, track_names=("Bass",)))
    assert main(["drums", "bass.mid", "-o", "out", "--count", "1"]) == 0
    assert "the mode accompany" in capsys.readouterr().err
    assert main(["drums", "song.mid", "-o", "out", "--count", "1"]) == 0
    assert "the mode accompany" not in capsys.readouterr().err


def test_osc_generates_from_no_clip(daemon_port):
    with Peer(daemon_port) as peer:
        peer.send("run", 7, "drums", "mode", "generate", "genre", "house", "count", 2)
        assert peer.until("done")[-1][-1] == "2 patterns of house, 2 bars each"
