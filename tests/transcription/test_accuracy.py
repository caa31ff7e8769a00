"""Guards against a worse model. Each limit sits a little short of what its subset measures today."""

import numpy as np
import pytest

from benchmarks.transcription import takes
from benchmarks.transcription.everyday import everyday_takes, score_take, true_hints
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
    assert standard.R < 5.3
    assert standard.downbeat > 58
    assert standard.hand > 88
    assert poly.R < 16.5


@pytest.mark.usefixtures("shared_data")
def test_the_merged_model_on_real_performances():
    assert measured("standard", 5, "merged").R_voice < 13
    assert measured("poly", 5, "merged").R_voice < 23


@pytest.mark.usefixtures("shared_data")
def test_everyday_takes():
    everyday = everyday_takes(every=3)
    results = [transcribe(take.clip) for take in everyday]
    _, usable, exact, _, downbeat = np.array(
        [score_take(t, r.clip) for t, r in zip(everyday, results, strict=True)]
    ).T
    sure = np.array([result.sure for result in results])
    assert usable.mean() > 70
    assert exact.mean() > 62
    assert downbeat.mean() > 76
    assert sure.mean() > 0.55
    assert usable[sure].mean() > 88


@pytest.mark.usefixtures("shared_data")
def test_everyday_takes_with_true_hints():
    scores = [score_take(t, transcribe(t.clip, true_hints(t)).clip) for t in everyday_takes(every=5)]
    assert np.mean([score.usable for score in scores]) > 78


@pytest.mark.parametrize("swing", [False, True])
def test_pop_to_a_click(swing):
    known = [takes.click_take(part, number, swing=swing) for number, part in enumerate(PARTS * 3)]
    found = [takes.starts(transcribe(take.clip, TranscribeOptions(timing="click")).clip) for take in known]
    assert np.mean(list(map(takes.share_in_place, known, found))) > 0.97
