"""The layouts in which makers put a kit on the keyboard."""

from collections.abc import Mapping
from typing import NamedTuple

from hemiola.drums.lanes import ROLES


class KeyMap(NamedTuple):
    """`keys` gives each role's pitches, the usual one first.

    `share` is the prior chance that a kit has this layout, and `strays` the chance that one of its sounds
    lies on some other key. Both are judgements, since no data counts them.
    """

    name: str
    keys: Mapping[str, tuple[int, ...]]
    share: float
    strays: float


def _moved(keys: Mapping[str, tuple[int, ...]], semitones: int) -> dict[str, tuple[int, ...]]:
    return {role: tuple(pitch + semitones for pitch in pitches) for role, pitches in keys.items()}


_STANDARD = {name: role.pitches for name, role in ROLES.items()}
_ADDICTIVE = {
    "kick": (36,),
    "snare": (38, 37, 39, 40, 41, 43),
    "rim": (42, 44),
    "hat_closed": (49, 50, 51, 52, 53),
    "hat_open": (55, 54, 56, 57, 58),
    "hat_pedal": (48, 59),
    "tom_low": (67, 65, 66, 68),
    "tom_high": (71, 69, 70, 72),
    "crash": (77, 46, 79, 81),
    "ride": (60, 61, 62, 45),
    "percussion": (47, 75),
}
_TOONTRACK = {
    "kick": (36, 35, 34),
    "snare": (38, 40, 39, 33),
    "rim": (37,),
    "hat_closed": (42, 22, 61, 62, 63, 64, 65),
    "hat_open": (46, 24, 25, 26, 60),
    "hat_pedal": (44, 21, 23),
    "tom_low": (43, 41, 45),
    "tom_high": (48, 47, 50),
    "crash": (49, 57, 52, 55, 54, 58, 27, 28, 29, 30, 31, 32),
    "ride": (51, 53, 59),
    "percussion": (56,),
}

GENERAL_MIDI = KeyMap("General MIDI", _STANDARD, 0.75, 0.001)
KEY_MAPS = (
    GENERAL_MIDI,
    KeyMap("Addictive Drums", _ADDICTIVE, 0.05, 0.001),
    KeyMap("EZdrummer", _TOONTRACK, 0.05, 0.001),
    # Programs disagree on which octave is C1. The percussion stays behind, or any sampler would be bongos.
    *(
        KeyMap("General MIDI, moved", _moved(_STANDARD | {"percussion": ()}, semitones), 0.005, 0.001)
        for semitones in (-12, 12, 24)
    ),
    KeyMap("a rack of its own", _STANDARD, 0.08, 0.6),
    KeyMap("a sampler", {}, 0.05, 1.0),
)
