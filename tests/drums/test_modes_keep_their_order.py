from itertools import pairwise

import numpy as np
import pytest

from hemiola.drums import DrumOptions, vary
from hemiola.errors import HemiolaError
from tests.drums.clips import KICK, cells, house, loosened, new_notes, rock


@pytest.mark.parametrize(("bars", "beats"), [(1, 1), (2, 2), (8, 4)])
def test_a_fill_changes_only_the_last_beats(bars, beats):
    results = vary(rock(bars), DrumOptions(mode="fill", fill_beats=beats, add="tom"))
    assert len({frozenset(cells(result.clip)) for result in results}) == 8
    for result in results:
        changed = [step for _, step in cells(rock(bars)) ^ cells(result.clip)]
        assert len(changed) >= 3 * beats
        assert min(changed) >= 16 * bars - 4 * beats
    assert np.mean([note.pitch in (38, 43, 48) for note in new_notes(results)]) > 0.6


@pytest.mark.parametrize("evolution", ["linear", "parallel"])
def test_each_stage_of_a_build_up_holds_the_last(evolution):
    clip = loosened(rock())
    results = vary(clip, DrumOptions(mode="build", variation=0.8, evolution=evolution))
    assert all(set(a.notes) < set(b.notes) for a, b in pairwise([clip, *(r.clip for r in results)]))
    assert [result.distance for result in results] == pytest.approx(np.arange(1, 9) / 10)


def test_a_breakdown_thins_out_and_leaves_the_kick_till_last():
    results = vary(house(), DrumOptions(mode="breakdown", variation=0.6))
    assert all(set(a.notes) > set(b.notes) for a, b in pairwise([house(), *(r.clip for r in results)]))
    assert {(KICK, step) for step in range(0, 32, 4)} <= cells(results[-1].clip)
    assert len(vary(house(), DrumOptions(mode="breakdown", variation=1))[-1].clip.notes) == 1


@pytest.mark.parametrize(("from_bars", "to_bars"), [(2, 2), (2, 1), (1, 2)])
def test_a_morph_walks_straight_to_the_other_clip(from_bars, to_bars):
    results = vary(rock(from_bars), DrumOptions(mode="morph", count=5), others=[house(to_bars)])
    start, end = cells(rock()), cells(house())
    left = [len(cells(result.clip) ^ end) for result in results]
    assert left == pytest.approx(len(start ^ end) * np.linspace(0.8, 0, 5), abs=1)
    assert left[-1] == 0
    assert all(start & end <= cells(result.clip) <= start | end for result in results)


def test_a_morph_to_the_same_hits_is_explained():
    with pytest.raises(HemiolaError, match="same hits"):
        vary(rock(), DrumOptions(mode="morph"), others=[rock(1)])


def test_more_like_this_stays_near_what_was_liked():
    liked = [result.clip for result in vary(rock(), DrumOptions(count=2))]
    results = vary(rock(), DrumOptions(mode="like"), others=liked)
    assert len({frozenset(cells(clip)) for clip in (*liked, *(result.clip for result in results))}) == 10
    for number, result in enumerate(results):
        parent = liked[number % 2]
        assert len(cells(result.clip) ^ cells(parent)) == 4 < len(cells(result.clip) ^ cells(rock()))
        assert len(set(result.clip.notes) & set(parent.notes)) == len(cells(result.clip) & cells(parent))
