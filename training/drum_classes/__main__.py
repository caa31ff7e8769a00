"""`python -m training.drum_classes`: fit the drum model, and optionally one without each kit and voice."""

import argparse
import pickle
from pathlib import Path

import numpy as np

from benchmarks.common import DATA
from hemiola.analysis.drum_model import SHIPPED_PATH
from training.drum_classes.examples import examples
from training.drum_classes.networks import fit
from training.drum_classes.takes import Material


def folds(material):
    """Each kit with a voice, so that every one of either is left out of some model."""
    voices = sorted(material.voices)
    return [(kit, voices[number % len(voices)]) for number, kit in enumerate(sorted(material.kits))]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--takes", type=int, default=6000, help="how many takes to synthesise")
    parser.add_argument("--effort", type=float, default=1.0, help="scales the number of steps")
    parser.add_argument("--output", type=Path, default=SHIPPED_PATH)
    parser.add_argument("--folds", type=Path, metavar="DIR", help="also write the benchmarks' models here")
    parser.add_argument("--cache", type=Path, metavar="FILE", help="keep the examples here between runs")
    arguments = parser.parse_args()
    material = Material(DATA / "sounds")
    if arguments.cache and arguments.cache.exists():
        made = pickle.loads(arguments.cache.read_bytes())
    else:
        made = list(examples(material, arguments.takes, arguments.seed))
        if arguments.cache:
            arguments.cache.write_bytes(pickle.dumps(made))
    print(f"{sum(len(each.labels) for each in made):,} hits", flush=True)
    models = {arguments.output: ()}
    if arguments.folds:
        models |= {arguments.folds / f"{'+'.join(fold)}.npz": fold for fold in folds(material)}
    for path, left_out in models.items():
        kept = [each for each in made if each.sources.isdisjoint(left_out)]
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez_compressed(path, **fit(kept, arguments.seed, arguments.effort))
        print(f"Wrote {path}", flush=True)


if __name__ == "__main__":
    main()
