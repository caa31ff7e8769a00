"""Who plays what in a clip: its parts, the instrument of each, and which are drums."""

from collections import defaultdict
from collections.abc import Iterator

from hemiola.clip import PROGRAM_CHANGE, Clip, Control
from hemiola.parts.channels import has_note_channels, sound_together, track_groups
from hemiola.parts.ensemble import bass_by_company, kit_by_company
from hemiola.parts.evidence import identified
from hemiola.parts.hands import with_hands_joined
from hemiola.parts.part import DRUM_CHANNEL, Part, controls_of, kit_key

__all__ = ["DRUM_CHANNEL", "Part", "controls_of", "kit_key", "parts"]


def parts(clip: Clip) -> list[Part]:
    """Every note is in exactly one. They are in order of track, and then of channel."""
    notes: defaultdict[int, list[int]] = defaultdict(list)
    for index, note in enumerate(clip.notes):
        notes[note.track].append(index)
    controls: defaultdict[int, list[Control]] = defaultdict(list)
    for control in clip.controls:
        controls[control.track].append(control)
    found: list[Part] = []
    for tracks in track_groups(clip, notes):
        indices = sorted(index for track in tracks for index in notes[track])
        moves = [control for track in tracks for control in controls[track]]
        found += _parts_of_track(clip, indices, moves, alone=len(tracks) == len(notes))
    found = kit_by_company(clip, list(with_hands_joined(clip, found)))
    return [bass_by_company(clip, part, found) for part in found]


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
    if len(channels) > 1 and not several_sounds and has_note_channels(clip, notes, controls):
        yield identified(clip, indices, controls, note_channels=True)
        return
    apart = alone or (several_sounds and sound_together(notes))
    groups: defaultdict[int, set[int]] = defaultdict(set)
    for channel in sorted(channels):
        groups[channel if apart or channel == DRUM_CHANNEL else -1].add(channel)
    for group in groups.values():
        own = sorted(index for channel in group for index in channels[channel])
        moves = [control for control in controls if control.channel in group or len(groups) == 1]
        yield identified(clip, own, moves, shared=len(groups) > 1)
