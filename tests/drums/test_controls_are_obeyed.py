import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from hemiola.drums import DrumOptions, vary
from hemiola.errors import HemiolaError
from tests.drums.clips import CLAP, HAT, KICK, SNARE, cells, house, new_notes, rock, written


def made(clip, **options):
    return vary(clip, DrumOptions(**options))


def changes(clip, results, pitch):
    return sum(p == pitch for result in results for p, _ in cells(clip) ^ cells(result.clip))


@pytest.mark.parametrize("evolution", ["linear", "parallel"])
@pytest.mark.parametrize("style", [0, 0.5, 1])
@pytest.mark.parametrize("variation", [0.1, 0.3, 1])
def test_results_are_distinct_and_at_the_distance_asked(variation, style, evolution):
    results = made(rock(), variation=variation, style=style, evolution=evolution, count=4)
    assert len({frozenset(cells(result.clip)) for result in results}) == 4
    for result in results:
        assert len(cells(rock()) ^ cells(result.clip)) == round(30 * variation)
        assert result.distance == pytest.approx(variation)


@pytest.mark.parametrize("evolution", ["linear", "parallel"])
@pytest.mark.parametrize("style", [0, 1])
def test_swap_distance_is_met(style, evolution):
    results = made(rock(), distance="swap", style=style, evolution=evolution, count=3)
    assert [result.distance for result in results] == pytest.approx([0.3] * 3, abs=0.04)


def test_no_variation_is_the_source():
    assert {frozenset(result.clip.notes) for result in made(rock(), variation=0)} == {frozenset(rock().notes)}


@pytest.mark.parametrize("style", [0, 1])
@pytest.mark.parametrize("control", ["density", "syncopation"])
def test_controls_move_their_measure_in_order(control, style):
    means = [
        np.mean([getattr(result, control) for result in made(rock(), style=style, **{control: value})])
        for value in (-1, -0.4, 0, 0.4, 1)
    ]
    assert (np.diff(means) > 0).all()


def test_lanes_have_their_own_density():
    for result in made(rock(), lane_density="hat:-1,kick:1"):
        pitches = [note.pitch for note in result.clip.notes]
        assert pitches.count(HAT) <= 13
        assert pitches.count(KICK) >= 11


def test_lanes_have_their_own_syncopation():
    def kicks_off_the_beat(value):
        results = made(rock(), lane_syncopation=f"kick:{value}")
        return sum(p == KICK and step % 4 > 0 for result in results for p, step in cells(result.clip))

    assert kicks_off_the_beat(-1) < kicks_off_the_beat(0) < kicks_off_the_beat(1)


@pytest.mark.parametrize("word", ["42", "hat", "Hi-Hats", "hat_closed", "tick"])
@pytest.mark.parametrize("mode", ["vary", "fill", "build", "breakdown"])
def test_locked_lanes_are_untouched(word, mode):
    clip = rock()
    clip.lane_names[HAT] = "Tick"
    hats = {note for note in clip.notes if note.pitch == HAT}
    for result in made(clip, lock=(word, "ride"), mode=mode, count=2, variation=0.6):
        assert {note for note in result.clip.notes if note.pitch == HAT} == hats


@pytest.mark.parametrize("evolution", ["linear", "parallel"])
@pytest.mark.parametrize("style", [0, 1])
def test_a_heavier_lane_changes_less(style, evolution):
    light, heavy = (
        changes(rock(), made(rock(), lane_weights=f"hat:{weight}", style=style, evolution=evolution), HAT)
        for weight in (0.2, 5)
    )
    assert light > 2 * heavy


def test_new_pitches_come_only_when_asked():
    assert {note.pitch for note in new_notes(made(rock(), variation=1))} <= {KICK, SNARE, HAT}
    assert {note.pitch for note in new_notes(made(rock(), add="tom,46"))} - {KICK, SNARE, HAT} == {43, 46, 48}


@pytest.mark.parametrize("variation", [0.2, 0.5])
@pytest.mark.parametrize(
    "more",
    [{}, {"density": -1}, {"syncopation": 1}, {"evolution": "parallel"}, {"distance": "swap"}],
    ids=str,
)
def test_four_on_the_floor_and_the_backbeat_survive(variation, more):
    floor = {(KICK, step) for step in range(0, 32, 4)} | {(CLAP, step) for step in range(4, 32, 8)}
    assert all(floor <= cells(result.clip) for result in made(house(), variation=variation, **more))
    backbeat = {(SNARE, step) for step in range(4, 32, 8)}
    assert all(backbeat <= cells(result.clip) for result in made(rock(), variation=variation, **more))


def test_two_hands_are_enough():
    clip = written(
        {SNARE: "....X.......X...", HAT: "x.x.x.x.x.x.x...", 45: "..............x.", 49: "X..............."}
    )
    for result in made(clip, variation=1, density=1):
        assert np.bincount([step for _, step in cells(result.clip)]).max() <= 2


def test_a_seed_decides_everything_and_global_random_is_left_alone():
    first = [result.clip for result in made(rock(), seed=5)]
    random.seed(1)
    state = random.getstate()
    with ThreadPoolExecutor(2) as pool:
        again, other = pool.map(lambda seed: [result.clip for result in made(rock(), seed=seed)], (5, 6))
    assert first == again != other
    assert random.getstate() == state


def test_evolution_improves_fitness():
    for style in (0, 1):
        best = np.array([result.fitness[:, 0] for result in made(rock(), style=style)])
        assert (np.diff(best) >= 0).all()
        assert best[:, -1].mean() > best[:, 0].mean() + 1


def test_more_effort_finds_fitter_results():
    brief, long = (made(rock(), population=size, generations=size, count=1)[0].fitness for size in (2, 30))
    assert (len(brief), len(long)) == (2, 30)
    assert long[-1, 0] > brief[-1, 0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"lock": "kazoo"}, "no lane 'kazoo'"),
        ({"add": "128"}, "no lane '128'"),
        ({"lock": "kick,snare,hat"}, "unlock a lane"),
        ({"lane_weights": "kick"}, "lane_weights takes a lane and a number"),
        ({"lane_density": "kick:nan"}, "from -1 to 1"),
        ({"mode": "morph"}, "second clip"),
        ({"mode": "like"}, "no liked result"),
    ],
)
def test_bad_controls_are_explained(options, words):
    with pytest.raises(HemiolaError, match=words):
        made(rock(), **options)


def test_progress_can_cancel():
    def cancel(share, stage):
        if share >= 0.5:
            raise InterruptedError(stage)

    with pytest.raises(InterruptedError, match="5 of 8"):
        vary(rock(), progress=cancel)
