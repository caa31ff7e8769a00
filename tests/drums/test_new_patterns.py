"""The modes generate, accompany and continue."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.drums.new_modes import is_written
from hemiola.clip import Clip, Control, Metre, MetreChange, Note
from hemiola.drums import DrumOptions, vary
from hemiola.drums.genres import SOUNDS, is_known, loops_of
from hemiola.drums.options import GENRES
from hemiola.drums.pattern import rolls_of
from hemiola.errors import HemiolaError
from tests.drums.clips import CLAP, HAT, KICK, SNARE, cells, house, line, loosened, rock, written

BASS = {0: 33, 0.75: 33, 1.5: 36, 2.5: 38, 4: 33, 4.75: 33, 5.5: 31, 6.5: 28}


def generated(clip=None, **options):
    return vary(clip, DrumOptions(mode="generate", **options))


def steps(clip, *pitches, track=None):
    notes = (note for note in clip.notes if note.pitch in pitches and track in (None, note.track))
    return {round(4 * note.start_beats) for note in notes}


@pytest.mark.parametrize("genre", GENRES)
def test_sixteen_patterns_differ_and_none_was_trained_on(genre):
    clips = [result.clip for result in generated(genre=genre, count=16)]
    assert len({frozenset(cells(clip)) for clip in clips}) == 16
    assert not any(map(is_written, clips))
    assert all(clip.length_beats == 8 and 0 <= note.start_beats < 8 for clip in clips for note in clip.notes)


def test_a_training_pattern_is_known_for_one():
    strokes = [("kick", beat) for beat in range(8)] + [("clap", beat) for beat in range(1, 8, 2)]
    assert is_known(strokes, 2)
    assert not is_known([*strokes, ("clap", 0.25), ("kick", 5.25)], 2)


@pytest.mark.parametrize(
    ("genre", "kicks", "snares"),
    [
        ("house", (0, 4, 8, 12), (4, 12)), ("techno", (0, 4, 8, 12), ()), ("trap", (0,), (8,)),
        ("reggaeton", (0, 4, 8, 12), (3, 6, 11, 14)), ("garage", (0,), (4, 12)), ("rock", (0,), (4, 12)),
        ("hip-hop", (0,), (4, 12)), ("drum-and-bass", (0,), (4,)),
    ],
)  # fmt: skip
def test_a_genre_has_its_figure(genre, kicks, snares):
    for result in generated(genre=genre, count=16):
        assert set(kicks) <= steps(result.clip, KICK)
        assert set(snares) <= steps(result.clip, SNARE, CLAP, 37)


@pytest.mark.parametrize("genre", GENRES)
def test_every_loop_of_a_genre_keeps_time(genre):
    rows = [row for row, role in enumerate(SOUNDS.values()) if role.startswith(("hat", "ride", "percussion"))]
    assert loops_of(genre).velocities[:, rows].any(axis=1).sum(axis=(1, 2)).min() >= 8


def test_jazz_and_garage_swing_and_trap_rolls():
    rides = [
        n.start_beats % 1 for result in generated(genre="jazz") for n in result.clip.notes if n.pitch == 51
    ]
    assert (
        np.mean([0.6 < phase < 0.76 for phase in rides])
        > 0.2
        > np.mean([0.45 < phase < 0.55 for phase in rides])
    )
    late = [n.start_beats % 0.5 for result in generated(genre="garage") for n in result.clip.notes]
    assert min(each for each in late if each) > 0.29
    assert sum(bool(rolls_of(result.pattern)) for result in generated(genre="trap")) >= 6


@pytest.mark.parametrize("genre", ["house", "funk"])
@pytest.mark.parametrize("control", ["density", "syncopation"])
def test_controls_move_new_patterns_in_order(genre, control):
    means = [
        np.mean([getattr(r, control) for r in generated(genre=genre, count=12, **{control: v})])
        for v in (-1, 0, 1)
    ]
    assert means[0] < means[1] < means[2]


@pytest.mark.parametrize(
    ("bars", "metre"), [(1, "4/4"), (3, "4/4"), (8, "4/4"), (2, "3/4"), (4, "6/8"), (2, "7/8")]
)
def test_any_length_and_metre_at_the_clips_tempo(bars, metre):
    metre = Metre.parse(metre)
    for result in generated(Clip(tempo_bpm=97, metre=metre), genre="rock", bars=bars, count=2):
        clip = result.clip
        assert (clip.length_beats, clip.metre, clip.tempo_bpm) == (bars * metre.bar_beats, metre, 97)
        assert {int(note.start_beats / metre.bar_beats) for note in clip.notes} == set(range(bars))


@pytest.mark.parametrize("genre", GENRES)
def test_only_the_racks_own_pads_are_played(genre):
    pads = {40: "Hat Closed", 41: "Vox Chop", 44: "Kick Deep", 45: "Clap 909"}
    for result in generated(Clip(lane_names=pads), genre=genre, count=2, bars=4):
        assert {40} <= {note.pitch for note in result.clip.notes} <= {40, 44, 45}
        assert genre != "house" or steps(result.clip, 44) >= {0, 4, 8, 12}


def test_pads_whose_names_say_nothing_are_played_in_order():
    clip = generated(Clip(lane_names={90 + n: f"Slice {n}" for n in range(4)}), genre="rock", count=1)[0].clip
    assert 0 in steps(clip, 90) and {4, 12} <= steps(clip, 91)


def test_the_tempo_chooses_the_genre_and_the_seed_the_patterns():
    assert generated(Clip(tempo_bpm=174), count=1)[0].clip.name == "Drum and bass 1"
    first, again, other = ([r.clip for r in generated(count=2, seed=seed)] for seed in (1, 1, 2))
    assert first == again != other
    with pytest.raises(HemiolaError, match="needs a clip"):
        vary(None)


def accompanied(clip, others=(), **options):
    return [r.clip for r in vary(clip, DrumOptions(mode="accompany", **options), others=others)]


@pytest.mark.parametrize("key", [37, 38, 60])
def test_taps_become_the_kick_and_snare(key):
    taps = written({key: "X...X..XX.X.X..."}, bars=2)
    results = accompanied(loosened(taps, 0.01))
    assert len({frozenset(cells(clip)) for clip in results}) == 8
    for clip in results:
        assert steps(clip, KICK, SNARE, CLAP) == steps(taps, key)
        assert {0, 16} <= steps(clip, KICK) and {4, 12} <= steps(clip, SNARE, CLAP)
        assert steps(clip, HAT, 46, 51)


def test_the_kick_locks_with_a_bass_line_which_passes_through():
    bass = Clip(tuple(line(BASS)), 8, track_names=("Bass",))
    for clip in accompanied(bass):
        assert tuple(note for note in clip.notes if note.track == 0) == bass.notes
        assert clip.track_names == ("Bass", "Drums")
        assert {note.channel for note in clip.notes if note.track} == {9}
        kicks, onsets = steps(clip, KICK, track=1), {round(4 * at) for at in BASS}
        assert kicks <= onsets and len(kicks) >= 6
        assert len(steps(clip, SNARE, CLAP, 37, track=1) & {4, 12, 20, 28}) >= 3


@pytest.mark.parametrize(("tempo_bpm", "on_the_floor"), [(124, [True, False] * 2), (80, [False] * 4)])
def test_an_off_beat_bass_at_a_dance_tempo_gets_house_in_every_other_result(tempo_bpm, on_the_floor):
    bass = Clip(tuple(line({beat + 0.5: 33 for beat in range(8)})), 8, tempo_bpm, track_names=("Bass",))
    kicks = [steps(clip, KICK, track=1) for clip in accompanied(bass, count=4)]
    assert [each >= set(range(0, 32, 4)) for each in kicks] == on_the_floor


def test_a_genre_keeps_its_kick_and_held_chords_get_a_whole_beat():
    assert all(
        steps(c, KICK, track=1) >= set(range(0, 32, 4))
        for c in accompanied(Clip(tuple(line(BASS)), 8), genre="house")
    )
    chords = Clip(tuple(Note(pitch, bar, 4) for bar in (0, 4) for pitch in (60, 64, 67)))
    assert all(len(steps(clip, KICK, track=1)) >= 4 for clip in accompanied(chords))


def test_a_beat_swings_with_its_line_and_plays_the_kit_that_is_given():
    bass = Clip(tuple(line({at + 0.06 * (at % 0.5 > 0): pitch for at, pitch in BASS.items()})), 8)
    for clip in accompanied(bass, [Clip(lane_names={50: "Kick", 51: "Snare", 52: "Hat"})], count=4):
        drums = [note for note in clip.notes if note.track]
        assert {note.pitch for note in drums} == {50, 51, 52}
        assert {round(note.start_beats % 0.5, 3) for note in drums} == {0, 0.31}


def continued(clip, **options):
    return [r.clip for r in vary(clip, DrumOptions(mode="continue", **options))]


@pytest.mark.parametrize(("own", "bars"), [(1, None), (2, None), (2, 16), (3, 8)])
def test_a_loop_grows_into_phrases_that_end_with_fills(own, bars):
    results, length = continued(rock(own), bars=bars), bars or 8
    assert len({frozenset(cells(clip)) for clip in results}) == 8
    for clip in results:
        assert clip.length_beats == 4 * length
        changed = np.bincount(
            [step // 8 for _, step in cells(clip) ^ cells(rock(length))], minlength=2 * length
        )
        assert not changed[: 2 * own].any()
        assert changed[-1] >= 6 and (own == 3 or changed[7] >= 3)
        assert 0 < changed[::2].sum() < 0.2 * len(rock(length).notes)


def test_toms_and_the_crash_are_saved_for_the_ends_of_phrases():
    pads = {36: "Kick", 39: "Clap", 42: "Hat", 46: "Open Hat", 47: "Tom", 50: "Crash"}
    results = continued(replace(house(), lane_names=pads))
    assert all(steps(clip, 50) >= {64} and min(steps(clip, 50)) >= 60 for clip in results)
    toms = {step for clip in results for step in steps(clip, 47)}
    assert toms and all(step % 64 >= 56 for step in toms)


def test_an_early_downbeat_controllers_and_metres_repeat():
    first, *rest = rock().notes
    clip = replace(rock(), notes=(replace(first, start_beats=7.96), *rest), controls=(Control(1, 4, 90),))
    for result in continued(clip, count=2):
        assert {7.96, 15.96, 23.96, 31.96} <= {
            round(n.start_beats, 2) for n in result.notes if n.pitch == KICK
        }
        assert [control.time_beats for control in result.controls] == [1, 9, 17, 25]
    uneven = replace(rock(), length_beats=7, metre_changes=(MetreChange(4, Metre(3, 4)),))
    assert [bar.length_beats for bar in continued(uneven, count=1)[0].bars()] == [4, 3] * 4


def test_a_clip_that_is_long_enough_is_explained():
    with pytest.raises(HemiolaError, match="ask for more bars"):
        continued(rock(4), bars=4)


def test_the_last_cell_of_an_odd_budget_is_not_the_first_kick():
    """Where all likely moves are made in both bars, none of them fits that cell."""
    rows = {
        KICK: "x...x...x...x...", 37: ".x.....x.x...x..", CLAP: "....x.......x...",
        HAT: ".x...x...x...xx.", 43: "..x..x....x..x..", 46: "..x...x...x.....",
    }  # fmt: skip
    notes = [
        Note(pitch, step / 4, 0.125, channel=9)
        for pitch, row in rows.items()
        for step, mark in enumerate(2 * row)
        if mark == "x"
    ]
    for result in vary(Clip(tuple(notes), 8), DrumOptions(variation=5 / len(notes), count=16)):
        assert set(range(0, 32, 4)) <= steps(result.clip, KICK)
