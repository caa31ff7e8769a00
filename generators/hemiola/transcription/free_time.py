"""Quantising free playing: beats and bars first, from the whole take, and then the notes against them."""

from dataclasses import replace

import numpy as np

from hemiola.progress import Progress, equal_stages, stage

from .beats.following import LOOSE, RUBATO, Beats
from .beats.hints import Hints
from .beats.ranking import Ranked, as_alternatives, ranked
from .beats.search import candidates
from .clock.click import click_of, read_click
from .clock.rubato import RubatoDecoder
from .features import chord_starts
from .grid import QUARTER, pulse_ticks
from .network import Posteriors
from .options import TranscribeOptions
from .quantisation import Quantisation, first_bar_line, following_notes
from .take import Reading, Take

# In rubato the notes have a say in which reading is best, among those that the beat network finds close.
_RUBATO_READINGS, _RUBATO_MARGIN = 4, 1.5
_MOST_READINGS = 10  # ranked, however few are wanted, so that their order and confidence are always the same
_TWO_HANDS_SEMITONES = 30  # wider than most guitar chords and first piano pieces
_TWO_HANDS_ONSET_SHARE = 0.9  # onsets a note: a single line has more
_SAME_SHARE = 0.8  # of the notes, that two readings put at one place of the bar if they are the same


def free_quantisations(
    take: Take, posteriors: Posteriors, hints: Hints, options: TranscribeOptions, progress: Progress
) -> list[Quantisation]:
    """Up to `options.readings` that differ, the likeliest first. Their number does not change the first."""
    readings = ranked(candidates(take, hints, stage(progress, 0, 0.45)), hints, _MOST_READINGS)
    decoder = RubatoDecoder(take, posteriors, options)
    first_report, *reports = equal_stages(stage(progress, 0.45, 1), options.readings + 1)
    if hints.given or not (_is_for_two_hands(take) and _is_rubato(take, readings[0].beats)):
        first = readings.pop(0)
        found = [_quantised(decoder, first, first_report, bound=hints.places_beats or bool(hints.tempo_bpm))]
    else:
        least = readings[0].score - _RUBATO_MARGIN
        close = [each.beats for each in readings[:_RUBATO_READINGS] if each.score > least]
        index, reading = decoder.best_of(close, first_report)
        first = readings.pop(index)
        found = [_from_notes(take, reading, first)]
    for each, report in zip(as_alternatives(first, readings), reports, strict=False):
        if len(found) < options.readings:
            other = _quantised(decoder, each, report, bound=True)
            if not any(_same(other.reading, earlier.reading) for earlier in found):
                found.append(other)
    return found


def _is_for_two_hands(take: Take) -> bool:
    """Whether it is like the piano music that the note network knows: wide, in parts, with touch."""
    lowest, highest = np.percentile(take.pitch, [2, 98])
    in_chords = len(chord_starts(take)) < _TWO_HANDS_ONSET_SHARE * len(take.pitch)
    return bool(highest - lowest >= _TWO_HANDS_SEMITONES and in_chords and np.ptp(take.velocity))


def _is_rubato(take: Take, beats: Beats) -> bool:
    """Whether the rubato decoder reads the take better than its beat does. It knows no drums and no swing."""
    if take.drums or not (beats.steadiness in (LOOSE, RUBATO) or _is_for_two_hands(take)):
        return False
    swing = click_of(take, beats.timeline.beats_at(take.onset_seconds), beats.timeline, beats.metre).swing
    return beats.steadiness == RUBATO or not swing


def _quantised(decoder: RubatoDecoder, found: Ranked, progress: Progress, *, bound: bool) -> Quantisation:
    take, beat, metre = decoder.take, found.beats.timeline, found.beats.metre
    if _is_rubato(take, found.beats):
        return _from_notes(take, decoder.read(found.beats, progress, bound=bound), found)
    click = click_of(take, beat.beats_at(take.onset_seconds), beat, metre)
    reading = read_click(take, decoder.posteriors, click, decoder.options, progress)
    lead_beats = first_bar_line(reading) / QUARTER
    return Quantisation(
        replace(reading, ticks=reading.ticks - first_bar_line(reading)),
        replace(beat, beats=beat.beats - lead_beats).every(pulse_ticks(metre) / QUARTER),
        clicked=False,
        swing=click.swing and click.swing.moved(-lead_beats),
        confidence=found.confidence,
    )


def _from_notes(take: Take, reading: Reading, found: Ranked) -> Quantisation:
    return replace(
        following_notes(reading, take, found.beats.timeline.tempo_bpm), confidence=found.confidence
    )


def _same(one: Reading, other: Reading) -> bool:
    bar = round(one.metre.bar_beats * QUARTER)
    return one.metre == other.metre and bool(np.mean((one.ticks - other.ticks) % bar == 0) >= _SAME_SHARE)
