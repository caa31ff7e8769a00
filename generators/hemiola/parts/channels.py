"""Telling channels that are different players from those that one player spreads notes over, as in MPE."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from statistics import median

from hemiola.clip import CHANNEL_PRESSURE, PITCH_BEND, PROGRAM_CHANGE, Clip, Control, Note
from hemiola.parts.part import DRUM_CHANNEL, stated_for
from hemiola.playing import is_played_like_a_guitar, kit_evidence

_DATA_ENTRY, _RPN_FINE, _RPN_COARSE = 6, 100, 101
_MPE_SET_UP = (0, 6)  # the registered parameter, coarse and fine
_LEAST_NOTE_CHANNELS = 3


def track_groups(clip: Clip, notes: dict[int, list[int]]) -> list[list[int]]:
    """Each track by itself, but for those of an MPE performance that was saved with one to a channel."""
    zone = _mpe_channels(clip.controls)
    programs = {control.track: control.value for control in clip.controls if control.number == PROGRAM_CHANGE}
    groups: defaultdict[object, list[int]] = defaultdict(list)
    for track in sorted(notes):
        channels = {clip.notes[index].channel for index in notes[track]}
        sound = stated_for(clip.track_names, track).rstrip("0123456789 "), programs.get(track, 0)
        groups[sound if len(channels) == 1 and channels <= zone else track].append(track)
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


def has_note_channels(clip: Clip, notes: list[Note], controls: list[Control]) -> bool:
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
    return strings or mixed or (waits >= 0.7 * len(pairs) and not sound_together(notes))


def sound_together(notes: list[Note]) -> bool:
    """Whether notes on different channels often start at once."""
    ordered = sorted(notes, key=lambda note: note.start_beats)
    together = sum(
        a.channel != b.channel and b.start_beats - a.start_beats < 0.05 for a, b in pairwise(ordered)
    )
    return together > 0.05 * len(notes)
