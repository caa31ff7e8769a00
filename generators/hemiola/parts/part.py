"""A part of a clip, and what belongs to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from hemiola.clip import Clip, Control
from hemiola.instruments import Instrument, drum_key, without_channel

DRUM_CHANNEL = 9
_DRUM_FAMILIES = (
    {35, 36},
    {37, 38, 39, 40},
    {22, 26, 42, 44, 46},
    {41, 43, 45, 47, 48, 50},
    {49, 51, 52, 53, 55, 57, 59},
)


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
    by_track = drum_key(without_channel(part.name))
    # A track of hi-hats or toms on their usual keys says more by its pitches than by its name.
    usual = by_track and any({pitch, by_track} <= family for family in _DRUM_FAMILIES)
    return by_pad or (by_track if by_track and not usual else pitch)


def stated_for(texts: Sequence[str], track: int) -> str:
    """A track's entry among a clip's names or instruments, or an empty text."""
    return texts[track].strip() if track < len(texts) else ""


def is_one_shot(clip: Clip, part: Part) -> bool:
    """Whether a part is short notes on one key, as a drum on a sampler of its own is."""
    notes = [clip.notes[index] for index in part.notes]
    return len({note.pitch for note in notes}) == 1 and median(note.duration_beats for note in notes) <= 0.55
