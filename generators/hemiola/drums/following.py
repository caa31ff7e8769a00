"""What a beat is to lock with: the taps or the lowest line of a clip, step by step."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Flags, Floats
from hemiola.clip import Clip, Note
from hemiola.drums.feel import usual_lateness
from hemiola.drums.grid import Grid, is_heard
from hemiola.drums.kit import read_kit
from hemiola.drums.lanes import ROLES, pad_of
from hemiola.instruments import instrument_named
from hemiola.parts import Part, parts

_SHORT_BEATS, _LONGEST_TAP_BEATS = 0.3, 1.0
_MIDDLE_C, _HIGHEST_LEFT_HAND, _ONE_HAND_SEMITONES = 60, 55, 24
_HELD_NATS, _CHANGE_NATS = 1.0, 1.0  # for a kick under a note that lasts a beat, and under a new pitch
_SURE_SHARE = 0.85  # of a genre's loops; a kick that so many have is played whatever the line does
_FLOOR_KICKS = 2.5  # sure kicks to a bar, above which a genre leaves a line no say
_STEADY_SHARE = 0.85  # of the beats or off-beats
_RUNNING_ONSETS = 1.75  # to a pulse; such a line has no rhythm to follow note for note
# Kicks to a bar beyond the genre's usual number: under a line with a rhythm, and at density 1.
_FOLLOWING_KICKS, _DENSITY_KICKS = 2.0, 2.0
_LEAST_KICKS = 2  # to a bar, below which the loop's own kick is added, or the genre's likeliest


class Guide(NamedTuple):
    """For each step: the velocity, lowest pitch and longest length of its notes, and when it is played."""

    tapped: bool
    velocities: Floats
    pitches: Floats
    lengths_beats: Floats
    starts_beats: Floats

    @property
    def onsets(self) -> Flags:
        return self.velocities > 0


def is_tapped(clip: Clip, part: Part) -> bool:
    """Drums, or one key (or two, in short notes) that is not held and that nothing names as an instrument."""
    notes = [clip.notes[index] for index in part.notes]
    length_beats = median(note.duration_beats for note in notes)
    keys = (length_beats <= _SHORT_BEATS) + (length_beats <= _LONGEST_TAP_BEATS)
    unnamed = not part.program and not instrument_named(part.name)
    return part.drums or (unnamed and len({note.pitch for note in notes}) <= keys)


def is_a_line(clip: Clip) -> bool:
    """Whether a clip has no drums, and is plainly chords, a named instrument or a whole band."""
    band = parts(clip)
    if any(is_tapped(clip, part) for part in band):
        return False
    held = median(note.duration_beats for note in clip.notes) > _SHORT_BEATS
    return len(band) > 1 or (held and (bool(instrument_named(band[0].name)) or not band[0].single_line))


def followed(clip: Clip, band: Sequence[Part], taps: Sequence[Part]) -> tuple[list[Note], bool]:
    """The notes to lock with, and whether they are taps.

    One tapped lane comes first, then the lowest instrument, and then a kit's kick and snare.
    """
    loop_beats = clip.loop_beats

    def heard(players: Sequence[Part]) -> list[Note]:
        notes = (clip.notes[index] for part in players for index in part.notes)
        return [note for note in notes if is_heard(note, loop_beats)]

    lines = [notes for part in band if part not in taps and (notes := heard([part]))]
    strokes = heard(taps)
    if lines and len(set(map(pad_of, strokes))) != 1:
        line = min(lines, key=lambda notes: median(note.pitch for note in notes))
        pitches = [note.pitch for note in line]
        two_hands = max(pitches) - min(pitches) > _ONE_HAND_SEMITONES and min(pitches) < _HIGHEST_LEFT_HAND
        return [note for note in line if note.pitch < _MIDDLE_C or not two_hands], False
    kit = read_kit(clip, taps)
    drums = [
        pads
        for lane, pads in zip(kit.lanes, kit.pads, strict=True)
        if ROLES[lane.role].family in ("kick", "snare") and len(kit.lanes) > 2
    ]
    return [note for note in strokes if any(pad_of(note) in pads for pads in drums)] or strokes, True


def guide_of(notes: Sequence[Note], grid: Grid, *, tapped: bool) -> Guide:
    """A step that has no note is played with the swing of those that have."""
    velocities, pitches, lengths, offsets = np.zeros((4, grid.steps))
    for note in sorted(notes, key=lambda note: (-note.pitch, note.velocity)):
        step = grid.step_at(note.start_beats) or 0
        velocities[step] = max(float(velocities[step]), note.velocity, 1.0)
        lengths[step] = max(float(lengths[step]), note.duration_beats)
        pitches[step], offsets[step] = note.pitch, grid.offset_beats(note.start_beats)
    played, phases = velocities > 0, grid.places()[1]
    swing = usual_lateness(phases[played], offsets[played], phases.max() + 1)[phases]
    starts = np.arange(grid.steps) * grid.step_beats + np.where(played, offsets, swing)
    return Guide(tapped, velocities, pitches, lengths, starts)


def is_steady(guide: Guide, grid: Grid) -> bool:
    """Whether a line plays on nearly every beat, or on nearly every off-beat, as over four on the floor."""
    phases = grid.places()[1]
    places = (guide.onsets[phases == phase] for phase in (0, grid.pulse_steps // 2))
    return grid.pulse_steps % 3 > 0 and any(each.sum() > _STEADY_SHARE * len(each) for each in places)


def kick_odds(guide: Guide, usual: Floats) -> Floats:
    """The log odds of a kick under each onset of a line. `usual` is the genre's chance of one by step."""
    pitches, chances = guide.pitches[guide.onsets], usual[guide.onsets].clip(0.02, 0.98)
    held, changed = np.minimum(guide.lengths_beats[guide.onsets], 1), pitches != np.roll(pitches, 1)
    return np.asarray(np.log(chances / (1 - chances)) + _HELD_NATS * held + _CHANGE_NATS * changed)


def kicks_under(
    scores: Floats, onsets: Flags, usual: Floats, own: Flags, grid: Grid, density: float
) -> Flags:
    """In each bar, the kicks that the genre always has, and then the steps with the best finite `scores`.

    `own` is a loop's kick, for bars in which the line hardly plays.
    """
    kicks = usual >= _SURE_SHARE
    on_the_floor = kicks.sum() > _FLOOR_KICKS * len(grid.bar_starts)
    if not on_the_floor:  # a line that pushes into a bar takes the kick with it
        pushed = ~onsets & (np.roll(onsets, 1) | np.roll(onsets, 2))
        kicks[1:] &= ~pushed[1:]
    for bar in np.split(np.arange(grid.steps), grid.bar_starts[1:]):
        leads = not on_the_floor and onsets[bar].mean() * grid.pulse_steps < _RUNNING_ONSETS
        most = round(usual[bar].sum() + _FOLLOWING_KICKS * leads + _DENSITY_KICKS * density)
        order = bar[np.argsort(-scores[bar], kind="stable")]
        order = order[np.isfinite(scores[order]) & ~kicks[order]]
        kicks[order[: max(0, most - int(kicks[bar].sum()))]] = True
        if kicks[bar].sum() < _LEAST_KICKS:
            kicks[bar] |= own[bar]
        if kicks[bar].sum() < _LEAST_KICKS:
            kicks[bar[np.argsort(-usual[bar], kind="stable")[:_LEAST_KICKS]]] = True
    return np.asarray(kicks)
