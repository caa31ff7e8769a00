from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hemiola.clip import Clip, Control
from hemiola.errors import HemiolaError
from hemiola.transcription.marks import Marks
from hemiola.transcription.notation import musicxml, written_lengths
from tests.transcription.notation.reading import clip_of, heard, quarters, rhythm, score_of, stems, voices

metres = st.sampled_from(["2/4", "3/4", "4/4", "2/2", "3/8", "6/8", "12/8", "5/4", "7/8", "6/4"]) | st.builds(
    "{}/{}".format, st.integers(1, 99), st.sampled_from([1, 2, 4, 8, 16, 32])
)
starts = st.floats(-3, 12) | st.sampled_from([1, 2, 3, 4, 6, 8, 48]).flatmap(
    lambda grid: st.integers(0, 8 * grid).map(lambda step: step / grid)
)
notes = st.lists(st.tuples(st.integers(13, 127), starts, st.floats(0, 9), st.integers(0, 1)), max_size=40)
pedals = st.lists(st.builds(Control, st.floats(-3, 20), st.just(64), st.sampled_from([0, 127])), max_size=4)
clips = st.builds(clip_of, notes, metres, controls=pedals.map(tuple), tempo_bpm=st.floats(1, 1000))


@st.composite
def marked_clips(draw):
    clip = draw(clips)
    roles = [draw(st.sampled_from("....gtrp")) for _ in clip.notes]
    graces, trill, rolled, pauses = ([i for i, role in enumerate(roles) if role == kind] for kind in "gtrp")
    trills = (tuple(trill),) if trill else ()
    return clip, Marks(draw(st.booleans()), frozenset(graces), trills, frozenset(rolled), frozenset(pauses))


@settings(max_examples=100)
@given(marked_clips())
def test_voices_fill_their_bars_with_whole_triplets_and_closed_beams(marked):
    clip, marks = marked
    for measure in score_of(clip, marks).iter("measure"):
        (total,) = {sum(map(quarters, stems(voice))) for voice in voices(measure)}
        assert total < clip.metre.bar_beats if measure.get("implicit") else total == clip.metre.bar_beats
        for voice in voices(measure):
            triplet, beams = None, set()
            for note in stems(voice):
                assert quarters(note) * 48 == int(note.findtext("duration"))
                if note.find(".//tuplet[@type='start']") is not None:
                    assert triplet is None
                    triplet = 0
                assert (triplet is None) == (note.find("time-modification") is None)
                if triplet is not None:
                    triplet += quarters(note)
                if note.find(".//tuplet[@type='stop']") is not None:
                    assert (triplet * 16).denominator == 1 and (triplet * 16).numerator.bit_count() == 1
                    triplet = None
                for beam in note.iter("beam"):
                    assert (beam.get("number") in beams) == (beam.text in ("continue", "end"))
                    beams ^= {beam.get("number")} if beam.text in ("begin", "end") else set()
            assert triplet is None and not beams


@settings(max_examples=80)
@given(clips)
def test_the_score_holds_each_note_at_its_place_with_its_written_length(clip):
    hands = len({note.track for note in clip.notes})
    expected = {
        (
            note.track % hands,
            note.pitch,
            Fraction(round(note.start_beats * 48), 48),
            Fraction(round(length * 48), 48),
        )
        for note, length in zip(clip.notes, written_lengths(clip), strict=True)
    }
    assert heard(score_of(clip), clip.metre.bar_beats) == expected


@settings(max_examples=30)
@given(clips)
def test_bar_ids_count_from_beat_zero_without_gaps(clip):
    numbers = [int(bar.get("id").removeprefix("bar-")) for bar in score_of(clip).iter("measure")]
    opening = min((round(note.start_beats * 48) for note in clip.notes), default=0)
    assert numbers[0] == opening // (48 * clip.metre.bar_beats) + 1
    assert all(after == before + 1 for before, after in pairwise(numbers))


def test_an_empty_clip_is_one_silent_bar():
    assert rhythm(score_of(Clip())) == "(bar)"
    assert written_lengths(Clip()) == []


def test_keys_below_musicxmls_range_are_written_in_its_lowest_octave():
    score = score_of(clip_of([(0, 0, 1), (127, 1, 1)]))
    assert [octave.text for octave in score.iter("octave")] == ["0", "9"]


def test_an_endless_score_is_refused():
    with pytest.raises(HemiolaError, match="the limit is 100,000"):
        musicxml(clip_of([(60, 0, 1), (60, 1_000_000, 1)]))
