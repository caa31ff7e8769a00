"""Fit one of the drum generator's models: `python -m training.drums [MODEL]`. The perceptrons need torch."""

import argparse
from importlib import import_module
from pathlib import Path

import numpy as np

from hemiola.drums import network, style_model

MODELS = ("style", "roles", "touch", "taps", "genres")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", choices=MODELS, default=MODELS[0])
    parser.add_argument("--loops", type=int, help="how many loops to learn from")
    parser.add_argument("--epochs", type=int)
    parser.add_argument("--seed", type=int)
    parser.add_argument("--output", type=Path, help="instead of the shipped file")
    settings = {name: value for name, value in vars(parser.parse_args()).items() if value is not None}
    model = settings.pop("model")
    if model == "genres" and "epochs" in settings:
        parser.error("the genres' loops are picked in one pass, with no epochs")
    shipped, version = network.MODELS_FOLDER / f"{model}.npz", network.MODELS_VERSION
    if model == "style":
        shipped, version = style_model.MODEL_PATH, style_model.MODEL_VERSION
    path = settings.pop("output", shipped)
    arrays = import_module(f"training.drums.{model}").fit(**settings)
    halved = {
        name: each.astype(np.float16) if each.dtype.kind == "f" else each for name, each in arrays.items()
    }
    np.savez_compressed(path, version=version, **halved)
    print(f"Wrote {path}")


if __name__ == "__main__":
    main()
