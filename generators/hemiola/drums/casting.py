"""Which pads play a genre's sounds: those that a rack or a clip really has, or else General MIDI's."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Clip, Note
from hemiola.drums.genres import SOUNDS
from hemiola.drums.grid import Grid
from hemiola.drums.kit import Kit, corrected, read_kit
from hemiola.drums.lanes import ROLE_OF_PITCH, ROLES, Lane, in_words, role_of_name
from hemiola.drums.pattern import Pattern, pattern_on_grid
from hemiola.drums.performing import in_order
from hemiola.instruments import drum_key
from hemiola.parts import parts

_STAND_INS = {
    "snare": ("clap", "rim"),
    "clap": ("snare", "rim"),
    "rim": ("snare", "percussion", "clap"),
    "hat_closed": ("ride", "hat_pedal", "percussion", "hat_open"),
    "hat_open": ("ride", "hat_closed"),
    "ride": ("hat_closed", "hat_open", "percussion"),
    "tom_low": ("tom_high",),
    "tom_high": ("tom_low",),
}
_NEEDED = (36, 38, 42)  # the kick, snare and hi-hat, which take any spare pad before they go unplayed
_NOTE_STEPS = 0.5  # the length of a note, which leaves room to swing


class Cast(NamedTuple):
    """A kit, and for each of `genres.SOUNDS` the row that plays it, or None."""

    kit: Kit
    rows: tuple[int | None, ...]

    def on_lanes(self, values: Floats) -> Floats:
        """From (sounds, steps) to (lanes, steps), taking the most where sounds share a lane."""
        found = np.zeros((len(self.kit.lanes), values.shape[1]))
        for row, each in zip(self.rows, values, strict=True):
            if row is not None:
                found[row] = np.maximum(found[row], each)
        return found

    def played(self, velocities: Floats, starts_beats: Floats, blank: Clip, grid: Grid) -> Pattern:
        """A clip with more notes: one for each velocity of (lanes, steps), at its step's start."""
        starts = np.maximum(starts_beats, 0).round(6).tolist()
        levels, length_beats = (
            np.where(velocities, velocities.round().clip(1, 127), 100).tolist(),
            _NOTE_STEPS * grid.step_beats,
        )
        notes = [
            Note(pitch, starts[step], length_beats, levels[row][step], track=track, channel=channel)
            for row, step in np.argwhere(velocities).tolist()
            or [[0, 0]]  # the kit may have none of the drums
            for track, channel, pitch in self.kit.pads[row][:1]
        ]
        return pattern_on_grid(replace(blank, notes=in_order([*blank.notes, *notes])), grid, self.kit)


def cast(clip: Clip | None, *, add: Sequence[str] = (), roles: Sequence[str] = ()) -> Cast:
    """The cast on the drums and the named pads of a clip."""
    drums = [part for part in parts(clip) if part.drums] if clip else []
    kit = read_kit(clip, drums) if clip and drums else Kit(pad_names=clip.lane_names if clip else {})
    for pitch in kit.pad_names:
        kit = kit.with_pitch(pitch)
    # Drums on General MIDI's keys, and no rack to say otherwise, imply the rest of its kit.
    if not kit.pad_names and all(ROLE_OF_PITCH.get(lane.pitch) == lane.role for lane in kit.lanes):
        for pitch, role in SOUNDS.items():
            if all(lane.role != role for lane in kit.lanes):
                kit = kit.with_lane(Lane(pitch, in_words(role), role), (kit.home._replace(pitch=pitch),))
    for word in add:
        kit = kit.with_word(word)
    read, kit = kit, corrected(kit, roles)
    # In a rack whose other pads are named for drums, "Vox Chop" is none, whatever its key.
    unnamed = [
        row
        for row, lane in enumerate(kit.lanes)
        if lane == read.lanes[row] and lane.pitch in kit.pad_names and not role_of_name(lane.name)
    ]
    if len(unnamed) == len(kit.lanes):
        unnamed = [row for row in unnamed if kit.lanes[row].role == "percussion"]
    rows = {pitch: _row_for(pitch, role, kit, unnamed) for pitch, role in SOUNDS.items()}
    spare = range(len(kit.lanes)) if _is_percussion(kit) else unnamed
    for pitch in _NEEDED:
        if rows[pitch] is None:
            taken = [rows[other] for other in _NEEDED if other != pitch]
            rows[pitch] = next((row for row in spare if row not in taken), rows[pitch])
    if all(row is None for row in rows.values()):
        rows[_NEEDED[0]] = 0
    # Such a pad is what it is cast as, and otherwise no drum that a fill would go to.
    cast_as = {rows[pitch]: SOUNDS[pitch] for pitch in reversed(_NEEDED)}
    lanes = [
        lane._replace(role=cast_as.get(row, "percussion")) if row in unnamed else lane
        for row, lane in enumerate(kit.lanes)
    ]
    return Cast(replace(kit, lanes=tuple(lanes)), tuple(rows.values()))


def _is_percussion(kit: Kit) -> bool:
    return all(ROLES[lane.role].family in ("tom", "percussion") for lane in kit.lanes)


def _row_for(pitch: int, role: str, kit: Kit, unnamed: Sequence[int]) -> int | None:
    """The lane of a role, or of a stand-in. Of several, the one named for this very sound."""
    for wanted in (role, *_STAND_INS.get(role, ())):
        rows = [row for row, lane in enumerate(kit.lanes) if lane.role == wanted and row not in unnamed]
        if rows:
            return max(
                rows, key=lambda row: (drum_key(kit.lanes[row].name) == pitch, kit.lanes[row].pitch == pitch)
            )
    return None
