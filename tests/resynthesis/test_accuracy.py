"""Guards against worse onsets and matching. Each limit sits a little short of what is measured today.

The shipped model was fitted to these kits and voices, so its limits here say nothing of other ones.
"""

import pytest

from benchmarks.resynthesis.matching import (
    class_kept,
    class_kept_in_sequence,
    loops_from_one_shots,
    retrieval,
)
from benchmarks.resynthesis.material import BEATBOX, RECORDINGS, RENDERED
from benchmarks.resynthesis.onsets import onset_f
from benchmarks.resynthesis.tempo import counts, played_loops, produced_loops
from benchmarks.resynthesis.voices import (
    breaths_and_silences,
    gains_of_corrections,
    outcomes,
    share_right,
    taken_for_a_voice,
    voice_onset_f,
)
from hemiola.analysis.onsets import onset_seconds
from hemiola.resynthesis import ResynthOptions

pytestmark = pytest.mark.usefixtures("shared_data")


@pytest.mark.parametrize(
    ("paths", "least"),
    [(RECORDINGS, 0.965), (RENDERED, 0.935), (BEATBOX, 0.915)],
    ids=["drums", "rendered", "beatbox"],
)
def test_onset_f(paths, least):
    assert onset_f(onset_seconds, paths) > least


def test_a_hit_rebuilt_from_other_kits_keeps_its_class():
    assert class_kept(ResynthOptions()) > 0.9
    assert class_kept_in_sequence(ResynthOptions()) > 0.9


def test_the_drums_of_the_recordings_are_played():
    precision, recall = loops_from_one_shots(RECORDINGS, ResynthOptions())
    assert precision > 0.92 and recall > 0.95


def test_slices_of_other_recordings_carry_the_drums_of_each_step():
    assert retrieval(ResynthOptions()) > 0.96


def test_half_the_real_breaths_get_no_drum_and_hardly_a_drum_is_taken_for_one():
    quiet, lost = map(sum, zip(*map(breaths_and_silences, BEATBOX), strict=True))
    assert quiet >= 4 and lost <= 1


@pytest.mark.parametrize("path", BEATBOX, ids=lambda path: path.stem)
def test_a_voice_gets_the_drums_meant(path):
    assert share_right(outcomes(path, ResynthOptions())) > 0.87
    assert voice_onset_f(path) > 0.96


def test_corrections_do_good_on_balance_and_seldom_harm():
    gains = [gain for path in BEATBOX for gain in gains_of_corrections(path)]
    assert sum(gains) > 0
    assert sum(gain < 0 for gain in gains) < 0.2 * len(gains)


def test_no_drummer_is_taken_for_a_voice():
    assert taken_for_a_voice(RECORDINGS + RENDERED).startswith("0 of")


def test_loops_get_their_tempo_first_beat_and_length():
    assert min(counts(produced_loops())) >= 23
    assert min(counts(played_loops())) >= 11
