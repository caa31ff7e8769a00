"""The beat tracker's parts, each against an answer that was worked out another way."""

from importlib import resources

import numpy as np
import pytest

from hemiola.clip import Metre
from hemiola.transcription.beats import following, network
from hemiola.transcription.beats.features import beats_from_start, inputs, onset_features
from hemiola.transcription.beats.heads import BINS
from hemiola.transcription.beats.hints import Hints
from hemiola.transcription.beats.smoothing import smoothed
from hemiola.transcription.beats.tracker import Observations, Track
from hemiola.transcription.stored import stored_arrays
from hemiola.transcription.take import take_of
from tests.transcription.playing import accompanied, played

BEATS = np.arange(96) / 2


def followed(seconds):
    """With posteriors that know each onset's place to within a bin or two."""
    errors = (np.arange(4 * BINS) / BINS - BEATS[:, None] + 2) % 4 - 2
    chances = np.exp(-0.5 * (errors * BINS) ** 2)
    chances /= chances.sum(axis=1, keepdims=True)
    return following.follow(seconds, np.full(len(BEATS), 0.5), chances, Metre(4, 4), Hints())


def test_the_model_is_as_stiff_as_the_player_is_steady():
    rng = np.random.default_rng(0)
    scatter, wander = rng.normal(0, 0.015, len(BEATS)), np.cumsum(rng.normal(0, 0.035, len(BEATS)))
    steady, free = followed(BEATS / 2 + scatter), followed(BEATS / 2 + wander)
    assert steady.steadiness == following.METRONOMIC
    assert free.steadiness in (following.LOOSE, following.RUBATO)
    # The steady player's beat ignores the scatter, and the free player's follows the notes.
    assert steady.positions == pytest.approx(BEATS + 2 * scatter, abs=0.025)
    assert free.positions == pytest.approx(BEATS, abs=0.12)


def test_a_wait_is_one_break_and_leaves_the_tempo_alone():
    found = followed(BEATS / 2 + 0.83 * (BEATS >= 20))
    assert found.breaks == 1
    assert found.positions == pytest.approx(BEATS, abs=0.01)
    assert found.tempo == pytest.approx(2, rel=0.005)


def test_the_smoother_is_the_posterior_mean_of_the_trackers_model():
    """The same model as a Gaussian process: a line, plus a random walk and an integrated one."""
    rng, player, tempo = np.random.default_rng(1), following.LOOSE, 2.0
    seconds = np.append(0, np.cumsum(rng.uniform(0.1, 0.9, 39)))
    places = (BINS * (tempo * seconds + np.cumsum(rng.normal(0, 0.08, 40)))).round().astype(int)
    onsets = Observations(seconds, np.full(40, tempo), np.zeros((40, 1)))
    positions, _ = smoothed(onsets, Track(0.0, places, np.zeros(40, bool)), player)
    early, late = np.minimum.outer(seconds, seconds), np.maximum.outer(seconds, seconds)
    covariance = 1e4 * (1 + early * late) + (player.phase_sigma_seconds * tempo) ** 2 * early
    covariance += (player.tempo_sigma * tempo) ** 2 * early**2 * (3 * late - early) / 6
    noise = (player.onset_sigma_seconds * tempo) ** 2 * np.eye(40)
    assert positions == pytest.approx(
        covariance @ np.linalg.solve(covariance + noise, places / BINS), abs=1e-4
    )


def test_the_beat_networks_weigh_under_four_megabytes():
    models = resources.files("hemiola.transcription") / "models"
    sizes = [len(path.read_bytes()) for path in models.iterdir() if path.name.startswith("beats")]
    assert len(sizes) == 2
    assert sum(sizes) < 4e6


def test_the_shipped_network_computes_what_was_trained():
    torch = pytest.importorskip("torch", reason="only training needs PyTorch")
    from training.beats.network import Network

    clip = played(accompanied(4))
    onsets = onset_features(take_of(clip, sorted(clip.notes, key=lambda note: note.start_beats)))
    beat_seconds = np.full(len(onsets.seconds), 0.6)
    rows, beats = inputs(onsets, beat_seconds, guessed=False), beats_from_start(onsets, beat_seconds)
    trained = Network(rows.shape[1])
    trained.load_state_dict({name: torch.tensor(array) for name, array in stored_arrays("beats-0").items()})
    logits = trained(*(torch.tensor(x[None]).float() for x in (rows, beats, 0 * beats)))[0]
    position = logits[:, : 9 * BINS].softmax(1).detach().numpy()
    assert network.predict(onsets, beat_seconds).position == pytest.approx(position, abs=1e-3)


def test_training_goes_on_from_a_checkpoint_as_if_it_had_never_stopped(tmp_path):
    torch = pytest.importorskip("torch", reason="only training needs PyTorch")
    from training.trainer import Trainer

    def trained(name, until):
        torch.manual_seed(0)
        layers = torch.nn.Sequential(torch.nn.Linear(12, 12), torch.nn.Linear(12, 1))
        trainer = Trainer(layers, tmp_path / name, learning_rate=0.3, weight_decay=0.1, steps=20)
        for step in range(trainer.done, until):
            trainer.step(layers(torch.arange(48.0).reshape(4, 12).add(step).sin()).square().sum())
        trainer.save()
        return trainer.arrays()["0.weight"]

    half, whole = trained("stopped.pt", 10), trained("whole.pt", 20)
    assert np.array_equal(trained("stopped.pt", 20), whole)
    assert not np.array_equal(half, whole)
