"""The files to double-click. This computer's pair runs: the .cmd on Windows, and the .command elsewhere."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hemiola_bridge.setup import control

ROOT = Path(__file__).parents[2]
WINDOWS = os.name == "nt"
# Notes its words, and fails at those that $FAILING matches.
STAND_IN = """#!/bin/sh
echo "${0##*/} $*" >> "$HOME/calls"
case "$*" in $FAILING) exit 1 ;; "tool dir --bin") echo "$HOME/path" ;; esac
"""
# Stands in for the download of uv's own installer.
CURL = """#!/bin/sh
[ -z "$OFFLINE" ] || exit 6
echo 'mkdir -p "$UV_UNMANAGED_INSTALL" && cp "$HOME/path/hemiola" "$UV_UNMANAGED_INSTALL/uv"'
"""

posix = pytest.mark.skipif(WINDOWS, reason="needs a POSIX shell")


def double_click(verb, *words, environment, typed="", root=ROOT):
    script = root / "installers" / (f"{verb} on Windows.cmd" if WINDOWS else f"{verb} on macOS.command")
    done = subprocess.run(
        [*["cmd", "/c", "call"] * WINDOWS, script, *map(str, words)],
        input=typed.encode(),
        env=environment,
        cwd=Path(sys.prefix).anchor,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    return done.returncode, done.stdout.decode(errors="replace")


@pytest.fixture
def with_stand_ins(tmp_path):
    (path := tmp_path / "path").mkdir()
    for tool in ("sh", "dirname", "mkdir", "cp", "rm"):
        (path / tool).symlink_to(shutil.which(tool))
    for name, text in (("hemiola", STAND_IN), ("curl", CURL)):
        (path / name).write_text(text)
        (path / name).chmod(0o755)

    def run(verb, **variables):
        (calls := tmp_path / "calls").write_text("")
        code, said = double_click(verb, environment={"HOME": str(tmp_path), "PATH": str(path)} | variables)
        return code, said, calls.read_text()

    return run


@posix
def test_uv_is_fetched_once_and_goes_with_hemiola(with_stand_ins, tmp_path):
    code, said, calls = with_stand_ins("Install", OFFLINE="1")
    assert (code, "check your internet connection" in said, calls) == (1, True, "")
    code, said, calls = with_stand_ins("Install")
    assert (code, "Fetching uv" in said) == (0, True)
    assert calls.index("hemiola stop") < calls.index("tool install") < calls.index("hemiola install --guided")
    assert "Fetching uv" not in with_stand_ins("Install")[1]
    code, _, calls = with_stand_ins("Uninstall")
    assert (code, calls.splitlines()[-2:]) == (0, ["hemiola uninstall", "uv tool uninstall hemiola"])
    assert not (tmp_path / "Library/Application Support/Hemiola/uv").exists()


@posix
def test_a_step_that_fails_ends_it(with_stand_ins):
    code, said, calls = with_stand_ins("Install", FAILING="*stop")
    assert (code, "Nothing was changed" in said, "tool install" in calls) == (1, True, False)
    code, said, calls = with_stand_ins("Install", FAILING="tool install*")
    assert (code, "not complete" in said, "--guided" in calls) == (1, True, False)
    code, said, calls = with_stand_ins("Uninstall", FAILING="uninstall")
    assert (code, "not removed" in said, "tool uninstall" in calls) == (1, True, False)


def test_an_installer_on_its_own_says_that_the_rest_is_missing(tmp_path):
    shutil.copytree(ROOT / "installers", tmp_path / "installers")
    code, said = double_click("Install", environment=os.environ, root=tmp_path)
    assert (code, "The rest of the download" in said) == (1, True)


def test_batch_files_have_the_line_ends_and_letters_that_cmd_reads_everywhere():
    first, second = (path.read_bytes() for path in (ROOT / "installers").glob("*.cmd"))
    assert (first + second).isascii() and b"\n" not in (first + second).replace(b"\r\n", b"")


@pytest.mark.skipif(
    not os.environ.get("HEMIOLA_TEST_INSTALLERS"), reason="takes minutes (set HEMIOLA_TEST_INSTALLERS=1)"
)
def test_install_upgrade_and_uninstall_with_the_real_uv(tmp_path, port):
    user = tmp_path / ("Zoë (1) & Co" if WINDOWS else "Zoë (100%) & Co")  # Wine's cmd expands % twice
    (library := user / "User Library").mkdir(parents=True)
    (saved := user / "Hemiola" / "data" / "presets" / "mine.toml").parent.mkdir(parents=True)
    saved.write_text("mine")
    folders = {"HOME": "", "APPDATA": "Roaming", "LOCALAPPDATA": "Local", "HEMIOLA_HOME": "Hemiola"}
    folders |= {"UV_TOOL_DIR": "tools", "UV_TOOL_BIN_DIR": "bin", "USERPROFILE": ""}
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {
        **{name: str(user / folder) for name, folder in folders.items()},
        "PATH": os.pathsep.join([str(user / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]]),
        "UV_CACHE_DIR": subprocess.check_output([sys.executable, "-m", "uv", "cache", "dir"])
        .decode()
        .strip(),
        "UV_PYTHON": sys._base_executable,
        "UV_PYTHON_PREFERENCE": "system",
        "PYTHONIOENCODING": "utf-8",
        "BROWSER": "cmd /c " * WINDOWS + "echo opening %s",
    }

    def run(verb, typed=""):
        code, said = double_click(verb, "--port", port, environment=environment, typed=typed)
        print(said)
        assert code == 0
        return said

    said = run("Install", typed=f'"{library}"\ny\n')
    first = control.greet(port)
    assert "% Compiling" in said and "ok   Engraving" in said and "FIX" not in said
    assert f"opening http://127.0.0.1:{first.web_port}/" in said
    assert "Compiling" not in (user / "Hemiola" / "logs" / "daemon.log").read_text(encoding="utf-8")
    devices = list(library.rglob("*.amxd"))
    devices[0].write_bytes(b"older")

    assert "Hemiola has stopped." in run("Install")
    assert control.greet(port).run_id != first.run_id
    assert devices[0].read_bytes() != b"older"

    starters = list((user / "Roaming").rglob("Hemiola.cmd"))
    assert len(starters) == 2 * WINDOWS
    for starter in starters:  # at login and from the Start menu, neither of which has our variables
        control.stop(port)
        bare = {name: value for name, value in environment.items() if name != "HEMIOLA_HOME"}
        subprocess.run(["cmd", "/c", starter.name], cwd=starter.parent, env=bare, input=b"", check=True)
        assert control.greet(port, 120)
    log = (user / "Hemiola" / "logs" / "daemon.log").read_text(encoding="utf-8")
    assert log.count("starts on port") == 2 + len(starters)

    run("Uninstall")
    assert control.is_free(port)
    assert not any(path.exists() for path in (*devices, *starters, user / "tools" / "hemiola"))
    assert saved.read_text() == "mine"
