import plistlib
from pathlib import Path

import pytest

from hemiola_bridge.cli import main
from hemiola_bridge.core import home
from hemiola_bridge.setup import login
from tests.bridge.rig import free_port, loopback_socket


@pytest.fixture(autouse=True)
def user(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE", "APPDATA", "HEMIOLA_HOME"):
        monkeypatch.setenv(variable, str(tmp_path))
    return tmp_path


def installed(library):
    return sorted(path.name for path in library.rglob("*.amxd"))


def test_install_and_uninstall_remember_the_library_and_spare_the_users_presets(user):
    library = user / "My Library"
    assert main(["install", "--library", str(library)]) == 0
    assert installed(library) == installed(home.devices_folder())
    drums = library / "Presets/MIDI Effects/Max MIDI Effect/Hemiola/Hemiola Drums.amxd"
    assert drums.read_bytes() == (home.devices_folder() / drums.name).read_bytes()
    (preset := drums.with_name("Mine.adv")).write_text("mine")
    assert main(["uninstall"]) == 0
    assert installed(library) == []
    assert preset.exists()


@pytest.mark.parametrize(("platform", "parent"), [("darwin", "Music"), ("win32", "Documents")])
def test_the_default_library_is_found_or_asked_for(user, monkeypatch, capsys, platform, parent):
    monkeypatch.setattr("hemiola_bridge.setup.live_library.PLATFORM", platform)
    monkeypatch.setattr("platformdirs.user_documents_path", lambda: user / "Documents")
    assert main(["install"]) == 1
    assert "--library" in capsys.readouterr().err
    (library := user / parent / "Ableton" / "User Library").mkdir(parents=True)
    assert main(["install"]) == 0
    assert "Hemiola Resynth.amxd" in installed(library)


@pytest.mark.parametrize("platform", ["darwin", "win32"])
def test_starting_at_login_is_opt_in_and_undone(user, monkeypatch, platform):
    monkeypatch.setattr(login, "PLATFORM", platform)
    arguments = ["install", "--library", str(user / "library")]
    main(arguments)
    assert not login.entry().path.exists()
    main([*arguments, "--at-login"])
    assert login.entry().path.is_relative_to(user)
    assert login.entry().path.exists()
    main(["uninstall"])
    assert not login.entry().path.exists()


def test_an_awkward_interpreter_path_stays_text_at_login(monkeypatch):
    python = "/Ó <b> & 100%/python"
    monkeypatch.setattr("sys.executable", python)
    monkeypatch.setattr(login, "PLATFORM", "darwin")
    assert plistlib.loads(login.entry().contents)["ProgramArguments"] == [
        python,
        "-m",
        "hemiola_bridge",
        "serve",
    ]
    monkeypatch.setattr(login, "PLATFORM", "win32")
    assert '/min "/Ó <b> & 100%%/python" -m hemiola_bridge serve' in login.entry().contents.decode()


def doctor(capsys, port, library):
    code = main(["doctor", "--port", str(port), "--library", str(library)])
    return code, capsys.readouterr().out


def test_the_doctor_names_each_fault_with_its_cure(user, capsys, daemon_port):
    code, report = doctor(capsys, free_port(), user)
    assert code == 1
    assert "Start it with: hemiola serve" in report
    assert "Run: hemiola install" in report
    with loopback_socket() as squatter:
        assert "is taken but Hemiola does not answer" in doctor(capsys, squatter.getsockname()[1], user)[1]
    main(["install", "--library", str(user)])
    code, report = doctor(capsys, daemon_port, user)
    assert (code, "FIX" in report) == (0, False)
    next(Path(user).rglob("Hemiola Drums.amxd")).write_bytes(b"older")
    assert "out of date" in doctor(capsys, daemon_port, user)[1]
