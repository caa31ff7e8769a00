"""A clip as a step grid that remembers its notes."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from statistics import median

import numpy as np

from hemiola.arrays import Flags, Floats
from hemiola.clip import Clip, Note
from hemiola.drums import measures
from hemiola.drums.addressing import Laned
from hemiola.drums.grid import STEPS_PER_BEAT, Cells, Grid, detect_steps_per_beat, is_heard
from hemiola.drums.kit import check_size, corrected, drum_parts, read_kit
from hemiola.drums.lanes import ROLES, Lane, Pad, pad_of
from hemiola.drums.rolls import Roll, find_rolls
from hemiola.drums.translation import translated
from hemiola.errors import HemiolaError

_RIGID_BEATS, _RIGID_SHARE = 0.008, 0.85  # so many of a programmed beat's hits lie so near their usual place
_RUNNING_SHARE = 0.75  # of its steps, from which a lane of 32nds is a pulse and not one long roll
_ORNAMENT_GAP_BEATS = 0.135  # a 32nd, played a little slow


@dataclass(frozen=True, eq=False)
class Pattern:
    """A clip on a grid, with a lane for each sound. A hit is a cell that holds one note or more.

    `hits` gives the notes by (row, step). `bystanders` are the notes that are muted, outside the loop or
    of other instruments. `pads` gives each lane's (track, channel, pitch), the usual one first.
    """

    clip: Clip
    grid: Grid
    lanes: tuple[Lane, ...]
    hits: Mapping[tuple[int, int], Sequence[Note]]
    bystanders: tuple[Note, ...]
    pads: tuple[tuple[Pad, ...], ...] = ()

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
    clip: Clip, *, grid: str = "auto", add: Sequence[str] = (), roles: Sequence[str] = ()
) -> Pattern:
    """Lay a clip's drums on a grid. `add` and `roles` are the options of those names."""
    return read_patterns([clip], grid=grid, add=add, roles=roles)[0]


def read_patterns(
    clips: Sequence[Clip], *, grid: str = "auto", add: Sequence[str] = (), roles: Sequence[str] = ()
) -> list[Pattern]:
    """Lay clips of one length on one grid, and on the first one's kit with whatever lanes the rest need."""
    clip, loop_beats = clips[0], clips[0].loop_beats
    if not any(is_heard(note, loop_beats) for note in clip.notes):
        raise HemiolaError("The clip has no unmuted notes inside its loop, so play or draw some first.")
    kit = read_kit(clip, drum_parts(clip, roles), roles)
    if not kit.lanes:
        raise HemiolaError(
            "No track of the clip is drums, so name one with the option roles, or use the mode accompany."
        )
    for word in add:
        kit = kit.with_word(word)
    played = [clip]
    for other in clips[1:]:
        other, kit = translated(other, kit)
        played.append(other)
    kit = corrected(kit, roles)
    starts = np.array([start for each in played for start in _plain_starts(each, kit)])
    steps = Grid.of(clip, STEPS_PER_BEAT.get(grid) or detect_steps_per_beat(starts, clip))
    check_size(len(kit.lanes), steps)
    return [pattern_on_grid(each, steps, kit) for each in played]


def rows_of_pads(kit: Laned) -> dict[Pad, int]:
    return {pad: row for row, pads in enumerate(kit.pads) for pad in pads}


def pattern_on_grid(clip: Clip, grid: Grid, kit: Laned) -> Pattern:
    """Put a clip on a given grid, and on the lanes of a kit or of another pattern."""
    rows = rows_of_pads(kit)
    hits, bystanders = defaultdict(list), []
    for note in clip.notes:
        step, row = grid.step_at(note.start_beats), rows.get(pad_of(note))
        if note.mute or step is None or row is None:
            bystanders.append(note)
        else:
            hits[row, step].append(note)
    return Pattern(clip, grid, kit.lanes, dict(hits), tuple(bystanders), kit.pads)


def is_repitched(pads: Sequence[Pad]) -> bool:
    return len({pad.pitch for pad in pads}) > 1


def _plain_starts(clip: Clip, kit: Laned) -> list[float]:
    """The starts of the drums' notes, but for those in rolls."""
    rows, loop_beats = rows_of_pads(kit), clip.loop_beats
    lanes: list[list[Note]] = [[] for _ in kit.lanes]
    for note in clip.notes:
        if is_heard(note, loop_beats) and (row := rows.get(pad_of(note))) is not None:
            lanes[row].append(note)
    rolled = {id(note) for roll in find_rolls(lanes, loop_beats) for note in roll.notes}
    return [note.start_beats for notes in lanes for note in notes if id(note) not in rolled]


@lru_cache(maxsize=16)
def rolls_of(pattern: Pattern) -> list[Roll]:
    lanes: list[list[Note]] = [[] for _ in pattern.lanes]
    for (row, _), notes in pattern.hits.items():
        lanes[row] += notes
    return find_rolls(lanes, pattern.grid.loop_beats)


def roll_steps(roll: Roll, grid: Grid) -> list[int]:
    """The steps that hold a roll's strokes."""
    return sorted({grid.step_at(note.start_beats) or 0 for note in roll.notes})


def span(grid: Grid, start_beats: float, end_beats: float) -> Flags:
    """The steps from one time to another, both included, round the loop."""
    first, last = (math.floor(beats * grid.steps_per_beat + 0.5) for beats in (start_beats, end_beats))
    found = np.zeros(grid.steps, bool)
    found[np.arange(first, last + 1) % grid.steps] = True
    return found


def rolled(pattern: Pattern) -> Flags:
    """The cells, whether hits or not, from the first stroke of each roll to where it lands."""
    found = np.zeros(pattern.cells.shape, dtype=bool)
    for roll in rolls_of(pattern):
        found[roll.row] |= span(pattern.grid, roll.start_beats, roll.end_beats)
    return found


@lru_cache(maxsize=16)
def plain_hits(pattern: Pattern) -> dict[tuple[int, int], Note]:
    """The loudest note of each hit, in order, leaving out rolls unless there is nothing else."""
    in_rolls = {id(note) for roll in rolls_of(pattern) for note in roll.notes}
    plain = {cell: [note for note in hit if id(note) not in in_rolls] for cell, hit in pattern.hits.items()}
    hits = plain if any(plain.values()) else pattern.hits
    return {cell: max(hit, key=lambda note: note.velocity) for cell, hit in sorted(hits.items()) if hit}


@lru_cache(maxsize=16)
def is_programmed(pattern: Pattern) -> bool:
    """Whether each drum is as early or late on a step of the pulse as it always is there. No player is."""
    phases, hits = pattern.grid.places()[1].tolist(), plain_hits(pattern)
    offsets = defaultdict(list)
    for (row, step), note in hits.items():
        offsets[row, phases[step]].append(pattern.grid.offset_beats(note.start_beats))
    # A place that is played once shows nothing by agreeing with itself, so it must be on the grid.
    centred = [
        offset - centre
        for group in offsets.values()
        for centre in [median(group) * (len(group) > 1)]
        for offset in group
    ]
    return sum(abs(offset) <= _RIGID_BEATS for offset in centred) >= _RIGID_SHARE * len(centred)


def ornaments(pattern: Pattern) -> Flags:
    """The hits that belong to a flam or drag: strokes on one drum a 32nd apart or closer."""
    strokes: defaultdict[str | int, list[tuple[float, int, int]]] = defaultdict(list)
    for (row, step), notes in pattern.hits.items():
        drum = "snare" if pattern.lanes[row].role == "snare" else row  # the head and the rim of one drum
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
    rows = rows_of_pads(pattern)
    found = np.zeros(pattern.cells.shape, dtype=bool)
    for note in pattern.bystanders:
        if (step := pattern.grid.step_at(note.start_beats)) is not None and pad_of(note) in rows:
            found[rows[pad_of(note)], step] = True
    return np.greater(found, pattern.cells)
