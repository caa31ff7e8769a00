"""Key signatures and note names. A name is a place on the line of fifths: F is -1, C 0, G 1 and F♯ 6."""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.ties import rounded
from hemiola.transcription.notation.viterbi import viterbi

# How often each semitone above the tonic is heard, roughly.
_MAJOR = np.array([19, 0.7, 12, 0.7, 15, 10, 1.5, 19, 0.9, 10, 1.1, 10])
_MINOR = np.array([19, 1.3, 10, 14, 1.0, 11, 1.3, 20, 9, 1.8, 5.5, 6])
# The keys: the major of each signature, and then its minor.
_SIGNATURES = np.tile(np.arange(-6, 7), 2)
_IS_MINOR = np.repeat([False, True], 13)
_TONICS = (7 * _SIGNATURES + 9 * _IS_MINOR) % 12
_PITCH_CLASS_COSTS = -np.log(
    [
        np.roll(_MINOR if minor else _MAJOR, tonic) / 100
        for tonic, minor in zip(_TONICS, _IS_MINOR, strict=True)
    ]
)
# The costs of keys, in nats.
_NEW_SIGNATURE_COST = 40.0  # so that only a lasting modulation changes it
_RELATIVE_KEY_COST = 4.0  # between the major and minor of one signature
_TONIC_BASS_BONUS = 1.0  # in the first and last bars
_OPENING_ACCIDENTAL_COST = 0.25  # for each sharp or flat of the first signature
# The costs of names, which were chosen against scores.
_MAJOR_CENTRE, _MINOR_CENTRE = 2.3, 3.2  # the middle of a key's names, in fifths above its signature
_FIFTH_COST = 0.5  # for each fifth from that middle
_RESOLUTION_BONUS = 1.8  # for the sharper name, times `_resolution`
_DIATONIC_BONUS = 3.0
# (fifths from D, cost beyond that): names such as F♭, double accidentals, and triple ones.
_REMOTE_COSTS = ((8, 0.3), (10, 1.0), (17, 1000))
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
    def step(self) -> str:
        return "CDEFGAB"[self.degree % 7]

    @property
    def octave(self) -> int:
        return self.degree // 7


def alter_in_key(degree: int, signature: int) -> int:
    """What the key signature does to a line or space."""
    return (signature + 5 - ((2 * degree + 1) % 7 - 1)) // 7


def spell(pitch: Ints, start: Ints, staff: Ints, bar: Ints, bars: int) -> tuple[list[int], list[Spelling]]:
    """Each bar's key signature, and each note's name."""
    counts = np.zeros((bars, 12))
    np.add.at(counts, (bar, pitch % 12), 1)
    # The root keeps repeated notes and doubled octaves from outvoting the rest.
    key_costs = rounded(np.sqrt(counts) @ _PITCH_CLASS_COSTS.T)
    keys = _keys(key_costs, bar, pitch, start)
    signature = _SIGNATURES[keys]
    order = np.lexsort((pitch, start))
    fifths = np.empty_like(pitch)
    fifths[order] = _fifths(pitch[order], start[order], staff[order], keys[bar[order]])
    return signature.tolist(), [
        Spelling.of(*note) for note in zip(pitch.tolist(), fifths.tolist(), strict=True)
    ]


def _keys(key_costs: Floats, bar: Ints, pitch: Ints, start: Ints) -> Ints:
    """The key of each bar, as an index of `_SIGNATURES`, from costs shaped (bars, keys)."""
    costs = key_costs + 0.01 * np.abs(_SIGNATURES + 0.1)  # settles ties: fewer signs, then flats
    costs[0] += _OPENING_ACCIDENTAL_COST * np.abs(_SIGNATURES)
    for edge in (start.argmin(), start.argmax()):
        # Pieces tend to start and end over the tonic.
        costs[bar[edge]] -= _TONIC_BASS_BONUS * (pitch[start == start[edge]].min() % 12 == _TONICS)
    change = np.where(_SIGNATURES[:, None] == _SIGNATURES, _RELATIVE_KEY_COST, _NEW_SIGNATURE_COST)
    np.fill_diagonal(change, 0)
    return viterbi(costs, change)


def _fifths(pitch: Ints, start: Ints, staff: Ints, key: Ints) -> Ints:
    """Choose between each note's flatter and sharper name. The notes are in order of start."""
    signature = _SIGNATURES[key]
    centre = signature + np.where(_IS_MINOR[key], _MINOR_CENTRE, _MAJOR_CENTRE)
    flatter = centre.astype(np.int64) - (centre.astype(np.int64) - 7 * pitch) % 12
    names = np.array([flatter, flatter + 12])
    own_costs = _FIFTH_COST * np.abs(names - centre)
    own_costs[1] -= _RESOLUTION_BONUS * _resolution(pitch, start, staff)
    # Double accidentals and names such as F♭ are a last resort, and the key's own notes keep theirs.
    own_costs += sum(cost * (np.abs(names - 2) > fifths) for fifths, cost in _REMOTE_COSTS)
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
