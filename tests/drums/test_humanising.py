from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from hemiola.clip import Note
from hemiola.drums import DrumOptions, vary
from tests.drums.clips import HAT, KICK, SNARE, cells, rock, with_notes, written

FUNK = {KICK: "x.x...x...x..x..", SNARE: "....x..x.x..x..x", HAT: "xxxxxxxxxxxxxxxx"}


def rigid():
    return written(FUNK, bars=2)


def takes(clip, others=(), **options):
    results = vary(
        clip, DrumOptions(**{"mode": "humanise", "count": 1, "variation": 0} | options), others=others
    )
    return [sorted(result.clip.notes, key=lambda note: note.note_id) for result in results]


def level(notes, pitch, *steps):
    return np.mean([n.velocity for n in notes if n.pitch == pitch and round(4 * n.start_beats) % 16 in steps])


def test_the_likeliest_feel_has_a_backbeat_ghost_notes_and_accented_eighths():
    notes, again = takes(rigid(), count=2)
    assert notes == again == takes(rigid(), seed=5)[0]
    assert level(notes, SNARE, 4, 12) > 1.5 * level(notes, SNARE, 7, 9, 15)
    assert level(notes, HAT, *range(0, 16, 2)) > 1.15 * level(notes, HAT, *range(1, 16, 2))
    assert len({round(note.start_beats % 0.25, 3) for note in notes}) > 10


@pytest.mark.parametrize("variation", [0.3, 1])
def test_takes_differ_but_hold_the_same_hits_inside_the_loop(variation):
    clip = replace(rigid(), notes=tuple(replace(note, duration_beats=0.25) for note in rigid().notes))
    played = takes(clip, count=8, variation=variation)
    assert len(set(map(tuple, played))) == 8
    for notes in played:
        assert cells(replace(clip, notes=tuple(notes))) == cells(clip)
        assert all(0 <= note.start_beats < 8 and 1 <= note.velocity <= 127 for note in notes)
        assert all(a.end_beats <= b.start_beats + 1e-9 for a, b in pairwise(notes) if a.pitch == b.pitch)


def test_the_amount_scales_it_and_a_lock_holds():
    none, half, whole = (takes(rigid(), amount=amount)[0] for amount in (0, 0.5, 1))
    assert tuple(none) == rigid().notes
    for before, middle, after in zip(none, half, whole, strict=True):
        assert middle.velocity == pytest.approx((before.velocity + after.velocity) / 2, abs=1)
        assert middle.start_beats == pytest.approx((before.start_beats + after.start_beats) / 2, abs=1e-5)
    locked = takes(rigid(), lock="kick", variation=1)[0]
    assert [note for note in locked if note.pitch == KICK] == [note for note in none if note.pitch == KICK]


def test_written_accents_and_swing_are_kept():
    clip = written({KICK: "X...X...X...X...", HAT: "oXoXoXoXoXoXoXoX"})
    clip = replace(
        clip,
        notes=tuple(
            replace(n, start_beats=n.start_beats + 0.07 * (n.start_beats % 0.5 > 0)) for n in clip.notes
        ),
    )
    notes = takes(clip)[0]
    assert level(notes, HAT, 1, 3, 5) > 2 * level(notes, HAT, 0, 2, 4)
    assert [n.start_beats % 0.5 for n in notes if n.velocity > 70 and n.pitch == HAT] == pytest.approx(
        [0.32] * 8, abs=0.015
    )


def test_a_roll_moves_as_one():
    roll = [Note(SNARE, 3.25 + stroke / 8, 0.05, note_id=90 + stroke) for stroke in range(4)]
    notes = takes(with_notes(rock(), *roll), variation=1)[0]
    assert np.diff([note.start_beats for note in notes[-4:]]) == pytest.approx(0.125, abs=1e-5)


def test_the_feel_of_another_clip_is_copied():
    rng = np.random.default_rng(0)
    one_bar = written(FUNK)
    played = [
        replace(n, velocity=float(rng.integers(30, 127)), start_beats=n.start_beats + rng.uniform(0, 0.05))
        for n in one_bar.notes
    ]
    feel = {(n.pitch, round(4 * n.start_beats)): n for n in played}
    for note in takes(rigid(), [replace(one_bar, notes=tuple(played))])[0]:
        model = feel[note.pitch, round(4 * note.start_beats) % 16]
        assert (note.velocity, note.start_beats % 4) == pytest.approx(
            (model.velocity, model.start_beats), abs=1e-5
        )


@pytest.mark.parametrize("amount", [0.5, 1])
def test_straight_eighths_take_a_shuffles_swing(amount):
    shuffle = written({51: "X.oX.oX.oX.o", KICK: "X.....X....."}, bars=2, steps_per_beat=3)
    hats = [note for note in takes(rock(), [shuffle], amount=amount)[0] if note.pitch == HAT]
    assert {round(note.start_beats % 1, 2) for note in hats} == {0, round(0.5 + amount / 6, 2)}
    assert hats[1].velocity < hats[0].velocity
