"""Cutting a take that goes round and round down to one clean turn."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from hemiola.clip import Clip

from .events import events_within
from .grid import QUARTER
from .marks import renumbered
from .result import Transcription

Bar = Counter[tuple[int, int]]  # notes by tick in the bar and pitch

_LONGEST_LOOP_BARS = 16
_LEAST_LIKENESS = 0.5  # between one turn and the next, for the take to count as going round
_SHORTER_LOOP_MARGIN = 0.08  # a loop's multiples repeat as well as it does, give or take the slips
_PICKUP_SHARE = 0.6  # of a usual bar's notes, below which the first bar is a pickup and the last an ending


def looped(result: Transcription) -> Transcription:
    """The turn most like the others, or the latest of equals. A take that never repeats stays whole."""
    bar_beats = result.metre.bar_beats
    bars, lines = (
        _bars(result.score),
        [*(bar.start_beats for bar in result.score.bars()), result.score.loop_beats],
    )
    first, length = _best_turn(bars) or (0, len(bars))
    start, stop = lines[first], lines[first + length]
    kept = [
        index for index, note in enumerate(result.score.notes) if start <= _place(note.start_beats) < stop
    ]
    # The MIDI lacks the bar that the score gains for a pickup before beat zero.
    lead = np.median(
        [a.start_beats - b.start_beats for a, b in zip(result.score.notes, result.clip.notes, strict=True)]
    )
    lead_beats = round(lead / bar_beats) * bar_beats
    beats = np.arange(math.ceil(stop - start) + 1) + start
    return replace(
        result,
        clip=_turn(result.clip, kept, start - lead_beats, stop - start),
        score=_turn(result.score, kept, start, stop - start),
        marks=renumbered(result.marks, {old: new for new, old in enumerate(kept)}),
        doubtful_bars=tuple(bar - first for bar in result.doubtful_bars if first < bar <= first + length),
        bar_seconds=result.bar_seconds[first : first + length + 1],
        beat_seconds=tuple(np.interp(beats, range(len(result.beat_seconds)), result.beat_seconds).tolist()),
    )


def _place(beats: float) -> float:
    return round(beats * QUARTER) / QUARTER


def _bars(score: Clip) -> list[Bar]:
    bars: dict[float, Bar] = {bar.start_beats: Counter() for bar in score.bars()}
    for note in score.notes:
        line = score.bar_at(beats := _place(note.start_beats)).start_beats
        if not note.mute and line in bars:
            bars[line][round((beats - line) * QUARTER), note.pitch] += 1
    return list(bars.values())


def _best_turn(bars: list[Bar]) -> tuple[int, int] | None:
    """The first bar and the length in bars. Turns are counted from the first full bar."""
    sizes = np.array([bar.total() for bar in bars])
    if not sizes.any():
        return None
    full = np.flatnonzero(sizes >= _PICKUP_SHARE * np.median(sizes[sizes > 0]))
    on_bar_line = [index for index, bar in enumerate(bars) if any(tick == 0 for tick, _ in bar)]
    first, stop = min([int(full[0]), *on_bar_line]), int(full[-1]) + 1
    played = bars[first:stop]
    lengths = range(1, min(_LONGEST_LOOP_BARS, 2 * len(played) // 3) + 1)
    repeats = np.array([_likeness(played[:-length], played[length:]) for length in lengths])
    if not len(repeats) or repeats.max() < _LEAST_LIKENESS:
        return None
    length = lengths[int(np.argmax(repeats >= repeats.max() - _SHORTER_LOOP_MARGIN))]
    turns = [played[start : start + length] for start in range(0, len(played) - length + 1, length)]
    usual: list[Bar] = [sum(same, Counter()) for same in zip(*turns, strict=True)]
    merits = [_support(turn, usual, len(turns)) for turn in turns]
    return first + length * (len(turns) - 1 - int(np.argmax(merits[::-1]))), length


def _likeness(some: list[Bar], others: list[Bar]) -> float:
    """The share of notes that the bars have in common, pair by pair (Dice's coefficient)."""
    shared = sum((a & b).total() for a, b in zip(some, others, strict=True))
    return 2 * shared / max(1, sum(bar.total() for bar in some + others))


def _support(turn: list[Bar], usual: list[Bar], turns: int) -> int:
    """Each note counts for as many turns as have it, and against for as many as lack it."""
    return sum(2 * counts[note] - turns for bar, counts in zip(turn, usual, strict=True) for note in bar)


def _turn(clip: Clip, kept: list[int], start: float, length: float) -> Clip:
    """At a steady tempo. A note played just ahead of the turn starts with it, and none outlasts it."""
    notes = []
    for note in (clip.notes[index] for index in kept):
        begins = min(max(note.start_beats - start, 0.0), length - 1 / QUARTER)
        notes.append(
            replace(note, start_beats=begins, duration_beats=min(note.duration_beats, length - begins))
        )
    controls = sorted(clip.controls, key=lambda control: control.time_beats)
    standing = {
        (c.number, c.track, c.channel): c._replace(time_beats=0.0) for c in controls if c.time_beats < start
    }
    inside = [
        c._replace(time_beats=c.time_beats - start) for c in controls if 0 <= c.time_beats - start < length
    ]
    return replace(
        events_within(clip, start, length),
        notes=tuple(notes),
        controls=(*standing.values(), *inside),
        length_beats=length,
        tempo_changes=(),
    )
