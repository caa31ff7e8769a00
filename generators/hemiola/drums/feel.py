"""From cells back to notes. Hits that stay are untouched, and new ones are played as the source would."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hemiola.clip import Note
from hemiola.drums.grid import Cells, Floats
from hemiola.drums.lanes import ROLES
from hemiola.drums.pattern import Pattern
from hemiola.drums.prior import Model, places

_MAX_OFFSET_STEPS = 0.45  # keeps a new hit in its own cell


class Feel:
    """The accents, ghost notes, swing and lean of one pattern.

    A new hit takes after one of the source's, drawn with a strong liking for the same lane and place.
    What differs between the two places is made up from the model's accents and the source's swing.
    """

    def __init__(self, pattern: Pattern, model: Model, *, fill_steps: int = 0) -> None:
        self._pattern, self._fill_steps = pattern, fill_steps
        grid = pattern.grid
        self._notes = [max(notes, key=lambda note: note.velocity) for notes in pattern.hits.values()]
        self._rows, self._steps = np.array(list(pattern.hits)).T
        self._offsets = np.array([grid.offset_beats(note.start_beats) for note in self._notes])
        self._pulse, self._phase = grid.places()
        self._roles = np.array([list(ROLES).index(lane.role) for lane in pattern.lanes])
        self._accents = model.accents[:, self._roles][:, :, places(grid)]
        self._swing = self._swing_by_phase()

    def _swing_by_phase(self) -> Floats:
        """The usual lateness at each step of a pulse. An unplayed step follows those of its own parity."""
        phases, swing = self._phase[self._steps], []
        for phase in range(self._pattern.grid.pulse_steps):
            groups = (phases == phase, phases % 2 == phase % 2, phases >= 0)
            swing.append(np.median(self._offsets[next(group for group in groups if group.any())]))
        return np.array(swing)

    def play(self, row: int, step: int, rng: np.random.Generator) -> Note:
        """A new note for a cell."""
        grid = self._pattern.grid
        likeness = np.cumsum(self._likeness(row, step))
        model = int(np.searchsorted(likeness, rng.random() * likeness[-1]))
        start_beats = step * grid.step_beats + self._offset_beats(model, step)
        note = self._notes[model]
        return replace(
            note,
            pitch=self._pattern.lanes[row].pitch,
            start_beats=max(0.0, start_beats),
            duration_beats=min(note.duration_beats or grid.step_beats, grid.step_beats),
            velocity=self._velocity(model, row, step),
            note_id=0,
        )

    def _likeness(self, row: int, step: int) -> Floats:
        same_phase = self._phase[self._steps] == self._phase[step]
        pulses_apart = self._pulse[self._steps] - self._pulse[step]
        nats = 12.0 * (self._rows == row) + 6.0 * (self._roles[self._rows] == self._roles[row])
        nats += same_phase * (2.5 + 1.5 * (pulses_apart % 2 == 0) + 1.5 * (pulses_apart == 0))
        nats -= 0.08 * np.abs(self._accents[0, self._rows, self._steps] - self._accents[0, row, step])
        return np.asarray(np.exp(nats))

    def _velocity(self, model: int, row: int, step: int) -> float:
        into_fill = step - (self._pattern.grid.steps - self._fill_steps)
        usual = self._accents[0, self._rows[model], self._steps[model]]
        velocity = self._notes[model].velocity * self._accents[0, row, step] / usual
        if into_fill >= 0:  # a fill is played out, whatever ghost notes the groove has, and it swells
            level = self._pattern.velocities.max() / 127 * (0.95 + 0.3 * into_fill / self._fill_steps)
            velocity = 0.25 * velocity + 0.75 * level * self._accents[1, row, step]
        return float(min(max(round(velocity), 1), max(self._pattern.velocities.max(), 1)))

    def _offset_beats(self, model: int, step: int) -> float:
        own = self._offsets[model] - self._swing[self._phase[self._steps[model]]]
        offset = self._swing[self._phase[step]] + 0.8 * own
        together = self._offsets[self._steps == step]
        if len(together):  # limbs that strike together are early or late together
            offset = together.mean() + 0.5 * (offset - together.mean())
        limit = _MAX_OFFSET_STEPS * self._pattern.grid.step_beats
        return float(min(max(offset, -limit), limit))


def perform(cells: Cells, known: Sequence[Pattern], feel: Feel, rng: np.random.Generator) -> tuple[Note, ...]:
    """The notes of a pattern. Each hit comes from the first of `known` that has it, or else from `feel`."""
    source = known[0]
    kept, invented = list(source.bystanders), []
    for row, step in np.argwhere(cells).tolist():
        holder = next((pattern for pattern in known if (row, step) in pattern.hits), None)
        if holder is None:
            invented.append(feel.play(row, step, rng))
        elif holder is source:
            kept += source.hits[row, step]
        else:
            kept += [replace(note, note_id=0) for note in holder.hits[row, step]]
    notes = kept + _fitted(invented, kept, source)
    return tuple(sorted(notes, key=lambda note: (note.start_beats, note.pitch)))


def _fitted(invented: list[Note], kept: list[Note], source: Pattern) -> list[Note]:
    """Place new notes so that no note of the same pitch is cut short, in Live or in a MIDI file."""
    grid, fitted = source.grid, []
    lanes = defaultdict(list)
    for note in sorted(kept + invented, key=lambda note: note.start_beats):
        lanes[note.pitch].append(note)
    for note in invented:
        lane, start = lanes[note.pitch], note.start_beats
        index = bisect_right(lane, start, key=lambda each: each.start_beats)
        ringing = max((each.end_beats for each in lane[max(0, index - 9) : index - 1]), default=0.0)
        following = min(lane[index].start_beats if index < len(lane) else np.inf, grid.loop_beats)
        latest = start - grid.offset_beats(start) + _MAX_OFFSET_STEPS * grid.step_beats
        if start < ringing <= min(latest, start + 0.04) and ringing < following:
            start = ringing
        # A file pairs releases with attacks in order, so a note inside a longer one must end with it.
        end = max(min(start + note.duration_beats, following), ringing, start)
        fitted.append(replace(note, start_beats=start, duration_beats=end - start))
    return fitted
