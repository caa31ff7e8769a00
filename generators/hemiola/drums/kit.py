"""The kit that a clip is played on: its lanes, and the pads of each."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hemiola.clip import Clip, Note
from hemiola.drums.addressing import no_such_lane, pad_named, roles_of, rows_named, stated_roles
from hemiola.drums.grid import Grid, is_heard
from hemiola.drums.key_maps import GENERAL_MIDI, KeyMap
from hemiola.drums.lanes import ROLE_OF_PITCH, ROLES, Lane, Pad, in_words, pad_of, role_of_name
from hemiola.drums.roles import identify
from hemiola.drums.sounds import is_bass, sounds_of
from hemiola.errors import HemiolaError
from hemiola.instruments import without_channel
from hemiola.parts import DRUM_CHANNEL, Part, parts
from hemiola.playing import kit_evidence

MAX_LANES = 256
MAX_CELLS = 200_000  # lanes times steps
_WHOLE_KIT_NATS = 3  # of `kit_evidence`, from which a part is a kit whatever one drum it is named for


@dataclass(frozen=True)
class Kit:
    """Lanes in order of pitch and then of track. Each has its `pads`, the usual one first.

    `pad_names` are those of the whole rack. A lane that is added takes the track and channel of `home`.
    """

    lanes: tuple[Lane, ...] = ()
    pads: tuple[tuple[Pad, ...], ...] = ()
    key_map: KeyMap = GENERAL_MIDI
    pad_names: Mapping[int, str] = field(default_factory=dict)
    home: Pad = Pad(0, DRUM_CHANNEL, 0)  # noqa: RUF009 (a tuple)

    def with_lane(self, lane: Lane, pads: tuple[Pad, ...]) -> "Kit":
        """The kit with one more lane, unless one of its pads is taken."""
        if any(pad in taken for taken in self.pads for pad in pads):
            return self
        rows = sorted([*zip(self.lanes, self.pads, strict=True), (lane, pads)], key=_order)
        return replace(self, lanes=tuple(row[0] for row in rows), pads=tuple(row[1] for row in rows))

    def with_pitch(self, pitch: int, role: str | None = None) -> "Kit":
        """The kit with a lane for a key, if it has none."""
        if any((pad.track, pad.pitch) == (self.home.track, pitch) for pads in self.pads for pad in pads):
            return self
        mapped = (role for role, keys in self.key_map.keys.items() if pitch in keys)
        name = self.pad_names.get(pitch, "")
        role = role or role_of_name(name) or next(mapped, None) or ROLE_OF_PITCH.get(pitch, "percussion")
        return self.with_lane(Lane(pitch, name or in_words(role), role), (self.home._replace(pitch=pitch),))

    def with_word(self, word: str) -> "Kit":
        """The kit with the lanes that a word of the option `add` names, on the rack's own pads if any."""
        if pad := pad_named(word, self.home):
            kit = self if rows_named(word, self) else replace(self, home=pad).with_pitch(pad.pitch)
            return replace(kit, home=self.home)
        named = [key for key, name in self.pad_names.items() if name.casefold() == word.strip().casefold()]
        kit = self
        for key in named:
            kit = kit.with_pitch(key)
        if named:
            return kit
        if not roles_of(word) and not rows_named(word, self):
            raise no_such_lane(word, self)
        on_rack = {role_of_name(self.pad_names[key]): key for key in sorted(self.pad_names, reverse=True)}
        for role in roles_of(word):
            elsewhere = any(lane.role == role and ROLE_OF_PITCH.get(lane.pitch) != role for lane in kit.lanes)
            key = on_rack.get(role, (self.key_map.keys.get(role) or ROLES[role].pitches)[0])
            if not elsewhere and not any((lane.pitch, lane.role) == (key, role) for lane in kit.lanes):
                kit = kit.with_pitch(key, role)
        return kit


def _order(row: tuple[Lane, tuple[Pad, ...]]) -> tuple[int, Pad]:
    return row[0].pitch, row[1][0]


class _Sound(NamedTuple):
    """`key` is None where the pitch says nothing of the drum, and `role` where nothing has yet."""

    notes: list[Note]
    pads: tuple[Pad, ...]
    name: str
    key: int | None
    role: str | None


def drum_parts(clip: Clip, roles: Sequence[str] = ()) -> list[Part]:
    """The parts that are drums, with any that the option `roles` names. Failing those, a lone part."""
    named = {word.casefold() for word, _ in stated_roles(roles)}
    band = parts(clip)
    return [part for part in band if part.drums or part.name.casefold() in named or len(band) == 1]


def read_kit(clip: Clip, players: Sequence[Part] | None = None, roles: Sequence[str] = ()) -> Kit:
    """The kit of a clip's drums, or of the given `players`. A track that `roles` names is one sound."""
    stated = {word.casefold(): role for word, role in stated_roles(roles)}
    grid = Grid.of(clip, 4)
    players = drum_parts(clip) if players is None else players
    sounds = [
        sound
        for part in players
        for sound in _sounds(clip, part, grid, stated.get(part.name.casefold()), alone=len(players) == 1)
    ]
    if not sounds:
        return Kit(pad_names=clip.lane_names)
    check_size(len(sounds), grid)
    shared = Counter(sound.key for sound in sounds)
    velocities = np.zeros((len(sounds), grid.steps))
    for row, sound in zip(velocities, sounds, strict=True):
        for note in sound.notes:
            row[grid.step_at(note.start_beats)] = max(note.velocity, 1)
    found, key_map = identify(
        velocities,
        grid,
        # Samplers on tracks of their own all play middle C.
        [None if shared[sound.key] > 1 and sound.key not in range(35, 60) else sound.key for sound in sounds],
        [sound.role for sound in sounds],
        standard=all(sound.pads[0].channel == DRUM_CHANNEL for sound in sounds),
    )
    rows = sorted(
        ((Lane(sound.pads[0].pitch, sound.name or in_words(role), role), sound.pads)
         for sound, role in zip(sounds, found, strict=True)),
        key=_order,
    )  # fmt: skip
    kit = Kit(tuple(row[0] for row in rows), tuple(row[1] for row in rows), key_map, clip.lane_names)
    return replace(kit, home=_home(clip, sounds))


def corrected(kit: Kit, roles: Sequence[str]) -> Kit:
    """The kit with the roles that the user states. Each word names a lane as it was read."""
    lanes = list(kit.lanes)
    for word, role in stated_roles(roles):
        if not (rows := rows_named(word, kit)):
            raise no_such_lane(word, kit)
        for row in rows:
            lane = kit.lanes[row]
            lanes[row] = Lane(
                lane.pitch, in_words(role) if lane.name == in_words(lane.role) else lane.name, role
            )
    return replace(kit, lanes=tuple(lanes))


def check_size(lanes: int, grid: Grid) -> None:
    if lanes > MAX_LANES:
        raise HemiolaError(f"The clip has {lanes:,} different drums, and the limit is {MAX_LANES}.")
    if lanes * grid.steps > MAX_CELLS:
        raise HemiolaError(f"The clip is too long to vary with {lanes} drums, so cut it shorter.")


def _sounds(clip: Clip, part: Part, grid: Grid, stated: str | None, *, alone: bool) -> list[_Sound]:
    """A pad's name outranks a track's. A clip's own name counts only for a lone sound."""
    every = [clip.notes[index] for index in part.notes]
    heard = [note for note in every if is_heard(note, grid.loop_beats)]
    by_pitch: defaultdict[int, list[Note]] = defaultdict(list)
    for note in heard:
        by_pitch[note.pitch].append(note)
    if not heard:
        return []
    on_rack = any(pitch in clip.lane_names for pitch in by_pitch)
    named = (
        None if on_rack or kit_evidence(heard) >= _WHOLE_KIT_NATS else _one_drum(without_channel(part.name))
    )
    groups = [[pitch] for pitch in by_pitch] if on_rack else sounds_of(heard, grid, named)
    if stated and not on_rack:
        named, groups = stated, [[pitch for pitch, _ in Counter(note.pitch for note in heard).most_common()]]
    lone = len(groups) == 1 and not on_rack
    pads: defaultdict[int, Counter[Pad]] = defaultdict(Counter)
    for note in every:
        pads[note.pitch][pad_of(note)] += 1
    sounds = []
    for pitches in groups:
        notes = [note for pitch in pitches for note in by_pitch[pitch]]
        name = clip.lane_names.get(pitches[0]) or part.name * (lone and bool(named or not alone))
        role = role_of_name(name) if on_rack else named
        if role and not on_rack and len(pitches) == 1:
            role = _refined(role, pitches[0], lone=lone)
        if not role and lone and alone and (len(pitches) > 1 or pitches[0] >= 60):
            role = _one_drum(clip.name)
        if not role and len(pitches) > 1 and is_bass(notes, grid):
            role = "kick"
        own = tuple(pad for pitch in pitches for pad, _ in pads[pitch].most_common())
        # A sampler plays its own pitch at middle C, so that is no bongo.
        key = None if len(pitches) > 1 or (lone and pitches[0] == 60) else pitches[0]
        sounds.append(_Sound(notes, own, name, key, role))
    return sounds


def _one_drum(name: str) -> str | None:
    """The role of a name such as "Open Hat", but not of "Kick & Snare"."""
    pieces = name.replace("&", "+").replace(" and ", "+").replace("/", "+").replace(",", "+").split("+")
    families = {ROLES[role].family for piece in pieces[:8] if (role := role_of_name(piece))}
    return role_of_name(name) if len(families) == 1 else None


def _refined(named: str, pitch: int, *, lone: bool) -> str:
    """A track called "Hats" or "Toms" leaves it to standard keys to say which, unless it is more exact."""
    standard = ROLE_OF_PITCH.get(pitch, named)
    vague = not lone or named in ("hat_closed", "tom_high", "crash")
    families = {ROLES[role].family.replace("pedal", "time") for role in (named, standard)}
    alike = len(families) == 1 and named.startswith("hat") == standard.startswith("hat")
    return standard if vague and alike else named


def _home(clip: Clip, sounds: list[_Sound]) -> Pad:
    """Beside the sounds of the fullest kit, or on a new track if each sound has its own sampler."""
    (track, channel), most = Counter(sound.pads[0][:2] for sound in sounds).most_common(1)[0]
    if most == 1 and len(sounds) > 1:
        return Pad(next_track(clip), DRUM_CHANNEL, 0)
    return Pad(track, channel, 0)


def next_track(clip: Clip) -> int:
    return max(len(clip.track_names), 1 + max((note.track for note in clip.notes), default=-1))
