from dataclasses import replace

import numpy as np
import pytest

from benchmarks.drums.beats import every_beat
from benchmarks.drums.programmed import kept_shares
from hemiola.clip import Note
from hemiola.drums import DrumOptions, vary
from hemiola.drums.figures import figures
from hemiola.drums.pattern import read_pattern, rolls_of
from tests.drums.clips import (
    CLAP,
    HAT,
    KICK,
    SNARE,
    cells,
    house,
    loosened,
    new_notes,
    rock,
    with_notes,
    written,
)

# (start, strokes, beats): 32nds, 16th triplets and 8th triplets.
ROLLS = ((1.5, 4, 0.5), (3, 6, 1), (6, 3, 1))


def trap(rolls=ROLLS):
    beat = written({KICK: "X.....x...x.....", CLAP: "........X.......", HAT: "x.x.x.x.x.x.x.x."}, bars=2)
    plain = [
        n for n in beat.notes if n.pitch != HAT or not any(0 <= n.start_beats - at < b for at, _, b in rolls)
    ]
    strokes = [
        Note(HAT, at + beats * n / count, 0.05, 80) for at, count, beats in rolls for n in range(count)
    ]
    return with_notes(replace(beat, notes=tuple(plain)), *strokes)


def hats(clip):
    return {round(note.start_beats, 3) for note in clip.notes if note.pitch == HAT}


def test_nine_tenths_of_the_defining_hits_stay():
    kept, away = kept_shares(every_beat()[1::4], count=2).mean(axis=0)
    assert kept > 0.97
    assert away == pytest.approx(0.3, abs=0.02)


def test_a_figure_of_no_genre_is_found_by_its_repetition():
    clip = written({KICK: "X...X...X...X...", 37: ".X...X.X.....X..", HAT: "x.x.x.x.x.x.x.x."}, bars=4)
    figure = {cell for cell in cells(clip) if cell[0] == 37}
    assert all(figure <= cells(result.clip) for result in vary(clip))
    assert not all(figure <= cells(result.clip) for result in vary(clip, DrumOptions(variation=1)))


def test_what_does_not_recur_is_no_figure():
    pattern = read_pattern(written({SNARE: "...X..X....X..X." * 3 + "...X..X.X..X..X.", HAT: "x." * 32}))
    assert np.flatnonzero(pattern.cells[0] > figures(pattern)[0]).tolist() == [56]
    assert not figures(pattern)[1].any()


def test_new_hits_beside_a_dembow_are_softer_than_it():
    clip = written({KICK: "X...X...X...X...", SNARE: "...X..X....X..X.", HAT: "X.X.X.X.X.X.X.X."}, bars=2)
    added = [note.velocity for note in new_notes(vary(clip)) if note.pitch == SNARE]
    assert added
    assert np.median(added) < 60 < 0.76 * 115 > max(added)


def test_a_programmed_loop_changes_alike_in_each_bar_but_for_a_turnaround():
    ends = []
    for result in vary(house(), DrumOptions(count=16)):
        hits = cells(result.clip)
        ends += [step % 16 >= 8 for pitch, step in hits if (pitch, (step + 16) % 32) not in hits]
    assert len(ends) >= 16
    assert np.mean(ends) > 0.8


def test_rolls_leave_the_grid_at_sixteenths():
    pattern = read_pattern(trap())
    assert pattern.grid.steps_per_beat == 4
    assert sorted(
        (r.start_beats, len(r.notes), r.end_beats - r.start_beats) for r in rolls_of(pattern)
    ) == list(ROLLS)


@pytest.mark.parametrize("spread_beats", [0, 0.004])
@pytest.mark.parametrize(
    "options",
    [{}, {"variation": 1}, {"style": 0}, {"grid": "32nd"}, {"distance": "swap"}, {"mode": "fill"},
     {"mode": "build"}, {"mode": "breakdown", "variation": 1}, {"mode": "morph"}, {"mode": "continue"}],
    ids=str,
)  # fmt: skip
def test_a_roll_is_never_broken(options, spread_beats):
    clip = loosened(trap(ROLLS[:2]), spread_beats)
    rolls = [{round(n.start_beats, 3) for n in roll.notes} for roll in rolls_of(read_pattern(clip))]
    assert sorted(map(len, rolls)) == [4, 6]
    for result in vary(clip, DrumOptions(**options), others=[written({KICK: "X...X...X...X..."})]):
        assert all(len(roll & hats(result.clip)) in (0, 1, len(roll)) for roll in rolls)


def test_rolls_stay_move_come_and_go():
    results = vary(trap(), DrumOptions(count=24, variation=0.5))
    starts = [{roll.start_beats for roll in rolls_of(result.pattern)} for result in results]
    own = {start for start, _, _ in ROLLS}
    assert any(own <= each for each in starts)
    assert any(len(each) < len(own) for each in starts)
    assert any(len(each) > len(own) for each in starts)
    assert any(len(each) == len(own) and each != own for each in starts)
    assert [result.distance for result in results] == pytest.approx([0.5] * 24, abs=0.02)


def test_a_roll_can_go_while_the_others_stay():
    results = vary(trap(), DrumOptions(count=24))
    own = {start for start, _, _ in ROLLS}
    assert any({roll.start_beats for roll in rolls_of(result.pattern)} < own for result in results)


def test_rolls_are_made_in_trap_but_not_in_rock_or_in_a_locked_lane():
    def rolled(clip, **options):
        return sum(bool(rolls_of(result.pattern)) for result in vary(clip, DrumOptions(count=16, **options)))

    assert rolled(trap(())) >= 3
    assert rolled(rock()) == rolled(trap(()), lock="hat") == 0


def test_a_figure_that_was_played_in_by_hand_stays():
    rows = {KICK: "X...X...X...X...", SNARE: "...X..X....X..X.", HAT: "x.x.x.x.x.x.x.x."}
    clip = loosened(written(rows, bars=2))
    assert all({cell for cell in cells(clip) if cell[0] == SNARE} <= cells(r.clip) for r in vary(clip))
