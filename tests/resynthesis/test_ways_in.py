"""The commands and services, on ordinary and awkward files, with and without essentia."""

import json
import pickle
import shutil
import sys

import numpy as np
import pytest

from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio, write_audio
from hemiola.resynthesis import (
    IndexOptions,
    Recipe,
    ResynthOptions,
    SliceOptions,
    index_folder,
    read_recipe,
    rebuild,
    render,
    slice_seconds,
)
from hemiola_bridge.cli import main
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.core.service import Request
from hemiola_bridge.services.resynth.service import INDEX, RESYNTH
from tests.bridge.rig import run_here
from tests.resynthesis.drums import PATTERN, kinds, loop, note

FROM_ESSENTIA = [
    {"cepstrum": "bfcc"},
    {"cepstrum": "gfcc"},
    {"extractor": "essentia"},
    {"detector": "onset-rate"},
    {"detector": "superflux"},
]


@pytest.fixture
def target(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_audio(tmp_path / "loop.wav", loop())
    return tmp_path / "loop.wav"


def hemiola(*words):
    return main([str(word) for word in words])


def test_slice_prints_one_time_a_line(target, capsys):
    assert hemiola("slice", target) == 0
    assert list(map(float, capsys.readouterr().out.splitlines())) == pytest.approx(
        np.arange(8) / 4, abs=0.004
    )


def test_the_report_names_times_and_sources_and_renders_the_same_file(target, kits, tmp_path):
    flags = "--count", 2, "--mix", 0.7, "--export"
    assert hemiola("resynth", "loop.wav", "--corpus", kits, "-o", "a.wav", "--report", "a.json", *flags) == 0
    steps = json.loads((tmp_path / "a.json").read_text())["steps"]
    assert [step["time"] for step in steps] == pytest.approx(np.arange(8) / 4, abs=0.004)
    assert all(step["source"].endswith(f"{kind}.wav") for step, kind in zip(steps, PATTERN, strict=True))
    assert (tmp_path / "a-2 slices/clip.mid").exists()
    assert (
        hemiola("resynth", "a-2.json", "-o", "again.wav")
        == hemiola("resynth", "a.json", "-o", "dry.wav", "--mix", 0)
        == 0
    )
    assert (
        (tmp_path / "again.wav").read_bytes()
        == (tmp_path / "a-2.wav").read_bytes()
        != (tmp_path / "a.wav").read_bytes()
    )
    assert np.array_equal(read_audio("dry.wav").mono(), read_audio(target).mono())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("missing.wav --corpus kits -o out.wav", "missing.wav does not exist"),
        ("loop.wav --corpus nowhere -o out.wav", "nowhere does not exist"),
        ("loop.wav --corpus loop.wav -o out.wav", "is a file"),
        ("loop.wav --corpus kits -o out.mp3", "must end in .wav"),
        ("loop.wav --corpus kits -o out.wav --variety 2", "variety must be a number from 0 to 1"),
        ("loop.wav --corpus kits -o loop.wav --force", "also an input"),
        ("loop.wav --corpus kits -o kits/kit4/hat.wav --force --pin 1=kit4/hat.wav", "also an input"),
        ("old.json -o out.wav --seed 2", "already chosen"),
    ],
)
def test_bad_input_gets_one_sentence_and_changes_nothing(target, kits, tmp_path, capsys, words, cause):
    shutil.copytree(kits, "kits")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert hemiola("resynth", *words.split()) == 1
    (line,) = (line for line in capsys.readouterr().err.splitlines() if "%" not in line)
    assert cause in line
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_the_service_gives_loops_then_recipes(target, kits):
    options = ResynthOptions(count=3, grid="1/4", export=True)
    reply = run_here(
        RESYNTH, Request(options, audio=AudioSource(target), paths={"corpus": kits}, tempo_bpm=90)
    )
    assert pickle.loads(pickle.dumps(reply)) == reply
    for path, data, clip in zip(reply.files[:3], reply.detail["recipes"], reply.clips, strict=True):
        recipe = Recipe.from_data(json.loads(json.dumps(data)))
        assert recipe == read_recipe(path.with_suffix(".json"))
        assert read_audio(path).samples == pytest.approx(render(recipe).samples, abs=1e-6)
        assert sorted({round(n.start_beats, 6) for n in clip.notes}) == [0, 1, 2]


def test_a_recipe_of_a_region_blends_in_that_region(target, kits):
    request = Request(ResynthOptions(mix=0.5), audio=AudioSource(target, (0.5, 1.5)), paths={"corpus": kits})
    loop_file, recipe_file = run_here(RESYNTH, request).files
    assert np.abs(read_audio(loop_file).samples - render(read_recipe(recipe_file)).samples).max() < 1e-6


def test_a_kept_corpus_survives_a_deleted_sample(target, kits, tmp_path, monkeypatch):
    monkeypatch.setattr("hemiola_bridge.services.resynth.corpus._MANY_FILES", 5)
    paths = {"corpus": shutil.copytree(kits, tmp_path / "kits")}
    assert run_here(INDEX, Request(IndexOptions(), paths=paths)).summary == "12 sounds in 12 files"
    request = Request(ResynthOptions(), audio=AudioSource(target), paths=paths)
    Recipe.from_data(run_here(RESYNTH, request).detail["recipes"][0]).steps[0].unit.source.unlink()
    assert run_here(RESYNTH, request).facts["units"] == (11,)


@pytest.mark.parametrize("changes", [{"cepstrum": "mfcc"}, *FROM_ESSENTIA], ids=str)
def test_every_analysis_rebuilds_a_loop_whatever_ran_before(kits, tmp_path, changes):
    if changes in FROM_ESSENTIA:
        pytest.importorskip("essentia")
    options = ResynthOptions(**changes)
    corpus = index_folder(kits, options, cache=tmp_path)
    first, _, again = (
        rebuild(sound.resampled(48_000), corpus, options) for sound in (loop(), note(60), loop())
    )
    assert first == again
    assert kinds(first[0]) == PATTERN


def test_essentia_agrees_on_pitch_classes_and_beats(corpus_of):
    pytest.importorskip("essentia")
    from hemiola.analysis.descriptors import COLUMNS

    options = IndexOptions(extractor="essentia", detector="onset-rate", corpus_units="beat")
    corpus = corpus_of(options, a=note(62), b=loop(PATTERN * 4))
    assert corpus.descriptors[0, COLUMNS["harmony"]].argmax() == 2
    assert np.median(corpus.scalars()["length_seconds"][1:]) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("changes", FROM_ESSENTIA, ids=str)
def test_without_essentia_its_options_say_so_and_the_default_works(kits, tmp_path, monkeypatch, changes):
    monkeypatch.setitem(sys.modules, "essentia", None)
    with pytest.raises(HemiolaError, match=f"{next(iter(changes.values()))} needs essentia"):
        index_folder(kits, IndexOptions(**changes), cache=tmp_path)
    assert kinds(rebuild(loop(), index_folder(kits, cache=tmp_path))[0]) == PATTERN


def test_every_encoding_of_a_loop_gives_its_clean_twins_result(shared_data, tmp_path):
    sounds = shared_data / "sounds"
    corpus = index_folder(sounds / "oneshots", cache=tmp_path)
    clean = read_audio(sounds / "awkward-audio/derived/16bit-44100.wav")
    (expected,) = rebuild(clean, corpus)
    for path in sorted((sounds / "awkward-audio/derived").iterdir()):
        if path.stem in ("able-header", "silence", "unsigned-8bit-8000"):  # the last has lost its hi-hats
            continue
        sound = read_audio(path)
        assert slice_seconds(sound, SliceOptions()) == pytest.approx(slice_seconds(clean), abs=0.005), (
            path.name
        )
        same = np.equal(kinds(rebuild(sound, corpus)[0]), kinds(expected))
        assert same.mean() >= (0.6 if path.suffix in (".mp3", ".ogg") else 1), (
            path.name
        )  # lossy, so not twins


def test_every_awkward_file_gives_a_result_or_names_the_cause(shared_data, tmp_path, capsys):
    folder = shared_data / "sounds/awkward-audio"
    for path in sorted(folder.glob("*/*")):
        if hemiola("resynth", path, "--corpus", folder, "-o", tmp_path / "out.wav", "--force"):
            assert capsys.readouterr().err.splitlines()[-1].startswith(str(path))
        else:
            result, source = read_audio(tmp_path / "out.wav"), read_audio(path)
            assert (result.frames, result.rate) == (source.frames, source.rate), path.name
            assert np.abs(result.samples).max() > 0, path.name
