"""The takes of a clip: one for each part, and those of the whole band, from which the beat is found."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Ints
from hemiola.clip import Clip, Note
from hemiola.parts import Part, controls_of, kit_key
from hemiola.progress import Progress, equal_stages

from .grid import FINE_GRIDS
from .network import Posteriors, predict, uniform_posteriors
from .take import LEFT, RIGHT, Take, take_of


class Player(NamedTuple):
    """`rows` says which of the band's notes are this part's."""

    part: Part
    rows: Ints
    take: Take
    posteriors: Posteriors


class Band(NamedTuple):
    """`take` has every note that is read. `lead` has the pitched ones, if there are `drums` beside them."""

    players: list[Player]
    take: Take
    lead: Take
    drums: Take | None = None


def band_of(clip: Clip, parts: Sequence[Part], heard: Ints, smallest: str, progress: Progress) -> Band:
    """`heard` has the indices of the notes to read, in playing order."""
    notes = [clip.notes[index] for index in heard]
    sounding = [(part, rows) for part in parts if len(rows := np.flatnonzero(np.isin(heard, part.notes)))]
    players = []
    for (part, rows), report in zip(sounding, equal_stages(progress, len(sounding)), strict=True):
        if part.drums:
            for row in rows:
                notes[row] = replace(notes[row], pitch=kit_key(clip, part, notes[row].pitch))
        take = _part_take(clip, part, [notes[row] for row in rows])
        take = take._replace(line=part.single_line and smallest in FINE_GRIDS)
        players.append(Player(part, rows, take, _posteriors(part, take, heard[rows], report)))
    if len(players) == 1:
        return Band(players, players[0].take, players[0].take)
    is_drum = np.isin(heard, [index for part in parts if part.drums for index in part.notes])
    pitched, struck = ([notes[row] for row in np.flatnonzero(is_drum == side)] for side in (False, True))
    whole = take_of(clip, notes, drums=not pitched)
    if not (pitched and struck):
        return Band(players, whole, whole)
    return Band(players, whole, take_of(clip, pitched), take_of(clip, struck, drums=True))


def _part_take(clip: Clip, part: Part, notes: list[Note]) -> Take:
    take = take_of(replace(clip, controls=controls_of(clip, part)), notes, drums=part.drums)
    return take._replace(strummed=part.instrument.kind == "guitar")


def _posteriors(part: Part, take: Take, indices: Ints, progress: Progress) -> Posteriors:
    """The note network's, with the hands settled where the clip states them or the part has none."""
    if part.drums:
        return uniform_posteriors(take)
    posteriors = predict(take, progress)
    if part.left_hand or part.instrument.kind != "keyboard":
        hands = np.where(np.isin(indices, list(part.left_hand)), LEFT, RIGHT)
        posteriors["hand"] = np.eye(2, dtype=np.float32)[hands]
    return posteriors
