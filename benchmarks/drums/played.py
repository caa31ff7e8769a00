"""Drum variations on the human grooves: plausibility, controls, feel and speed."""

import csv
import random
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
from deap import algorithms, base, creator, tools

from benchmarks.common import DATA, cpu_seconds, print_table
from benchmarks.drums.beats import every_beat
from benchmarks.drums.discriminator import (
    aucs,
    cells_of,
    feel_features,
    rhythm_features,
    step_of,
    texture_features,
)
from benchmarks.drums.new_modes import flattened, tapped
from hemiola.drums import DrumOptions, vary
from hemiola.drums.feel import Feel
from hemiola.drums.options import GENRES
from hemiola.drums.pattern import pattern_on_grid, read_pattern
from hemiola.drums.repeating import looped
from hemiola.drums.style_model import load_model
from hemiola.files.midi import read_midi

LEVELS = (-1, -0.5, 0, 0.5, 1)


def varied(groove, **options):
    return [result.clip for result in vary(groove, DrumOptions(**options))]


def random_flips(groove, rng):
    """Eight clips with 30% as many cells flipped as there are hits. New notes copy one of their lane."""
    pitches = sorted({note.pitch for note in groove.notes})
    every, hits, clips = [(pitch, step) for pitch in pitches for step in range(32)], cells_of(groove), []
    for _ in range(8):
        flipped = rng.sample(every, round(0.3 * len(hits)))
        notes = [note for note in groove.notes if (note.pitch, step_of(note)) not in flipped]
        for pitch, step in sorted(set(flipped) - hits):
            model = rng.choice([note for note in groove.notes if note.pitch == pitch])
            notes.append(replace(model, start_beats=step / 4))
        clips.append(replace(groove, notes=tuple(notes)))
    return clips


def other_bars(groove, rng):
    """Eight random stretches of two bars from the take that a groove was cut from, for a sense of scale."""
    with (DATA / "sounds" / "grooves" / "index.csv").open(encoding="utf-8") as file:
        row = next(row for row in csv.DictReader(file) if row["file"] == f"{groove.name}.mid")
    take = read_midi(next((DATA / "sounds" / "training").glob(row["take"].replace("/", "_") + "_*")))
    starts, clips = range(4, max(8, int(take.loop_beats) - 8), 4), []
    for start in rng.choices(starts, k=8):
        inside = [note for note in take.notes if -0.125 <= note.start_beats - start < 7.875]
        notes = tuple(replace(note, start_beats=note.start_beats - start) for note in inside)
        clips.append(replace(groove, notes=notes or groove.notes))
    return clips


def plausibility(grooves):
    methods = {
        "Random flips": partial(random_flips, rng=random.Random(0)),
        "Ablation: `style` 0, after Ó Nuanáin": partial(varied, style=0),
        "Hemiola": varied,
        "Random bars of the same take": partial(other_bars, rng=random.Random(0)),
    }
    rows = []
    for name, method in methods.items():
        made = [method(groove) for groove in grooves]
        cells = [
            (cells_of(groove), list(map(cells_of, clips)))
            for groove, clips in zip(grooves, made, strict=True)
        ]
        away = np.mean([len(source ^ each) / len(source) for source, results in cells for each in results])
        apart = np.mean(
            [len(a ^ b) / len(source) for source, results in cells for a, b in combinations(results, 2)]
        )
        distinct = sum(len(set(map(frozenset, results))) == 8 for _, results in cells)
        judged = [
            " / ".join(f"{auc:.2f}" for auc in aucs(grooves, made, *features))
            for features in ([rhythm_features], [rhythm_features, feel_features], [texture_features])
        ]
        rows.append([name, f"{away:.3f}", f"{apart:.2f}", f"{distinct} of {len(grooves)}", *judged])
    print("AUCs are of a random forest / logistic regression.\n")
    header = [
        "Method",
        "Variation",
        "Between results",
        "All 8 distinct",
        "AUC, rhythm",
        "With feel",
        "AUC, texture",
    ]
    print_table(header, rows)


def controls(grooves):
    rows = []
    for control in ("density", "syncopation"):
        runs = [[vary(groove, DrumOptions(**{control: level})) for level in LEVELS] for groove in grooves]
        means = np.array(
            [[np.mean([getattr(r, control) for r in results]) for results in run] for run in runs]
        )
        variation = np.mean([r.distance for run in runs for results in run for r in results])
        rising = f"{(np.diff(means) > 0).all(axis=1).sum()} of {len(grooves)}"
        rows.append([control, *(f"{mean:.3f}" for mean in means.mean(axis=0)), rising, f"{variation:.3f}"])
    print_table(["Control", *LEVELS, "Grooves that rise at every step", "Variation"], rows)

    def kicks(clip):
        return {note for note in clip.notes if note.pitch == 36}

    grooves = list(filter(kicks, grooves))
    kept = [kicks(clip) == kicks(groove) for groove in grooves for clip in varied(groove, lock="kick")]
    print(f"A locked kick is untouched in {sum(kept)} of {len(kept)} results.\n")


def feel(grooves):
    """Hide a fifth of the hits, and compare how they are put back with how they were played."""
    rng, errors = np.random.default_rng(0), []
    for groove in grooves:
        whole = read_pattern(groove)
        hidden = {cell: notes[0] for cell, notes in whole.hits.items() if rng.random() < 0.2}
        notes = tuple(note for cell, notes in whole.hits.items() if cell not in hidden for note in notes)
        player = Feel(pattern_on_grid(replace(groove, notes=notes), whole.grid, whole), load_model())
        for (row, step), real in hidden.items():
            lane = [note.velocity for note in notes if note.pitch == real.pitch] or [100]
            (guess,), offset = player.play(np.array([row]), np.array([step]), rng), whole.grid.offset_beats
            late_beats = np.array([offset(guess.start_beats), 0, 0]) - offset(real.start_beats)
            louder = np.array([guess.velocity, np.mean(lane), 100]) - real.velocity
            errors.append(np.abs([louder, late_beats * 60_000 / groove.tempo_bpm]))
    names = ("Hemiola", "The lane's mean velocity, on the grid", "Velocity 100, on the grid")
    rows = [
        [name, *(f"{e:.1f}" for e in row)] for name, row in zip(names, np.mean(errors, axis=0).T, strict=True)
    ]
    print_table(["Hidden hits put back by", "Velocity error", "Timing error (ms)"], rows)


def textbook_deap():
    """DEAP's OneMax example: 100 individuals of 64 bits, for 40 generations."""
    toolbox = base.Toolbox()
    toolbox.register("evaluate", lambda bits: (sum(bits),))
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutFlipBit, indpb=0.05)
    toolbox.register("select", tools.selTournament, tournsize=3)
    population = [creator.Bits(random.randint(0, 1) for _ in range(64)) for _ in range(100)]
    algorithms.eaSimple(population, toolbox, cxpb=0.5, mutpb=0.2, ngen=40, verbose=False)


def speed(grooves):
    creator.create("Fittest", base.Fitness, weights=(1.0,))
    creator.create("Bits", list, fitness=creator.Fittest)

    beats = [each.clip for each in every_beat()[1::12]]

    def timings(groove, beat, genre):
        """The peer is timed beside every groove, so that other load moves both alike."""
        taps = next(each for clip in (groove, beat) if (each := tapped(clip, as_played=True)).notes)
        works = {
            "Textbook DEAP run": textbook_deap,
            "8 variations of 2 bars": partial(vary, groove),
            "8 variations of 16 bars": partial(vary, looped(groove, 64)),
            "2 bars, `distance` swap": partial(varied, groove, distance="swap"),
            "2 bars, `evolution` parallel": partial(varied, groove, evolution="parallel"),
            "2 bars, `style` 0": partial(varied, groove, style=0),
            "A programmed beat of 2 bars": partial(vary, beat),
            **{f"`{mode}`": partial(varied, groove, mode=mode) for mode in ("fill", "build", "breakdown")},
            **{
                f"`{mode}`": partial(vary, groove, DrumOptions(mode=mode), others=[beat])
                for mode in ("morph", "like")
            },
            "`generate`": partial(varied, None, mode="generate", genre=genre),
            "`humanise`": partial(varied, flattened(groove)[0], mode="humanise"),
            "`accompany`": partial(varied, taps, mode="accompany"),
            "`continue`, to 8 bars": partial(varied, groove, mode="continue"),
            "`continue`, to 16 bars": partial(varied, groove, mode="continue", bars=16),
        }
        return {name: cpu_seconds(work, repeats=2) for name, work in works.items()}

    runs = list(map(timings, grooves, beats, GENRES))
    seconds = {name: np.mean([run[name] for run in runs]) for name in runs[0]}
    peer = seconds["Textbook DEAP run"]
    worst = {name: max(run[name] for run in runs) / peer for name in seconds}
    rows = [
        [name, f"{1000 * taken:.0f}", f"{taken / peer:.2f}", f"{worst[name]:.2f}"]
        for name, taken in seconds.items()
    ]
    print_table(["Work", "Processor time (ms)", "Ratio to DEAP", "At worst"], rows)
