"""Whatever comes in, every note comes out once, in order, with its fields and on a readable grid."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hemiola.clip import Clip, Control, Metre, Note, TempoChange
from hemiola.errors import HemiolaError
from hemiola.files.midi import midi_bytes
from hemiola.transcription import TranscribeOptions, transcribe
from hemiola.transcription.notation import musicxml
from tests.transcription.playing import accompanied, played, starts

MODELS = TranscribeOptions.specs()["model"].choices
METRES = [
    "auto",
    "auto",
    "auto",
    "3/4",
    "6/8",
    "5/4",
    "7/8",
    "3/2",
    "12/16",
    "5/16",
    "1/4",
    "1/32",
    "6/4",
    "4/1",
    "15/8",
]
times = st.one_of(
    st.floats(-4, 12), st.floats(0, 1), st.floats(0, 300), st.integers(-8, 40).map(lambda n: n / 4)
)
notes = st.builds(
    Note,
    pitch=st.one_of(st.integers(0, 127), st.integers(60, 62)),
    start_beats=times,
    duration_beats=st.floats(0, 6),
    velocity=st.floats(0, 127),
    mute=st.sampled_from([False] * 5 + [True]),
    probability=st.floats(0, 1),
    note_id=st.integers(0, 10**6),
)
clips = st.builds(
    Clip,
    notes=st.lists(notes, min_size=1, max_size=30).map(tuple),
    tempo_bpm=st.sampled_from([20, 90, 120, 999]),
    metre=st.sampled_from([Metre(), Metre(7, 8), Metre(6, 8), Metre(3, 16)]),
    controls=st.lists(
        st.builds(Control, times, st.just(64), st.integers(0, 127), st.just(0), st.just(0)), max_size=4
    ).map(tuple),
    tempo_changes=st.sampled_from([(), (TempoChange(2.0, 60.0),)]),
)
any_options = st.builds(
    TranscribeOptions,
    model=st.sampled_from([*MODELS, "clock", "clock"]),
    timing=st.sampled_from(["free", "free", "click"]),
    metre=st.sampled_from(METRES),
    tempo=st.sampled_from([None, None, 20, 100, 400]),
    downbeat=st.sampled_from([None, None, -3.0, 1.0, 500.0]),
    bar_lines=st.sampled_from([(), (), (), (0.5, 2.0), (1.0, 1.2, 90.0)]),
    readings=st.sampled_from([1, 1, 3]),
    smallest=st.sampled_from(TranscribeOptions.specs()["smallest"].choices),
    triplets=st.booleans(),
    split_hands=st.booleans(),
    strength=st.sampled_from([0, 0.5, 1, 1]),
    keep_swing=st.booleans(),
    tempo_map=st.booleans(),
)
options = any_options.filter(lambda chosen: chosen.model == "clock" or not chosen.bar_lines)


def untimed(note):
    return replace(note, start_beats=0, duration_beats=0, track=0)


@settings(max_examples=100)
@given(clips, options)
def test_every_note_and_controller_comes_back_once(clip, chosen):
    shares = []
    result = transcribe(clip, chosen, progress=lambda share, _: shares.append(share))
    for made in (result.clip, result.score, *(other.clip for other in result.alternatives)):
        assert list(map(untimed, made.notes)) == list(map(untimed, clip.notes))
        assert [c[1:3] for c in made.controls] == [c[1:3] for c in clip.controls]
        assert {note.track for note in made.notes} <= ({0, 1} if chosen.split_hands else {0})
    assert len({(n.pitch, n.mute, n.start_beats) for n in result.clip.notes}) >= len(
        {(n.pitch, n.mute, round(n.start_beats, 3)) for n in clip.notes}
    )
    assert starts(result.score).min() >= 0
    assert (np.diff(result.beat_seconds) > 0).all()
    assert all(1 <= bar < len(result.bar_seconds) for bar in result.doubtful_bars)
    assert shares == pytest.approx(sorted(shares))
    assert midi_bytes(result.clip)


@settings(max_examples=40)
@given(clips, options)
def test_every_result_can_be_notated(clip, chosen):
    result = transcribe(clip, chosen)
    assert musicxml(result.score, result.marks).count("<pitch>") >= (not all(n.mute for n in clip.notes))


@settings(max_examples=40)
@given(clips, options)
def test_a_loop_is_whole_bars_of_the_takes_own_notes(clip, chosen):
    result = transcribe(clip, replace(chosen, loop=True))
    assert result.clip.length_beats % result.metre.bar_beats == 0
    assert set(map(untimed, clip.notes)) >= set(map(untimed, result.clip.notes)) != set()
    assert all(
        0 <= n.start_beats <= n.end_beats <= result.clip.length_beats + 1e-9 for n in result.clip.notes
    )
    assert musicxml(result.score, result.marks)


@pytest.mark.parametrize("model", MODELS)
def test_no_hand_divides_an_eighth_both_by_two_and_by_three(model):
    rng = np.random.default_rng(1)
    rows = zip(
        np.cumsum(rng.uniform(0.1, 0.6, 120)), [0.3] * 120, rng.integers(40, 90, 120).tolist(), strict=True
    )
    result = transcribe(played(rows), TranscribeOptions(model=model, tempo=60))
    loose = result.marks.graces | {note for trill in result.marks.trills for note in trill[1:]}
    kinds = {}
    for index, note in enumerate(result.score.notes):
        eighth, tick = divmod(round(note.start_beats * 48, 6), 24)
        if tick and index not in loose:
            assert tick % 3 == 0 or tick % 4 == 0
            assert kinds.setdefault((note.track, eighth), tick % 3 == 0) == (tick % 3 == 0)
    assert len(kinds) > 10


def test_a_key_is_released_before_it_is_struck_again():
    clip = Clip(tuple(Note(60, 0.26 * k + 0.03 * (k % 2), 0.23) for k in range(16)))
    result = transcribe(clip, TranscribeOptions(timing="click", smallest="1/8")).clip
    assert all(a.start_beats < a.end_beats <= b.start_beats + 1e-9 for a, b in pairwise(result.notes))


def test_muted_notes_do_not_sway_the_reading():
    clip = played(accompanied(3))
    muted = tuple(Note(50 + k, 0.77 * k + 2, 0.2, mute=True) for k in range(20))
    assert transcribe(replace(clip, notes=muted + clip.notes)).clip.notes[20:] == transcribe(clip).clip.notes


def test_a_result_does_not_depend_on_what_ran_before():
    clip = played(accompanied(3))
    first = transcribe(clip)
    transcribe(played(accompanied(4), bpm=70))
    assert transcribe(clip) == first


def test_an_empty_clip_is_refused():
    with pytest.raises(HemiolaError, match="no notes"):
        transcribe(Clip())


@pytest.mark.parametrize("metre", ["waltz", "3/5", "0/4", "99/1"])
def test_a_bad_metre_is_refused(metre):
    with pytest.raises(HemiolaError, match=r"metre|too long"):
        TranscribeOptions(metre=metre)
