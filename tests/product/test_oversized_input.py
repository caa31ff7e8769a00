"""Input past a limit is refused before it is held: each command runs with too little memory to hold it."""

import struct
import subprocess
import sys

import pytest

from hemiola.limits import MAX_MIDI_BYTES, MAX_NOTES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")

CAPPED = (
    "import resource, sys; resource.setrlimit(resource.RLIMIT_DATA, (700 * 2**20,) * 2);"
    "from hemiola_bridge.cli import main; sys.exit(main())"
)


def refusal(folder, *words):
    ran = subprocess.run(
        [sys.executable, "-c", CAPPED, *map(str, words)],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    assert ran.returncode == 1, ran.stderr
    (sentence,) = ran.stderr.splitlines()
    return sentence


def midi_file(path, events):
    path.write_bytes(b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + struct.pack(">I", len(events)) + events)
    return path


def sparse(path, header, size):
    with path.open("wb") as file:
        file.write(header)
        file.truncate(size)
    return path


def test_too_many_notes(tmp_path):
    path = midi_file(tmp_path / "a.mid", b"\0\x90\x3c\x64" + b"\1\x3c\x64" * MAX_NOTES)
    assert "more notes than the limit of 200,000" in refusal(tmp_path, "transcribe", path, "-o", "out.mid")


def test_the_largest_midi_file_of_nothing_but_controllers(tmp_path):
    path = midi_file(tmp_path / "a.mid", b"\0\xd0\1" + b"\0\1" * (MAX_MIDI_BYTES // 2 - 20))
    assert "more messages than the limit" in refusal(tmp_path, "drums", path, "-o", "out")


def test_a_huge_midi_file(tmp_path):
    path = sparse(tmp_path / "a.mid", b"MThd", 2**31)
    assert "over the limit of 16 MB" in refusal(tmp_path, "drums", path, "-o", "out")


@pytest.mark.parametrize("line", ["slice IN", "resynth IN --corpus . -o out.wav", "modal fit IN -o out.json"])
def test_three_hours_of_audio(tmp_path, line):
    size = 3 * 3600 * 44_100 * 4
    header = struct.pack(
        "<4sI8sIHHIIHH4sI", b"RIFF", size + 36, b"WAVEfmt ", 16, 1, 2, 44_100, 176_400, 4, 16, b"data", size
    )
    path = sparse(tmp_path / "a.wav", header, len(header) + size)
    assert "a.wav is too long" in refusal(tmp_path, *line.replace("IN", path.name).split())
