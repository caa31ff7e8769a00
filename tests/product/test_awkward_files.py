"""Every command on files as people save them: the clean twin's result, or a sentence naming the file."""

import numpy as np
import pytest

from hemiola.files.audio import read_audio
from hemiola.files.midi import read_midi
from hemiola_bridge.cli import main
from tests.product.test_command_line import COMMANDS

MIDI_COMMANDS = ("drums", "transcribe")
# Copies that keep every sample, or every tick, of the first.
AUDIO_TWINS = ("16bit-44100.wav", "24bit.aif", "aiff-named.wav", "Ó 查找 #1.WAV")
MIDI_TWINS = (
    "type-0.mid",
    "type-1.mid",
    "riff.rmi",
    "running-status.mid",
    "no-end-of-track.mid",
    "Ó ドラム shift-jis.mid",
)


def essence(folder, printed):
    """What a run made, as numbers."""
    if clips := [read_midi(path) for path in folder.rglob("*.mid")]:
        return np.ravel([(note.pitch, note.start_beats, note.velocity) for note in clips[0].notes])
    if sounds := [read_audio(path) for path in folder.glob("*.wav")]:
        return np.abs(sounds[0].samples[: sounds[0].frames // 512 * 512]).reshape(-1, 512).mean(axis=1)
    if (folder / "out.json").exists():
        return np.array([len((folder / "out.json").read_text().splitlines())])
    return np.array(printed.split(), float)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_file_gives_its_twins_result_or_a_sentence(
    name, shared_data, samples, tmp_path, monkeypatch, capsys
):
    kind, twins = ("midi", MIDI_TWINS) if name in MIDI_COMMANDS else ("audio", AUDIO_TWINS)
    results = {}
    for number, path in enumerate(sorted(shared_data.glob(f"sounds/awkward-{kind}/*/*"))):
        (folder := tmp_path / str(number)).mkdir()
        monkeypatch.chdir(folder)
        places = {"IN": str(path), "KIT": str(samples / "kits/toy")}
        code = main([places.get(word, word) for word in COMMANDS[name][0].split()])
        printed, complaint = capsys.readouterr()
        if code:
            assert path.name in complaint.splitlines()[-1]
            assert not any(folder.iterdir())
        elif path.name in twins:
            results[path.name] = essence(folder, printed)
    for twin in twins[1:]:
        assert results[twin] == pytest.approx(results[twins[0]], abs=0.002), twin
