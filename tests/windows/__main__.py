"""Runs Hemiola on Windows' own Python, under Wine.

./run windows             the demo, the whole suite and the installers
./run windows short       the tests of what Windows does differently, which wait for no compiler
./run windows ARGUMENTS   pytest with these
"""

import shutil
import sys

from tests.windows import wine

VENV = wine.PROFILE / "venv"
PYTHON, HEMIOLA = VENV / "Scripts" / "python.exe", VENV / "Scripts" / "hemiola.exe"
SHORT = (
    "tests/product/test_on_other_systems.py",
    "tests/setup/test_install.py",
    "tests/setup/test_start_and_stop.py",
)


def install():
    wine.run("uv", "venv", "--allow-existing", VENV, quiet=True)
    packages = ("--constraints", "constraints.txt", "--editable", ".[test]")
    wine.run("uv", "pip", "install", "--exact", "--python", PYTHON, *packages, quiet=True)


def demo():
    shutil.rmtree(results := wine.PROFILE / "Desktop" / "demo", ignore_errors=True)
    wine.run(HEMIOLA, "demo", results)


def without_the_runtime():
    """Only from outside can Wine be told to withhold a library."""
    words = ("fold", r"samples\strike.flac", "-o", wine.PROFILE / "Desktop" / "folded.wav", "--force")
    done = wine.run(HEMIOLA, *words, quiet=True, check=False, withheld="msvcp140")
    if done.returncode != 1 or "Visual C++ Redistributable" not in done.stdout or "Traceback" in done.stdout:
        raise SystemExit(f"Without MSVCP140.dll, the command said:\n{done.stdout}")


def main(words):
    wine.set_up()
    try:
        install()
        if words in ([], ["short"]):
            without_the_runtime()
        if not words:
            demo()
        chosen = SHORT if words == ["short"] else words
        testing = wine.run(PYTHON, "-m", "pytest", "-q", *chosen, check=False, HEMIOLA_TEST_INSTALLERS="1")
        return testing.returncode
    finally:
        wine.shut_down()


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
