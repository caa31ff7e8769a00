"""The velocity and timing of new hits, which are played as the source would."""

from dataclasses import replace
from statistics import median

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Note
from hemiola.drums.figures import figures
from hemiola.drums.lanes import ROLES, pad_of
from hemiola.drums.pattern import Pattern, is_programmed, is_repitched, plain_hits
from hemiola.drums.style_model import StyleModel, bar_positions

_TEMPLATES_PER_LANE = 48  # bounds the cost of a long clip
_GOLDEN_RATIO = (1 + 5**0.5) / 2  # its multiples fall in step with no rhythm
MAX_OFFSET_STEPS = 0.45  # keeps a new hit in its own cell
# Nats by which a source hit is preferred as a template. Its lane outweighs all the rest together.
_SAME_LANE_NATS, _SAME_ROLE_NATS = 12.0, 6.0
_SAME_PHASE_NATS, _SAME_PULSE_NATS = 2.5, 1.5  # the second counts once for like parity, twice for the same
_ACCENT_NATS = 0.08  # against it, for each step of velocity between the two places' usual accents
_TOGETHER_SHARE = 0.35  # how far a new hit's timing moves towards that of the hits at its step
# The loudest that a new hit may be beside a programmed figure, as a share of it,
# in most of the loop and in its last pulse.
_BESIDE_FIGURE = {"snare": (0.45, 0.75), "kick": (0.8, 0.85), "percussion": (0.55, 0.7)}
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
        hits = plain_hits(pattern)
        (rows, steps), notes = np.array(list(hits)).T, list(hits.values())
        offsets = np.array([grid.offset_beats(note.start_beats) for note in notes])
        self._swing = usual_lateness(self._phase[steps], offsets, self._phase.max() + 1)[self._phase]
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
            self._note(self._notes[template], int(row), float(start_beats), float(velocity))
            for template, row, start_beats, velocity in zip(templates, rows, starts, velocities, strict=True)
        ]

    def _note(self, template: Note, row: int, start_beats: float, velocity: float) -> Note:
        """On the lane's usual pad. An 808 stays on the pitch that it was sounding, and is held as long."""
        pattern, pads = self._pattern, self._pattern.pads[row]
        pad = pad_of(template) if pad_of(template) in pads and not is_repitched(pads) else pads[0]
        longest_beats = step_beats = pattern.grid.step_beats
        if is_repitched(pads) and pattern.lanes[row].role == "kick":
            steps = np.flatnonzero(pattern.cells[row])
            before = steps[np.searchsorted(steps, start_beats / step_beats) - 1]
            pad, longest_beats = pad_of(pattern.hits[row, int(before)][-1]), np.inf
        return replace(
            template,
            **pad._asdict(),
            start_beats=start_beats,
            duration_beats=min(template.duration_beats or step_beats, longest_beats),
            velocity=velocity,
            note_id=0,
        )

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
        elif is_programmed(self._pattern):
            velocities = np.minimum(velocities, self._ceilings(rows, steps))
        return np.asarray(velocities.round().clip(1, played.max()))

    def _ceilings(self, rows: Ints, steps: Ints) -> Floats:
        """A hit as loud as a figure would be heard as part of it."""
        pattern = self._pattern
        levels = (pattern.velocities * (figures(pattern) > 0)).max(axis=1)
        shares = np.array([_BESIDE_FIGURE.get(ROLES[lane.role].family, (0, 0)) for lane in pattern.lanes])
        at_end = steps >= pattern.grid.steps - pattern.grid.pulse_steps
        ceilings = levels[rows] * shares[rows, at_end.astype(int)]
        return np.where(ceilings > 0, ceilings, 127)

    def _offsets_beats(self, templates: Ints, steps: Ints) -> Floats:
        offsets = self._swing[steps] + self._own_offsets[templates]
        # Limbs that strike together are early or late together.
        offsets += _TOGETHER_SHARE * (self._hits_at[steps] > 0) * (self._mean_offsets[steps] - offsets)
        limit = MAX_OFFSET_STEPS * self._pattern.grid.step_beats
        return np.asarray(offsets.clip(-limit, limit))


def usual_lateness(phases: Ints, offsets_beats: Floats, pulse_steps: int) -> Floats:
    """The usual lateness at each step of a pulse. An unplayed step follows those of its own parity."""
    swing = []
    for phase in range(pulse_steps):
        groups = (phases == phase, phases % 2 == phase % 2, phases >= 0)
        swing.append(median(offsets_beats[next(group for group in groups if group.any())].tolist()))
    return np.array(swing)
