"""Repeating a clip's loop."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hemiola.clip import Clip, MetreChange, TempoChange
from hemiola.drums.grid import is_heard
from hemiola.drums.kit import MAX_CELLS
from hemiola.errors import HemiolaError


def looped(clip: Clip, length_beats: float) -> Clip:
    """The clip's loop, repeated or cut to a length. What lies outside the loop stays outside.

    Controllers and changes of tempo and metre repeat with the notes.
    """
    loop_beats = clip.loop_beats
    if loop_beats == length_beats:
        return replace(clip, length_beats=length_beats)
    heard = [note for note in clip.notes if is_heard(note, loop_beats)]
    turns = math.ceil(length_beats / loop_beats)
    if turns * max(len(heard), len(clip.controls), 1) > MAX_CELLS:
        raise HemiolaError("The clips differ too much in length, so make them alike.")
    notes = [
        replace(note, start_beats=note.start_beats + turn * loop_beats, note_id=0 if turn else note.note_id)
        for turn in range(turns)
        for note in heard
        if note.start_beats + turn * loop_beats < length_beats
    ]
    # A note that lay after the loop's end moves with that end, or it would now be heard.
    notes += [
        replace(note, start_beats=note.start_beats + max(length_beats - loop_beats, 0))
        if note.start_beats >= loop_beats
        else note
        for note in clip.notes
        if not is_heard(note, loop_beats)
    ]

    def repeated(events: Sequence[Any], reset: Any = None) -> tuple[Any, ...]:
        """`reset` restores the opening value at the start of each turn but the first."""
        inside = [event for event in events if event.time_beats < loop_beats]
        again = [reset] * bool(inside and reset) + [event for event in inside if event.time_beats >= 0]
        later = (
            e._replace(time_beats=e.time_beats + turn * loop_beats) for turn in range(1, turns) for e in again
        )
        return (*inside, *(event for event in later if event.time_beats < length_beats))

    return replace(
        clip,
        notes=tuple(notes),
        length_beats=length_beats,
        controls=repeated(clip.controls),
        tempo_changes=repeated(clip.tempo_changes, TempoChange(0, clip.tempo_bpm)),
        metre_changes=repeated(clip.metre_changes, MetreChange(0, clip.metre)),
    )
