"""Each genre's typical loops, and checksums of all that was trained on, so that none of it is generated.

A played loop is what a drummer keeps to over eight bars, which leaves out fills and slips. It is typical if
classifiers name its genre, both those fitted to all the takes and others that have heard fewer.
Programmed genres come from `patterns.py`.
"""

from itertools import chain, product

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold

from hemiola.clip import Metre
from hemiola.drums.genres import LOOP_PULSES, SOUNDS, outline, row_outline
from hemiola.drums.grid import Grid, detect_steps_per_beat
from hemiola.drums.lanes import ROLE_OF_PITCH
from hemiola.drums.options import GENRES
from training.drums import patterns, takes

PLAYED = {
    "hiphop": "hip-hop",
    "afrobeat": "afrobeat",
    "rock": "rock",
    "funk": "funk",
    "jazz": "jazz",
    "latin": "latin",
}
ROWS = {role: row for row, role in enumerate(SOUNDS.values())}
KICK, SNARES = ROWS["kick"], [ROWS[role] for role in ("snare", "rim", "clap")]
CYMBALS = [ROWS[role] for role in ("hat_open", "ride", "hat_closed")]  # of two at once, the first is kept
TURNS = 4  # of two bars, in most of which a steady hit is played
SOFTEST_VELOCITY = 18
LEAST_CONFIDENCE = (0.45, 0.28, 0.3, 0.3)  # of each classifier
BACKBEAT_GENRES = ("hip-hop", "rock", "funk")
MOST_HIP_HOP_KICKS = 10  # in two bars
TOMS = [ROWS["tom_low"], ROWS["tom_high"]]
# The 16ths that a written bar must have a snare or clap on, where they are not the second and fourth beats.
BACKBEATS = {"techno": [], "trap": [8], "drum-and-bass": [4], "reggaeton": [3, 6, 11, 14]}
STRAIGHT = Grid(4, LOOP_PULSES, Metre())


def by_sound(strokes, grid):
    """Velocities and lateness by (sounds, steps)."""
    keys = list(SOUNDS)
    merged = strokes.copy()
    merged[:, takes.PITCH] = [keys[ROWS[ROLE_OF_PITCH[pitch]]] for pitch in strokes[:, takes.PITCH]]
    pitches, *values = takes.on_grid(merged, grid)
    found = np.zeros((2, len(SOUNDS), grid.steps))
    found[:, [keys.index(pitch) for pitch in pitches]] = values
    return found


def described(velocities):
    """What the classifiers see: each bar's 16ths and each beat's, summed over the loop."""
    hits = np.zeros((len(SOUNDS), LOOP_PULSES, 4))
    by_pulse = velocities.reshape(len(SOUNDS), LOOP_PULSES, -1)
    hits[:, :, [0, 1, 3] if by_pulse.shape[2] == 3 else slice(None)] = by_pulse > 0
    hits[ROWS["snare"]] = hits[[ROWS["snare"], ROWS["clap"]]].max(axis=0)
    return np.concatenate([hits.reshape(len(SOUNDS), 2, 16).mean(axis=1).ravel(), hits.mean(axis=1).ravel()])


def classifiers(played, rng):
    """For each take, by name: two that have heard every take, one that has not heard this one, and one
    that has heard none of those that the benchmark's grooves were cut from.

    They are fitted to at most 30 loops of a take. To the first two, all other styles are one more class.
    """
    rows = [
        (described(by_sound(take.cut(bar, 2), STRAIGHT)[0]), PLAYED.get(take.style, "other"), take.clip.name)
        for take in played
        for bar in rng.permutation(take.bars - 1)[:30]
    ]
    table, genres, names = map(np.array, zip(*rows, strict=True))
    informed = [
        LogisticRegression(C=0.1, max_iter=500).fit(table, genres),
        ExtraTreesClassifier(80, min_samples_leaf=3, random_state=0).fit(table, genres),
    ]
    table, genres, names = (each[genres != "other"] for each in (table, genres, names))
    plain = np.isin(names, [take.clip.name for take in takes.read_takes()])
    partial = ExtraTreesClassifier(80, min_samples_leaf=2, class_weight="balanced", random_state=0)
    partial.fit(table[plain], genres[plain])
    models = {}
    for heard, unheard in GroupKFold(6).split(table, groups=names):
        stranger = LogisticRegression(C=0.05, max_iter=500, class_weight="balanced").fit(
            table[heard], genres[heard]
        )
        models |= dict.fromkeys(names[unheard], (*informed, stranger, partial))
    return models


def steady_loops(take, grid):
    """Yield (velocities, swing) for each stretch of eight bars, or for the whole of a shorter take."""
    turns = np.array([by_sound(take.cut(bar, 2), grid) for bar in range(0, take.bars - 1, 2)])
    for first in range(max(1, len(turns) - TURNS + 1)):
        velocities, offsets = turns[first : first + TURNS].swapaxes(0, 1)
        steady = (velocities >= SOFTEST_VELOCITY).sum(axis=0) > len(velocities) / 2
        # The hand keeps time on one cymbal or another, so they are counted together.
        in_time = (velocities[:, CYMBALS] > 0).any(axis=1).sum(axis=0) >= len(velocities) / 2
        usual = (velocities[:, CYMBALS] > 0).sum(axis=0)
        steady[CYMBALS] = in_time & (np.arange(len(CYMBALS))[:, None] == usual.argmax(axis=0))
        late = np.ma.masked_array(offsets, (velocities == 0) | ~steady).reshape(-1, grid.pulse_steps)
        swing = np.ma.median(late, axis=0)
        yield (
            velocities.sum(axis=0) / np.maximum((velocities > 0).sum(axis=0), 1) * steady,
            (swing - swing[0]).filled(0),
        )


def tidied(velocities, genre):
    """No stray drums and no holes in running eighths, at a level that a sampler's kit is heard at."""
    velocities = velocities.copy()
    velocities[ROWS["rim"]] *= velocities[ROWS["snare"]] == 0
    strays = (velocities > 0).sum(axis=1) == 1
    strays[[KICK, ROWS["hat_open"], ROWS["snare"]]] = False
    velocities[strays] = velocities[ROWS["crash"]] = 0
    main = CYMBALS[(velocities[CYMBALS] > 0).sum(axis=1).argmax()]
    if genre == "hip-hop" and main == ROWS["hat_open"]:  # a drummer's loose hi-hat is a sampler's closed one
        velocities[ROWS["hat_closed"]] += velocities[main]
        velocities[main], main = 0, ROWS["hat_closed"]
    eighths = velocities[CYMBALS, ::2].any(axis=0)
    if genre != "jazz" and eighths.mean() >= 0.75:
        velocities[main, 2 * np.flatnonzero(~eighths)] = np.median(velocities[main][velocities[main] > 0])
    if genre in BACKBEAT_GENRES and main != ROWS["ride"]:  # closing the hi-hat needs no note of its own
        velocities[ROWS["hat_pedal"]] = 0
    levels = ((KICK, 70 if genre == "jazz" else 105), (SNARES, 80 if genre == "jazz" else 100), (CYMBALS, 80))
    for rows, level in levels:
        velocities[rows] *= max(1, level / velocities[rows].max(initial=1))
    return velocities.round().clip(0, 127)


def leaves_room(velocities, genre):
    """The classifiers know hip-hop by a busy kick, and would pick none that a producer could rap over."""
    return genre != "hip-hop" or np.count_nonzero(velocities[KICK]) <= MOST_HIP_HOP_KICKS


def is_a_beat(velocities, genre):
    """Whether a producer would take it for one: it keeps time, and has the kick and backbeat of its kind."""
    hits = velocities > 0
    cymbals = hits[CYMBALS].any(axis=0)
    if genre == "jazz":
        ride = hits[ROWS["ride"]]
        return (
            ride[::3].all() and ride[2::3].sum() >= 2 and hits[[KICK, *SNARES]].any() and not hits[TOMS].any()
        )
    loud = velocities[SNARES].max(axis=0) >= 0.75 * velocities[SNARES].max(initial=1)
    keeps_time = cymbals.reshape(LOOP_PULSES, -1).any(axis=1).all()
    whole = keeps_time and hits[KICK].sum() >= 3 and hits[SNARES].sum() >= 2 and hits.sum() <= 64
    if genre not in BACKBEAT_GENRES:
        return whole
    whole &= leaves_room(velocities, genre)
    one_cymbal = not (hits[ROWS["ride"]].any() and hits[ROWS["hat_closed"]].any())
    tight = genre == "rock" or hits[ROWS["hat_open"]].sum() <= 4
    even = genre == "funk" or cymbals[::4].all()
    backbeats = loud[4::8].sum() >= (3 if genre == "funk" else 4)
    return whole and one_cymbal and tight and even and backbeats and hits[KICK, 0] and not hits[TOMS].any()


def played_loops(genre, played, models, most, rng):
    """Typical loops, taken from each take in turn."""
    grid, by_take = Grid(3 if genre == "jazz" else 4, LOOP_PULSES, Metre()), []
    for take in (take for take in played if PLAYED.get(take.style) == genre):
        if (detect_steps_per_beat(take.strokes[:, takes.START], take.clip) == 3) != (genre == "jazz"):
            continue
        loops = [
            (tidied(each, genre), swing, take.clip.tempo_bpm) for each, swing in steady_loops(take, grid)
        ]
        loops = typical([loop for loop in loops if is_a_beat(loop[0], genre)], genre, models[take.clip.name])
        by_take.append([loops[index] for index in rng.permutation(len(loops))])
    in_turn = [loops[turn] for turn in range(12) for loops in by_take if turn < len(loops)]
    print(f"{genre}: {min(len(in_turn), most)} loops from {sum(map(bool, by_take))} takes")
    return in_turn[:most]


def typical(loops, genre, models):
    loops = list({(loop[0] > 0).tobytes(): loop for loop in loops}.values())
    if not loops or genre not in models[0].classes_:
        return loops
    table = np.array([described(loop[0]) for loop in loops])
    sure = [
        model.predict_proba(table)[:, list(model.classes_).index(genre)] >= least
        for model, least in zip(models, LEAST_CONFIDENCE, strict=True)
        if genre in model.classes_
    ]
    return [loop for loop, each in zip(loops, np.all(sure, axis=0), strict=True) if each]


def written_loops(genre, count, rng):
    for _ in range(count):
        clip = patterns.programmed("boom-bap" if genre == "hip-hop" else genre, 2, rng, plain=True)
        strokes = np.array([(note.start_beats, note.pitch, note.velocity) for note in clip.notes])
        velocities = by_sound(strokes, STRAIGHT)[0]
        velocities[ROWS["crash"]] = 0
        snares = velocities[SNARES].max(axis=0).reshape(2, 16)
        backbeat = (snares[:, BACKBEATS.get(genre, [4, 12])] == patterns.VELOCITIES["X"]).all()
        keeps_time = velocities[[*CYMBALS, ROWS["percussion"]]].any(axis=0).sum() >= LOOP_PULSES
        if backbeat and keeps_time and leaves_room(velocities, genre) and (velocities > 0).sum() <= 60:
            swing = rng.choice(patterns.SWINGS.get(genre, (0,))) * (np.arange(4) % 2)
            yield velocities, swing, clip.tempo_bpm


def known(played, picked):
    """Checksums of every bar and two bars of the takes, of the `picked` loops and of every written row."""
    for take, bars in product(played, (1, 2)):
        for bar in range(take.bars + 1):
            strokes = take.cut(bar, bars)
            yield outline([(ROLE_OF_PITCH[pitch], start) for start, pitch, _ in strokes.tolist()], bars)
    for velocities, _, _ in picked:
        hits = np.argwhere(velocities).tolist()
        yield outline([(list(ROWS)[row], LOOP_PULSES * step / velocities.shape[1]) for row, step in hits], 2)
    for _, drums in patterns.STYLES.values():
        steps = {
            pitch: [{at for at, mark in enumerate(row) if mark != "."} for row in rows.split()]
            for pitch, (_, rows) in drums.items()
        }
        steps[patterns.CLOSED] += [
            closed - opened for closed in steps[patterns.CLOSED] for opened in steps[patterns.OPEN]
        ]
        yield from (
            row_outline(ROLE_OF_PITCH[pitch], list(row)) for pitch, rows in steps.items() for row in rows
        )
    yield row_outline("crash", [0])


def fit(loops=160, seed=0):
    """`loops` is the most for a genre."""
    rng = np.random.default_rng(seed)
    played = takes.in_common_time(takes.read_takes(excerpted=True))
    models = classifiers(played, rng)
    found = {genre: played_loops(genre, played, models, loops, rng) for genre in PLAYED.values()}
    any_models = next(iter(models.values()))
    for genre in (genre for genre in patterns.STYLES if genre in GENRES):
        written = list(written_loops(genre, (200 if genre in found else 3) * loops, rng))
        if genre in found:
            # The classifiers also know hip-hop by running 16ths, so a few plain loops are added unasked.
            plain = [loop for loop in written if not loop[0][CYMBALS, 1::2].any()][: loops // 16]
            usual = [loop for loop in written if not loop[0][ROWS["percussion"]].any()]
            found[genre] = [*found[genre], *plain, *typical(usual, genre, any_models)][: loops // 2]
        else:
            found[genre] = typical(written, genre, any_models)[:loops]
        print(f"{genre}: {len(found[genre])} loops with the written ones")
    every = [*takes.read_takes(excerpted=True), *takes.read_takes("fill", excerpted=True)]
    arrays = {"known": np.unique(np.fromiter(known(every, chain(*found.values())), np.uint32))}
    for genre, chosen in found.items():
        velocities, swings, tempi = map(np.array, zip(*chosen, strict=True))
        arrays[f"{genre} velocities"] = velocities.reshape(len(chosen), len(SOUNDS), LOOP_PULSES, -1).astype(
            np.uint8
        )
        arrays[f"{genre} swing_beats"], arrays[f"{genre} tempi_bpm"] = (
            swings.clip(-0.06, 0.08).astype(float),
            tempi,
        )
    return arrays
