"""The beat is found in drumming, strumming and a beginner's piece, with no hint and no switch."""

from dataclasses import replace

import numpy as np
import pytest

from hemiola.clip import Clip, Metre, Note
from hemiola.parts import parts
from hemiola.transcription import TranscribeOptions, transcribe
from hemiola.transcription.notation import musicxml
from tests.transcription.playing import (
    accompanied,
    clicked,
    drifting,
    groove,
    nursery_waltz,
    played,
    starts,
    strummed,
    waiting,
    written,
)

CLICK = TranscribeOptions(timing="click")


def on_channel(clip, channel):
    return replace(clip, notes=tuple(replace(note, channel=channel) for note in clip.notes))


@pytest.mark.parametrize("channel", [9, 0])
@pytest.mark.parametrize("bpm", [84, 118])
def test_finger_drums_are_heard_as_drums(channel, bpm):
    rows = groove()
    result = transcribe(on_channel(played(drifting(rows, 0.04), bpm=bpm, scatter_seconds=0.012), channel))
    assert result.metre == Metre(4, 4)
    assert starts(result.clip) == pytest.approx(written(rows))
    assert {note.track for note in result.clip.notes} == {0}


def test_a_bass_line_among_the_drum_keys_is_not_drums():
    line = played([(k, 0.9, (36, 38, 40, 41, 43, 45, 43, 40)[k % 8]) for k in range(32)])
    assert not parts(line)[0].drums
    assert parts(replace(line, lane_names={36: "Kick"}))[0].drums


def test_strums_keep_their_bars():
    rows = strummed()
    result = transcribe(played(drifting(rows, -0.04), bpm=104, scatter_seconds=0.003))
    assert result.metre == Metre(4, 4)
    assert starts(result.clip) == pytest.approx(written(rows) // 0.5 * 0.5)


@pytest.mark.parametrize("bpm", [80, 110, 140])
def test_a_nursery_waltz_is_written_as_one(bpm):
    rows = nursery_waltz()
    result = transcribe(played(rows, bpm=bpm, scatter_seconds=0.015))
    assert result.metre == Metre(3, 4)
    assert result.tempo_bpm == pytest.approx(bpm, rel=0.03)
    assert starts(result.clip) == pytest.approx(written(rows))


@pytest.mark.parametrize("waits", [{12: 0.7}, {15: 1.3, 30: 0.6}, {24: 7.4}, {19: 0.8}, {24: 200.3}], ids=str)
def test_the_bar_lines_recover_after_a_hesitation(waits):
    rows = nursery_waltz()
    result = transcribe(played(waiting(rows, waits), bpm=100, scatter_seconds=0.012))
    assert result.metre == Metre(3, 4)
    assert starts(result.clip) % 3 == pytest.approx(written(rows) % 3)


def test_a_long_steady_take_never_slips():
    rows = groove(120)
    result = transcribe(played(drifting(rows, 0.1), bpm=96, scatter_seconds=0.015))
    assert starts(result.clip) == pytest.approx(written(rows))


@pytest.mark.parametrize("phase", [0.58, 0.62, 0.67, 0.71])
@pytest.mark.parametrize("span", [1, 0.5])
@pytest.mark.parametrize("lag", [0, 0.12])
def test_swing_at_any_ratio_is_written_straight(phase, span, lag):
    even = np.arange(64) * span / 2
    clip = clicked(even + span * (phase - 0.5) * (np.arange(64) % 2), late=lag * span, scatter=0.01)
    result = transcribe(clip, CLICK)
    assert (result.marks.swing, result.marks.swung_sixteenths) == (True, span < 1)
    assert starts(result.score) == pytest.approx(even)
    assert ("Swing 16ths" in musicxml(result.score, result.marks)) == (span < 1)


def test_swung_sixteenths_are_kept_on_request_in_free_time():
    rows = sorted(groove() + [(k / 2 + 0.25, 0.1, 42, 50) for k in range(64)])
    swung = [(beat + 0.07 * (beat % 0.5 > 0), *rest) for beat, *rest in rows]
    result = transcribe(played(swung, bpm=88, scatter_seconds=0.005), TranscribeOptions(keep_swing=True))
    assert starts(result.score) == pytest.approx(written(rows))
    assert starts(result.clip) == pytest.approx(written(swung), abs=0.015)


@pytest.mark.parametrize("semitones", [-5, 1, 6])
def test_the_key_does_not_matter(semitones):
    rows = accompanied(4, tune=(0, 1.5, 2.5, 3))
    moved = [(beat, length, pitch + semitones, *rest) for beat, length, pitch, *rest in rows]
    assert starts(transcribe(played(moved, bpm=112)).clip) == pytest.approx(written(rows))


def test_a_clear_take_is_sure_and_random_notes_are_not():
    rng = np.random.default_rng(0)
    times, pitches = np.cumsum(rng.uniform(0.2, 1.3, 60)).tolist(), rng.integers(55, 80, 60).tolist()
    assert transcribe(played(groove(), bpm=100)).sure
    assert not transcribe(Clip(tuple(map(Note, pitches, times, [0.2] * 60)))).sure
