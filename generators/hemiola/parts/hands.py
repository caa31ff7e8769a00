"""Joining the two tracks or channels that are the staves of one keyboard."""

import re
from collections.abc import Iterator
from itertools import pairwise

from hemiola.clip import Clip
from hemiola.instruments import (
    STRINGS,
    instrument_named,
    instrument_of_program,
)
from hemiola.parts.part import Part, is_one_shot, stated_for

_HAND = re.compile(r"\b(?:(?P<left>left|l\.?h|lower)|right|r\.?h|upper)\b\.?(?: hand| staff)?", re.I)


def with_hands_joined(clip: Clip, band: list[Part]) -> Iterator[Part]:
    """Notation programs export a track for each staff. More than two that are alike are so many players."""
    pairs = [_as_two_hands(clip, *pair) for pair in pairwise(band)]
    number = 0
    while number < len(band):
        before, joined, after = (
            pairs[n] if 0 <= n < len(pairs) else None for n in (number - 1, number, number + 1)
        )
        joined = joined if _HAND.search(band[number].name) or not (before or after) else None
        yield joined or band[number]
        number += 2 if joined else 1


def _as_two_hands(clip: Clip, first: Part, second: Part) -> Part | None:
    """One part, if the two are the staves of one keyboard."""
    name, other_name = (_HAND.sub("", part.name).strip(" -_:,()") for part in (first, second))
    stated, other_stated = (stated_for(clip.instruments, part.track) for part in (first, second))
    keyboard = instrument_named(stated) or instrument_named(name) or instrument_of_program(first.program or 0)
    if (
        first.drums
        or second.drums
        or (is_one_shot(clip, first) and is_one_shot(clip, second))
        or not keyboard
        or keyboard.kind != "keyboard"
        or other_stated not in ("", stated)
    ):
        return None
    hand, other_hand = (_HAND.search(part.name) for part in (first, second))
    if hand and other_hand:
        together = bool(hand["left"]) != bool(other_hand["left"]) and name == other_name
    else:
        channels, other_channels = ({clip.notes[index].channel for index in p.notes} for p in (first, second))
        alone = len(first.notes) + len(second.notes) == len(clip.notes) and first.track == second.track
        alike = second.name in ("", first.name) and second.program in (None, first.program)
        together = alike and keyboard != STRINGS and (channels == other_channels or alone)
    left = first if hand and hand["left"] else second
    notes = tuple(sorted(first.notes + second.notes))
    return (
        Part(first.track, name, keyboard, notes, first.program, frozenset(left.notes)) if together else None
    )
