"""Key signatures: those that a clip states, or else those that its notes suggest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Key
from hemiola.ties import rounded
from hemiola.transcription.notation.viterbi import viterbi

# How often each semitone above the tonic is heard, roughly.
_MAJOR = np.array([19, 0.7, 12, 0.7, 15, 10, 1.5, 19, 0.9, 10, 1.1, 10])
_MINOR = np.array([19, 1.3, 10, 14, 1.0, 11, 1.3, 20, 9, 1.8, 5.5, 6])
# The keys: the major of each signature, and then its minor.
_SIGNATURES = np.tile(np.arange(-7, 8), 2)
_IS_MINOR = np.repeat([False, True], 15)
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
_SEVEN_SIGNS_COST = 1.0  # in each bar, since such a key has a plainer name
# For spelling, a passing key counts, so long as it is near the signature.
_PASSING_KEY_COST, _FIFTH_FROM_SIGNATURE_COST = 5.0, 0.12


class Pitches(NamedTuple):
    """A row for each written note. `start` is in ticks, and `staff` counts through the whole score."""

    pitch: Ints
    start: Ints
    staff: Ints
    bar: Ints


def bar_keys(notes: Pitches, stated: Sequence[Key | None], *, sharps: bool) -> tuple[list[Key], list[Key]]:
    """Each bar's signature, and the key that its notes are in. `stated` has a key or None for each bar.

    `sharps` says that the players would rather read F sharp than G flat, as guitarists would.
    """
    counts = np.zeros((len(stated), 12))
    np.add.at(counts, (notes.bar, notes.pitch % 12), 1)
    # The root keeps repeated notes and doubled octaves from outvoting the rest.
    costs = rounded(np.sqrt(counts) @ _PITCH_CLASS_COSTS.T)
    costs += 0.01 * np.abs(_SIGNATURES + (-0.1 if sharps else 0.1))  # settles ties
    found = _path(costs + _signature_priors(notes, len(stated)), _NEW_SIGNATURE_COST)
    signatures = [key or guess for key, guess in zip(stated, found, strict=True)]
    fifths = np.array([[key.fifths] for key in signatures])
    distances = np.abs(_towards(fifths, _SIGNATURES) - fifths)
    passing = _path(costs + _FIFTH_FROM_SIGNATURE_COST * distances, _PASSING_KEY_COST)
    plain = (np.array([key.fifths for key in passing]) + 5) % 12 - 5
    near = _towards(fifths[:, 0], plain)
    # Whoever states a key reads its remote neighbours. Others would rather not meet double sharps.
    named = np.where((np.abs(near) <= 6) | (stated[0] is not None), near, plain).tolist()
    return signatures, [key._replace(fifths=count) for key, count in zip(passing, named, strict=True)]


def _towards(signature: Ints, fifths: Ints) -> Ints:
    """The name of each key that is nearest to the signature, such as F flat for E in A flat."""
    return np.asarray(signature + (fifths - signature + 6) % 12 - 6)


def _signature_priors(notes: Pitches, bars: int) -> Floats:
    costs = np.zeros((bars, len(_SIGNATURES))) + _SEVEN_SIGNS_COST * (np.abs(_SIGNATURES) == 7)
    costs[0] += _OPENING_ACCIDENTAL_COST * np.abs(_SIGNATURES)
    for edge in (notes.start.argmin(), notes.start.argmax()) if len(notes.start) else ():
        # Pieces tend to start and end over the tonic.
        bass = notes.pitch[notes.start == notes.start[edge]].min()
        costs[notes.bar[edge]] -= _TONIC_BASS_BONUS * (bass % 12 == _TONICS)
    return np.asarray(costs)


def _path(costs: Floats, change_cost: float) -> list[Key]:
    change = np.where(_SIGNATURES[:, None] == _SIGNATURES, _RELATIVE_KEY_COST, change_cost)
    np.fill_diagonal(change, 0)
    return [Key(int(_SIGNATURES[index]), bool(_IS_MINOR[index])) for index in viterbi(costs, change)]
