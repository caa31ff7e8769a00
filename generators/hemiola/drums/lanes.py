"""The drums that a lane can be, and what a name says of that."""

import re
from typing import NamedTuple

from hemiola.clip import Note
from hemiola.instruments import drum_key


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
GROUPS = {
    "hat": ("hat_closed", "hat_open", "hat_pedal"),
    "tom": ("tom_low", "tom_high"),
    "cymbal": ("crash", "ride"),
}
ROLE_OF_PITCH = {pitch: name for name, role in ROLES.items() for pitch in role.pitches}
_HAT = r"(hats?|hihats?|hh)\b"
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
    """One sound. `pitch` is its usual key, and `name` is its pad's or track's, or else its role in words."""

    pitch: int
    name: str
    role: str


class Pad(NamedTuple):
    """Where a sound is played. A lane has several if its sample is re-pitched."""

    track: int
    channel: int
    pitch: int


def pad_of(note: Note) -> Pad:
    return Pad(note.track, note.channel, note.pitch)


def role_of_name(name: str) -> str | None:
    """The role that the name of a pad, track or clip states."""
    words = re.sub(r"[\W\d_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])).lower()
    stated = (role for role, pattern in _NAME_PATTERNS.items() if re.search(pattern, words))
    return next(stated, None) or ROLE_OF_PITCH.get(drum_key(name[:200]) or 0)


def in_words(role: str) -> str:
    return role.replace("_", " ")
