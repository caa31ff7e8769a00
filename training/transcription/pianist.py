"""A made-up pianist, who turns a score into a take whose true reading is known.

Each take draws its own habits: rubato, evenness, asynchrony, touch, pedalling and ornaments.
"""

from typing import NamedTuple

import numpy as np

from hemiola.clip import Metre
from hemiola.transcription.grid import QUARTER, bar_ticks, pulse_ticks
from hemiola.transcription.take import LEFT, RIGHT, Take
from training.transcription.scores import HAND, LENGTH, PITCH, TICK
from training.transcription.timing import STEP, asynchrony, clock, log_uniform, wander


class Habits(NamedTuple):
    quarter_seconds: float
    rubato: float  # deviation of log tempo
    uneven_seconds: float  # deviation of each hand's onsets
    ornaments: float  # share of notes
    concert: bool = True  # or else a pop player, who accents the bar
    swing: float = 2 / 3  # where in the quarter a last triplet falls


class Played(NamedTuple):
    take: Take
    metre: Metre
    ticks: np.ndarray
    hand: np.ndarray
    ornament: np.ndarray
    quarter_seconds: np.ndarray


def concert_habits(piece, rng):
    """Scores give no tempo, so choose one at which the quicker notes are playable."""
    steps = [np.diff(np.unique(piece.notes[piece.notes[:, HAND] == hand, TICK])) for hand in (RIGHT, LEFT)]
    quick = np.percentile(np.concatenate([*steps, [QUARTER]]), 20) / QUARTER
    usual = {"2/2": 0.36, "3/8": 0.6, "6/8": 0.6, "2/4": 0.62}.get(str(piece.metre), 0.56)
    quick_seconds = 0.12 if (piece.notes[:, TICK] % 3 != 0).mean() > 0.15 else 0.17  # triplets tend to run
    tempi = np.geomspace(0.16, 2.6, 80)
    weights = np.exp(
        -0.5 * (np.log(tempi / usual) / 0.95) ** 2 - 0.5 * (np.log(tempi * quick / quick_seconds) / 0.6) ** 2
    )
    weights = weights * (tempi * quick > 0.06) + 1e-12
    quarter_seconds = rng.choice(tempi, p=weights / weights.sum())
    ornaments = log_uniform(rng, 0.003, 0.05) * (rng.random() < 0.6)
    return Habits(
        quarter_seconds,
        log_uniform(rng, 0.035, 0.24) * min(1.4, quarter_seconds**0.3 * 1.2),
        log_uniform(rng, 0.005, 0.021),
        ornaments,
    )


def amateur_habits(piece, rng, *, swing=False):
    """Steadier in tempo than a concert pianist, and less even from note to note."""
    sixteenths = (piece.notes[:, TICK] % 24 == 12).any()
    bpm = log_uniform(rng, 66, 126) if sixteenths else log_uniform(rng, 76, 165)
    lilt = rng.uniform(0.6, 0.7) if swing else 2 / 3
    return Habits(60 / bpm, log_uniform(rng, 0.015, 0.06), rng.uniform(0.01, 0.028), 0.0, False, lilt)


def play(piece, habits, rng):
    ticks, lengths, pitch, hand = (piece.notes[:, column] for column in (TICK, LENGTH, PITCH, HAND))
    seconds_at, tempo = clock(piece, habits, rng)
    onsets = seconds_at(ticks) + asynchrony(piece, habits, rng)
    held = _held(piece, seconds_at(ticks + lengths) - seconds_at(ticks), rng)
    rows = np.column_stack(
        [onsets, held, pitch, _velocities(piece, habits, rng), ticks, hand, np.zeros(len(ticks))]
    )
    rows = _with_slips(_with_ornaments(rows, seconds_at(ticks + lengths) - onsets, habits, rng), rng)
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    onsets, held, pitch, velocity, ticks, hand, ornament = rows.T
    releases = onsets + held
    by_key = np.argsort(pitch, kind="stable")
    again = np.flatnonzero(np.diff(pitch[by_key]) == 0)
    lifted = np.maximum(onsets[by_key[again + 1]] - rng.uniform(0.02, 0.07), onsets[by_key[again]] + 0.01)
    releases[by_key[again]] = np.minimum(releases[by_key[again]], lifted)
    pitch, ticks, hand = (column.astype(np.int64) for column in (pitch, ticks, hand))
    take = Take(
        onsets.copy(), releases, pitch, velocity.clip(1, 127).round(), *_pedal(piece, seconds_at, rng)
    )
    return Played(take, piece.metre, ticks, hand, ornament > 0, tempo[ticks // STEP])


def _held(piece, written_seconds, rng):
    """Each hand keeps a touch for a while for each note value: legato, detached, staccato or overheld."""
    ticks, lengths, hand = (piece.notes[:, column] for column in (TICK, LENGTH, HAND))
    count = len(ticks)
    passage = (ticks + rng.integers(4 * QUARTER)) // (QUARTER * rng.choice([3, 7, 15, 60]))
    _, group = np.unique((passage * 2 + hand) * 1000 + lengths, return_inverse=True)
    _, chord = np.unique((ticks * 2 + hand) * 1000 + lengths, return_inverse=True)
    shares = rng.dirichlet([2.5, 1.2, 1.2, 0.25])
    touch = np.where(
        rng.random(count)[chord] < 0.2,
        rng.choice(4, count, p=shares)[chord],
        rng.choice(4, count, p=shares)[group],
    )
    legato = written_seconds + rng.normal(rng.uniform(-0.03, 0.03), 0.03, count)
    detached = written_seconds * rng.uniform(0.4, 0.9, count)[group]
    staccato = np.minimum(
        written_seconds * 0.8,
        rng.uniform(0.04, 0.11) + written_seconds * np.where(written_seconds > 0.7, 0.4, 0.06),
    )
    overheld = written_seconds + np.minimum(written_seconds, 0.3) * rng.uniform(0, 2, count)
    dwelt = rng.normal(0.1, 0.1) * (ticks % bar_ticks(piece.metre) == 0) + rng.normal(0.1, 0.12) * (
        np.diff(ticks, append=-1) != 0
    ) * (hand == RIGHT)
    noise = np.exp(dwelt - 0.05 + rng.normal(0, 0.13, count)[chord] + rng.normal(0, 0.1, count))
    return np.maximum(np.choose(touch, [legato, detached, staccato, overheld]) * noise, 0.02)


def _velocities(piece, habits, rng):
    ticks, lengths, pitch, hand = piece.notes.T
    count = len(ticks)
    if rng.random() < 0.06:
        return np.full(count, 100.0)
    _, chord = np.unique(ticks, return_inverse=True)
    top = (np.diff(ticks, append=-1) != 0) & (hand == RIGHT)
    bass = (np.diff(ticks, prepend=-1) != 0) & (hand == LEFT)
    bar = bar_ticks(piece.metre)
    # Each trait of a note, with the mean and deviation of its effect from one take to another.
    traits = [
        (ticks % bar == 0, 0 if habits.concert else 2, 2.2),
        (ticks % pulse_ticks(piece.metre) == 0, 1.5, 2.5),
        (top, 7.5, 4),
        (bass, 0.5, 3.5),
        (hand == RIGHT, 0, 5),
        ((pitch - 60) / 12, 3, 3),
        (np.log2(lengths / np.median(lengths)).clip(-2, 2), 1.5, 2),
        (np.log(np.bincount(chord))[chord], 1, 4),
        (rng.normal(size=(2, bar))[hand, ticks % bar], 2.5, 1),
        (rng.normal(size=count), 6, 1.3),
        (wander(count, 3, rng)[chord], 4.5, 1),
        (wander(count, 25, rng)[chord], 8, 2.5),
    ]
    return rng.uniform(52, 75) + sum(trait * rng.normal(mean, deviation) for trait, mean, deviation in traits)


def _pedal(piece, seconds_at, rng):
    """Changed just after a new bass note, or on bar lines or pulses, and left up for some passages."""
    ticks, pitch = piece.notes[:, TICK], piece.notes[:, PITCH]
    if rng.random() < 0.45:
        return np.zeros(0), np.zeros(0)
    bar, pulse = bar_ticks(piece.metre), pulse_ticks(piece.metre)
    places, first = np.unique(ticks, return_index=True)
    bass = pitch[first]
    new_bass = (bass <= np.minimum(np.roll(bass, 1), np.roll(bass, -1))) & (bass != np.roll(bass, 2))
    long = np.diff(places, append=places[-1] + QUARTER) >= QUARTER
    chance = np.select(
        [places % bar == 0, places % pulse == 0],
        [rng.uniform(0.4, 0.9), rng.uniform(0.1, 0.85) ** 2],
        rng.uniform(0, 0.35) ** 2,
    )
    chance += new_bass * rng.uniform(0, 0.4) + long * rng.uniform(0, 0.4)
    changes = seconds_at(places[rng.random(len(places)) < chance])
    changes = changes[np.diff(changes, prepend=-1) > 0.25]
    if len(changes) < 2:
        return np.zeros(0), np.zeros(0)
    gaps = np.diff(changes)
    down = changes[:-1] + np.minimum(rng.normal(rng.uniform(0.02, 0.22), 0.05, len(gaps)), 0.5 * gaps)
    early = rng.random(len(gaps)) < rng.uniform(0, 0.9) ** 2
    up = (
        changes[1:]
        + rng.normal(rng.uniform(-0.03, 0.06), 0.04, len(gaps))
        - early * gaps * rng.uniform(0.1, 0.7, len(gaps))
    )
    up = np.minimum(up, np.append(down[1:], np.inf) - 0.02)
    used = (wander(len(gaps), 6, rng) < rng.uniform(-0.5, 2.5)) & (up > down)
    return down[used], up[used]


def _with_ornaments(rows, written_seconds, habits, rng):
    """Trills on long notes; grace notes, mordents and turns before others."""
    added = []
    outer = (np.diff(rows[:, 4], append=-1) != 0) & (written_seconds > 0.13)
    for index in np.flatnonzero(
        outer & (rng.random(len(rows)) < habits.ornaments * (1 + 3 * written_seconds))
    ):
        onset, _, pitch, velocity, tick, hand, _ = rows[index]
        rate, above = rng.uniform(0.05, 0.095), rng.integers(1, 3)
        if written_seconds[index] > 0.25 and rng.random() < 0.4:
            beats = max(2, int(written_seconds[index] * rng.choice([0.5, 0.95, 0.95]) / rate) - 1)
            extra = [(onset + k * rate, pitch + k % 2 * above) for k in range(1, beats + 1)]
            rows[index, 1] = rate
        else:
            figure = (
                [above],
                [above],
                [-1],
                [rng.integers(-12, 6) or 2],
                [0, above],
                [-3, -1],
                [above, 0, -1],
            )[rng.integers(7)]
            rate = min(rate, 0.5 * written_seconds[index] / len(figure))
            rows[index, 0] += (delay := rate * len(figure) * rng.choice([0, 0, 0.4, 1]))
            extra = [
                (onset + delay - rate * (len(figure) - k), pitch + step) for k, step in enumerate(figure)
            ]
        for time, key in extra:
            added.append(
                (
                    time + rng.normal(0, 0.007),
                    rate * rng.uniform(0.6, 1.3),
                    key,
                    velocity + rng.normal(-7, 6),
                    tick,
                    hand,
                    1,
                )
            )
    return np.vstack([rows, *added])


def _with_slips(rows, rng):
    """Some notes fail to sound, and some take a neighbouring key with them."""
    brushed = rows[rng.random(len(rows)) < rng.uniform(0, 0.015)]
    brushed[:, 0] += rng.normal(0, 0.012, len(brushed))
    brushed[:, 1] = rng.uniform(0.02, 0.06, len(brushed))
    brushed[:, 2] += rng.choice([-2, -1, 1, 2], len(brushed))
    brushed[:, 3] *= 0.6
    sounded = rng.random(len(rows)) >= rng.uniform(0, 0.17) ** 2
    sounded[0] = True
    return np.vstack([rows[sounded], brushed])
