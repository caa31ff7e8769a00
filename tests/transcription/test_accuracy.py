"""Guards against a worse model. Each limit sits a little short of what its subset measures today."""

import numpy as np
import pytest

from benchmarks.transcription import takes
from benchmarks.transcription.excerpts import excerpts, mean, score_clip
from hemiola.transcription import TranscribeOptions, transcribe
from training.transcription.pop import PARTS


def measured(subset, every, model="clock"):
    options = TranscribeOptions(model=model)
    return mean([score_clip(e, transcribe(e.clip, options).clip) for e in excerpts(subset, every=every)])


@pytest.mark.usefixtures("shared_data")
def test_real_performances():
    standard, poly = measured("standard", 4), measured("poly", 3)
    assert standard.unmatched == poly.unmatched == 0
    assert standard.R < 5.6
    assert standard.downbeat > 45
    assert standard.hand > 88
    assert poly.R < 16


@pytest.mark.usefixtures("shared_data")
def test_the_merged_model_on_real_performances():
    assert measured("standard", 5, "merged").R_voice < 13
    assert measured("poly", 5, "merged").R_voice < 23


def test_pop_in_free_time():
    known = [takes.free_take(part, number) for number, part in enumerate(PARTS * 4)]
    results = [(take, transcribe(take.clip)) for take in known]
    assert np.mean([takes.share_of_intervals(take, takes.starts(r.score)) for take, r in results]) > 0.88
    assert (
        np.mean([takes.downbeat_f(take, takes.starts(r.score), r.metre.bar_beats) for take, r in results])
        > 0.65
    )


@pytest.mark.parametrize("swing", [False, True])
def test_pop_to_a_click(swing):
    known = [takes.click_take(part, number, swing=swing) for number, part in enumerate(PARTS * 3)]
    found = [takes.starts(transcribe(take.clip, TranscribeOptions(timing="click")).clip) for take in known]
    assert np.mean(list(map(takes.share_in_place, known, found))) > 0.97
