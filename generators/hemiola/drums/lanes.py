"""What each lane of a kit is, and how options name lanes."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hemiola.drums.grid import Cells, Grid
from hemiola.errors import HemiolaError


class Role(NamedTuple):
    """Roles of one `family` stand in for each other. The first of `pitches` is the usual one."""

    family: str
    pitches: tuple[int, ...]
    by_hand: bool = True


# General MIDI, with Roland's hi-hat edges (22, 26) and tom rim (58). The style model relies on this order.
ROLES = {
    "kick": Role("kick", (36, 35), by_hand=False),
    "snare": Role("snare", (38, 40)),
    "rim": Role("snare", (37,)),
    "clap": Role("snare", (39,)),
    "hat_closed": Role("time", (42, 22)),
    "hat_open": Role("time", (46, 26)),
    "hat_pedal": Role("pedal", (44,), by_hand=False),
    "tom_low": Role("tom", (43, 41, 45, 58)),
    "tom_high": Role("tom", (48, 47, 50)),
    "crash": Role("time", (49, 52, 55, 57)),
    "ride": Role("time", (51, 53, 59)),
    "percussion": Role("percussion", (56, 54, *range(60, 82))),
}
_GROUPS = {
    "hat": ("hat_closed", "hat_open", "hat_pedal"),
    "tom": ("tom_low", "tom_high"),
    "cymbal": ("crash", "ride"),
}
_ROLE_OF_PITCH = {pitch: name for name, role in ROLES.items() for pitch in role.pitches}
_HAT = r"(hats?|hihats?|hh)\b"
# For guessing a role from the playing: the share of such places that a lane hits, and its hits to a pulse.
_OFTEN, _MOSTLY = 0.5, 0.75
_HAT_HITS, _CRASH_HITS = 1.5, 0.25
# The first match wins, so that "Snare Rim" is a rim and "Ride Bell" is no cowbell.
_NAME_PATTERNS = {
    "kick": r"kick|\b(bd|kik|kck|bass ?drum)\b",
    "rim": r"\b(rim|rs\b|(side|cross|x) ?stick)",
    "clap": r"clap|\b(cp|clp|snaps?)\b",
    "snare": r"snare|\b(sd|sn|snr)\b",
    "hat_pedal": rf"^(?=.*{_HAT}).*(pedal|foot)|\bph\b",
    "hat_open": rf"^(?=.*{_HAT}).*\b(open|op\b|o\b)|\b(ohh?|hho|ohat)\b",
    "hat_closed": rf"{_HAT}|\b(ch|hhc)\b",
    "tom_low": r"^(?=.*\btom).*\b(low?|floor)\b|\b(lt|lowtom)\b",
    "tom_high": r"toms?\b|\b(ht|mt)\b",
    "ride": r"\b(ride|rd)\b",
    "crash": r"crash|splash|china|\bcym?\b|cymbal",
    "percussion": r"perc|shake|tamb|conga|bongo|bell|clave|block|maraca|cabasa|guiro|agogo|timbal|triangle",
}


class Lane(NamedTuple):
    """`name` is the pad's name, or else the role in words."""

    pitch: int
    name: str
    role: str


def identify(pitches: Sequence[int], cells: Cells, grid: Grid, names: Mapping[int, str]) -> tuple[Lane, ...]:
    """Roles come from pad names, then from standard pitches, then from the playing in (lanes, steps)."""
    named = [_role_of_name(names.get(pitch, "")) for pitch in pitches]
    standard = [_ROLE_OF_PITCH.get(pitch) for pitch in pitches]
    # A sampler laid out from middle C is not a set of bongos.
    has_kit = bool({*named, *standard} - {None, "percussion"})
    lanes = []
    for pitch, row, by_name, by_pitch in zip(pitches, cells, named, standard, strict=True):
        role = by_name or (by_pitch if has_kit else None) or _role_of_playing(row, grid)
        lanes.append(Lane(pitch, names.get(pitch) or role.replace("_", " "), role))
    return tuple(lanes)


def _role_of_name(name: str) -> str | None:
    words = re.sub(r"[\W\d_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])).lower()
    return next((role for role, pattern in _NAME_PATTERNS.items() if re.search(pattern, words)), None)


def _role_of_playing(row: Cells, grid: Grid) -> str:
    pulse, phase = grid.places()
    if not row.any():
        return "percussion"

    def played(where: np.ndarray) -> float:
        return float(row[where].mean()) if where.any() else 0.0

    downbeats, backbeats = played((phase == 0) & (pulse == 0)), played((phase == 0) & (pulse % 2 == 1))
    hits_per_pulse = row.mean() * grid.pulse_steps
    if hits_per_pulse >= _HAT_HITS and (downbeats >= _OFTEN or backbeats < _MOSTLY):
        return "hat_closed"
    if backbeats >= _OFTEN and downbeats < _OFTEN:
        return "snare"
    if downbeats >= _OFTEN:
        return "kick" if hits_per_pulse > _CRASH_HITS else "crash"
    return "hat_open" if played(2 * phase == grid.pulse_steps) >= _MOSTLY else "percussion"


def rows_named(word: str, lanes: Sequence[Lane]) -> list[int]:
    """The rows that a pitch, pad name, role or group names. A real drum that the clip lacks names none."""
    pitch, roles = _pitch_of(word), _roles_of(word)
    rows = [
        row
        for row, lane in enumerate(lanes)
        if lane.pitch == pitch or lane.role in roles or lane.name.casefold() == word.strip().casefold()
    ]
    if not rows and pitch is None and not roles:
        raise _unknown(word)
    return rows


def pitches_to_add(word: str, names: Mapping[int, str]) -> list[int]:
    """The pitches for a lane that may be absent: the rack's own pads if it has such, else General MIDI."""
    if (pitch := _pitch_of(word)) is not None:
        return [pitch]
    pads = [pitch for pitch, name in names.items() if name.casefold() == word.strip().casefold()]
    by_role = {_role_of_name(names[pitch]): pitch for pitch in sorted(names, reverse=True)}
    if not pads and not _roles_of(word):
        raise _unknown(word)
    return pads or [by_role.get(role, ROLES[role].pitches[0]) for role in _roles_of(word)]


def lane_values(
    name: str, settings: Sequence[str], lanes: Sequence[Lane], *, low: float, high: float
) -> dict[int, float]:
    """Read the `lane:number` settings of the option `name` into values by row."""
    values: dict[int, float] = {}
    for setting in settings:
        try:
            word, number = re.fullmatch(r"(.+)[:=](.+)", setting).groups()  # type: ignore[union-attr]
            if not low <= float(number) <= high:
                raise ValueError
        except (AttributeError, ValueError):
            raise HemiolaError(
                f"The option {name} takes a lane and a number from {low:g} to {high:g}, "
                f"such as kick:0.5, not {setting[:60]!r}."
            ) from None
        values |= dict.fromkeys(rows_named(word, lanes), float(number))
    return values


def _pitch_of(word: str) -> int | None:
    return int(word) if re.fullmatch(r" *[0-9]{1,3} *", word) and int(word) <= 127 else None


def _roles_of(word: str) -> tuple[str, ...]:
    key = re.sub(r"[ -]", "_", word.strip().lower()).removesuffix("s")
    key = re.sub(r"^hi_?hat", "hat", key)
    return (key,) if key in ROLES else _GROUPS.get(key, ())


def _unknown(word: str) -> HemiolaError:
    words = ", ".join([*ROLES, *_GROUPS])
    return HemiolaError(f"There is no lane {word[:60]!r}: give a pitch, a pad's name or one of {words}.")
