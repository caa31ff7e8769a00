"""Which keys of a part are one sound: a hi-hat or an 808 is often one sample, re-pitched across many."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import mean, median

import numpy as np

from hemiola.arrays import Flags
from hemiola.clip import Note
from hemiola.drums.grid import Grid
from hemiola.drums.lanes import GROUPS, ROLE_OF_PITCH, ROLES
from hemiola.drums.rolls import find_rolls, is_drawn

_KICK_KEYS = set(ROLES["kick"].pitches)
_SNARE_KEYS = {pitch for role in ROLES.values() if role.family == "snare" for pitch in role.pitches}
_HAT_KEYS = {pitch for role in GROUPS["hat"] for pitch in ROLES[role].pitches}
_KIT_KEYS = {pitch for pitch, role in ROLE_OF_PITCH.items() if role != "percussion"}
_STREAM_HITS = 1.2  # to a pulse, from which a sound keeps time
_STRICT_SHARE = 0.7  # of the downbeats or backbeats, that a kick or snare plays
_ONE_AT_A_TIME_SHARE, _LAYERED_SHARE = 0.1, 0.5  # of the steps played, that hold several keys
_HELD_BEATS = 0.45
_HIGHEST_BASS_KEY = 48
_WIDEST_SEMITONES = 36


def sounds_of(notes: Sequence[Note], grid: Grid, named: str | None) -> list[list[int]]:
    """The pitches of a part in groups that are each one sound, with the most played first.

    `named` is the role that the part's name states, if it names one drum.
    """
    pitches = [pitch for pitch, _ in Counter(note.pitch for note in notes).most_common()]
    apart = [[pitch] for pitch in pitches]
    if len(pitches) == 1 or set(pitches) <= _HAT_KEYS:
        return apart
    if named:
        several_drums = ROLES[named].family in ("tom", "percussion") or named in GROUPS["cymbal"]
        several_strokes = ROLES[named].family == "snare" and set(pitches) <= _SNARE_KEYS
        standard = all(pitch in ROLE_OF_PITCH for pitch in pitches) and pitches[0] != 60
        return apart if (several_drums and standard) or several_strokes else [pitches]
    if _is_one_sound(notes, pitches, grid):
        return [pitches]
    joined = _rolled_with(notes, pitches[0], grid) if pitches[0] not in _KIT_KEYS else set()
    joined -= _KICK_KEYS | _SNARE_KEYS | {pitches[0]}
    return [[pitches[0], *sorted(joined)], *(group for group in apart[1:] if group[0] not in joined)]


def is_bass(notes: Sequence[Note], grid: Grid) -> bool:
    """Whether one re-pitched sound is an 808, by lying low or being held, and not keeping time."""
    low = median(note.pitch for note in notes) <= _HIGHEST_BASS_KEY
    held = median(note.duration_beats for note in notes) >= _HELD_BEATS
    strokes = len({grid.step_at(note.start_beats) for note in notes})
    return (low and held) or ((low or held) and strokes * grid.pulse_steps < _STREAM_HITS * grid.steps)


def _is_one_sound(notes: Sequence[Note], pitches: list[int], grid: Grid) -> bool:
    """One sample plays a note at a time, or nearly, and has no key that is a kick or snare to the rest."""
    rows: defaultdict[int, Flags] = defaultdict(lambda: np.zeros(grid.steps, bool))
    for note in notes:
        rows[note.pitch][grid.step_at(note.start_beats)] = True
    rolled = {id(note) for roll in find_rolls([notes], grid.loop_beats) if roll.drawn for note in roll.notes}
    drawn = is_drawn(notes)
    # Drawn notes sound together only if they start together, and played ones if they share a step.
    moments = {
        (n.start_beats if drawn or id(n) in rolled else grid.step_at(n.start_beats), n.pitch) for n in notes
    }
    stacked = mean(count > 1 for count in Counter(moment for moment, _ in moments).values())
    if max(pitches) - min(pitches) > _WIDEST_SEMITONES or stacked >= _LAYERED_SHARE:
        return False
    if _has_a_backbeat(rows, grid, layered=stacked > _ONE_AT_A_TIME_SHARE):
        return False
    if stacked <= _ONE_AT_A_TIME_SHARE and is_bass(notes, grid):
        held = median(note.duration_beats for note in notes) >= _HELD_BEATS
        return not set(pitches) <= (_KICK_KEYS | _SNARE_KEYS | _HAT_KEYS if held else _KIT_KEYS)
    plain = {note.pitch for note in notes if id(note) not in rolled}
    if plain & _KICK_KEYS or pitches[0] in _KICK_KEYS | _SNARE_KEYS:
        return False
    leads = rows[pitches[0]].sum() >= 0.5 * np.any(list(rows.values()), axis=0).sum()
    if set(pitches) <= _KIT_KEYS:
        return bool(drawn and leads and stacked <= _ONE_AT_A_TIME_SHARE and not plain & _SNARE_KEYS)
    return bool(stacked <= _ONE_AT_A_TIME_SHARE or (drawn and leads))


def _has_a_backbeat(rows: dict[int, Flags], grid: Grid, *, layered: bool) -> bool:
    """Whether a key plays little but the backbeat: on a snare's key, over other drums, or against a kick."""
    pulse, phase = grid.places()
    downbeats = (pulse == 0) & (phase == 0)
    has_kick = any(
        row[downbeats].mean() >= _STRICT_SHARE and row.mean() * grid.pulse_steps < _STREAM_HITS
        for row in rows.values()
    )
    return any(
        row[backbeats].mean() >= _STRICT_SHARE
        and row[backbeats].sum() >= 0.5 * row.sum()
        and not row[downbeats].any()
        and (pitch in _SNARE_KEYS or layered or (has_kick and len(rows) <= 4))
        for backbeats in ((phase == 0) & (pulse % 2 == 1), (phase == 0) & (pulse == 2))
        if backbeats.any()
        for pitch, row in rows.items()
    )


def _rolled_with(notes: Sequence[Note], lead: int, grid: Grid) -> set[int]:
    """The keys that never sound with the `lead`, if any of them play in drawn rolls."""
    starts = {note.start_beats for note in notes if note.pitch == lead}
    together = {note.pitch for note in notes if note.start_beats in starts} - {lead}
    line = [note for note in notes if note.pitch not in together]
    rolls = find_rolls([line], grid.loop_beats) if is_drawn(line) else []
    rolled = {note.pitch for roll in rolls if roll.drawn for note in roll.notes} - {lead}
    return rolled | {note.pitch for note in line if rolled and abs(note.pitch - lead) <= 12}
