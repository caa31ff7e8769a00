import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio, write_audio
from hemiola.resynthesis import IndexOptions, ResynthOptions, extraction, index_folder, indexing
from hemiola.sound import Sound
from tests.resynthesis.drums import RATE, hit, loop, note, played, write_kits

FROZEN = Path(__file__).parents[1] / "frozen"


@pytest.fixture
def decoded(monkeypatch):
    """The names of the files decoded since the list was last cleared."""
    names = []
    monkeypatch.setattr(extraction, "read_audio", lambda path: names.append(path.name) or read_audio(path))
    return names


@pytest.fixture
def folder(tmp_path):
    return write_kits(tmp_path / "kits", (1, 2))


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache"


def ask(cache, query):
    (path,) = cache.glob("*.sqlite")
    with closing(sqlite3.connect(path)) as database:
        return database.execute(query).fetchone()[0]


def assert_same(corpus, other):
    assert corpus.files == other.files
    assert np.array_equal(corpus.spans, other.spans)
    assert corpus.descriptors == pytest.approx(other.descriptors, abs=1e-3)


def test_an_unchanged_library_decodes_no_audio(folder, cache, decoded):
    (folder / "broken.wav").write_text("not audio")
    first = index_folder(folder, cache=cache)
    assert len(decoded) == 7
    decoded.clear()
    again = index_folder(folder, cache=cache)
    assert_same(first, again)
    assert (again.skipped, decoded) == (first.skipped, [])
    assert index_folder(folder, cache=cache, previous=first) is first


def test_files_that_moved_changed_or_vanished_are_noticed(folder, cache, tmp_path, decoded):
    before = index_folder(folder, cache=cache)
    decoded.clear()
    (folder / "kit1/kick.wav").rename(folder / "moved.wav")
    (folder / "kit1/hat.wav").unlink()
    write_audio(folder / "kit2/snare.wav", hit("snare", 5))
    os.utime(folder / "kit2/kick.wav", (0, 0))
    after = index_folder(folder, cache=cache, previous=before)
    assert decoded == ["snare.wav"]
    assert_same(after, index_folder(folder, cache=tmp_path / "fresh"))
    assert ask(cache, "SELECT count(*) FROM analyses") == ask(cache, "SELECT count(*) FROM files") == 5


def test_a_subfolder_and_a_renamed_library_reuse_the_index(folder, cache, decoded):
    index_folder(folder, cache=cache)
    decoded.clear()
    assert len(index_folder(folder / "kit1", cache=cache)) == 3
    assert len(index_folder(folder.rename(folder.with_name("kits 2")), cache=cache)) == 6
    assert decoded == []


def test_other_settings_get_their_own_units(folder, cache):
    whole = index_folder(folder, cache=cache)
    assert len(index_folder(folder, IndexOptions(corpus_units="frame"), cache=cache, previous=whole)) > 12
    assert len(index_folder(folder, cache=cache)) == 6


def test_settings_of_the_target_need_no_new_index(folder, cache):
    corpus = index_folder(folder, cache=cache)
    options = ResynthOptions(sensitivity=0.9, target_units="grid", unit_note="1/8", frame_ms=30)
    assert index_folder(folder, options, cache=cache, previous=corpus) is corpus


def test_what_cannot_be_used_is_listed_with_its_reason(folder, cache):
    (folder / "empty.wav").touch()
    (folder / "._kick.wav").write_text("a resource fork")
    (folder / "kick.wav.asd").write_text("Live's analysis")
    (folder / "pack.aif").write_bytes(b"FORM\0\0\0\x30AIFCCOMM\0\0\0\x16" + bytes(18) + b"able")
    write_audio(folder / "silence.wav", Sound(np.zeros(RATE), RATE))
    skipped = index_folder(folder, cache=cache).skipped
    assert list(skipped) == ["empty.wav", "pack.aif", "silence.wav"]
    assert all(
        word in why
        for word, why in zip(("empty", "protected Ableton", "silent"), skipped.values(), strict=True)
    )


@pytest.mark.skipif(os.name == "nt", reason="links need privileges on Windows")
def test_a_link_in_a_circle_and_a_broken_link_do_no_harm(folder, cache):
    (folder / "kit1/up").symlink_to(folder)
    (folder / "lost.wav").symlink_to(folder / "nowhere")
    corpus = index_folder(folder, cache=cache)
    assert (len(corpus), list(corpus.skipped)) == (6, ["lost.wav"])


@pytest.mark.parametrize("kind", ["onset", "beat", "grid", "whole"])
def test_a_one_shot_stays_one_unit_without_its_leading_silence(corpus_of, kind):
    clap = played([(0.5 + t, hit("hat"), 1) for t in (0, 0.04)] + [(0.57, hit("snare"), 1)], 2)
    corpus = corpus_of(IndexOptions(corpus_units=kind), clap=clap)
    assert corpus.spans == pytest.approx(np.array([[0.499, 2]]), abs=0.002)


def test_every_real_one_shot_is_one_unit(shared_data, cache):
    corpus = index_folder(shared_data / "sounds/oneshots", cache=cache)
    assert len(corpus) == len(corpus.files) > 0


def test_a_swell_with_no_attack_is_kept(corpus_of):
    assert len(corpus_of(swell=Sound(note(60, 4).mono() * np.hanning(4 * RATE) ** 2, RATE))) >= 1


def test_silent_frames_are_dropped(corpus_of):
    corpus = corpus_of(IndexOptions(corpus_units="frame", frame_ms=100), gap=played([(1, note(60), 1)], 3))
    assert 4 <= len(corpus) <= 5


def test_two_at_once_agree(folder, cache):
    with ThreadPoolExecutor(2) as pool:
        assert_same(*pool.map(lambda _: index_folder(folder, cache=cache), range(2)))
    assert ask(cache, "PRAGMA integrity_check") == "ok"


def test_cancelling_keeps_what_was_done(folder, cache, decoded, monkeypatch):
    def cancel(share, stage):
        if share > 0:
            raise KeyboardInterrupt

    monkeypatch.setattr(extraction, "_BATCH_FILES", 1)
    with pytest.raises(KeyboardInterrupt):
        index_folder(folder, cache=cache, progress=cancel)
    assert ask(cache, "SELECT count(*) FROM files") > 0


KILLED_MID_TRANSACTION = """
import sys, time
from hemiola.resynthesis import index_folder, store

class Stalling(store.sqlite3.Connection):
    def executemany(self, query, rows):
        self.execute("PRAGMA cache_size = 1")  # so that pages reach the file before the commit
        super().executemany(query, rows)
        print("writing", flush=True)
        time.sleep(60)

connect = store.sqlite3.connect
store.sqlite3.connect = lambda path, **options: connect(path, factory=Stalling, **options)
index_folder(sys.argv[1], cache=sys.argv[2])
"""


def test_a_kill_in_the_middle_of_a_write_leaves_the_index_whole(folder, cache, tmp_path, decoded):
    index_folder(folder, cache=cache)
    write_audio(folder / "long.wav", loop(("kick", "hat") * 100, step_seconds=0.1))
    size = next(cache.glob("*.sqlite")).stat().st_size
    with subprocess.Popen(
        [sys.executable, "-c", KILLED_MID_TRANSACTION, folder, cache], stdout=subprocess.PIPE
    ) as child:
        said = child.stdout.readline()
        child.kill()
    assert said.strip() == b"writing"
    assert next(cache.glob("*.sqlite")).stat().st_size > size
    decoded.clear()
    corpus = index_folder(folder, cache=cache)
    assert (decoded, ask(cache, "PRAGMA integrity_check")) == (["long.wav"], "ok")
    assert_same(corpus, index_folder(folder, cache=tmp_path / "fresh"))


def test_a_full_disk_gets_a_sentence_and_leaves_the_index_whole(folder, cache, decoded, monkeypatch):
    index_folder(folder, cache=cache)
    write_audio(folder / "long.wav", loop(("kick", "hat") * 20))
    connect = sqlite3.connect

    def cramped(*arguments, **options):
        database = connect(*arguments, **options)
        database.execute("PRAGMA max_page_count = 1")  # no growth: SQLite's own disk-full error
        return database

    with monkeypatch.context() as patch, pytest.raises(HemiolaError, match="disk is full"):
        patch.setattr(sqlite3, "connect", cramped)
        index_folder(folder, cache=cache)
    decoded.clear()
    assert len(index_folder(folder, cache=cache)) == 46
    assert (decoded, ask(cache, "PRAGMA integrity_check")) == (["long.wav"], "ok")


def test_a_damaged_index_is_made_again(folder, cache):
    before = index_folder(folder, cache=cache)
    next(cache.glob("*.sqlite")).write_bytes(b"rubbish" * 1000)
    assert_same(index_folder(folder, cache=cache), before)


def test_too_many_units_are_refused(folder, cache, monkeypatch):
    monkeypatch.setattr(indexing, "MAX_UNITS", 5)
    for _ in range(2):  # the second time, all of them are in the index already
        with pytest.raises(HemiolaError, match="over 5 units"):
            index_folder(folder, cache=cache)


def test_the_frozen_index_is_read_and_agrees_with_todays_analysis(cache, tmp_path, decoded):
    """If the analysis has changed on purpose, raise the index's version and freeze a new one."""
    shutil.copytree(FROZEN / "sample-index", cache)
    frozen = index_folder(FROZEN / "hits", cache=cache)
    assert decoded == []
    fresh = index_folder(FROZEN / "hits", cache=tmp_path / "fresh")
    assert frozen.spans == pytest.approx(fresh.spans, abs=0.001)
    assert frozen.points() == pytest.approx(fresh.points(), abs=0.01)
