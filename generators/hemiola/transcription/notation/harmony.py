"""Chord symbols: templates are matched to each beat, and a Viterbi search keeps changes few."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.instruments import MELODY
from hemiola.ties import rounded
from hemiola.transcription.notation.directions import Direction
from hemiola.transcription.notation.layout import Score
from hemiola.transcription.notation.spans import QUARTER, bar_span, pulses
from hemiola.transcription.notation.spelling import Spelling


class Kind(NamedTuple):
    name: str  # as MusicXML has it
    suffix: str
    steps: tuple[int, ...]  # in fifths from the root
    cost: float  # for a beat of it, against a plain triad


_KINDS = (
    Kind("major", "", (0, 4, 1), 0),
    Kind("minor", "m", (0, -3, 1), 0),
    Kind("dominant", "7", (0, 4, 1, -2), 0.07),
    Kind("major-seventh", "maj7", (0, 4, 1, 5), 0.11),
    Kind("minor-seventh", "m7", (0, -3, 1, -2), 0.09),
    Kind("major-sixth", "6", (0, 4, 1, 3), 0.14),
    Kind("minor-sixth", "m6", (0, -3, 1, 3), 0.16),
    Kind("half-diminished", "m7b5", (0, -3, -6, -2), 0.13),
    Kind("diminished", "dim", (0, -3, -6), 0.08),
    Kind("diminished-seventh", "dim7", (0, -3, -6, -9), 0.14),
    Kind("augmented", "aug", (0, 4, 8), 0.12),
    Kind("suspended-fourth", "sus4", (0, -1, 1), 0.09),
    Kind("suspended-second", "sus2", (0, 2, 1), 0.11),
    Kind("power", "5", (0, 1), 0.12),
)
_CHORDS = [(root, kind) for kind in _KINDS for root in range(12)]
_ROOTS = np.array([root for root, _ in _CHORDS])
_TONES = np.array(
    [[7 * (tone - root) % 12 in {s % 12 for s in kind.steps} for tone in range(12)] for root, kind in _CHORDS]
)
_FIFTHS = (_ROOTS[:, None] + 7) % 12 == np.arange(12)
_LINE_WEIGHT = 0.35  # of a melody's notes, many of which pass between the chord's
_MISSING_COST, _MISSING_FIFTH_COST = 0.22, 0.06  # for a tone that is heard nowhere in the stretch
_ROOT_BASS_BONUS, _FOREIGN_BASS_COST = 0.2, 0.15
_CHANGE_COSTS = (0.1, 0.2, 0.45)  # on a bar line, in the middle of the bar and on another beat
_LONGEST_BEATS = 8


class _Beats(NamedTuple):
    ticks: Ints  # where each starts, and then the end
    chroma: Floats  # (beats, 12), summing to 1 where anything sounds
    bass: Ints  # the lowest pitch of each, or 128
    change_costs: Floats


def chord_symbols(score: Score) -> Iterator[Direction]:
    """From all the pitched parts. A single line has none, nor has a passing note or two."""
    pitched = [written.part for written in score.parts if not written.hits]
    if len(pitched) == 1 and (pitched[0].single_line or pitched[0].instrument == MELODY):
        return
    beats, shown = _beats(score), None
    lines = [measure.line for measure in score.measures]
    for first, stop, chord in _segments(beats):
        heard, tick = beats.chroma[first:stop].sum(axis=0), int(beats.ticks[first])
        root, kind = _CHORDS[chord]
        bass = (
            int(beats.bass[first:stop].min()) % 12
            if beats.bass[first] == beats.bass[first:stop].min()
            else root
        )
        label = (chord, bass if _TONES[chord, bass] else root)
        if np.count_nonzero(heard) >= (2 if stop - first > 1 else 3) and label != shown:
            shown = label
            key = score.keys[int(np.searchsorted(lines, tick, side="right")) - 1]
            yield Direction(tick, 0, _harmony(root, kind, label[1], key.fifths))


def _beats(score: Score) -> _Beats:
    ticks, costs = [], []
    for measure in score.measures:
        halves = (
            [part.start for part in bar_span(measure.metre).parts] if len(pulses(measure.metre)) > 3 else []
        )
        for start in sorted(
            {max(pulse.start, measure.begin) for pulse in pulses(measure.metre) if pulse.end > measure.begin}
        ):
            ticks.append(measure.line + start)
            costs.append(_CHANGE_COSTS[0 if start == 0 else 1 if start in halves else 2])
    edges = np.array([*ticks, score.measures[-1].end])
    chroma, bass = np.zeros((len(ticks), 12)), np.full(len(ticks), 128)
    for written in (written for written in score.parts if not written.hits):
        tune = written.part.single_line and written.part.instrument.kind != "bass"
        for chord in written.chords:
            own = slice(
                np.searchsorted(edges, chord.start, side="right") - 1, np.searchsorted(edges, chord.end)
            )
            sounding = np.minimum(edges[1:][own], chord.end) - np.maximum(edges[:-1][own], chord.start)
            for pitch in (score.clip.notes[index].pitch for index in chord.notes):
                chroma[own, pitch % 12] += sounding / QUARTER * (_LINE_WEIGHT if tune else 1)
                bass[own] = np.where(sounding >= QUARTER / 4, np.minimum(bass[own], pitch), bass[own])
    chroma = np.sqrt(chroma)
    return _Beats(edges, chroma / np.maximum(chroma.sum(axis=1, keepdims=True), 1e-9), bass, np.array(costs))


def _segments(beats: _Beats) -> list[tuple[int, int, int]]:
    """The first beat, the beat after the last and the chord of each stretch, by a semi-Markov search.

    best[stop] = max over first and chord of best[first] + fit(first, stop, chord) - change_cost[first]
    """
    best, came_from = np.zeros(len(beats.bass) + 1), []
    for stop in range(1, len(best)):
        firsts = np.arange(stop - 1, max(stop - _LONGEST_BEATS, 0) - 1, -1)
        totals = rounded(_fits(beats, firsts) + (best[firsts] - beats.change_costs[firsts])[:, None])
        row, chord = np.unravel_index(totals.argmax(), totals.shape)
        best[stop] = totals[row, chord]
        came_from.append((int(firsts[row]), stop, int(chord)))
    path = [came_from[-1]]
    while path[-1][0]:
        path.append(came_from[path[-1][0] - 1])
    return path[::-1]


def _fits(beats: _Beats, firsts: Ints) -> Floats:
    """(stretches, chords), for stretches that begin at each of `firsts`, which count back from their end."""
    heard = np.cumsum(beats.chroma[firsts], axis=0)
    lengths, bass = heard.sum(axis=1, keepdims=True), np.minimum.accumulate(beats.bass[firsts])
    absent = np.clip(1 - heard / np.maximum(0.08 * lengths, 1e-9), 0, 1)
    costs = absent @ (_TONES * np.where(_FIFTHS, _MISSING_FIFTH_COST, _MISSING_COST)).T
    costs += [kind.cost for _, kind in _CHORDS]
    # A bass note that comes late in a stretch is more likely the start of the next.
    opening = (beats.bass[firsts] % 12 == bass % 12)[:, None]
    costs -= _ROOT_BASS_BONUS * (bass[:, None] % 12 == _ROOTS) * np.where(opening, 1, 0.3)
    costs += _FOREIGN_BASS_COST * ~_TONES.T[bass % 12]
    return np.asarray(heard @ _TONES.T - lengths * costs)


def _harmony(root: int, kind: Kind, bass: int, signature: int) -> str:
    """The root is named so that the chord's notes lie nearest to the key's."""
    middle = signature + 2 - round(float(np.mean(kind.steps)) * 0.7)
    fifths = middle - 6 + (7 * root - middle + 6) % 12
    fifths += 12 * (fifths < -7) - 12 * (fifths > 11)
    below = fifths + next(step for step in kind.steps if (root + 7 * step) % 12 == bass)
    slash = _named("bass", bass, below + 12 * (below < -8) - 12 * (below > 12)) * (bass != root)
    kind_element = f'<kind text="{kind.suffix}">{kind.name}</kind>'
    return f"<harmony>{_named('root', root, fifths)}{kind_element}{slash}{{offset}}</harmony>"


def _named(tag: str, pitch_class: int, fifths: int) -> str:
    name = Spelling.of(60 + pitch_class, fifths)
    alter = f"<{tag}-alter>{name.alter}</{tag}-alter>" * bool(name.alter)
    return f"<{tag}><{tag}-step>{name.step}</{tag}-step>{alter}</{tag}>"
