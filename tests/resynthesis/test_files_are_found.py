import json
import shutil
import unicodedata

import numpy as np
import pytest

from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio, write_audio
from hemiola.resynthesis import ResynthOptions, index_folder, read_recipe, rebuild, render, write_recipe
from hemiola_bridge.cli import main
from tests.resynthesis.drums import hit, loop, write_kits


@pytest.fixture
def project(tmp_path):
    """A project with its own samples and target, and how its recipe sounds."""
    folder = tmp_path / "old" / "project"
    write_audio(target := folder / "loop.wav", loop())
    corpus = index_folder(write_kits(folder / "kits", (1, 2)), cache=tmp_path / "cache")
    (recipe,) = rebuild(read_audio(target), corpus, ResynthOptions(mix=0.5), source=target)
    write_recipe(folder / "reports" / "a.json", recipe)
    return folder, render(recipe).samples


def scrambled(kits, destination):
    destination.mkdir(parents=True)
    for number, path in enumerate(sorted(kits.rglob("*.wav"))):
        path.rename(destination / f"{number}.wav")
    return destination


def test_a_project_that_moves_as_a_whole(project, tmp_path):
    folder, sound = project
    moved = folder.rename(tmp_path / "elsewhere")
    assert np.array_equal(render(read_recipe(moved / "reports" / "a.json")).samples, sound)


def test_a_project_from_windows(project):
    folder, sound = project
    path = folder / "reports" / "a.json"
    text = path.read_text().replace(json.dumps(str(folder))[1:-1], "D:/Music/project")
    path.write_text(text.replace("/", "\\\\"))
    assert np.array_equal(render(read_recipe(path)).samples, sound)


def test_renamed_samples_are_found_by_digest_and_a_namesake_is_not_taken(project, tmp_path):
    folder, sound = project
    library, report = scrambled(folder / "kits", tmp_path / "new" / "library"), folder / "reports" / "a.json"
    for kit in (1, 2):
        write_audio(folder / "kits" / f"kit{kit}" / "kick.wav", hit("hat", 5))
    assert np.array_equal(render(read_recipe(report, folders=[library])).samples, sound)
    index_folder(library, cache=tmp_path / "cache")
    assert np.array_equal(render(read_recipe(report, cache=tmp_path / "cache")).samples, sound)


def test_the_command_says_what_to_do_and_then_finds_them(project, tmp_path, capsys):
    folder, sound = project
    library = scrambled(folder / "kits", tmp_path / "new" / "library")
    words = ["resynth", str(folder / "reports" / "a.json"), "-o", str(tmp_path / "out.wav")]
    assert main(words) == 1
    assert "give their folder with --corpus" in capsys.readouterr().err
    assert main([*words, "--corpus", str(library)]) == 0
    assert read_audio(tmp_path / "out.wav").samples == pytest.approx(sound, abs=1e-6)


def test_a_damaged_list_of_files_is_named(project):
    path = project[0] / "reports" / "a.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"files": {"a.wav": {"digest": "zz"}}}))
    with pytest.raises(HemiolaError, match="list of files is damaged"):
        read_recipe(path)


@pytest.mark.parametrize(("stored", "typed"), [("NFD", "NFC"), ("NFC", "NFD")])
def test_a_name_matches_however_its_accents_are_stored(corpus_of, stored, typed):
    corpus = corpus_of(**{unicodedata.normalize(stored, "Café/ドラム"): hit("kick"), "hat": hit("hat")})
    for name in ("CAFÉ", "ドラム.wav@0", f"{corpus.folder}/Café/ドラム.wav"):
        assert list(corpus.find(unicodedata.normalize(typed, name))) == [0]


def test_bins_and_system_folders_are_left_out_and_closed_formats_are_listed(tmp_path):
    disk = tmp_path / "disk"
    write_audio(disk / "Foley" / "Windows" / "pane.wav", hit("hat"))
    for name in (
        "$RECYCLE.BIN/S-1",
        "System Volume Information",
        "Pack/__MACOSX",
        ".Trashes",
        "Windows/System32",
    ):
        shutil.copytree(disk / "Foley", disk / name)
    for name in ("break.rx2", "idea.alc"):
        (disk / name).write_bytes(name.encode() * 9)
    corpus = index_folder(disk, cache=tmp_path / "cache")
    assert corpus.files == ("Foley/Windows/pane.wav",)
    assert [reason[:14] for reason in corpus.skipped.values()] == ["is a REX loop,", "is a Live Clip"]
