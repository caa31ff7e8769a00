"""Note names. A name is a place on the line of fifths: F is -1, C 0, G 1 and F♯ 6."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Ints
from hemiola.clip import Key
from hemiola.transcription.notation.keys import Pitches

# The costs of names, which were chosen against scores.
_MAJOR_CENTRE, _MINOR_CENTRE = 2.3, 3.2  # the middle of a key's names, in fifths above its signature
_FIFTH_COST = 0.5  # for each fifth from that middle
_RESOLUTION_BONUS = 1.8  # for the sharper name, times `_resolution`
_DIATONIC_BONUS = 3.0
# (fifths from D, cost beyond that): names such as F♭, double accidentals, and triple ones.
_REMOTE_COSTS = ((8, 0.3), (10, 1.0), (17, 1000))
_PLAIN_COST = 4.0
_NEIGHBOURS = 8  # notes on each side whose names are compared
_CHORD_CLASH_COST, _LINE_CLASH_COST = 0.5, 0.2  # for an augmented or diminished interval to one of them
_ONSET_STRIDE = 256  # onset * stride + pitch is unique


class Spelling(NamedTuple):
    """A note's name. `degree` counts lines and spaces from the C of octave 0, and `alter` counts sharps."""

    degree: int
    alter: int

    @classmethod
    def of(cls, pitch: int, fifths: int) -> "Spelling":
        alter = (fifths + 1) // 7
        return cls(7 * ((pitch - alter) // 12 - 1) + 4 * fifths % 7, alter)

    @property
    def fifths(self) -> int:
        return (2 * self.degree + 1) % 7 - 1 + 7 * self.alter

    @property
    def step(self) -> str:
        return "CDEFGAB"[self.degree % 7]

    @property
    def octave(self) -> int:
        return self.degree // 7


def alter_in_key(degree: int, signature: int) -> int:
    """What the key signature does to a line or space."""
    return (signature + 5 - ((2 * degree + 1) % 7 - 1)) // 7


def spell(notes: Pitches, keys: Sequence[Key], *, plain: bool) -> list[Spelling]:
    """Each note's name, given the key of each bar. `plain` names avoid double accidentals all the more."""
    pitch, start, staff, bar = notes
    order = np.lexsort((pitch, start))
    fifths = np.empty_like(pitch)
    fifths[order] = _fifths(pitch[order], start[order], staff[order], np.array(keys)[bar[order]], plain)
    return [Spelling.of(*note) for note in zip(pitch.tolist(), fifths.tolist(), strict=True)]


def _fifths(pitch: Ints, start: Ints, staff: Ints, keys: Ints, plain: bool) -> Ints:
    """Choose between each note's flatter and sharper name. The notes are in order of start."""
    signature, minor = keys.T
    centre = signature + np.where(minor, _MINOR_CENTRE, _MAJOR_CENTRE)
    flatter = centre.astype(np.int64) - (centre.astype(np.int64) - 7 * pitch) % 12
    names = np.array([flatter, flatter + 12])
    own_costs = _FIFTH_COST * np.abs(names - centre)
    own_costs[1] -= _RESOLUTION_BONUS * _resolution(pitch, start, staff)
    # Double accidentals and names such as F♭ are a last resort, and the key's own notes keep theirs.
    own_costs += sum(cost * (np.abs(names - 2) > fifths) for fifths, cost in _REMOTE_COSTS)
    own_costs += _PLAIN_COST * plain * (np.abs(names - 2) > 10) * (np.abs(names - signature - 2) > 6)
    own_costs -= _DIATONIC_BONUS * (np.abs(names - signature - 2) <= 3)

    notes = np.arange(len(pitch))
    places = notes[:, None] + np.delete(np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1), _NEIGHBOURS)
    near = np.clip(places, 0, len(pitch) - 1)
    # A note's own repeats would only confirm a mistake.
    others = (near == places) & (pitch[near] % 12 != pitch[:, None] % 12)
    weights = others * np.where(start[near] == start[:, None], _CHORD_CLASH_COST, _LINE_CLASH_COST)
    fifths = names[own_costs.argmin(axis=0), notes]
    for _ in range(2):
        # Names more than six fifths apart make an augmented or diminished interval.
        penalty = ((np.abs(names[:, :, None] - fifths[near]) > 6) * weights).sum(axis=2)
        fifths = names[(own_costs + penalty).argmin(axis=0), notes]
    return np.asarray(fifths)


def _resolution(pitch: Ints, start: Ints, staff: Ints) -> Ints:
    """2 for a note whose hand next plays the semitone above, which makes it a sharp; -1 for below."""
    _, onset = np.unique(staff * 2**40 + start, return_inverse=True)
    places = onset * _ONSET_STRIDE + pitch
    rises, falls = (np.isin(places + _ONSET_STRIDE + step, places).astype(np.int64) for step in (1, -1))
    return np.where(rises, 2, -falls)
