"""A clip as a step grid that remembers its notes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from hemiola.arrays import Flags, Floats
from hemiola.clip import Clip, Note
from hemiola.drums import measures
from hemiola.drums.grid import EARLY_BEATS, STEPS_PER_BEAT, Cells, Grid, detect_steps_per_beat
from hemiola.drums.lanes import ROLES, Lane, identify
from hemiola.errors import HemiolaError

MAX_CELLS = 200_000  # lanes times steps
_RUNNING_SHARE = 0.75  # of its steps, from which a lane of 32nds is a pulse and not one long roll
_ORNAMENT_GAP_BEATS = 0.135  # a 32nd, played a little slow


@dataclass(frozen=True, eq=False)
class Pattern:
    """A clip on a grid, with a lane for each pitch. A hit is a cell that holds one note or more.

    `hits` gives the notes by (row, step). `bystanders` are the notes that are muted or outside the loop.
    """

    clip: Clip
    grid: Grid
    lanes: tuple[Lane, ...]
    hits: Mapping[tuple[int, int], Sequence[Note]]
    bystanders: tuple[Note, ...]

    @cached_property
    def cells(self) -> Cells:
        """1 at each hit, shaped (lanes, steps)."""
        return (self.velocities > 0).astype(np.uint8)

    @cached_property
    def velocities(self) -> Floats:
        """The loudest note of each hit and 0 elsewhere, shaped (lanes, steps)."""
        velocities = np.zeros((len(self.lanes), self.grid.steps))
        for cell, notes in self.hits.items():
            velocities[cell] = max(1, *(note.velocity for note in notes))
        return velocities

    def of_family(self, *families: str) -> Flags:
        """Which lanes belong to the given families of drums."""
        return np.array([ROLES[lane.role].family in families for lane in self.lanes])

    @property
    def density(self) -> float:
        """The share of cells that are hits (Ó Nuanáin 2017, equation 3.5)."""
        return float(self.cells.mean())

    @property
    def syncopation(self) -> float:
        """The weighted note-to-beat distance within each lane, averaged over all hits."""
        return measures.wnbd(self.cells, measures.pulse_table(self.grid))


def read_pattern(
    clip: Clip, *, grid: str = "auto", others: Sequence[Clip] = (), pitches: Sequence[int] = ()
) -> Pattern:
    """Lay a clip on a grid and lanes that also suit the `others`, with further lanes for `pitches`."""
    notes = [note for each in (clip, *others) for note in each.notes if _is_in_loop(note, each)]
    if not any(_is_in_loop(note, clip) for note in clip.notes):
        raise HemiolaError("The clip has no unmuted notes inside its loop, so play or draw some first.")
    starts = np.array([note.start_beats for note in notes])
    steps_per_beat = STEPS_PER_BEAT.get(grid) or detect_steps_per_beat(starts, clip.metre)
    steps = Grid(steps_per_beat, clip.loop_beats, clip.metre)
    used = sorted({*pitches, *(note.pitch for note in notes)})
    if len(used) * steps.steps > MAX_CELLS:
        raise HemiolaError(f"The clip is too long to vary with {len(used)} drums, so cut it shorter.")
    unnamed = pattern_on_grid(clip, steps, tuple(Lane(pitch, "", "") for pitch in used))
    names = {pitch: name for each in (*others, clip) for pitch, name in each.lane_names.items()}
    return replace(unnamed, lanes=identify(used, unnamed.cells, steps, names))


def pattern_on_grid(clip: Clip, grid: Grid, lanes: tuple[Lane, ...]) -> Pattern:
    """Put a clip on a given grid and lanes."""
    rows = {lane.pitch: row for row, lane in enumerate(lanes)}
    hits, bystanders = defaultdict(list), []
    for note in clip.notes:
        step = grid.step_at(note.start_beats)
        if note.mute or step is None or note.pitch not in rows:
            bystanders.append(note)
        else:
            hits[rows[note.pitch], step].append(note)
    return Pattern(clip, grid, lanes, dict(hits), tuple(bystanders))


def _is_in_loop(note: Note, clip: Clip) -> bool:
    return not note.mute and -EARLY_BEATS <= note.start_beats < clip.loop_beats


def looped(clip: Clip, length_beats: float) -> Clip:
    """The clip's loop, repeated or cut to a length. What lies outside the loop stays outside."""
    loop_beats = clip.loop_beats
    if loop_beats == length_beats:
        return replace(clip, length_beats=length_beats)
    heard = [note for note in clip.notes if _is_in_loop(note, clip)]
    turns = int(np.ceil(length_beats / loop_beats))
    if turns * len(heard) > MAX_CELLS:
        raise HemiolaError("The clips differ too much in length, so make them alike.")
    notes = [
        replace(note, start_beats=note.start_beats + turn * loop_beats, note_id=0 if turn else note.note_id)
        for turn in range(turns)
        for note in heard
        if note.start_beats + turn * loop_beats < length_beats
    ]
    notes += [
        n for n in clip.notes if not _is_in_loop(n, clip) and not loop_beats <= n.start_beats < length_beats
    ]
    return replace(clip, notes=tuple(notes), length_beats=length_beats)


def ornaments(pattern: Pattern) -> Flags:
    """The hits that belong to a flam, drag or roll: strokes on one drum a 32nd apart or closer."""
    strokes: defaultdict[str | int, list[tuple[float, int, int]]] = defaultdict(list)
    for (row, step), notes in pattern.hits.items():
        lane = pattern.lanes[row]
        drum = "snare" if lane.role == "snare" else lane.pitch  # the head and the rim of one drum
        strokes[drum] += [(note.start_beats % pattern.grid.loop_beats, row, step) for note in notes]
    running = (pattern.cells.mean(axis=1) > _RUNNING_SHARE) & (pattern.grid.step_beats < _ORNAMENT_GAP_BEATS)
    found = np.zeros(pattern.cells.shape, dtype=bool)
    for played in strokes.values():
        played.sort()
        around = (played[0][0] + pattern.grid.loop_beats, *played[0][1:])
        for (start, row, step), (following, next_row, next_step) in pairwise([*played, around]):
            layered = row != next_row and following == start
            if (row, step) == (next_row, next_step) and len(pattern.hits[row, step]) > 1:
                found[row, step] = True
            elif following - start <= _ORNAMENT_GAP_BEATS and not running[row] and not layered:
                found[row, step] = found[next_row, next_step] = True
    return found


def muted_cells(pattern: Pattern) -> Flags:
    """The empty cells that hold a muted note, which a new hit would overwrite in Live."""
    rows = {lane.pitch: row for row, lane in enumerate(pattern.lanes)}
    found = np.zeros(pattern.cells.shape, dtype=bool)
    for note in pattern.bystanders:
        if (step := pattern.grid.step_at(note.start_beats)) is not None and note.pitch in rows:
            found[rows[note.pitch], step] = True
    return np.greater(found, pattern.cells)
