import shutil
from itertools import combinations, pairwise

import numpy as np
import pytest

from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio
from hemiola.resynthesis import ResynthOptions, index_folder, rebuild, render
from hemiola.resynthesis.target import analyse_target
from hemiola.resynthesis.trellis import join_costs
from hemiola.sound import Sound
from tests.resynthesis.drums import PATTERN, RATE, hit, kinds, loop, note, played, write_kits

SELECTIONS = ResynthOptions.specs()["selection"].choices
UNITS = ResynthOptions.specs()["corpus_units"].choices


def units(recipe):
    return [step.unit for step in recipe.steps]


@pytest.mark.parametrize("selection", SELECTIONS)
def test_each_drum_is_replaced_by_its_own_kind(corpus, selection):
    (recipe,) = rebuild(loop(), corpus, ResynthOptions(selection=selection))
    assert kinds(recipe) == PATTERN


@pytest.mark.parametrize("selection", SELECTIONS)
@pytest.mark.parametrize("join", ["contour", "smooth"])
def test_a_loop_rebuilt_from_itself_selects_its_own_units_in_order(corpus_of, selection, join):
    target = loop(("kick+hat", *PATTERN[1:]) * 2)  # its second bar repeats the first exactly
    corpus = corpus_of(own=target, other=loop(kit=1), kick=hit("kick"))
    (recipe,) = rebuild(target, corpus, ResynthOptions(selection=selection, join=join))
    assert units(recipe) == [corpus.unit(n) for n in corpus.find("own.wav")]
    assert not any(step.layer for step in recipe.steps)


@pytest.mark.parametrize("kind", UNITS)
def test_a_loop_rebuilt_from_itself_sounds_the_same_with_every_kind_of_unit(corpus_of, kind):
    options, target = ResynthOptions(corpus_units=kind, target_units=kind), loop(PATTERN * 2)
    result = render(rebuild(target, corpus_of(options, own=target), options)[0])
    inner = slice(RATE // 20, -RATE // 20)  # spectral units fade in and out over half a frame
    assert np.abs(result.samples - target.samples)[inner].max() < 2e-3


@pytest.mark.parametrize(("target_units", "steps"), [("onset", 8), ("beat", 4), ("frame", 20), ("whole", 1)])
def test_the_target_is_cut_apart_from_the_corpus(corpus, target_units, steps):
    options = ResynthOptions(target_units=target_units, tempo=120, frame_ms=100)
    sound = Sound(loop().mono() + 0.05 * note(60, 2).mono(), RATE)
    assert len(rebuild(sound, corpus, options)[0].steps) == steps


@pytest.mark.parametrize("selection", ["nearest", "viterbi"])
def test_a_sound_that_recurs_recurs_at_any_level_and_variety(corpus, selection):
    target = loop(gains=[1, 0.9, 0.5, 0.5, 0.6, 1, 1, 0.7])
    for recipe in rebuild(target, corpus, ResynthOptions(variety=0.6, count=4, selection=selection)):
        assert len(set(zip(PATTERN, units(recipe), strict=True))) == 3
    free = rebuild(target, corpus, ResynthOptions(variety=0.6, repeat=False, selection=selection))[0]
    assert len(set(zip(PATTERN, units(free), strict=True))) > 3


def test_results_differ_by_more_than_a_copy_of_the_same_sample(tmp_path):
    folder = write_kits(tmp_path / "kits", (1, 3, 6))
    shutil.copytree(folder / "kit1", folder / "copy")
    recipes = rebuild(loop(), index_folder(folder, cache=tmp_path), ResynthOptions(count=3))
    for pair in combinations(recipes, 2):
        first, second = ([unit.source.read_bytes() for unit in units(recipe)] for recipe in pair)
        assert np.mean([a != b for a, b in zip(first, second, strict=True)]) >= 1 / 3


def test_the_exact_lists_agree_and_start_with_viterbi(corpus):
    target = loop(gains=[1, 0.9, 0.5, 0.5, 0.6, 1, 0.8, 0.7])
    listed, shortest = (rebuild(target, corpus, ResynthOptions(selection=s, count=6)) for s in SELECTIONS[3:])
    assert listed == shortest
    assert len(set(listed)) == 6
    assert listed[0] == rebuild(target, corpus, ResynthOptions(selection="viterbi", repeat=False))[0]


def test_a_heavy_smooth_join_plays_a_file_straight_through(corpus_of):
    corpus = corpus_of(other=loop(PATTERN[::-1] * 2, kit=2))
    options = ResynthOptions(
        selection="viterbi", join="smooth", join_on=("timbre",), continuity=10, repeat=False
    )
    chosen = units(rebuild(loop(("kick", "kick", "snare", "snare")), corpus, options)[0])
    assert all(b.start_seconds in (a.start_seconds, a.stop_seconds) for a, b in pairwise(chosen))
    assert len(set(chosen)) > 2


def test_a_smooth_join_is_free_only_for_staying_or_playing_on(corpus_of):
    corpus, options = corpus_of(twice=loop(PATTERN * 2)), ResynthOptions(join="smooth", continuity=10)
    target = analyse_target(loop(("kick", "snare"), kit=1), corpus, options)
    (joins,) = join_costs(target, corpus, np.tile(np.arange(16), (2, 1)), options)
    assert np.array_equal(joins == 0, np.eye(16) + np.eye(16, k=-1))


def test_variety_strays_and_the_seed_alone_decides_where(corpus):
    def strayed(variety, seed):
        return kinds(rebuild(loop(), corpus, ResynthOptions(variety=variety, seed=seed))[0])

    kept = [np.mean([np.equal(strayed(v, seed), PATTERN) for seed in range(8)]) for v in (0, 0.7, 1)]
    assert kept[0] == 1 > kept[1] > kept[2]
    assert strayed(1, 3) == strayed(1, 3) != strayed(1, 4)


def test_weights_decide_what_counts(corpus_of):
    corpus = corpus_of(hat=played([(0, hit("hat"), 0.02)], 0.4), kick=played([(0, hit("kick"), 0.1)], 0.4))
    others = dict.fromkeys(("timbre", "envelope", "brightness", "noisiness", "punch", "pitch", "harmony"), 0)
    assert kinds(rebuild(hit("hat", 1), corpus)[0]) == ("hat",)
    assert kinds(rebuild(hit("hat", 1), corpus, ResynthOptions(**others))[0]) == ("kick",)


def test_a_melody_is_matched_by_pitch(corpus_of):
    corpus = corpus_of(**{str(pitch): note(pitch, 0.6) for pitch in range(55, 68)})
    tune = (60, 61, 64, 60, 57)
    target = played([(n * 0.4, note(pitch), 0.7) for n, pitch in enumerate(tune)], 2)
    assert kinds(rebuild(target, corpus)[0]) == tuple(map(str, tune))


def test_a_kick_under_a_hat_is_stacked_from_the_loops_own_kick_and_hat(corpus):
    pattern = ("kick+hat", "hat", "snare", "hat", "kick", "hat")
    (recipe,) = rebuild(loop(pattern), corpus)
    assert kinds(recipe) == pattern
    assert (recipe.steps[0].unit, recipe.steps[0].layer) == (recipe.steps[4].unit, recipe.steps[1].unit)
    assert recipe.steps[0].layer_level_db == pytest.approx(recipe.steps[1].level_db, abs=2)
    assert not rebuild(loop(pattern), corpus, ResynthOptions(layers=1))[0].steps[0].layer


@pytest.mark.parametrize("selection", SELECTIONS)
def test_pins_hold_and_bans_hold_in_every_result(corpus, selection):
    options = ResynthOptions(selection=selection, count=3, pin=("1=kit2/hat.wav",), ban=("kit1", "kit2"))
    for recipe in rebuild(loop(), corpus, options, pins={3: 0}, bans=corpus.find("kit3/kick.wav")):
        names = [unit.source.relative_to(corpus.folder).as_posix() for unit in units(recipe)]
        assert (names.pop(3), names.pop(0)) == (corpus.files[0], "kit2/hat.wav")
        assert not any(name.startswith(("kit1", "kit2", "kit3/kick")) for name in names)


def test_a_unit_is_found_by_file_and_time(corpus_of):
    corpus = corpus_of(**{"a@b": loop()})
    assert list(corpus.find("a@b.wav@0.5")) == list(corpus.find(f"{corpus.folder}/A@B.wav@0.6")) == [2]


def test_the_targets_own_file_and_its_copies_can_be_excluded(corpus_of):
    corpus = corpus_of(other=loop(kit=2), own=loop())
    shutil.copy(corpus.folder / "own.wav", source := corpus.folder.parent / "in the project.wav")
    for exclude, expected in ((False, "own"), (True, "other")):
        (recipe,) = rebuild(read_audio(source), corpus, ResynthOptions(exclude_target=exclude), source=source)
        assert set(kinds(recipe)) == {expected}


def test_steps_snap_to_the_grid_and_a_last_early_hit_wraps(corpus):
    sound = played([(t, hit("snare"), gain) for t, gain in ((0.52, 1), (0.96, 0.3), (1.03, 1), (1.95, 1))], 2)
    (recipe,) = rebuild(sound, corpus, ResynthOptions(grid="1/8", tempo=120))
    assert [(step.time_seconds, step.duration_seconds) for step in recipe.steps] == [
        (0, 0.5),
        (0.5, 0.5),
        (1, 1),
    ]
    assert recipe.steps[2].level_db == pytest.approx(recipe.steps[1].level_db, abs=1.5)


@pytest.mark.parametrize("selection", SELECTIONS)
def test_one_unit_is_enough(corpus_of, selection):
    recipes = rebuild(
        loop(), corpus_of(hat=hit("hat")), ResynthOptions(selection=selection, count=3, variety=1)
    )
    assert [kinds(recipe) for recipe in recipes] == [("hat",) * 8] * 3


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ban": "kit1,kit2,kit3,kit4"}, "none is left"),
        ({"ban": "kit9"}, "is called 'kit9'"),
        ({"pin": "kick.wav"}, "STEP=FILE"),
        ({"pin": "9=kick.wav"}, "steps 1 to 8"),
    ],
)
def test_an_empty_or_impossible_selection_gets_a_plain_message(corpus, changes, words):
    with pytest.raises(HemiolaError, match=words):
        rebuild(loop(), corpus, ResynthOptions(**changes))


def test_silence_gets_a_plain_message(corpus, corpus_of):
    silence = Sound(np.zeros(RATE), RATE)
    with pytest.raises(HemiolaError, match="target is silent"):
        rebuild(silence, corpus)
    with pytest.raises(HemiolaError, match=r"no usable audio \(quiet.wav is silent"):
        rebuild(loop(), corpus_of(quiet=silence))
