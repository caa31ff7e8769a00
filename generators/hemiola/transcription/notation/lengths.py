"""Where each note's written value ends: a small network weighs the candidates.

`python -m training.notation` fits it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import groupby, pairwise

import numpy as np

from hemiola.arrays import Floats, Ints, Singles
from hemiola.clip import Clip, Metre
from hemiola.files.text import check_version
from hemiola.transcription.notation.candidates import candidates
from hemiola.transcription.notation.played import PlayedNotes
from hemiola.transcription.notation.spans import EIGHTH, QUARTER, SIXTEENTH, bar_span

EndProbabilities = dict[int, float]  # the probability of each end, in ticks

MODEL_VERSION = 1
MODEL_FILE = files(__package__) / "lengths.npz"
_BATCH_ROWS = 4096
_LOOK_AHEAD_TICKS = 16 * QUARTER
# In log odds.
_PLAIN_BONUS = 0.7  # for lasting until the hand's next note
_PEDAL_BONUS = 2.5  # further, for a half note or more that the pedal holds until then
_TINY_REST_COST = 0.5  # for leaving a rest shorter than an eighth
_DRAWN_BONUS = 8.0  # for an exact release; enough to decide nearly always
_REPEAT_BARS = 8  # how far away a repeat of a figure still counts


def likely_ends(played: PlayedNotes, clip: Clip) -> list[EndProbabilities]:
    """For each played note, the probability of each tick at which its written value may end."""
    probabilities: list[EndProbabilities] = [{} for _ in played.source]
    for line, metre, first, stop in _sections(clip):
        own = (played.start >= first) & (played.start < stop)
        if own.any():
            # The notes after a section are where its last ones may end.
            rows = np.flatnonzero((played.start >= first) & (played.start < stop + _LOOK_AHEAD_TICKS))
            notes = PlayedNotes._make(column[rows] for column in played)
            notes = notes._replace(
                start=notes.start - line, release=notes.release - line, damped=notes.damped - line
            )
            for row, ends in zip(rows.tolist(), _likely_ends(notes, metre, clip.tempo_bpm), strict=True):
                if own[row]:
                    probabilities[row] = {end + line: share for end, share in ends.items()}
    return probabilities


def _sections(clip: Clip) -> Iterator[tuple[int, Metre, float, float]]:
    """For each stretch of one metre: a bar line, the metre, and its first and last tick."""
    changes = [(round(beats * QUARTER), metre) for beats, metre in clip.metre_changes]
    sections = changes if clip.pickup_beats else [(0, clip.metre), *changes]
    edges = [-math.inf, *(line for line, _ in sections[1:]), math.inf]
    return ((*section, *span) for section, span in zip(sections, pairwise(edges), strict=True))


def _likely_ends(played: PlayedNotes, metre: Metre, tempo_bpm: float) -> list[EndProbabilities]:
    probabilities: list[EndProbabilities] = [{} for _ in played.source]
    for staff in np.unique(played.staff).tolist():
        note, end, features = candidates(played, staff, metre, tempo_bpm)
        batches = np.split(features, range(_BATCH_ROWS, len(features), _BATCH_ROWS))
        scores = np.concatenate([activations(_layers(), batch)[-1][:, 0] for batch in batches])
        scores += _log_prior(played, note, end, bar_span(metre).length)
        for row, tick, share in zip(
            note.tolist(), end.tolist(), softmax_by_note(scores, note).tolist(), strict=True
        ):
            probabilities[row][tick] = share
    # A drawn end is meant, even if it is none of the likely ones.
    ends = played.release.round().astype(np.int64)
    drawn = (
        (np.abs(played.release - ends) < 1e-3) & (ends - played.start >= QUARTER) & (ends % SIXTEENTH == 0)
    )
    for row, tick in zip(np.flatnonzero(drawn).tolist(), ends[drawn].tolist(), strict=True):
        probabilities[row] = probabilities[row] if tick in probabilities[row] else {tick: 1.0}
    return _smoothed_over_repeats(played, probabilities, bar_span(metre).length)


def _smoothed_over_repeats(
    played: PlayedNotes, probabilities: list[EndProbabilities], bar_ticks: int
) -> list[EndProbabilities]:
    """Blend each note's probabilities with those of its figure's repeats, so that all are written alike."""
    staves, starts = played.staff.tolist(), played.start.tolist()
    onsets = [
        list(rows) for _, rows in groupby(range(len(probabilities)), lambda row: (staves[row], starts[row]))
    ]
    figures = defaultdict(list)
    for rows, after in pairwise(onsets):
        start = starts[rows[0]]
        figure = (staves[rows[0]], start % bar_ticks, starts[after[0]] - start, len(rows), len(after))
        for place, row in enumerate(rows):
            figures[figure, place].append(row)
    smoothed = list(probabilities)
    for rows in figures.values():
        for place, row in enumerate(rows):
            shifts = {other: starts[other] - starts[row] for other in rows[max(place - 3, 0) : place + 4]}
            near = [
                (probabilities[other], shift)
                for other, shift in shifts.items()
                if abs(shift) <= _REPEAT_BARS * bar_ticks
            ]
            if len(near) == 1:
                continue
            blended = {
                end: math.sqrt(share * sum([other.get(end + shift, 0) for other, shift in near]))
                for end, share in probabilities[row].items()
            }
            total = sum(blended.values())
            smoothed[row] = {end: share / total for end, share in blended.items()}
    return smoothed


def _log_prior(played: PlayedNotes, note: Ints, end: Ints, bar_ticks: int) -> Floats:
    """A bias towards simple notation: lasting until the next note, above all if pedalled."""
    start, damped = played.start[note], played.damped[note]
    onsets = np.append(np.unique(start), (start.max() // bar_ticks + 1) * bar_ticks)
    following = onsets[np.searchsorted(onsets, start, side="right")]
    pedalled = (damped > played.release[note]) & (damped > following - (following - start) / 8)
    tiny_rest = (end < following) & (following - end < EIGHTH)
    joins = _PLAIN_BONUS + _PEDAL_BONUS * pedalled * (end - start >= 2 * QUARTER)
    # A release that is exact was drawn, and is meant. Shorter drawn notes are often just the grid's default.
    drawn = (np.abs(played.release[note] - end) < 1e-3) & (end - start >= EIGHTH)
    return np.where(drawn, _DRAWN_BONUS, 0) + np.where(end == following, joins, -_TINY_REST_COST * tiny_rest)


def activations(layers: list[Singles], features: Singles) -> list[Singles]:
    """The input and each layer's output. A layer's last row is its bias."""
    outputs = [features]
    for layer in layers:
        output = outputs[-1] @ layer[:-1] + layer[-1]
        outputs.append(output if layer is layers[-1] else np.maximum(output, 0))
    return outputs


def softmax_by_note(scores: Singles, note: Ints) -> Singles:
    """The softmax over each run of rows that belong to one note."""
    _, first, run = np.unique(note, return_index=True, return_inverse=True)
    weights = np.exp(scores - np.maximum.reduceat(scores, first)[run])
    return np.asarray(weights / np.add.reduceat(weights, first)[run])


@cache
def _layers() -> list[Singles]:
    with MODEL_FILE.open("rb") as file, np.load(file) as stored:
        check_version(str(MODEL_FILE), int(stored["version"]), newest=MODEL_VERSION)
        return [stored[name].astype(np.float32) for name in sorted(stored) if name != "version"]
