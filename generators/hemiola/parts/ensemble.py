"""What the other parts of a clip tell of one whose own evidence is weak."""

from collections import Counter
from dataclasses import replace
from statistics import median

from hemiola.clip import Clip
from hemiola.instruments import (
    BASS,
    BASS_VOICE,
    DRUMS,
    instrument_named,
    instrument_of_program,
)
from hemiola.parts.part import Part, is_one_shot, stated_for
from hemiola.playing import kit_evidence

_LOWEST_BASS_VOICE = 36


def kit_by_company(clip: Clip, band: list[Part]) -> list[Part]:
    """Parts of a key or two that nothing names are drums, if they make a kit together or with the drums."""
    unnamed = [
        part
        for part in band
        if not (
            part.drums
            or part.program
            or instrument_named(part.name)
            or stated_for(clip.instruments, part.track)
        )
    ]
    samplers = [part for part in unnamed if is_one_shot(clip, part)]
    if len(samplers) > 1 or any(part.drums for part in band):
        band = [
            replace(part, instrument=DRUMS, single_line=False) if part in samplers else part for part in band
        ]
    unknown = [
        part
        for part in unnamed
        if len({clip.notes[index].pitch for index in part.notes}) <= 3
        and kit_evidence([clip.notes[index] for index in part.notes]) > 0
    ]
    kit = [clip.notes[index] for part in band if part.drums or part in unknown for index in part.notes]
    if not unknown or kit_evidence(kit) < 3:
        return band
    return [replace(part, instrument=DRUMS, single_line=False) if part in unknown else part for part in band]


def bass_by_company(clip: Clip, part: Part, band: list[Part]) -> Part:
    """A part called "Bass" is a singer among singers, or if it lies too high to be written an octave up."""
    if part.instrument != BASS or instrument_of_program(part.program or 0) == BASS:
        return part
    pitches = [clip.notes[index].pitch for index in part.notes]
    names = Counter(other.instrument.name for other in band)
    sung = (names["Voice"] and names["Tenor"]) or median(pitches) >= 50
    return replace(part, instrument=BASS_VOICE) if sung and min(pitches) >= _LOWEST_BASS_VOICE else part
