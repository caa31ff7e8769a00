"""Hints hold to the end of a take, other readings truly differ, and a loop is one clean turn."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from hemiola.clip import Clip, Control, Metre, Note
from hemiola.errors import HemiolaError
from hemiola.transcription import TranscribeOptions, transcribe
from tests.transcription.playing import (
    accompanied,
    drifting,
    groove,
    nursery_waltz,
    played,
    seconds_of,
    starts,
    waiting,
    written,
)

TAKES = {"drums": groove(16), "piano": accompanied(4, 16, tune=(0, 1.5, 2, 3))}
LOOP = TranscribeOptions(loop=True)


def taps_at(seconds, scatter=0.015):
    errors = np.random.default_rng(1).normal(0, scatter, len(seconds))
    return Clip(tuple(Note(60, 2 * float(time), 0.1) for time in seconds + errors))


@pytest.mark.parametrize("take", TAKES)
@pytest.mark.parametrize("beat", [1, 2, 1.5, 33])
def test_a_bar_line_against_the_music_holds_to_both_ends(take, beat):
    rows = TAKES[take]
    clip = played(drifting(rows, 0.03), bpm=104)
    result = transcribe(clip, TranscribeOptions(downbeat=seconds_of(clip, rows, beat), metre="4/4"))
    assert starts(result.clip) == pytest.approx(written(rows) + -beat % 4)


@pytest.mark.parametrize("take", TAKES)
def test_each_of_several_bar_lines_holds_until_the_next(take):
    rows = TAKES[take]
    clip = played(rows, bpm=104)
    lines = tuple(seconds_of(clip, rows, beat) for beat in (0, 16, 35))
    found = starts(transcribe(clip, TranscribeOptions(bar_lines=lines, metre="4/4")).clip)
    beats = written(rows)
    assert found[beats <= 28] == pytest.approx(beats[beats <= 28])
    assert found[beats >= 35] % 4 == pytest.approx((beats[beats >= 35] - 35) % 4)


def test_successive_bar_lines_give_the_length_of_a_bar():
    rows = groove()
    clip = played(rows, bpm=84)
    result = transcribe(clip, TranscribeOptions(bar_lines=[seconds_of(clip, rows, b) for b in (0, 2, 4, 6)]))
    assert result.bar_seconds[:4] == pytest.approx(
        [seconds_of(clip, rows, b) for b in (0, 2, 4, 6)], abs=0.04
    )
    assert np.diff(result.bar_seconds) == pytest.approx(2 * 60 / 84, abs=0.06)


@pytest.mark.parametrize("take", TAKES)
@pytest.mark.parametrize(("step", "count"), [(1, 64), (1, 8), (2, 32), (0.5, 16)])
def test_taps_are_the_beats_even_after_they_stop(take, step, count):
    rows = TAKES[take]
    clip = played(rows, bpm=100)
    result = transcribe(
        clip, TranscribeOptions(metre="4/4"), taps=taps_at(0.515 + 0.6 * step * np.arange(count))
    )
    found = starts(result.clip)
    assert found - found[0] == pytest.approx(written(rows) / step)
    assert found[0] % 1 == 0


def test_taps_off_the_musics_own_beat_are_obeyed_and_one_may_be_missed():
    rows = groove()
    taps = taps_at(np.delete(0.815 + 0.6 * np.arange(31), 9))
    found = starts(transcribe(played(rows, bpm=100), taps=taps).clip)
    assert found % 1 == pytest.approx((written(rows) + 0.5) % 1)


def test_taps_follow_a_player_who_waits():
    rows, waits = nursery_waltz(), {12: 0.6, 30: 1.5}
    beats = np.array([beat for beat, *_ in waiting([(k,) for k in range(46)], waits)])
    result = transcribe(played(waiting(rows, waits), bpm=100), taps=taps_at(0.515 + 0.6 * beats))
    assert starts(result.clip) % 3 == pytest.approx(written(rows) % 3)


@pytest.mark.parametrize(
    ("options", "count", "words"),
    [
        ({}, 1, "at least two taps"),
        ({"timing": "click"}, 4, "free playing"),
        ({"model": "note"}, 4, "no taps"),
    ],
)
def test_taps_that_cannot_be_used_are_refused(options, count, words):
    with pytest.raises(HemiolaError, match=words):
        transcribe(played(groove()), TranscribeOptions(**options), taps=taps_at(np.arange(count) + 0.5))


@pytest.mark.parametrize("take", TAKES)
@pytest.mark.parametrize("factor", [0.5, 2])
def test_half_and_double_are_a_tempo_hint_away(take, factor):
    rows = TAKES[take]
    found = starts(transcribe(played(rows, bpm=104), TranscribeOptions(tempo=104 * factor)).clip)
    assert found - found[0] == pytest.approx(written(rows) * factor)


@pytest.mark.parametrize("take", TAKES)
def test_readings_differ_and_come_likeliest_first(take):
    clip = played(TAKES[take], bpm=104)
    result = transcribe(clip, TranscribeOptions(readings=4))
    readings = [replace(result, alternatives=()), *result.alternatives]
    assert len(readings) == 4
    assert readings[0] == transcribe(clip)
    confidences = [reading.confidence for reading in readings]
    assert confidences == sorted(confidences, reverse=True)
    assert 0 <= confidences[-1] < 0.5 < confidences[0] <= 1
    for one, other in combinations(readings, 2):
        bar = one.metre.bar_beats
        assert one.metre != other.metre or np.mean((starts(one.clip) - starts(other.clip)) % bar == 0) < 0.8


def test_playing_to_the_click_has_one_reading():
    result = transcribe(played(groove(), bpm=120), TranscribeOptions(timing="click", readings=3))
    assert (result.confidence, result.alternatives) == (1, ())


def notes_of(clip):
    return sorted((round(note.start_beats, 6), note.pitch) for note in clip.notes)


def test_a_loop_is_the_turn_without_slips():
    once = accompanied(4, 4, tune=(0, 1.5, 2, 3))
    rows = [(16 * turn + beat, *rest) for turn in range(4) for beat, *rest in once]
    rows[5] = (*rows[5][:2], rows[5][2] + 1, rows[5][3])  # a wrong note in the first turn
    del rows[-7]  # and a missed one in the last
    rows += [(64, 4, 36, 85), (64, 4, 72, 80)]
    result = transcribe(played(rows, bpm=108), LOOP)
    assert notes_of(result.clip) == notes_of(result.score) == sorted((row[0], row[2]) for row in once)
    assert (result.clip.length_beats, result.clip.tempo_changes) == (16, ())
    assert result.clip.tempo_bpm == pytest.approx(108, rel=0.01)
    assert max(note.end_beats for note in result.clip.notes) <= 16
    assert result.bar_seconds[0] == pytest.approx(0.515 + 32 * 60 / 108, abs=0.03)
    assert (len(result.bar_seconds), len(result.beat_seconds)) == (5, 17)


def test_a_loop_leaves_out_a_pickup_and_a_turn_cut_short():
    rows = [(3, 0.1, 38, 90), (3.5, 0.1, 38, 90), *((beat + 4, *rest) for beat, *rest in groove(5)[:-6])]
    result = transcribe(played(rows, bpm=96), LOOP)
    assert result.clip.length_beats == 4
    assert notes_of(result.clip) == sorted((row[0], row[2]) for row in groove(1))


def test_a_loop_starts_with_the_pedal_as_it_stood():
    clip = replace(played(groove(4), bpm=120), controls=(Control(1.2, 64, 127),))
    assert transcribe(clip, LOOP).clip.controls == (Control(0, 64, 127),)


def test_a_take_that_never_repeats_is_kept_whole():
    rows = [(beat, 0.9, 50 + beat) for beat in range(22)]
    result = transcribe(played(rows), replace(LOOP, metre="4/4", tempo=100, downbeat=0.515))
    assert (len(result.clip.notes), result.clip.length_beats, result.metre) == (22, 24, Metre(4, 4))
