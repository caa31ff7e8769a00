"""Every package installs from a wheel, on each system and Python that the README names."""

import os
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
NAMED = "Windows 10 or later, macOS 12 or later, or macOS 11 on an Intel Mac"
PYTHONS = ("3.11", "3.12", "3.13")
KERNELS = {11: 20, 12: 21, 13: 22, 14: 23, 15: 24, 26: 25}  # of each macOS
MACS = [(chip, macos) for chip in ("x86_64", "arm64") for macos in KERNELS if (chip, macos) != ("arm64", 11)]
SYSTEMS = [("windows", 10), ("linux", 0), *MACS]
TOO_OLD = ("arm64", 11, PYTHONS[-1])

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the answer is the same on any computer")


def described(kind, release):
    """uv's name for a system, and the values of its markers."""
    if kind == "windows":
        return "x86_64-pc-windows-msvc", {"sys_platform": "win32", "platform_machine": "AMD64"}
    if kind == "linux":
        return "x86_64-manylinux_2_28", {"sys_platform": "linux", "platform_machine": "x86_64"}
    kernel = f"Darwin Kernel Version {KERNELS[release]}.6.0: Mon Jul 22 20:24:21 PDT 2024"
    markers = {"sys_platform": "darwin", "platform_machine": kind, "platform_version": kernel}
    return f"{kind.replace('arm64', 'aarch64')}-apple-darwin", markers


def applying(lines, markers):
    """uv knows no kernel version for another system, so the markers are judged here."""
    wanted = [Requirement(line) for line in lines if not line.startswith("#")]
    return [
        f"{each.name}{each.specifier}" for each in wanted if not each.marker or each.marker.evaluate(markers)
    ]


def resolve(kind, release, python, folder):
    """uv's outcome, and the pins that apply."""
    platform, markers = described(kind, release)
    markers = {"platform_version": "", "python_version": python} | markers
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = applying((ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines(), markers)
    (folder / "pins.txt").write_text("\n".join(pins))
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", "--no-header", "--no-annotate"]
    command += ["--only-binary", ":all:", "--constraints", "pins.txt", "--python", sys.executable]
    command += ["--python-platform", platform, "--python-version", python]
    done = subprocess.run(
        command,
        input="\n".join(applying(project["dependencies"], markers)),
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": f"{release}.0"},
        cwd=folder,
        capture_output=True,
        text=True,
    )
    return done, pins


@pytest.fixture(scope="module")
def resolved(tmp_path_factory):
    """Outcomes by system and Python. They are sought side by side, since each mostly waits for the index."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--no-cache", "--python", sys.executable]
    if subprocess.run(command, input=b"six", capture_output=True).returncode and not os.environ.get("CI"):
        pytest.skip("the package index cannot be reached")
    cases = [(*system, python) for system in SYSTEMS for python in PYTHONS] + [TOO_OLD]
    with ThreadPoolExecutor(4) as pool:
        return {case: pool.submit(resolve, *case, tmp_path_factory.mktemp("pins")) for case in cases}


def test_the_readme_names_these_systems():
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    assert NAMED in readme
    assert f"Python {PYTHONS[0]} to {PYTHONS[-1]}" in readme


@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.parametrize(("kind", "release"), SYSTEMS)
def test_each_package_is_pinned_to_a_version_with_a_wheel(resolved, kind, release, python):
    done, pins = resolved[kind, release, python].result()
    assert done.returncode == 0, done.stderr
    assert set(done.stdout.split()) <= set(pins)
    assert ("essentia" in done.stdout) == (kind == "linux" or (kind == "arm64" and release >= 15))


def test_the_system_before_the_oldest_lacks_a_wheel(resolved):
    assert "wheel" in resolved[TOO_OLD].result()[0].stderr
