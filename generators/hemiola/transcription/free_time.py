"""Quantising free playing: beats and bars first, from the whole take, and then the notes against them."""

from dataclasses import replace

import numpy as np

from hemiola.progress import Progress, equal_stages, stage

from .beats.following import LOOSE, RUBATO, Beats
from .beats.hints import Hints
from .beats.ranking import Ranked, as_alternatives, ranked
from .beats.search import candidates
from .chording import chorded
from .clock.click import click_of, read_click
from .clock.rubato import RubatoDecoder
from .features import chord_starts
from .grid import METRES, QUARTER, bar_ticks, pulse_ticks, wrapped
from .network import Posteriors
from .options import TranscribeOptions
from .quantisation import Quantisation, first_bar_line, following_notes
from .take import Reading, Take

_RUBATO_READINGS, _RUBATO_MARGIN = 4, 1.5  # how many the notes choose among, and how close in score
_HINT_REACH_BEATS, _HINT_REACH_TEMPO = 0.2, 0.1
_MOST_READINGS = 10  # ranked, however few are wanted, so that their order and confidence are always the same
_TWO_HANDS_SEMITONES = 30  # wider than most guitar chords and first piano pieces
_SINGLE_LINE_SHARE = 0.88  # onsets a note, at least
_SAME_SHARE = 0.8  # of the notes, that two readings put at one place of the bar if they are the same


def free_quantisations(
    take: Take,
    drums: Take | None,
    posteriors: Posteriors,
    hints: Hints,
    options: TranscribeOptions,
    progress: Progress,
) -> list[Quantisation]:
    """Up to `options.readings` that differ, the likeliest first. Their number does not change the first.

    `drums` help to find the beat, and hold it steady.
    """
    readings = ranked(
        candidates([take, *filter(None, [drums])], hints, stage(progress, 0, 0.45)), hints, _MOST_READINGS
    )
    decoder = RubatoDecoder(take, posteriors, options, may_bend=not drums)
    first_report, *reports = equal_stages(stage(progress, 0.45, 1), options.readings + 1)
    index, first = _likeliest(decoder, readings, hints, first_report)
    found = [first]
    for each, report in zip(as_alternatives(readings.pop(index), readings), reports, strict=False):
        if len(found) < options.readings:
            other = _quantised(decoder, each, report, bound=True)
            if not any(_same(other.reading, earlier.reading) for earlier in found):
                found.append(other)
    return found


def _likeliest(
    decoder: RubatoDecoder, readings: list[Ranked], hints: Hints, progress: Progress
) -> tuple[int, Quantisation]:
    """In piano music the notes have a say in which reading is best, unless that would go against a hint."""
    take, best = decoder.take, readings[0]
    open_to_choice = not best.beats.corrected and not len(hints.taps) and best.beats.metre in METRES
    if open_to_choice and _is_for_two_hands(take) and _is_rubato(decoder, best.beats):
        close = [
            each.beats for each in readings[:_RUBATO_READINGS] if each.score > best.score - _RUBATO_MARGIN
        ]
        any_metre = not (hints.metre or hints.tempo_bpm)
        index, reading = decoder.best_of(close, stage(progress, 0, 0.7), any_metre=any_metre)
        chosen = _from_notes(take, reading, readings[index])
        if not close[index].corrected and _keeps_to(hints, chosen, best.beats):
            return index, chosen
    bound = hints.places_beats or bool(hints.tempo_bpm)
    return 0, _quantised(decoder, best, stage(progress, 0.7, 1), bound=bound)


def _keeps_to(hints: Hints, found: Quantisation, tracked: Beats) -> bool:
    misses = wrapped(found.beat.beats_at(hints.bar_lines), found.reading.metre.bar_beats)
    tempo_error = np.log(found.beat.tempo_bpm / tracked.timeline.tempo_bpm) if hints.tempo_bpm else 0
    return bool((np.abs(misses) < _HINT_REACH_BEATS).all() and abs(tempo_error) < _HINT_REACH_TEMPO)


def _is_single_line(take: Take) -> bool:
    return not take.drums and len(chord_starts(take)) >= _SINGLE_LINE_SHARE * len(take.pitch)


def _is_for_two_hands(take: Take) -> bool:
    """Whether it is like the piano music that the note network knows: wide, in parts, with touch."""
    lowest, highest = np.percentile(take.pitch, [2, 98])
    return bool(
        highest - lowest >= _TWO_HANDS_SEMITONES and np.ptp(take.velocity) and not _is_single_line(take)
    )


def _is_rubato(decoder: RubatoDecoder, beats: Beats) -> bool:
    """Whether the rubato decoder reads the take better than its beat does. It knows no drums and no swing."""
    take = decoder.take
    if (
        take.drums
        or not decoder.may_bend
        or not (beats.steadiness in (LOOSE, RUBATO) or _is_for_two_hands(take))
    ):
        return False
    swing = click_of(take, beats.timeline.beats_at(take.onset_seconds), beats.timeline, beats.metre).swing
    return beats.steadiness == RUBATO or not swing


def _quantised(decoder: RubatoDecoder, found: Ranked, progress: Progress, *, bound: bool) -> Quantisation:
    take, beat, metre = decoder.take, found.beats.timeline, found.beats.metre
    if _is_rubato(decoder, found.beats):
        return _from_notes(take, decoder.read(found.beats, progress, bound=bound), found)
    click = click_of(take, beat.beats_at(take.onset_seconds), beat, metre)._replace(
        solo=_is_single_line(take)
    )
    reading = read_click(take, decoder.posteriors, click, decoder.options, progress)
    steady = beat.every(pulse_ticks(metre) / QUARTER)
    found_notes = Quantisation(
        chorded(reading, take), steady, False, swing=click.swing, confidence=found.confidence
    )
    return found_notes.earlier(first_bar_line(reading))


def _from_notes(take: Take, reading: Reading, found: Ranked) -> Quantisation:
    return replace(
        following_notes(chorded(reading, take, rolls=False), take, found.beats.timeline.tempo_bpm),
        confidence=found.confidence,
    )


def _same(one: Reading, other: Reading) -> bool:
    bar = bar_ticks(one.metre)
    return one.metre == other.metre and bool(np.mean((one.ticks - other.ticks) % bar == 0) >= _SAME_SHARE)
