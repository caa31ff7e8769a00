"""The training scores, and rearrangements that add what they lack: figuration and polyrhythm."""

import csv
import gzip
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from hemiola.clip import Metre
from hemiola.transcription.grid import METRES, QUARTER, bar_ticks, is_compound, nearest_place, open_places
from hemiola.transcription.grid import pulse_ticks as pulse_of
from hemiola.transcription.take import LEFT, RIGHT

# Other signatures, as a known one and the factor for their note values.
RESPELLED = {"6/4": ("6/8", 0.5), "3/2": ("3/4", 0.5), "4/2": ("4/4", 0.5), "9/4": ("9/8", 0.5)}
RESPELLED |= {"4/8": ("2/4", 1), "8/8": ("4/4", 1)}
TICK, LENGTH, PITCH, HAND = range(4)


class Piece(NamedTuple):
    """`notes` has the columns TICK, LENGTH, PITCH and HAND, in order of tick. Tick 0 is a bar line."""

    metre: Metre
    notes: np.ndarray


def piece_of(metre, notes):
    """Sort the notes, and drop those that double a key or lie off the keyboard."""
    notes = np.array(notes, dtype=np.int64).reshape(-1, 4)
    notes = notes[(notes[:, PITCH] >= 21) & (notes[:, PITCH] <= 108)]
    _, kept = np.unique(notes[:, TICK] * 128 + notes[:, PITCH], return_index=True)
    return Piece(metre, notes[kept])


def read_scores(folder):
    """Every stretch of regular bars in one metre."""
    pieces = []
    for path in sorted(folder.glob("*.tsv.gz")):
        with gzip.open(path, "rt") as file:
            rows = [row for row in csv.DictReader(file, delimiter="\t") if row["score_onset"]]
        stretches = {}
        for row in rows:
            signature, factor = RESPELLED.get(row["time_signature"], (row["time_signature"], 1))
            onset, place = _ticks(row["score_onset"]) * factor, _ticks(row["bar_position"]) * factor
            origin = round(onset - place) % round(4 * _ticks(signature))
            length = max(3, _ticks(row["score_duration"]) * factor)
            note = (onset - origin, length, int(row["pitch"]), int(row["staff"] != "1"))
            stretches.setdefault((signature, origin), []).append(note)
        for (signature, _), notes in stretches.items():
            if (metre := Metre.parse(signature)) in METRES:
                notes = np.array(sorted(notes))
                notes[:, TICK] = nearest_place(notes[:, TICK], open_places(metre))
                silences = np.flatnonzero(np.diff(notes[:, TICK]) > 2 * bar_ticks(metre)) + 1
                pieces += [piece_of(metre, part) for part in np.split(notes, silences) if len(part) >= 60]
    return pieces


@cache
def _ticks(quarters):
    return float(Fraction(quarters) * QUARTER)


def excerpt(piece, count, rng):
    """`count` notes from anywhere in the piece, which is repeated if it is too short."""
    notes, bar = piece.notes, bar_ticks(piece.metre)
    while len(notes) < count:
        span = -(-(notes[-1, TICK] + 1 - notes[0, TICK]) // bar) * bar
        notes = np.vstack([notes, notes + np.array([span, 0, 0, 0])])
    first = np.clip(rng.integers(-count // 8, len(notes) - count * 7 // 8 + 1), 0, len(notes) - count)
    notes = notes[first : first + count].copy()
    notes[:, TICK] -= notes[0, TICK] // bar * bar
    return Piece(piece.metre, notes)


def rearranged(piece, rng):
    """The same music in another key, and often in another texture."""
    metre, notes = piece
    chance = rng.random()
    if chance < 0.05 and (notes[:, HAND] == RIGHT).any():
        notes = notes[notes[:, HAND] == RIGHT]
        notes = notes[np.diff(notes[:, TICK], append=-1) != 0]  # the tune alone
    elif chance < 0.27:
        notes = _refigured(metre, notes, rng)
    elif chance < 0.45 and not is_compound(metre):
        notes = _in_triplets(notes, rng)
    elif 0.45 < chance < 0.58 and metre.numerator in (6, 9, 12) and not (notes[:, TICK] % 6).any():
        metre = Metre(metre.numerator // 3, 4)
        notes = np.column_stack([notes[:, :PITCH] * 2 // 3, notes[:, PITCH:]])
        notes = _refigured(metre, notes, rng, divisions=(2, 2, 4))
    for hand, octave in ((RIGHT, 12), (LEFT, -12)):
        own = notes[notes[:, HAND] == hand]
        if rng.random() < 0.12:
            outer = np.diff(own[:, TICK], **{"append" if hand == RIGHT else "prepend": -1}) != 0
            notes = np.vstack([notes, own[outer] + np.array([0, 0, octave, 0])])
    shift = rng.integers(-6, 7) + 12 * (rng.random() < 0.1) * (1 - notes[:, HAND] * rng.integers(2))
    return piece_of(metre, notes + np.outer(shift, [0, 0, 1, 0]))


def _some_pulses(notes, pulse, bar, rng):
    """The starts of the pulses in runs of bars that take up about two thirds of the notes."""
    bars = notes[:, TICK].max() // bar + 1
    chosen = np.repeat(rng.random(bars) < 0.7, rng.choice([1, 2, 4, 8]))[:bars]
    return np.flatnonzero(np.repeat(chosen, bar // pulse)) * pulse


def _in_triplets(notes, rng):
    """Give one hand three notes to a quarter wherever it had two or four."""
    notes, added = notes.copy(), []
    hand, span = rng.integers(2), QUARTER if rng.random() < 0.65 else QUARTER // 2
    own = np.flatnonzero(notes[:, HAND] == hand)
    own = own[np.argsort(notes[own, TICK], kind="stable")]
    ticks = notes[own, TICK]
    for start in _some_pulses(notes, span, 4 * QUARTER, rng):
        rows = own[slice(*np.searchsorted(ticks, [start, start + span]))]
        quarters = (notes[rows, TICK] - start) * 4 / span
        if set(quarters) == {0, 1, 2, 3}:
            notes[rows[quarters == 3], PITCH] = 0
            thirds = quarters
        elif set(quarters) == {0, 2}:
            thirds = quarters / 2
            echo = notes[rows[quarters == 0][-1], PITCH] + rng.choice([0, 0, 2, -1])
            added.append((start + span * 2 // 3, span // 3, echo, hand))
        else:
            continue
        notes[rows, TICK] = start + thirds * span // 3
        notes[rows[notes[rows, LENGTH] < span], LENGTH] = span // 3
    return np.vstack([notes, *added])


def _refigured(metre, notes, rng, divisions=None):
    """Replace one hand by even arpeggios, runs or repeated chords on the harmony that is sounding."""
    pulse, bar = pulse_of(metre), bar_ticks(metre)
    hand = LEFT if rng.random() < 0.6 else RIGHT
    division = rng.choice(
        divisions or ((3, 3, 6, 6, 2, 4) if is_compound(metre) else (3, 3, 3, 3, 2, 4, 4, 6, 6))
    )
    period = rng.choice([n for n in (1, 2, 3, 4) if bar // pulse % n == 0 and n * division <= 12])
    style = rng.choice(
        ["arpeggio", "run", "chords"], p=[0.65, 0.25, 0.1] if hand == RIGHT else [0.8, 0.08, 0.12]
    )
    contour = _contour(period * division, hand, rng)
    under_tune = hand == RIGHT and rng.random() < 0.35
    first_rests = rng.random() < (0.5 if under_tune else 0.15)
    scale = np.argsort(np.bincount(notes[:, PITCH] % 12, minlength=12))[-7:]
    starts, keys, added, root = _some_pulses(notes, pulse, bar, rng), np.arange(128), [], None
    for start in starts:
        sounding = notes[(notes[:, TICK] < start + pulse) & (notes[:, TICK] + notes[:, LENGTH] > start)]
        own = sounding[sounding[:, HAND] == hand, PITCH]
        if len(own) and (root is None or start // pulse % period == 0):
            root = own[-1] - 11 if under_tune else own[0]
            tones = np.zeros(12, bool)
            tones[scale if style == "run" else sounding[:5, PITCH] % 12] = True
            tones[[own[0] % 12, (own[0] + 7 * (tones.sum() < 3)) % 12]] = True
            ladder = keys[tones[keys % 12]]
            contour = _contour(len(contour), hand, rng) if rng.random() < 0.15 else contour
        if root is None:
            continue
        rung = np.searchsorted(ladder, root)
        for index in range(division):
            place = start // pulse % period * division + index
            rungs = (0, 1, 2) if style == "chords" else (contour[place],)
            for step in () if first_rests and place == 0 else rungs:
                pitch = ladder[min(max(rung + step, 0), len(ladder) - 1)]
                added.append((start + index * pulse // division, pulse // division, pitch, hand))
    replaced = (notes[:, HAND] == hand) & np.isin(notes[:, TICK] // pulse * pulse, starts)
    if under_tune:
        replaced &= (
            (np.diff(notes[:, TICK], append=-1) == 0) | (notes[:, TICK] % 24 != 0) | (notes[:, LENGTH] < 24)
        )
    return np.vstack([notes[~replaced], *added]) if added else notes


def _contour(count, hand, rng):
    """Rungs above the first note: a sweep, an arch or a figure that turns about."""
    index = np.arange(count)
    kind = rng.integers(4)
    if kind == 0:
        rungs = index % (count if count <= 6 else count // 2)
    elif kind == 1:
        rungs = np.minimum(index, count - index)
    elif kind == 2:
        rungs = np.where(index == 0, 0, 2 + (index + rng.integers(2)) % 2)
    else:
        rungs = np.cumsum(np.where(index == 0, 0, rng.choice([-2, -1, 1, 1, 2], count)))
    if hand == LEFT:
        return np.abs(rungs) + (index > 0) * rng.integers(2)
    return rungs * rng.choice([-1, 1])
