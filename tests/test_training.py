"""The training commands still run against the library, and a seed decides their result."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from hemiola.drums.network import load_arrays
from hemiola.drums.style_model import load_model
from hemiola.modal import read_model
from hemiola.modal.gallery import SHIPPED_FOLDER


def train(name, *arguments):
    command = [sys.executable, "-m", f"training.{name}", *map(str, arguments)]
    subprocess.run(command, cwd=Path(__file__).parents[1], check=True, capture_output=True)


def test_the_modal_objects_are_the_designed_ones(tmp_path):
    train("modal", "--output", tmp_path)
    for name in ("bell", "kettle", "table", "lamp"):
        made, shipped = (read_model(folder / f"{name}.json") for folder in (tmp_path, SHIPPED_FOLDER))
        assert made.to_data() == shipped.to_data()


@pytest.mark.usefixtures("shared_data")
def test_the_drum_model_follows_its_seed(tmp_path):
    def weights(name, seed):
        train("drums", "--loops", 100, "--epochs", 1, "--seed", seed, "--output", tmp_path / name)
        return load_model(tmp_path / name).network.first

    first = weights("first.npz", 1)
    assert np.array_equal(first, weights("again.npz", 1))
    assert not np.array_equal(first, weights("other.npz", 2))


@pytest.mark.usefixtures("shared_data")
@pytest.mark.parametrize("model", ["roles", "touch", "taps"])
def test_a_drum_network_is_fitted_in_the_shipped_shape(model, tmp_path):
    pytest.importorskip("torch")
    train("drums", model, "--loops", 60, "--epochs", 1, "--output", tmp_path / "fitted.npz")
    with np.load(tmp_path / "fitted.npz") as fitted:
        assert {name: fitted[name].shape for name in fitted} == {
            name: each.shape for name, each in load_arrays(model).items()
        }


@pytest.mark.usefixtures("shared_data")
def test_the_drum_classes_follow_their_seed(tmp_path):
    pytest.importorskip("torch")

    def weights(name, seed):
        train("drum_classes", "--takes", 20, "--effort", 0, "--seed", seed, "--output", tmp_path / name)
        with np.load(tmp_path / name) as arrays:
            return np.concatenate([values.ravel() for values in arrays.values()])

    first = weights("first.npz", 1)
    assert np.array_equal(first, weights("again.npz", 1))
    assert not np.array_equal(first, weights("other.npz", 2))
