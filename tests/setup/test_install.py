import io
import os
import plistlib
import shlex
import subprocess
from pathlib import Path
from xml.sax.saxutils import quoteattr

import pytest

from hemiola_bridge.cli import main
from hemiola_bridge.core import home
from hemiola_bridge.setup import control, doctor, install, launchers
from hemiola_bridge.setup.flags import ServeOptions

DRUMS = Path("Presets/MIDI Effects/Max MIDI Effect/Hemiola/Hemiola Drums.amxd")


@pytest.fixture
def hemiola(user, port, monkeypatch):
    """Runs a command, with a stand-in for the compiler."""
    monkeypatch.setattr(install, "compile_everything", lambda progress: progress(0.5, "Compiling"))
    return lambda *words: main([*map(str, words), "--port", str(port)])


def installed(library):
    return sorted(path.name for path in library.rglob("*.amxd"))


def default_library(user, platform):
    library = user / ("Music" if platform == "darwin" else "Documents") / "Ableton" / "User Library"
    library.mkdir(parents=True)
    return library


def set_in_live(user, platform, library, version="12.1.5", encoding="utf-8"):
    folder = f"Library/Preferences/Ableton/Live {version}"
    folder = user / (folder if platform == "darwin" else f"Ableton/Live {version}/Preferences")
    folder.mkdir(parents=True, exist_ok=True)
    library.mkdir(parents=True, exist_ok=True)
    (folder / "Library.cfg").write_text(
        f"""<?xml version="1.0" encoding="{encoding}"?><Ableton><ContentLibrary><UserLibrary>
        <LibraryProject Id="0"><ProjectLocation /><ProjectName Value={quoteattr(library.name)} />
        <ProjectPath Value={quoteattr(library.parent.as_posix())} /></LibraryProject>
        </UserLibrary></ContentLibrary></Ableton>""",
        encoding=encoding,
    )
    return folder / "Library.cfg"


def test_install_and_uninstall_remember_the_library_and_spare_the_users_presets(hemiola, user, capsys):
    library = user / "My Library"
    assert hemiola("install", "--library", library) == 0
    assert "50% Compiling" in capsys.readouterr().err
    assert installed(library) == installed(home.devices_folder())
    assert (library / DRUMS).read_bytes() == (home.devices_folder() / DRUMS.name).read_bytes()
    (preset := (library / DRUMS).with_name("Mine.adv")).write_text("mine")
    assert hemiola("uninstall") == 0
    assert installed(library) == []
    assert preset.exists()


def test_the_default_library_is_found_or_asked_for(hemiola, user, capsys, platform):
    assert hemiola("install") == 1
    assert "--library" in capsys.readouterr().err
    assert hemiola("uninstall") == 0
    library = default_library(user, platform)
    assert hemiola("install") == 0
    assert DRUMS.name in installed(library)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_newest_live_says_where_the_library_is(hemiola, user, platform, encoding):
    left_behind, moved = default_library(user, platform), user / "Zoë & Co" / "Sounds"
    for version in ("9.7.7", "12.1.9", "12.1.10b4"):
        set_in_live(user, platform, left_behind, version)
    set_in_live(user, platform, moved, "12.1.10", encoding)
    set_in_live(user, platform, left_behind, "13.0").write_text("<Ableton><Cut")
    assert hemiola("install") == 0
    assert (installed(left_behind), DRUMS.name in installed(moved)) == ([], True)


def test_a_chosen_library_holds_until_live_moves_its_own(hemiola, user, platform):
    first, chosen, moved = user / "first", user / "chosen", user / "moved"
    set_in_live(user, platform, first)
    hemiola("install", "--library", chosen)
    hemiola("install")
    assert installed(first) == []
    set_in_live(user, platform, moved)
    hemiola("install")
    assert DRUMS.name in installed(moved)


def test_a_library_on_an_absent_disk_is_no_reason_to_use_the_old_one(hemiola, user, platform, capsys):
    left_behind, absent = default_library(user, platform), user / "Disk" / "User Library"
    set_in_live(user, platform, absent)
    absent.rmdir()
    assert hemiola("install") == 1
    assert f"is set to {absent}, which is not there" in capsys.readouterr().err
    assert installed(left_behind) == []


@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_a_device_that_is_held_open_leaves_all_as_it_was(hemiola, user, monkeypatch, capsys, command):
    hemiola("install", "--library", library := user / "library")
    devices = sorted(library.rglob("*.amxd"))
    held, replace = devices[-1], Path.replace

    def as_on_windows(source, target):
        if held in (source, target):
            raise PermissionError(13, "Permission denied", str(source))
        return replace(source, target)

    if os.name != "nt":
        monkeypatch.setattr(Path, "replace", as_on_windows)
        monkeypatch.setattr("hemiola.files.safe.PLATFORM", "win32")
    with held.open("rb"):
        assert hemiola("install") == 0  # nothing has changed
        for device in devices:
            device.write_bytes(b"older")
        assert hemiola(command) == 1
    assert f"{held} cannot be written: another program, such as Live, has it open" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in library.rglob("*") if path.is_file()} == dict.fromkeys(
        devices, b"older"
    )


def test_starting_at_login_is_opt_in_kept_up_to_date_and_undone(hemiola, user, platform, port):
    default_library(user, platform)
    login, shortcut = launchers.at_login(ServeOptions.on(port)), launchers.by_hand(ServeOptions.on(port))
    assert login.path.is_relative_to(user)
    hemiola("install")
    assert (login.path.exists(), shortcut.path.exists()) == (False, True)
    assert os.access(shortcut.path, os.X_OK) or platform == "win32"
    hemiola("install", "--at-login")
    login.path.write_text("as an earlier release wrote it")
    hemiola("install")
    assert login.path.read_bytes() == login.contents
    hemiola("install", "--no-at-login")
    assert not login.path.exists()
    hemiola("install", "--at-login")
    hemiola("uninstall")
    assert (login.path.exists(), shortcut.path.exists()) == (False, False)


def test_the_launch_agent_is_not_throttled_and_keeps_the_home(user, monkeypatch):
    monkeypatch.setattr("sys.executable", python := "/Ó <b> & 100%/python")
    monkeypatch.setattr(launchers, "PLATFORM", "darwin")
    agent = plistlib.loads(launchers.at_login(ServeOptions()).contents)
    assert agent["ProgramArguments"] == [python, "-m", "hemiola_bridge", "serve"]
    assert (agent["ProcessType"], agent["EnvironmentVariables"]) == (
        "Interactive",
        {"HEMIOLA_HOME": str(user)},
    )


def test_awkward_paths_stay_text_in_a_batch_file(user, monkeypatch):
    monkeypatch.setattr("sys.executable", "/Ó <b> & 100%/python")
    monkeypatch.setenv("HEMIOLA_HOME", str(user / "5% & more"))
    monkeypatch.setattr(launchers, "PLATFORM", "win32")
    lines = launchers.at_login(ServeOptions()).contents.decode().split("\r\n")
    assert f'set "HEMIOLA_HOME=%USERPROFILE%{os.sep}5%% & more"' in lines
    assert 'start "Hemiola" /min "/Ó <b> & 100%%/python" -m hemiola_bridge start' in lines


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_awkward_paths_stay_text_in_the_shortcut(hemiola, user, monkeypatch, port):
    (python := user / "it's $HOME `id`").write_text('#!/bin/sh\necho "$HEMIOLA_HOME" "$@"')
    python.chmod(0o755)
    monkeypatch.setattr("sys.executable", str(python))
    monkeypatch.setenv("HEMIOLA_HOME", folder := str(user / 'a "b" $c'))
    monkeypatch.setattr(launchers, "PLATFORM", "darwin")
    hemiola("install", "--library", user / "library")
    said = subprocess.check_output([user / "Applications" / "Hemiola.command"], env={}, text=True)
    assert said == f"{folder} -m hemiola_bridge start --port {port} --web-port 0 --open\n"


@pytest.fixture
def guided(hemiola, monkeypatch, daemon_port):
    """Answers the questions, and gives the exit code and what followed them."""
    steps, welcome = [], control.greet(daemon_port)._replace(web_port=1234)
    monkeypatch.setattr(control, "start", lambda options: steps.append("start") or welcome)
    monkeypatch.setattr(doctor, "examine", lambda *_, **__: steps.append("check") or 0)
    monkeypatch.setattr("webbrowser.open", lambda address: steps.append(address) or True)

    def answer(*lines):
        steps.clear()
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{line}\n" for line in lines)))
        return hemiola("install", "--guided"), steps

    return answer


def test_only_a_yes_is_consent_to_start_at_login(guided, user, platform):
    default_library(user, platform)
    path = launchers.at_login(ServeOptions()).path
    for answers, starts in [
        ((), False),
        (("",), False),
        (("what?", "Y"), True),
        ((), True),
        (("no",), False),
    ]:
        assert guided(*answers) == (0, ["start", "check", "http://127.0.0.1:1234/"])
        assert path.exists() == starts


@pytest.mark.parametrize("spell", [lambda path: f'"{path}"', lambda path: f"{shlex.quote(str(path))} ", str])
def test_a_library_that_is_not_found_can_be_dragged_in_or_done_without(guided, user, platform, capsys, spell):
    (library := user / "Zoë's Library").mkdir()
    assert guided("", "n")[0] == 0
    assert "No devices were installed" in capsys.readouterr().out
    assert guided(user / "nowhere", spell(library), "n")[0] == 0
    assert "nowhere is not a folder" in capsys.readouterr().out
    assert DRUMS.name in installed(library)
