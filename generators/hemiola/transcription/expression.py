"""Moving controllers with the notes that they belong to."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import CHANNEL_PRESSURE, KEY_PRESSURE, PITCH_BEND, Clip, Note
from hemiola.parts import Part

_SLIDE = 74  # MPE's third dimension
_OF_ONE_NOTE = (PITCH_BEND, CHANNEL_PRESSURE, _SLIDE)


def control_times(clip: Clip, moved: Sequence[Note], parts: Sequence[Part], on_timeline: Floats) -> Floats:
    """The new time of each of the clip's controls, given its notes as `moved`.

    A note's own bend and pressure keep their place in it, and what set up the first note stays ahead of it.
    All others take their time `on_timeline`.
    """
    times, played = on_timeline.copy(), np.array([control.time_beats for control in clip.controls])
    first = min(range(len(moved)), key=lambda index: clip.notes[index].start_beats)
    ahead = played <= clip.notes[first].start_beats
    times[ahead] = np.minimum(times[ahead], min(note.start_beats for note in moved))
    notes: defaultdict[tuple[int, int, int], list[int]] = defaultdict(list)
    for part in parts:
        for index in part.notes:
            note = clip.notes[index]
            notes[note.track, note.channel, KEY_PRESSURE + note.pitch].append(index)
            if part.note_channels or part.single_line:
                notes[note.track, note.channel, PITCH_BEND].append(index)
    controls: defaultdict[tuple[int, int, int], list[int]] = defaultdict(list)
    for row, (_, number, _, track, channel) in enumerate(clip.controls):
        controls[track, channel, PITCH_BEND if number in _OF_ONE_NOTE else number].append(row)
    for key in controls.keys() & notes.keys():
        pairs = sorted(((clip.notes[i], moved[i]) for i in notes[key]), key=lambda pair: pair[0].start_beats)
        times[controls[key]] = _warped(played[controls[key]], pairs)
    return times


def _warped(times: Floats, pairs: list[tuple[Note, Note]]) -> Floats:
    """Through straight lines from each start to its end, and on to the next start."""
    old, new = (
        np.array([(n.start_beats, n.end_beats) for n in side]).ravel() for side in zip(*pairs, strict=True)
    )
    # The end of a note that overlaps the next is no point on the way to it.
    kept = np.append(old[:-1] < np.minimum.accumulate(old[::-1])[::-1][1:], True)
    old, new = old[kept], np.minimum.accumulate(new[kept][::-1])[::-1]
    return np.asarray(np.interp(times, old, new) + times - times.clip(old[0], old[-1]))
