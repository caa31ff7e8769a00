"""Who plays what in a clip: its parts, the instrument of each, and which are drums."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from hemiola.clip import CHANNEL_PRESSURE, PITCH_BEND, PROGRAM_CHANGE, SUSTAIN_PEDAL, Clip, Control, Note
from hemiola.instruments import (
    BASS,
    BASS_VOICE,
    DRUMS,
    GUITAR,
    MELODY,
    PIANO,
    STRINGS,
    SYNTH,
    Instrument,
    drum_key,
    instrument_named,
    instrument_of_program,
)
from hemiola.playing import is_played_like_a_guitar, is_single_line, kit_evidence

DRUM_CHANNEL = 9
_BANK, _DATA_ENTRY, _RPN_FINE, _RPN_COARSE = 0, 6, 100, 101
_MPE_SET_UP = (0, 6)  # the registered parameter, coarse and fine
_DRUM_BANKS = (120, 127)  # of General MIDI 2 and of XG
_UNTUNED_PROGRAMS = range(115, 120)
_DRUM_FAMILIES = (
    {35, 36},
    {37, 38, 39, 40},
    {22, 26, 42, 44, 46},
    {41, 43, 45, 47, 48, 50},
    {49, 51, 52, 53, 55, 57, 59},
)
_LEAST_NOTE_CHANNELS = 3
_LOWEST_BASS_VOICE, _HIGHEST_BASS_MEDIAN = 36, 43
_WIDEST_LINE = 40  # semitones, beyond which an unnamed line takes two staves
_HAND = re.compile(r"\b(?:(?P<left>left|l\.?h|lower)|right|r\.?h|upper)\b\.?(?: hand| staff)?", re.I)


@dataclass(frozen=True)
class Part:
    """What one player plays. `notes` are indices into the clip's, and `name` is empty if none is stated.

    `left_hand` has the notes that the clip itself gives to a keyboard's second track or channel.
    `single_line` says that they were played one at a time, and `note_channels` that each has a channel to
    itself while it sounds, as in MPE.
    """

    track: int
    name: str
    instrument: Instrument
    notes: tuple[int, ...]
    program: int | None = None
    left_hand: frozenset[int] = frozenset()
    single_line: bool = False
    note_channels: bool = False

    @property
    def drums(self) -> bool:
        return self.instrument.kind == "drums"

    @property
    def label(self) -> str:
        return self.name or self.instrument.name


def parts(clip: Clip) -> list[Part]:
    """Every note is in exactly one. They are in order of track, and then of channel."""
    notes: defaultdict[int, list[int]] = defaultdict(list)
    for index, note in enumerate(clip.notes):
        notes[note.track].append(index)
    controls: defaultdict[int, list[Control]] = defaultdict(list)
    for control in clip.controls:
        controls[control.track].append(control)
    found: list[Part] = []
    for tracks in _track_groups(clip, notes):
        indices = sorted(index for track in tracks for index in notes[track])
        moves = [control for track in tracks for control in controls[track]]
        found += _parts_of_track(clip, indices, moves, alone=len(tracks) == len(notes))
    found = _kit_by_company(clip, list(_with_hands_joined(clip, found)))
    return [_bass_by_company(clip, part, found) for part in found]


def controls_of(clip: Clip, part: Part) -> tuple[Control, ...]:
    """Those on the part's tracks and channels. A clip's only part has them all."""
    if len(part.notes) == len(clip.notes):
        return clip.controls
    places = {(clip.notes[index].track, clip.notes[index].channel) for index in part.notes}
    tracks = {track for track, _ in places} if part.note_channels else set()
    return tuple(c for c in clip.controls if (c.track, c.channel) in places or c.track in tracks)


def kit_key(clip: Clip, part: Part, pitch: int) -> int:
    """The General MIDI key of the drum that a pitch of a drum part plays, as far as names tell."""
    by_pad = drum_key(clip.lane_names.get(pitch, ""))
    by_track = drum_key(part.name)
    # A track of hi-hats or toms on their usual keys says more by its pitches than by its name.
    usual = by_track and any({pitch, by_track} <= family for family in _DRUM_FAMILIES)
    return by_pad or (by_track if by_track and not usual else pitch)


def _stated(texts: Sequence[str], track: int) -> str:
    return texts[track].strip() if track < len(texts) else ""


def _track_groups(clip: Clip, notes: dict[int, list[int]]) -> list[list[int]]:
    """Each track by itself, but for those of an MPE performance that was saved with one to a channel."""
    zone = _mpe_channels(clip.controls)
    groups: dict[object, list[int]] = {}
    for track in sorted(notes):
        channels = {clip.notes[index].channel for index in notes[track]}
        stem = _stated(clip.track_names, track).rstrip("0123456789 ")
        groups.setdefault(stem if len(channels) == 1 and channels <= zone else track, []).append(track)
    return list(groups.values())


def _mpe_channels(controls: Iterable[Control]) -> set[int]:
    """The member channels that an MPE Configuration Message sets up."""
    chosen: defaultdict[int, dict[int, int]] = defaultdict(dict)
    members: set[int] = set()
    for _, number, value, _, channel in controls:
        chosen[channel][number] = value
        parameter = (chosen[channel].get(_RPN_COARSE), chosen[channel].get(_RPN_FINE))
        if number == _DATA_ENTRY and parameter == _MPE_SET_UP and channel in (0, 15):
            members |= set(range(1, 1 + value) if channel == 0 else range(15 - value, 15))
    return members


def _parts_of_track(
    clip: Clip, indices: list[int], controls: list[Control], *, alone: bool
) -> Iterator[Part]:
    """A file of one track holds a part on each channel. Other tracks may change channel with technique."""
    channels: defaultdict[int, list[int]] = defaultdict(list)
    for index in indices:
        channels[clip.notes[index].channel].append(index)
    notes = [clip.notes[index] for index in indices]
    programs = {c.channel: c.value for c in controls if c.number == PROGRAM_CHANGE and c.channel in channels}
    several_sounds = len(set(programs.values())) > 1
    if len(channels) > 1 and not several_sounds and _has_note_channels(clip, notes, controls):
        yield _part(clip, indices, controls, note_channels=True)
        return
    apart = alone or (several_sounds and _sound_together(notes))
    groups: defaultdict[int, set[int]] = defaultdict(set)
    for channel in sorted(channels):
        groups[channel if apart or channel == DRUM_CHANNEL else -1].add(channel)
    for group in groups.values():
        own = sorted(index for channel in group for index in channels[channel])
        moves = [control for control in controls if control.channel in group or len(groups) == 1]
        yield _part(clip, own, moves, shared=len(groups) > 1)


def _has_note_channels(clip: Clip, notes: list[Note], controls: list[Control]) -> bool:
    """Whether each note takes a free channel, as from an MPE controller or a guitar with one to a string."""
    by_channel: defaultdict[int, list[Note]] = defaultdict(list)
    for note in sorted(notes, key=lambda note: note.start_beats):
        by_channel[note.channel].append(note)
    if (zone := _mpe_channels(clip.controls)) and set(by_channel) - {0, 15} <= zone:
        return True
    if len(by_channel) < _LEAST_NOTE_CHANNELS or kit_evidence(by_channel.get(DRUM_CHANNEL, [])) > 2:
        return False
    pairs = [pair for line in by_channel.values() for pair in pairwise(line)]
    if sum(b.start_beats < a.end_beats - 0.05 for a, b in pairs) > 0.02 * len(pairs):
        return False
    bent = {control.channel for control in controls if control.number in (PITCH_BEND, CHANNEL_PRESSURE)}
    if set(by_channel) <= bent and len(controls) >= 2 * len(notes):
        return True
    # The voices of a choir also hold one note each, but keep to their own registers and seldom rest.
    middles = [median(note.pitch for note in line) for line in by_channel.values()]
    waits = sum(b.start_beats - a.end_beats > a.duration_beats for a, b in pairs)
    strings = len(by_channel) in (5, 6) and is_played_like_a_guitar(notes, strummed=False)
    spread = max(note.pitch for note in notes) - min(note.pitch for note in notes)
    mixed = max(middles) - min(middles) <= 0.4 * spread
    return strings or mixed or (waits >= 0.7 * len(pairs) and not _sound_together(notes))


def _sound_together(notes: list[Note]) -> bool:
    """Whether notes on different channels often start at once."""
    ordered = sorted(notes, key=lambda note: note.start_beats)
    together = sum(
        a.channel != b.channel and b.start_beats - a.start_beats < 0.05 for a, b in pairwise(ordered)
    )
    return together > 0.05 * len(notes)


def _part(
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
    name = "" if shared else _stated(clip.track_names, track)
    program = next((c.value for c in controls if c.number == PROGRAM_CHANGE), None)
    part = Part(track, name, PIANO, tuple(indices), program, note_channels=note_channels)
    stated = None if shared else instrument_named(_stated(clip.instruments, track))
    named = instrument_named(name)
    if stated == DRUMS or (not stated and _drum_evidence(clip, part, notes, controls, named) > 0):
        return replace(part, instrument=DRUMS)
    part = replace(part, single_line=is_single_line(clip, notes))
    return replace(part, instrument=stated or _pitched_instrument(clip, part, notes, controls, named))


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


def _with_hands_joined(clip: Clip, band: list[Part]) -> Iterator[Part]:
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
    stated, other_stated = (_stated(clip.instruments, part.track) for part in (first, second))
    keyboard = instrument_named(stated) or instrument_named(name) or instrument_of_program(first.program or 0)
    if (
        first.drums
        or second.drums
        or (_is_one_shot(clip, first) and _is_one_shot(clip, second))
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


def _kit_by_company(clip: Clip, band: list[Part]) -> list[Part]:
    """Parts of a key or two that nothing names are drums, if they make a kit together or with the drums."""
    unnamed = [
        part
        for part in band
        if not (
            part.drums or part.program or instrument_named(part.name) or _stated(clip.instruments, part.track)
        )
    ]
    samplers = [part for part in unnamed if _is_one_shot(clip, part)]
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


def _is_one_shot(clip: Clip, part: Part) -> bool:
    """Whether a part is short notes on one key, as a drum on a sampler of its own is."""
    notes = [clip.notes[index] for index in part.notes]
    return len({note.pitch for note in notes}) == 1 and median(note.duration_beats for note in notes) <= 0.55


def _bass_by_company(clip: Clip, part: Part, band: list[Part]) -> Part:
    """A part called "Bass" is a singer among singers, or if it lies too high to be written an octave up."""
    if part.instrument != BASS or instrument_of_program(part.program or 0) == BASS:
        return part
    pitches = [clip.notes[index].pitch for index in part.notes]
    names = Counter(other.instrument.name for other in band)
    sung = (names["Voice"] and names["Tenor"]) or median(pitches) >= 50
    return replace(part, instrument=BASS_VOICE) if sung and min(pitches) >= _LOWEST_BASS_VOICE else part
