import warnings

import numpy as np
import pytest

from hemiola.resynthesis import ResynthOptions, rebuild, render
from hemiola.sound import Sound
from tests.resynthesis.drums import RATE

NOISE = np.random.default_rng(0).uniform(-1, 1, RATE // 4)
ODD = {
    "three samples": Sound(np.array([0.5, -0.5, 0.5]), RATE),
    "a click at the very end": Sound(np.append(np.zeros(RATE // 4), 1), RATE),
    "constant": Sound(np.ones(RATE // 4), RATE),
    "far over full scale": Sound(9e5 * NOISE, RATE),
    "barely audible": Sound(3e-4 * NOISE, RATE),
    "slow rate": Sound(NOISE[:200], 500),
    "fast rate": Sound(NOISE, 384_000),
}
CHANGES = [
    {"corpus_units": kind, "target_units": kind} for kind in ResynthOptions.specs()["corpus_units"].choices
]
CHANGES += [
    {"cepstrum": "mfcc", "stretch": True, "grid": "1/4", "selection": "kd-tree", "adapt": 1, "tonic": "C"}
]
FROM_ESSENTIA = [
    {"detector": "onset-rate", "corpus_units": "beat", "cepstrum": "bfcc", "extractor": "essentia"},
    {"detector": "superflux", "cepstrum": "gfcc"},
]


@pytest.mark.parametrize(
    "changes", CHANGES + FROM_ESSENTIA, ids=lambda changes: str(next(iter(changes.values())))
)
def test_odd_sounds_are_indexed_and_rebuilt_within_full_scale(corpus_of, changes):
    if changes in FROM_ESSENTIA:
        pytest.importorskip("essentia.standard")
    options = ResynthOptions(count=2, variety=0.5, **changes)
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        corpus = corpus_of(options, **ODD)
        assert (len(corpus.files), np.isfinite(corpus.descriptors).all()) == (len(ODD), True)
        for name, sound in ODD.items():
            result = render(rebuild(sound, corpus, options)[-1])
            assert (result.frames, np.abs(result.samples).max() < 1) == (sound.frames, True), name
