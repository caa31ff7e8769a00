"""A part's instrument, from what the clip states of it and how it is played."""

from dataclasses import replace
from statistics import median

from hemiola.clip import PROGRAM_CHANGE, SUSTAIN_PEDAL, Clip, Control, Note
from hemiola.instruments import (
    BASS,
    DRUMS,
    GUITAR,
    MELODY,
    PIANO,
    STRINGS,
    SYNTH,
    Instrument,
    instrument_named,
    instrument_of_program,
    names_only_a_drum,
)
from hemiola.parts.part import DRUM_CHANNEL, Part, stated_for
from hemiola.playing import is_played_like_a_guitar, is_single_line, kit_evidence

_BANK = 0
_DRUM_BANKS = (120, 127)  # of General MIDI 2 and of XG
_UNTUNED_PROGRAMS = range(115, 120)
_MOST_KEYS_OF_A_DRUM = 9
_HIGHEST_BASS_MEDIAN = 43
_WIDEST_LINE = 40  # semitones, beyond which an unnamed line takes two staves


def identified(
    clip: Clip,
    indices: list[int],
    controls: list[Control],
    *,
    shared: bool = False,
    note_channels: bool = False,
) -> Part:
    """A name that is `shared` by several channels is the song's, and says nothing of any one of them."""
    notes = sorted((clip.notes[index] for index in indices), key=lambda note: note.start_beats)
    track = min(note.track for note in notes)
    name = "" if shared else stated_for(clip.track_names, track)
    program = next((c.value for c in controls if c.number == PROGRAM_CHANGE), None)
    part = Part(track, name, PIANO, tuple(indices), program, note_channels=note_channels)
    stated = None if shared else instrument_named(stated_for(clip.instruments, track))
    named = instrument_named(name)
    if named == DRUMS and names_only_a_drum(name) and _is_more_than_a_drum(clip, notes):
        named = None  # a title, such as "Last Ride"
    if stated == DRUMS or (not stated and _drum_evidence(clip, part, notes, controls, named) > 0):
        return replace(part, instrument=DRUMS)
    part = replace(part, single_line=is_single_line(clip, notes))
    return replace(part, instrument=stated or _pitched_instrument(clip, part, notes, controls, named))


def _is_more_than_a_drum(clip: Clip, notes: list[Note]) -> bool:
    """Chords on many keys. A re-pitched sample has as many, but plays one at a time."""
    many = len({note.pitch for note in notes}) > _MOST_KEYS_OF_A_DRUM
    return many and kit_evidence(notes) <= 0 and not is_single_line(clip, notes, double_stops=0.3)


def _drum_evidence(
    clip: Clip, part: Part, notes: list[Note], controls: list[Control], named: Instrument | None
) -> float:
    """Roughly the log odds of drums. Channel 10 or a name is enough, unless all the rest is against it."""
    on_channel = not part.note_channels and all(note.channel == DRUM_CHANNEL for note in notes)
    named_pads = sum(note.pitch in clip.lane_names for note in notes)
    on_pads = bool(clip.lane_names) and (len(notes) == len(clip.notes) or named_pads >= 0.5 * len(notes))
    in_bank = any(c.number == _BANK and c.value in _DRUM_BANKS for c in controls)
    # On channel 10 a program chooses the kit, and 0 is what many programs write when they know of none.
    tuned = bool(part.program) and part.program not in _UNTUNED_PROGRAMS and not on_channel and not in_bank
    return (
        kit_evidence(notes)
        - 2
        + 5 * on_channel
        + 9 * on_pads
        + 5 * in_bank
        + (0 if named is None else 6 if named == DRUMS else -2.5)
        + 2 * (part.program in _UNTUNED_PROGRAMS)
        - 2 * tuned
        - 3 * part.note_channels
    )


def _pitched_instrument(
    clip: Clip, part: Part, notes: list[Note], controls: list[Control], named: Instrument | None
) -> Instrument:
    by_program = instrument_of_program(part.program) if part.program else None
    # "Lead" and "Chords" say what a part does, and its program says on what.
    instrument = by_program if named in (None, DRUMS) or (named in (MELODY, SYNTH) and by_program) else named
    pitches = [note.pitch for note in notes]
    narrow = max(pitches) - min(pitches) <= _WIDEST_LINE
    if instrument in (MELODY, SYNTH, STRINGS):
        chordal = len(notes) >= 2 * len({round(note.start_beats * 4) for note in notes}) or not narrow
        return instrument._replace(kind="keyboard" if chordal and not part.single_line else "line")
    if instrument:
        return instrument
    pedalled = any(control.number == SUSTAIN_PEDAL and control.value >= 64 for control in controls)
    if narrow and (part.single_line or (not pedalled and is_single_line(clip, notes, double_stops=0.15))):
        return BASS if median(pitches) <= _HIGHEST_BASS_MEDIAN else MELODY
    guitar = part.program is None and not pedalled and is_played_like_a_guitar(notes, clip)
    return GUITAR if guitar else PIANO
