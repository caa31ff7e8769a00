"""How options name lanes: by pitch, by pitch and track, by name, by role or by group."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Protocol

from hemiola.drums.lanes import GROUPS, ROLES, Lane, Pad
from hemiola.errors import HemiolaError

_LISTED_LANES = 16


class Laned(Protocol):
    """A kit or a pattern."""

    @property
    def lanes(self) -> tuple[Lane, ...]: ...
    @property
    def pads(self) -> tuple[tuple[Pad, ...], ...]: ...


def addresses(kit: Laned) -> list[str]:
    """The shortest word that names each lane alone: `60`, or `60@2` on track 2, or `60@2.10` on a channel."""
    rows = _rows_by_spelling(kit.pads)
    spelled = (_spellings(pads[0]) for pads in kit.pads)
    return [next((word for word in words if len(rows[word]) == 1), words[-1]) for words in spelled]


def _spellings(pad: Pad) -> tuple[str, ...]:
    return str(pad.pitch), f"{pad.pitch}@{pad.track + 1}", f"{pad.pitch}@{pad.track + 1}.{pad.channel + 1}"


@lru_cache(maxsize=16)
def _rows_by_spelling(lanes: tuple[tuple[Pad, ...], ...]) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = {}
    for row, pads in enumerate(lanes):
        for word in {word for pad in pads for word in _spellings(pad)}:
            rows.setdefault(word, []).append(row)
    return rows


def rows_named(word: str, kit: Laned) -> list[int]:
    """The rows that a word names. A real drum that the clip lacks names none."""
    word, roles = word.strip(), roles_of(word)
    by_key = _rows_by_spelling(kit.pads).get(word.lstrip("0") or word, [])
    rows = [
        row
        for row, lane in enumerate(kit.lanes)
        if row in by_key or lane.role in roles or lane.name.casefold() == word.casefold()
    ]
    if not rows and not roles and not pad_named(word, Pad(0, 0, 0)):
        raise no_such_lane(word, kit)
    return rows


def lane_values(
    name: str, settings: Sequence[str], kit: Laned, *, low: float, high: float
) -> dict[int, float]:
    """Read the `lane:number` settings of the option `name` into values by row."""
    values: dict[int, float] = {}
    for setting in settings:
        word, number = split_setting(setting)
        try:
            if not word or not low <= float(number) <= high:
                raise ValueError
        except ValueError:
            raise HemiolaError(
                f"The option {name} takes a lane and a number from {low:g} to {high:g}, "
                f"such as kick:0.5, not {setting[:60]!r}."
            ) from None
        values |= dict.fromkeys(rows_named(word, kit), float(number))
    return values


def stated_roles(settings: Sequence[str]) -> list[tuple[str, str]]:
    """Read `lane:role` settings. A group stands for its first role."""
    stated = []
    for setting in settings:
        word, role = split_setting(setting)
        if not word or not roles_of(role):
            raise HemiolaError(
                f"The option roles takes a lane and one of {', '.join(ROLES)}, "
                f"such as 60:hat_closed, not {setting[:60]!r}."
            )
        stated.append((word, roles_of(role)[0]))
    return stated


def split_setting(setting: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.+)[:=](.+)", setting)
    return (found[1].strip(), found[2]) if found else ("", "")


def pad_named(word: str, home: Pad) -> Pad | None:
    """The pad that an address spells. What it leaves out is as at `home`."""
    found = re.fullmatch(r" *([0-9]{1,3})(?:@([1-9][0-9]{0,2})(?:\.([1-9]|1[0-6]))?)? *", word)
    if not found or int(found[1]) > 127:
        return None
    track, channel = (
        int(text) - 1 if text else own for text, own in zip(found.groups()[1:], home, strict=False)
    )
    return Pad(track, channel, int(found[1]))


def roles_of(word: str) -> tuple[str, ...]:
    key = re.sub(r"[ -]", "_", word.strip().lower()).removesuffix("s")
    key = re.sub(r"^hi_?hat", "hat", key)
    return (key,) if key in ROLES else GROUPS.get(key, ())


def no_such_lane(word: str, kit: Laned) -> HemiolaError:
    """An error that lists the lanes."""
    listed = [
        f"{address} {lane.role}" + f" ({lane.name[:30]!r})" * (roles_of(lane.name) != (lane.role,))
        for address, lane in zip(addresses(kit)[:_LISTED_LANES], kit.lanes, strict=False)
    ]
    lanes = ", ".join(listed) + " and more" * (len(kit.lanes) > _LISTED_LANES)
    return HemiolaError(f"There is no lane {word[:60]!r}; the lanes are {lanes or 'not yet chosen'}.")
