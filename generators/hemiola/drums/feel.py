"""From cells back to notes. Hits that stay are untouched, and new ones are played as the source would."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from statistics import median

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Note
from hemiola.drums.grid import Cells
from hemiola.drums.lanes import ROLES
from hemiola.drums.pattern import Pattern
from hemiola.drums.style_model import StyleModel, bar_positions

_TEMPLATES_PER_LANE = 48  # bounds the cost of a long clip
_GOLDEN_RATIO = (1 + 5**0.5) / 2  # its multiples fall in step with no rhythm
_BATCH = 256  # new hits at a time, which bounds memory
_MAX_OFFSET_STEPS = 0.45  # keeps a new hit in its own cell
# Nats by which a source hit is preferred as a template. Its lane outweighs all the rest together.
_SAME_LANE_NATS, _SAME_ROLE_NATS = 12.0, 6.0
_SAME_PHASE_NATS, _SAME_PULSE_NATS = 2.5, 1.5  # the second counts once for like parity, twice for the same
_ACCENT_NATS = 0.08  # against it, for each step of velocity between the two places' usual accents
_TOGETHER_SHARE = 0.35  # how far a new hit's timing moves towards that of the hits at its step
_MOST_DELAY_BEATS = 0.04  # by which a new hit may wait for the note before it to end
_FILL_END_LEVEL, _FILL_SWELL = 1.25, 0.3  # times the model's velocities: at a fill's end, and the rise to it
_FILL_OWN_SHARE = 0.25  # of a fill's velocity, that comes from its template


class Feel:
    """Gives new hits the velocity and timing of one pattern.

    Each copies a template: a hit of the source, drawn with a strong preference for the same lane and place in
    the bar. The model's accents and the source's swing correct for the difference in place.
    """

    def __init__(self, pattern: Pattern, model: StyleModel, *, fill_steps: int = 0) -> None:
        self._pattern, self._fill_steps = pattern, fill_steps
        grid = pattern.grid
        self._pulse, self._phase = grid.places()
        self._roles = np.array([list(ROLES).index(lane.role) for lane in pattern.lanes])
        self._accents = model.accents[:, self._roles][:, :, bar_positions(grid)]
        rows, steps = np.nonzero(pattern.cells)
        notes = [max(hit, key=attrgetter("velocity")) for _, hit in sorted(pattern.hits.items())]
        offsets = np.array([grid.offset_beats(note.start_beats) for note in notes])
        self._swing = _swing(self._phase[steps], offsets, grid.pulse_steps)[self._phase]
        self._hits_at = np.bincount(steps, minlength=grid.steps)
        self._mean_offsets = np.bincount(steps, offsets, grid.steps) / np.maximum(self._hits_at, 1)
        # In a long clip an even sample of each lane will do.
        rank = np.arange(len(rows)) - np.searchsorted(rows, rows)
        share = _TEMPLATES_PER_LANE / np.bincount(rows)[rows]
        templates = np.flatnonzero(rank * _GOLDEN_RATIO % 1 < share)
        self._notes, self._rows, self._steps = (
            [notes[index] for index in templates],
            rows[templates],
            steps[templates],
        )
        self._own_offsets = (offsets - self._swing[steps])[templates]

    def play(self, rows: Ints, steps: Ints, rng: np.random.Generator) -> list[Note]:
        """A new note for each cell (row, step)."""
        step_beats = self._pattern.grid.step_beats
        similarity = self._similarity(rows[:, None], steps[:, None]).cumsum(axis=1)
        templates = (similarity < rng.random((len(rows), 1)) * similarity[:, -1:]).sum(axis=1)
        starts = np.maximum(steps * step_beats + self._offsets_beats(templates, steps), 0)
        velocities = self._velocities(templates, rows, steps)
        return [
            replace(
                self._notes[template],
                pitch=self._pattern.lanes[row].pitch,
                start_beats=float(start_beats),
                duration_beats=min(self._notes[template].duration_beats or step_beats, step_beats),
                velocity=float(velocity),
                note_id=0,
            )
            for template, row, start_beats, velocity in zip(templates, rows, starts, velocities, strict=True)
        ]

    def _similarity(self, rows: Ints, steps: Ints) -> Floats:
        """The odds of each source hit as the template for each cell, shaped (cells, hits)."""
        same_phase = self._phase[self._steps] == self._phase[steps]
        pulses_apart = self._pulse[self._steps] - self._pulse[steps]
        pulse_nats = _SAME_PULSE_NATS * (pulses_apart % 2 == 0) + _SAME_PULSE_NATS * (pulses_apart == 0)
        accent_gaps = np.abs(self._accents[0, self._rows, self._steps] - self._accents[0, rows, steps])
        nats = _SAME_LANE_NATS * (self._rows == rows)
        nats += _SAME_ROLE_NATS * (self._roles[self._rows] == self._roles[rows])
        nats += same_phase * (_SAME_PHASE_NATS + pulse_nats)
        nats -= _ACCENT_NATS * accent_gaps
        return np.asarray(np.exp(nats))

    def _velocities(self, templates: Ints, rows: Ints, steps: Ints) -> Floats:
        played, cells = self._pattern.velocities, (self._rows[templates], self._steps[templates])
        velocities = played[cells] * self._accents[0, rows, steps] / self._accents[0][cells]
        if self._fill_steps:  # a fill is played out, whatever ghost notes the groove has, and it swells
            swell = _FILL_END_LEVEL - _FILL_SWELL * (self._pattern.grid.steps - steps) / self._fill_steps
            played_out = swell * played.max() / 127 * self._accents[1, rows, steps]
            velocities = _FILL_OWN_SHARE * velocities + (1 - _FILL_OWN_SHARE) * played_out
        return np.asarray(velocities.round().clip(1, played.max()))

    def _offsets_beats(self, templates: Ints, steps: Ints) -> Floats:
        offsets = self._swing[steps] + self._own_offsets[templates]
        # Limbs that strike together are early or late together.
        offsets += _TOGETHER_SHARE * (self._hits_at[steps] > 0) * (self._mean_offsets[steps] - offsets)
        limit = _MAX_OFFSET_STEPS * self._pattern.grid.step_beats
        return np.asarray(offsets.clip(-limit, limit))


def _swing(phases: Ints, offsets_beats: Floats, pulse_steps: int) -> Floats:
    """The usual lateness at each step of a pulse. An unplayed step follows those of its own parity."""
    swing = []
    for phase in range(pulse_steps):
        groups = (phases == phase, phases % 2 == phase % 2, phases >= 0)
        swing.append(median(offsets_beats[next(group for group in groups if group.any())].tolist()))
    return np.array(swing)


def perform(cells: Cells, known: Sequence[Pattern], feel: Feel, rng: np.random.Generator) -> tuple[Note, ...]:
    """The notes of a pattern. Each hit comes from the first of `known` that has it, or else from `feel`."""
    source = known[0]
    kept, unknown = list(source.bystanders), cells > 0
    for pattern in known:
        notes = [note for cell, hit in pattern.hits.items() if unknown[cell] for note in hit]
        kept += notes if pattern is source else [replace(note, note_id=0) for note in notes]
        unknown &= pattern.cells == 0
    rows, steps = np.nonzero(unknown)
    added = []
    for start in range(0, len(rows), _BATCH):
        added += feel.play(rows[start : start + _BATCH], steps[start : start + _BATCH], rng)
    return tuple(
        sorted(kept + _without_overlaps(added, kept, source), key=attrgetter("start_beats", "pitch"))
    )


def _without_overlaps(added: list[Note], kept: list[Note], source: Pattern) -> list[Note]:
    """Place new notes so that no note of the same pitch is cut short, in Live or in a MIDI file."""
    grid, fitted = source.grid, []
    lanes = defaultdict(list)
    for note in sorted(kept + added, key=attrgetter("start_beats")):
        lanes[note.pitch].append(note)
    for note in added:
        lane, start = lanes[note.pitch], note.start_beats
        index = bisect_right(lane, start, key=attrgetter("start_beats"))
        ringing = max((each.end_beats for each in lane[max(0, index - 9) : index - 1]), default=0.0)
        following = min(lane[index].start_beats if index < len(lane) else np.inf, grid.loop_beats)
        latest = start - grid.offset_beats(start) + _MAX_OFFSET_STEPS * grid.step_beats
        if start < ringing <= min(latest, start + _MOST_DELAY_BEATS) and ringing < following:
            start = ringing
        # A file pairs releases with attacks in order, so a note inside a longer one must end with it.
        end = max(min(start + note.duration_beats, following), ringing, start)
        moved = (start, end) != (note.start_beats, note.end_beats)
        fitted.append(replace(note, start_beats=start, duration_beats=end - start) if moved else note)
    return fitted
