"""Humanise, generate and accompany, each beside the plain method that it should beat.

As in `discriminator.py`, the grid, drum classes and features here are the benchmark's own.
"""

import csv
from dataclasses import replace
from functools import cache

import numpy as np
from sklearn.base import clone
from sklearn.ensemble import HistGradientBoostingRegressor, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, cross_val_predict

from benchmarks.common import DATA, print_table
from benchmarks.drums.discriminator import ROWS, step_of
from hemiola.clip import Clip, Note
from hemiola.drums import DrumOptions, vary
from hemiola.drums.options import GENRES
from hemiola.files.midi import read_midi
from training.drums import patterns

RECORDED = {"hip-hop": "hiphop", **{name: name for name in ("afrobeat", "rock", "funk", "jazz", "latin")}}
# The nine drums of Gillick et al. (2019).
NINE = (
    (36,),
    (37, 38, 39, 40),
    (22, 42, 44),
    (26, 46),
    (43, 58),
    (45, 47),
    (48, 50),
    (49, 52, 55, 57),
    (51, 53, 59),
)
DRUMS = {pitch: row for row, pitches in enumerate(NINE) for pitch in pitches}
TAP = 60


def drum_grid(notes, steps=32):
    """Velocities by (nine drums, 16ths). Percussion has no place in it."""
    grid = np.zeros((len(NINE), steps))
    for note in (note for note in notes if note.pitch in DRUMS):
        cell = DRUMS[note.pitch], int(4 * note.start_beats + 0.5) % steps
        grid[cell] = max(grid[cell], note.velocity)
    return grid


@cache
def training_loops():
    """(grid, row of the index) for every two bars of every beat in 4/4, from each bar line."""
    folder, loops = DATA / "sounds" / "training", []
    with (folder / "index.csv").open(encoding="utf-8") as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if (row["beat_type"], row["time_signature"]) == ("beat", "4-4")
        ]
    for row in rows:
        take = read_midi(folder / row["file"])
        whole = drum_grid(take.notes, int(4 * take.loop_beats) + 16)
        loops += [(whole[:, at : at + 32], row) for at in range(0, whole.shape[1] - 48, 16)]
    return [(grid, row) for grid, row in loops if (grid > 0).sum() >= 8]


def unheard_loops():
    return np.array([grid for grid, row in training_loops() if row["excerpted"] == "0"])


def flattened(groove):
    """On the 16th grid at velocity 100, with one note to a cell, and the notes as played by `note_id`."""
    played = list({(n.pitch, step_of(n)): n for n in sorted(groove.notes, key=lambda n: n.velocity)}.values())
    notes = (
        replace(n, start_beats=step_of(n) / 4, velocity=100, note_id=at) for at, n in enumerate(played, 1)
    )
    return replace(groove, notes=tuple(notes)), played


def feel_errors(groove, played, velocities, starts):
    """The correlation of the velocities, and the mean timing error in milliseconds."""
    real = [note.velocity for note in played]
    late = (np.array(starts) - [note.start_beats for note in played] + 4) % 8 - 4
    correlation = np.corrcoef(velocities, real)[0, 1] if np.ptp(velocities) and np.ptp(real) else 0
    return correlation, np.abs(late).mean() * 60_000 / groove.tempo_bpm


def humanised_errors(groove, **options):
    rigid, played = flattened(groove)
    notes = sorted(
        vary(rigid, DrumOptions(mode="humanise", count=1, **options))[0].clip.notes, key=lambda n: n.note_id
    )
    return feel_errors(groove, played, [n.velocity for n in notes], [n.start_beats for n in notes])


def neighbourhood(grid, drums, steps):
    near = (grid > 0)[:, (steps[:, None] + np.arange(-4, 5)) % 32].transpose(1, 0, 2).reshape(len(steps), -1)
    return np.column_stack([drums, steps % 16, steps % 4, near])


def humanise(grooves):
    loops = unheard_loops()[::3]
    table = loops.reshape(-1, 9, 2, 16).sum(axis=(0, 2)) / (loops > 0).reshape(-1, 9, 2, 16).sum(
        axis=(0, 2)
    ).clip(1)
    trees = HistGradientBoostingRegressor(random_state=0).fit(
        np.vstack([neighbourhood(grid, *np.nonzero(grid)) for grid in loops]), loops[loops > 0]
    )

    def peer(groove, guess):
        rigid, played = flattened(groove)
        drums, steps = np.array([(DRUMS[note.pitch], step_of(note)) for note in rigid.notes]).T
        return feel_errors(groove, played, guess(drum_grid(rigid.notes), drums, steps), steps / 4)

    methods = {
        "A table by drum and step, on the grid": lambda g: peer(
            g, lambda _, drums, steps: table[drums, steps % 16]
        ),
        "Boosted trees on nearby hits, on the grid": lambda g: peer(
            g, lambda *at: trees.predict(neighbourhood(*at))
        ),
        "Hemiola, `variation` 0": lambda groove: humanised_errors(groove, variation=0),
        "Hemiola, `variation` 0.3": humanised_errors,
    }
    rows = [
        [name, *"{:.3f} {:.1f}".format(*np.mean(list(map(method, grooves)), axis=0)).split()]
        for name, method in methods.items()
    ]
    print_table(["Method", "Velocity correlation", "Timing error (ms)"], rows)


def is_written(clip):
    """Whether every bar of every drum is one of the training patterns' rows."""
    known = {
        (pitch, frozenset(at for at, mark in enumerate(row) if mark != "."))
        for _, drums in patterns.STYLES.values()
        for pitch, (_, rows) in drums.items()
        for row in rows.split()
    }
    bars = {(note.pitch, step_of(note) // 16) for note in clip.notes}
    return all(
        (pitch, frozenset(step_of(n) % 16 for n in clip.notes if (n.pitch, step_of(n) // 16) == (pitch, bar)))
        in known
        for pitch, bar in bars
    )


def generate():
    loops = [
        (grid, row) for grid, row in training_loops() if row["style"].split("/")[0] in RECORDED.values()
    ][::2]
    table = np.array([(grid > 0).ravel() for grid, _ in loops])
    styles, takes = np.array([(row["style"].split("/")[0], row["file"]) for _, row in loops]).T
    classifiers = (
        RandomForestClassifier(100, min_samples_leaf=2, class_weight="balanced", random_state=0),
        LogisticRegression(C=0.1, class_weight="balanced", max_iter=500),
    )
    real = [cross_val_predict(each, table, styles, groups=takes, cv=GroupKFold(4)) for each in classifiers]
    fitted = [each.fit(table, styles) for each in classifiers]
    unheard = np.array([row["excerpted"] == "0" for _, row in loops])
    fitted.append(clone(classifiers[0]).fit(table[unheard], styles[unheard]))
    heard, rows = {(grid > 0).tobytes() for grid, _ in training_loops()}, []
    for genre in GENRES:
        runs = [
            [r.clip for r in vary(None, DrumOptions(mode="generate", genre=genre, count=16, seed=seed))]
            for seed in range(4)
        ]
        clips = [clip for run in runs for clip in run]
        distinct = min(
            len({frozenset((n.pitch, step_of(n)) for n in clip.notes) for clip in run}) for run in runs
        )
        grids = np.array([(drum_grid(clip.notes) > 0).ravel() for clip in clips])
        copies = sum(
            grid.tobytes() in heard or is_written(clip) for grid, clip in zip(grids, clips, strict=True)
        )
        style = RECORDED.get(genre)
        named = " / ".join(
            f"{np.mean(each.predict(grids) == style):.0%}" for each in fitted if style in each.classes_
        )
        unseen = " / ".join(f"{np.mean(each[styles == style] == style):.0%}" for each in real if style)
        rows.append([genre, f"{distinct} of 16", f"{copies} of {len(clips)}", named, unseen])
    print("Genres are named by a random forest / logistic regression / a forest of fewer takes.\n")
    print_table(["Genre", "Distinct", "Training patterns", "Named rightly", "Real takes, held out"], rows)


def f_measures(guess, truth):
    """Of the kick and of the snare, from (2, 16ths)."""
    both, either = (guess & truth).sum(axis=1), guess.sum(axis=1) + truth.sum(axis=1)
    return np.where(either, 2 * both / either.clip(1), 1)


def tapped(groove, *, as_played):
    """The kick and snare on one key: as played, or on the grid at one velocity."""
    strokes = [note for note in sorted(groove.notes, key=lambda n: n.velocity) if ROWS[note.pitch] < 2]
    taps = {
        step_of(n): Note(TAP, n.start_beats, 0.1, n.velocity) if as_played else Note(TAP, step_of(n) / 4, 0.1)
        for n in strokes
    }
    return Clip(tuple(taps.values()), 8.0, groove.tempo_bpm)


def accompany(grooves):
    loops = unheard_loops()[:, :2]
    grooves = [groove for groove in grooves if drum_grid(groove.notes)[:2].any()]

    def nearest(taps, count):
        """What most of the nearest loops play, by velocity if the taps have any, kept to the tapped steps."""
        wanted = drum_grid([replace(note, pitch=36) for note in taps.notes])[0]
        merged = loops.max(axis=1)
        apart = ((merged > 0) != (wanted > 0)).sum(axis=1) + (np.ptp(wanted[wanted > 0]) > 0) * np.abs(
            merged - wanted
        ).sum(axis=1) / 100
        near = loops[np.argsort(apart, kind="stable")[:count]] > 0
        if count == 1:
            return near[0]
        votes = near.sum(axis=0)
        return ((2 * votes > near.any(axis=1).sum(axis=0)) | (votes == votes.max(axis=0))) & (wanted > 0)

    def hemiola(taps, **options):
        return [drum_grid(r.clip.notes)[:2] > 0 for r in vary(taps, DrumOptions(mode="accompany", **options))]

    methods = {
        "The nearest training loop": lambda taps: [nearest(taps, 1)],
        "A vote of the nearest 25, kept to the taps": lambda taps: [nearest(taps, 25)],
        "Hemiola, the first result": lambda taps: hemiola(taps, count=1),
        "Hemiola, all of 4 results": lambda taps: hemiola(taps, count=4),
    }

    def scored(method, as_played):
        scores = [
            f_measures(guess, drum_grid(groove.notes)[:2] > 0)
            for groove in grooves
            for guess in method(tapped(groove, as_played=as_played))
        ]
        return "{:.3f} / {:.3f}".format(*np.mean(scores, axis=0))

    rows = [[name, scored(method, False), scored(method, True)] for name, method in methods.items()]
    print("F-measures are of the kick / snare.\n")
    print_table(["Method", "Taps on the grid, at one velocity", "Taps as played"], rows)
