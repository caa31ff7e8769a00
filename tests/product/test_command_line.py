"""What every command has in common."""

import shutil
import subprocess
import sys

import pytest

from hemiola.files.audio import read_audio
from hemiola.files.midi import read_midi
from hemiola_bridge.cli import main

HEAVY = ("numpy", "numba", "scipy", "sklearn", "essentia", "matplotlib", "verovio", "aiohttp", "deap", "mido")
# Each command's words, the sample that it reads as IN, and an option out of range.
COMMANDS = {
    "drums": ("drums IN -o out --count 1", "groove.mid", "--variation 2"),
    "transcribe": ("transcribe IN -o out.mid", "piano.mid", "--strength 2"),
    "slice": ("slice IN", "loops/house.flac", "--sensitivity 2"),
    "resynth": ("resynth IN --corpus KIT -o out.wav", "loops/house.flac", "--variety 2"),
    "fold": ("fold IN -o out.wav", "strike.flac", "--load -5"),
    "modal fit": ("modal fit IN -o out.json", "strike.flac", "--modes 0"),
    "adapt": ("adapt IN --preset bow-delay -o out.wav", "strike.flac", "--tempo 0"),
}
each_command = pytest.mark.parametrize(("line", "sample", "bad_option"), COMMANDS.values(), ids=COMMANDS)


@pytest.fixture
def run(tmp_path, monkeypatch, samples, capsys):
    monkeypatch.chdir(tmp_path)

    def run_line(line, source):
        places = {"IN": str(source), "KIT": str(samples / "kits/toy")}
        return main([places.get(word, word) for word in line.split()]), capsys.readouterr().err.splitlines()

    return run_line


def loaded_by(code):
    listing = f"import sys\ntry:\n {code}\nfinally:\n print(*sys.modules, file=sys.stderr)"
    return set(
        subprocess.run(
            [sys.executable, "-c", listing], capture_output=True, text=True, check=True
        ).stderr.split()
    )


def test_help_imports_no_heavy_package():
    loaded = loaded_by("from hemiola_bridge.cli import main; main(['--help'])")
    assert "hemiola_bridge.cli" in loaded
    assert not loaded & set(HEAVY)


def test_the_table_of_services_leaves_heavy_packages_to_the_workers():
    assert not loaded_by("import hemiola_bridge.services") & set(HEAVY)


def test_bad_usage_exits_with_2():
    with pytest.raises(SystemExit, match="2"):
        main(["drums"])


@each_command
@pytest.mark.parametrize("contents", [None, b"", b"not music at all"], ids=["missing", "empty", "wrong type"])
def test_a_bad_file_is_named_in_one_sentence_and_nothing_is_written(
    run, tmp_path, line, sample, bad_option, contents
):
    source = tmp_path / f"Ó bad.{sample.split('.')[1]}"
    if contents is not None:
        source.write_bytes(contents)
    code, (sentence,) = run(line, source)
    assert code == 1
    assert source.name in sentence
    assert set(tmp_path.iterdir()) <= {source}


@each_command
def test_an_option_out_of_range_is_named(run, tmp_path, samples, line, sample, bad_option):
    code, (sentence,) = run(f"{line} {bad_option}", samples / sample)
    assert code == 1
    assert bad_option.split()[0].removeprefix("--") in sentence
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "slice"])
def test_an_earlier_result_is_replaced_only_on_request(run, samples, name):
    line, sample, _ = COMMANDS[name]
    assert run(line, samples / sample)[0] == 0
    code, (sentence,) = run(line, samples / sample)
    assert (code, "--force" in sentence) == (1, True)
    assert run(f"{line} --force", samples / sample)[0] == 0


@pytest.mark.parametrize("name", [name for name in COMMANDS if "-o out." in COMMANDS[name][0]])
def test_an_output_never_destroys_the_input(run, samples, tmp_path, name):
    line, sample, _ = COMMANDS[name]
    source = tmp_path / line.split()[-1]
    shutil.copy(samples / sample, source)
    assert run(f"{line} --force", source)[0] == 1
    assert source.read_bytes() == (samples / sample).read_bytes()


def test_the_first_run_says_that_it_is_compiling_and_the_second_does_not(tmp_path):
    (tmp_path / "hemiola_trial.py").write_text(
        "import logging; from hemiola.compiled import kernel\n"
        "logging.basicConfig(level='INFO')\n"
        "@kernel\ndef one(): return 1\none()"
    )
    command = [sys.executable, "-c", "import hemiola_trial"]
    said = [
        subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
        for _ in range(2)
    ]
    assert ["Compiling" in each for each in said] == [True, False]


def test_the_demo_writes_a_result_from_each_core_service(tmp_path, samples):
    assert main(["demo", str(tmp_path)]) == 0
    groove = read_midi(samples / "groove.mid")
    assert len({groove.notes, *(read_midi(path).notes for path in tmp_path.glob("drums-*.mid"))}) == 5
    score = read_midi(tmp_path / "transcribe-1.mid")
    assert (len(score.notes), score.metre) == (len(read_midi(samples / "piano.mid").notes), (3, 4))
    assert read_audio(tmp_path / "resynth-1.wav").frames == read_audio(samples / "loops/break.flac").frames
