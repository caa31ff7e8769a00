"""`./run`, with stand-ins for the Pythons that it may find."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# Judges ./run's own condition with a version of its own, makes a venv of itself, and installs nothing.
PYTHON = """#!/bin/sh
[ "${{0##*/}}" != py ] || {{ [ "$1" = -3.{minor} ] || exit 103; shift; }}
case "$1 $2" in
    -c*) exec {real} -c "import sys; sys.version_info = (3, {minor}, 0); $2" ;;
    "-m venv") mkdir -p "$3/{place}" && cp "$0" "$3/{place}/{name}" ;;
    "-m pip" | "-m compileall") [ ! -e fail ] ;;
    *) echo 3.{minor} "$@" ;;
esac
"""

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")


@pytest.fixture
def run(tmp_path):
    for name in ("run", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    (path := tmp_path / "path").mkdir()
    for tool in ("dirname", "cat", "cksum", "rm", "mkdir", "cp"):
        (path / tool).symlink_to(shutil.which(tool))

    def run_with(**minors):
        for command, minor in minors.items():
            place, name = ("Scripts", "python.exe") if command == "py" else ("bin", "python")
            program = path / command.replace("_", ".")
            program.write_text(PYTHON.format(minor=minor, place=place, name=name, real=f'"{sys.executable}"'))
            program.chmod(0o755)
        return subprocess.run(
            [tmp_path / "run", "doctor"], env={"PATH": str(path)}, capture_output=True, text=True
        )

    return run_with


@pytest.mark.parametrize(
    ("found", "taken"),
    [
        ({"python3": 14, "python3_12": 12}, 12),
        ({"python3": 9, "python": 11}, 11),
        ({"python": 15, "py": 12}, 12),
    ],
)
def test_it_takes_a_python_that_is_neither_too_old_nor_too_new(run, found, taken):
    assert run(**found).stdout == f"3.{taken} -m hemiola_bridge doctor\n"


def test_without_one_it_says_which_it_needs(run, tmp_path):
    done = run(python3=14)
    assert (done.returncode, "3.11, 3.12 or 3.13" in done.stderr) == (1, True)
    assert not (tmp_path / ".venv").exists()


def test_a_venv_that_failed_or_broke_is_not_kept_and_a_good_one_is(run, tmp_path):
    (tmp_path / "fail").touch()
    assert run(python3=13).returncode == 1
    assert not (tmp_path / ".venv").exists()
    (tmp_path / "fail").unlink()
    (tmp_path / ".venv" / "bin").mkdir(parents=True)
    (tmp_path / ".venv" / "bin" / "python").symlink_to("a Python that was uninstalled")
    assert run().returncode == 0
    (tmp_path / "fail").touch()
    (tmp_path / "constraints.txt").write_text("changed")
    assert run().returncode == 1
    assert (tmp_path / ".venv" / "bin" / "python").exists()
