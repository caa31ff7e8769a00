"""Shells, code pages, held files and missing libraries, as Windows and macOS have them."""

import errno
import io
import os
import re
import shutil
import subprocess
import sys
import threading
from importlib.resources import files
from pathlib import Path
from unittest import mock

import pytest

from hemiola.clip import Clip, Note
from hemiola.errors import HemiolaError
from hemiola.files import safe
from hemiola.progress import silent
from hemiola.transcription.notation import engraving, musicxml
from hemiola_bridge.cli import build_parser, main
from hemiola_bridge.core import loading
from hemiola_bridge.core.service import explain
from hemiola_bridge.transports.cli import shell

on_windows = pytest.mark.skipif(os.name != "nt", reason="needs Windows (./run windows)")


@pytest.fixture
def takes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := Path("takes [2024]")).mkdir()
    for name in ("b.mid", "a [1].mid", ".hidden.mid", "notes.txt"):
        (folder / name).touch()
    return folder


def expanded(*words):
    arguments = build_parser().parse_args(list(map(str, words)))
    shell.expand_paths(arguments.parser, arguments)
    return arguments


def test_a_pattern_gives_its_files_in_order_and_brackets_are_plain(takes):
    arguments = expanded("transcribe", takes / "*.mid", "other.mid", "-o", takes / "?.mid")
    assert arguments.inputs == [takes / "a [1].mid", takes / "b.mid", Path("other.mid")]
    assert arguments.output == takes / "?.mid"
    assert expanded("modal", "fit", takes / "?.mid", "-o", "a.json").source == takes / "b.mid"


def test_a_pattern_that_fits_no_file_or_too_many_is_named(takes, capsys):
    assert main(["transcribe", str(takes / "*.wav"), "-o", "out"]) == 1
    assert f"No file matches {takes / '*.wav'}." in capsys.readouterr().err
    assert main(["drums", str(takes / "*.mid"), "-o", "out"]) == 1
    assert "matches 2 files" in capsys.readouterr().err


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such name")
def test_a_name_with_a_question_mark_is_that_file(takes):
    (takes / "?.mid").touch()
    assert expanded("transcribe", takes / "?.mid", "-o", "out").inputs == [takes / "?.mid"]


def test_windows_gets_its_tilde_expanded_and_a_stray_quote_dropped(monkeypatch):
    monkeypatch.setattr(shell, "PLATFORM", "win32")
    arguments = expanded("drums", "~draft.mid", "-o", '~/My Takes"')
    assert (arguments.input, arguments.output) == (Path("~draft.mid"), Path.home() / "My Takes")
    assert expanded("adapt", "in.wav", "--plot").plot is True


@pytest.mark.parametrize(
    ("chosen", "expected"), [("", "ドラム".encode()), ("cp1252", rb"\u30c9\u30e9\u30e0")]
)
def test_redirected_output_keeps_every_name(monkeypatch, chosen, expected):
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    monkeypatch.setattr("sys.stderr", pipe := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    assert main(["drums", "ドラム.mid", "-o", "out"]) == 1
    assert expected in pipe.buffer.getvalue()


def refusal(number, winerror=None):
    error = PermissionError(number, "Permission denied", "take.wav")
    error.winerror = winerror
    return error


@pytest.mark.parametrize(
    ("platform", "error", "words"),
    [
        ("win32", refusal(errno.EACCES, 32), "has it open, so close it there."),
        ("win32", refusal(errno.EACCES, 5), "has it open, or it is read-only"),
        ("win32", refusal(errno.EACCES), "has it open, or it is read-only"),
        ("win32", PermissionError(errno.EACCES, "A socket was refused"), "a socket was refused."),
        ("darwin", refusal(errno.EPERM), "Privacy & Security"),
        ("darwin", refusal(errno.EACCES), "permission denied."),
    ],
)
def test_a_refusal_is_explained(monkeypatch, platform, error, words):
    monkeypatch.setattr(safe, "PLATFORM", platform)
    assert words in explain(error)


@pytest.mark.parametrize("step", ["pathlib.Path.stat", "os.scandir"])
def test_a_sample_folder_that_macos_closes_is_not_called_missing_or_empty(tmp_path, monkeypatch, step):
    from hemiola.resynthesis.scanning import scan

    monkeypatch.setattr(safe, "PLATFORM", "darwin")
    with mock.patch(step, side_effect=refusal(errno.EPERM)):
        try:
            said = scan(tmp_path, silent).problems["."]
        except HemiolaError as error:
            said = str(error)
    assert "Privacy & Security" in said


@on_windows
def test_a_file_held_open_is_named_and_one_held_for_a_moment_is_waited_for(tmp_path):
    safe.write_bytes(path := tmp_path / "take.wav", b"old")
    with path.open("rb") as held:
        with pytest.raises(HemiolaError, match=r"take\.wav cannot be written: another program"):
            safe.write_bytes(path, b"new")
        assert held.read() == b"old"
        threading.Timer(0.05, held.close).start()
        safe.write_bytes(path, b"new")
    assert path.read_bytes() == b"new"


@pytest.mark.parametrize(
    "error",
    [
        ImportError("DLL load failed while importing _typeconv: The specified module could not be found."),
        OSError("Could not find/load shared object file 'llvmlite.dll' from resource location"),
        FileNotFoundError("Could not find module 'llvmlite.dll' (or one of its dependencies)."),
    ],
)
def test_a_missing_runtime_is_named(monkeypatch, error):
    monkeypatch.setattr(loading, "PLATFORM", "win32")
    assert "Visual C++ Redistributable" in explain(error)


def test_a_package_that_cannot_load_gives_one_sentence(tmp_path, samples):
    (tmp_path / "numba.py").write_text("raise ImportError('it is broken.\\nA long story')")
    command = [sys.executable, "-m", "hemiola_bridge", "fold", samples / "strike.flac", "-o", "a.wav"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr.splitlines()) == (
        1,
        ["One of Hemiola's packages cannot be loaded (it is broken), so run the installer again."],
    )


def test_the_fonts_are_found_under_any_name_and_missed_in_plain_words(tmp_path):
    with pytest.raises(HemiolaError, match="music fonts"):
        engraving._toolkit(str(tmp_path))
    rare_signs = shutil.ignore_patterns("E[1-9A-F]??.xml", "E0[!58A]?.xml", "F???.xml")  # thousands of files
    fonts = shutil.copytree(files("verovio") / "data", tmp_path / "Zoë ドラム", ignore=rare_signs)
    toolkit = engraving._toolkit(str(fonts))
    assert toolkit.loadData(musicxml(Clip((Note(72, 0, 4),))))
    assert re.search(r'id="E050[^>]*>\s*<path', toolkit.renderToSVG(1))  # the treble clef's outline
