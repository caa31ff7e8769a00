"""A recipe, its render and an index, all made by release 1b86ca5. Their paths are put under /Users/me."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from hemiola.files.audio import read_audio
from hemiola.resynthesis import extraction, index_folder, read_recipe, render, write_recipe
from hemiola.resynthesis.scanning import scan

FROZEN = Path(__file__).parents[1] / "frozen" / "resynth-1b86ca5"


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(FROZEN, tmp_path.resolve() / "me"))


def sounds_as_it_did(recipe):
    return render(recipe).samples == pytest.approx(read_audio(FROZEN / "rendered.flac").samples, abs=1e-6)


def test_a_recipe_sounds_the_same_and_again_once_it_is_saved(stored):
    path = stored / "recipe.json"
    path.write_text(path.read_text().replace("/Users/me", stored.as_posix()), encoding="utf-8")
    assert sounds_as_it_did(read_recipe(path))
    write_recipe(path, read_recipe(path))
    assert sounds_as_it_did(read_recipe(path))


def test_a_recipe_without_digests_finds_samples_that_moved_with_it(stored):
    assert sounds_as_it_did(read_recipe(stored / "recipe.json"))


def test_a_recipe_without_digests_takes_them_from_the_index(stored, tmp_path):
    (stored / "Samples" / "kit").rename(renamed := tmp_path / "renamed")
    for number, path in enumerate(sorted(renamed.iterdir())):
        path.rename(path.with_stem(str(number)))
    users = Path("/Users").resolve().as_posix()  # as this system would have stored it
    with closing(sqlite3.connect(*stored.glob("*.sqlite"))) as database, database:
        database.execute("UPDATE files SET path = CAST(replace(path, '/Users', ?) AS BLOB)", (users,))
    assert sounds_as_it_did(read_recipe(stored / "recipe.json", folders=[renamed], cache=stored))


def test_an_index_is_kept_but_for_what_was_misread(stored, monkeypatch):
    folder, (index,) = stored / "Samples" / "kit", stored.glob("*.sqlite")
    with closing(sqlite3.connect(index)) as database, database:  # as if nothing had been copied
        for name, stamp in scan(folder, lambda *_: None).stamps.items():
            values = (folder / name).as_posix().encode(), stamp, f"/Users/me/Samples/kit/{name}".encode()
            assert database.execute("UPDATE files SET path = ?, stamp = ? WHERE path = ?", values).rowcount
    decoded = []
    monkeypatch.setattr(extraction, "read_audio", lambda path: decoded.append(path.name) or read_audio(path))
    for _ in range(2):
        corpus = index_folder(folder, cache=stored)
        assert sorted(decoded) == ["cut.mp3", "memo.m4a"]
    assert not corpus.skipped
    assert corpus.spans[corpus.find("cut.mp3")].max() > 1.6  # the release heard only its first hit
