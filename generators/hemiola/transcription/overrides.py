"""What the user says, in place of what the clip states."""

from dataclasses import replace

from hemiola.clip import Clip, Key, KeyChange, MetreChange
from hemiola.errors import HemiolaError
from hemiola.parts import Part, parts

from .options import TranscribeOptions


def as_told(clip: Clip, options: TranscribeOptions) -> tuple[Clip, list[Part]]:
    """The clip with the options' metre and key, and its parts with the options' instruments."""
    if metre := options.named_metre:
        pickup = clip.pickup_beats % metre.bar_beats
        clip = replace(clip, metre=metre, metre_changes=(MetreChange(pickup, metre),) * bool(pickup))
    if options.key != "auto":
        clip = replace(clip, keys=() if options.key == "find" else (KeyChange(0.0, Key.parse(options.key)),))
    found = parts(clip)
    told = {
        number: instrument
        for label, instrument in options.named_instruments
        for number in _meant(label, found)
    }
    return clip, [
        replace(part, instrument=told.get(number, part.instrument)) for number, part in enumerate(found)
    ]


def _meant(label: str, found: list[Part]) -> list[int]:
    """The parts that a name or number stands for. With none it is all, but for drums beside other parts."""
    if not label:
        return [number for number, part in enumerate(found) if not part.drums] or list(range(len(found)))
    meant = [n for n, part in enumerate(found) if label.casefold() in (str(n + 1), part.label.casefold())]
    if not meant:
        listed = ", ".join(f"{number} {part.label}" for number, part in enumerate(found, 1))
        raise HemiolaError(f"No part is called {label!r}: the parts are {listed}.")
    return meant
