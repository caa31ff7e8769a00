"""Playing to the click keeps the clip's bars and tempo."""

from dataclasses import replace

import numpy as np
import pytest

from hemiola.clip import Clip, Control, Metre, Note, TempoChange
from hemiola.transcription import TranscribeOptions, transcribe
from tests.transcription.playing import clicked, starts

CLICK = TranscribeOptions(timing="click")
BAR = np.array([0, 0.5, 1, 4 / 3, 5 / 3, 2, 2.25, 2.5, 2.75, 3])
MIXED = np.concatenate([BAR + 4 * bar for bar in range(4)])
EIGHTHS = np.arange(32) / 2


def test_straight_or_triplet_is_chosen_beat_by_beat():
    assert starts(transcribe(clicked(MIXED), CLICK).clip) == pytest.approx(MIXED)


def test_the_clips_frame_is_kept():
    clip = clicked(
        EIGHTHS, tempo_bpm=93.0, metre=Metre(7, 8), length_beats=17.5, tempo_changes=(TempoChange(7, 80),)
    )
    result = transcribe(clip, CLICK)
    assert replace(result.clip, notes=(), track_names=()) == replace(clip, notes=())
    assert (result.tempo_bpm, result.metre) == (93, Metre(7, 8))
    assert result.bar_seconds[:2] == pytest.approx([0, 3.5 * 60 / 93])


@pytest.mark.parametrize("late", [-0.14, 0.14])
def test_a_player_may_be_steadily_early_or_late(late):
    clip = clicked(MIXED, late=late)
    assert (np.round(starts(clip) * 4) / 4 != MIXED).mean() > 0.5
    assert starts(transcribe(clip, CLICK).clip) == pytest.approx(MIXED)


def test_a_pickup_keeps_its_negative_time_and_the_score_gains_a_bar():
    result = transcribe(clicked(EIGHTHS - 1), CLICK)
    assert starts(result.clip) == pytest.approx(EIGHTHS - 1)
    assert starts(result.score) == pytest.approx(EIGHTHS + 3)


@pytest.mark.parametrize("strength", [0, 0.3, 1])
def test_strength_goes_from_as_played_to_exact(strength):
    clip = clicked(MIXED)
    result = transcribe(clip, replace(CLICK, strength=strength))
    assert starts(result.clip) == pytest.approx(starts(clip) + strength * (MIXED - starts(clip)))
    assert starts(result.score) == pytest.approx(MIXED)


@pytest.mark.parametrize("swing", [0.6, 2 / 3])
def test_swing_is_written_straight_and_kept_on_request(swing):
    swung = EIGHTHS + (swing - 0.5) * (EIGHTHS % 1 > 0)
    straight, kept = (transcribe(clicked(swung), replace(CLICK, keep_swing=keep)) for keep in (False, True))
    assert straight.marks.swing and kept.marks.swing
    assert starts(straight.clip) == pytest.approx(EIGHTHS)
    assert starts(kept.score) == pytest.approx(EIGHTHS)
    assert starts(kept.clip) == pytest.approx(swung, abs=0.02)


@pytest.mark.parametrize("rhythm", [(0, 0.5), (0, 0.75), (0, 1 / 3, 2 / 3)])
def test_straight_dotted_and_triplet_rhythms_are_not_swing(rhythm):
    beats = np.add.outer(np.arange(16), rhythm).ravel()
    result = transcribe(clicked(beats), CLICK)
    assert not result.marks.swing
    assert starts(result.clip) == pytest.approx(beats)


@pytest.mark.parametrize("timing", ["free", "click"])
@pytest.mark.parametrize("model", ["clock", "merged"])
def test_quantised_input_comes_back_unchanged(timing, model):
    beats = [*MIXED, *(16 + np.arange(5) / 5), 17, 17.125]
    clip = replace(
        clicked(np.array(beats) - 1, scatter=0), tempo_bpm=77.0, controls=(Control(0.31, 64, 127),)
    )
    result = transcribe(clip, TranscribeOptions(timing=timing, model=model, split_hands=False))
    assert result.clip == clip
    assert not result.doubtful_bars


def test_one_nudged_note_in_a_quantised_clip_is_put_back():
    beats = MIXED.copy()
    beats[11] += 0.04
    assert starts(transcribe(clicked(beats, scatter=0)).clip) == pytest.approx(MIXED)


@pytest.mark.parametrize("scatter", [0, 0.015])
def test_the_grid_can_be_limited(scatter):
    clip = clicked(MIXED, scatter=scatter)
    assert not (starts(transcribe(clip, replace(CLICK, triplets=False, smallest="1/16")).clip) % 0.25).any()
    assert not (starts(transcribe(clip, replace(CLICK, triplets=False, smallest="1/8")).score) % 0.5).any()


def test_a_stray_note_makes_its_bar_doubtful():
    beats = EIGHTHS.copy()
    beats[19] += 0.11
    assert transcribe(clicked(beats, scatter=0.01), CLICK).doubtful_bars == (3,)


def test_drums_stay_on_one_track():
    hits = [Note(pitch, k / 2 + 0.02 * (k % 3), 0.1, channel=9) for k in range(16) for pitch in (36, 81)]
    result = transcribe(Clip(tuple(hits)), CLICK).clip
    assert {note.track for note in result.notes} == {0}
    assert starts(result) == pytest.approx(np.repeat(np.arange(16) / 2, 2))
