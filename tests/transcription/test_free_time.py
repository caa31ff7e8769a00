"""Free playing: metre, pickups, polyrhythm, ornaments, hints and the tempo map."""

from dataclasses import replace

import numpy as np
import pytest

from hemiola.clip import Control, Metre
from hemiola.files.midi import read_midi
from hemiola.transcription import TranscribeOptions, transcribe
from hemiola.transcription.clock import decoder
from tests.transcription.playing import HARMONIES, TUNE, accompanied, played, starts, written


def assert_in_proportion(found, rows):
    """The same rhythm, perhaps in longer or shorter note values."""
    true = written(rows) - rows[0][0]
    assert (found - found[0]) * true[-1] / (found[-1] - found[0]) == pytest.approx(true)


@pytest.mark.parametrize(
    ("metre", "rows", "bpm"),
    [
        ("3/4", accompanied(3), 120),
        ("4/4", accompanied(4, tune=(0, 1.5, 2, 3)), 110),
        ("6/8", accompanied(6, beat=0.5, tune=(0, 1, 1.5, 2.5)), 90),
    ],
)
def test_metre_tempo_and_hands_are_found(metre, rows, bpm):
    result = transcribe(played(rows, bpm=bpm))
    assert str(result.metre) == metre
    assert result.tempo_bpm == pytest.approx(bpm, rel=0.02)
    assert starts(result.clip) == pytest.approx(written(rows))
    assert all(note.track == 0 for note in result.clip.notes if note.pitch > 70)
    assert all(note.track == 1 for note in result.clip.notes if note.pitch < 50)


def test_a_pickup_is_padded_to_a_whole_bar():
    rows = [(2, 1, 67, 70), *((beat + 3, *rest) for beat, *rest in accompanied(3))]
    assert starts(transcribe(played(rows, bpm=120)).clip) == pytest.approx(written(rows))


@pytest.mark.parametrize("model", ["merged", "note", "metrical"])
def test_the_papers_models_read_a_plain_piece(model):
    rows = accompanied(3)
    assert_in_proportion(
        starts(transcribe(played(rows, scatter_seconds=0.004), TranscribeOptions(model=model)).clip), rows
    )


@pytest.mark.parametrize(("right", "left", "bpm"), [(2, 3, 70), (3, 2, 80), (4, 3, 60)])
def test_the_hands_may_divide_the_beat_differently(right, left, bpm):
    rows = [(k / right, 1 / right, TUNE[k % len(TUNE)]) for k in range(16 * right)]
    rows += [(k / left, 1 / left, HARMONIES[k // left // 4][k % left] - 7) for k in range(16 * left)]
    rows.sort()
    assert_in_proportion(starts(transcribe(played(rows, bpm=bpm)).clip), rows)


@pytest.mark.parametrize(
    ("metre", "rows", "bpm"),
    [
        ("2/4", accompanied(2, tune=(0, 0.75, 1)), 100),
        ("2/2", accompanied(4, tune=(0, 2, 3)), 180),
        ("3/8", accompanied(3, beat=0.5, tune=(0, 0.75, 1)), 70),
        ("9/8", accompanied(9, 4, beat=0.5, tune=(0, 1.5, 2.5, 3)), 100),
        ("12/8", accompanied(12, 4, beat=0.5, tune=(0, 1.5, 2.5, 3, 4.5)), 100),
        ("5/4", accompanied(5, tune=(0, 2, 3)), 180),
        ("7/8", accompanied(7, beat=0.5, tune=(0, 1, 2, 3)), 110),
        ("3/2", accompanied(3, beat=2, tune=(0, 2, 3, 4)), 220),
        ("6/16", accompanied(6, beat=0.25, tune=(0, 0.5, 0.75)), 50),
    ],
)
def test_a_named_metre_is_used(metre, rows, bpm):
    result = transcribe(played(rows, bpm=bpm), TranscribeOptions(metre=metre))
    assert result.metre == result.clip.metre == Metre.parse(metre)
    assert starts(result.clip) == pytest.approx(written(rows))


@pytest.mark.parametrize(("hint", "beats"), [(55, 4), (110, 4), (110, 2), (230, 2)])
def test_the_tempo_hint_chooses_the_note_values(hint, beats):
    rows = accompanied(beats, tune=(0, 0.5, 1))
    result = transcribe(played(rows, bpm=112), TranscribeOptions(tempo=hint))
    assert result.tempo_bpm == pytest.approx(hint, rel=0.06)
    assert_in_proportion(starts(result.clip), rows)


def test_the_downbeat_hint_moves_the_bar_lines():
    rows = accompanied(3)
    clip = played(rows, bpm=120)
    second_beat = clip.seconds_at(clip.notes[2].start_beats)
    result = transcribe(clip, TranscribeOptions(downbeat=second_beat + 0.03))
    assert starts(result.clip) == pytest.approx(written(rows) + 2)
    assert result.bar_seconds[1] == pytest.approx(second_beat, abs=0.03)


def test_even_playing_at_another_tempo_is_not_taken_for_quantised():
    clip = played(accompanied(3), bpm=100, scatter_seconds=0)
    clip = replace(
        clip, notes=tuple(replace(note, start_beats=note.start_beats - 1.03) for note in clip.notes)
    )
    assert transcribe(clip).tempo_bpm == pytest.approx(100)


def test_swing_is_heard_in_free_time():
    rows = [*accompanied(4, tune=(0, 0.5, 1, 1.5, 2, 3, 3.5)), (32, 4, 36, 85), (32, 4, 72, 80)]
    result = transcribe(played([(beat + 0.15 * (beat % 1 > 0), *rest) for beat, *rest in rows], bpm=130))
    assert result.marks.swing
    assert_in_proportion(starts(result.score), rows)


def with_extra(extra, bpm=100):
    """The result for a waltz with some more notes at the end of its list, which must not disturb it."""
    rows = accompanied(3, tune=(0, 2))
    result = transcribe(played(rows + extra, bpm=bpm, scatter_seconds=0.003))
    assert starts(result.score)[: len(rows)] == pytest.approx(written(rows))
    return result, rows, set(range(len(rows), len(rows) + len(extra)))


def test_a_grace_note_takes_no_time():
    result, _, added = with_extra([(8.9, 0.1, TUNE[6] + 1, 65)])
    assert result.marks.graces == added


def test_a_trill_is_one_note():
    result, rows, added = with_extra([(6 + k / 8.5, 0.11, TUNE[4] + 2 * (k % 2), 70) for k in range(1, 15)])
    assert result.marks.trills == ((rows.index((6, 2, TUNE[4], 80)), *sorted(added)),)


def test_a_rolled_chord_starts_together():
    result, _, added = with_extra(
        [(23.85 + 0.06 * k, 3, pitch, 70) for k, pitch in enumerate((64, 67, 72, 76))]
    )
    assert result.marks.rolled == added
    assert starts(result.score)[sorted(added)] == pytest.approx(24)


def test_a_pause_is_marked_or_written_out_and_the_bars_go_on():
    rows = accompanied(3, tune=(0, 2))
    held = [(beat + 2.5 * (beat >= 12), *rest) for beat, *rest in rows]
    result = transcribe(played(held), TranscribeOptions(metre="3/4"))
    assert starts(result.score) % 3 == pytest.approx(written(rows) % 3)
    assert result.marks.pauses or starts(result.score).max() > written(rows).max()


@pytest.mark.parametrize("strength", [0, 0.5, 1])
def test_the_tempo_map_reproduces_the_performance(samples, strength):
    clip = read_midi(samples / "piano.mid")
    result = transcribe(clip, TranscribeOptions(strength=strength)).clip
    errors = np.array(
        [result.seconds_at(b) - clip.seconds_at(a) for a, b in zip(starts(clip), starts(result), strict=True)]
    )
    assert np.abs(errors - np.median(errors)).mean() < (0.015 if strength else 1e-3)


def test_a_steady_tempo_has_no_changes(samples):
    result = transcribe(read_midi(samples / "piano.mid"), TranscribeOptions(tempo_map=False))
    assert (result.clip.tempo_changes, result.clip.tempo_bpm) == ((), result.tempo_bpm)


def test_the_pedal_moves_with_the_notes():
    clip = played(accompanied(3), bpm=120)
    basses = [note.start_beats for note in clip.notes if note.pitch < 40]
    pedal = [
        Control(start + delay, 64, value) for start in basses for delay, value in ((0.25, 127), (2.5, 0))
    ]
    result = transcribe(replace(clip, controls=tuple(pedal))).clip
    assert [control.time_beats % 3 for control in result.controls] == pytest.approx([0.25, 2.5] * 8, abs=0.05)


def test_the_decoders_tempo_cannot_run_away():
    state = np.zeros(1, decoder._HYPOTHESIS)[0]
    state["tempo"], state["tempo_variance"] = np.log(60 / 380), 0.05
    for note in range(1, 200):  # each is written as a beat, and comes far sooner
        decoder._play(state, note, 0, 0.05 * note, 48 * note, np.exp(state["tempo"]) / 48, decoder.Timing())
    assert 60 / np.exp(state["tempo"]) == pytest.approx(400)
