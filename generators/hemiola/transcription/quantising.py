"""Quantising a take: to its click, in free time or by an HMM, as the options and the playing call for."""

from dataclasses import replace

import numpy as np

from hemiola.arrays import Flags, Floats
from hemiola.clip import Clip, Metre
from hemiola.progress import Progress, stage

from .beats.hints import Hints
from .clock.click import click_of, read_click
from .free_time import free_quantisations
from .grid import QUARTER, nearest_place, open_places, pulse_ticks
from .hmm.reader import read_with_hmm
from .network import Posteriors, predict, uniform_posteriors
from .options import TranscribeOptions
from .quantisation import Quantisation, following_notes
from .take import Reading, Take
from .timeline import Timeline

_EXACT_BEATS = 0.003  # a tick or so, at the resolutions of MIDI files
_HINT_SECONDS = 0.12  # how near to a note the downbeat hint must be to mean it


def quantisations(
    clip: Clip, take: Take, beats: Floats, hints: Hints, options: TranscribeOptions, progress: Progress
) -> list[Quantisation]:
    """One for each reading, the likeliest first. `beats` are the starts of the take's notes in the clip."""
    posteriors = uniform_posteriors(take) if take.drums else predict(take, stage(progress, 0, 0.15))
    rest = stage(progress, 0.15, 1)
    if options.timing == "click" or (not (hints.tempo_bpm or hints.places_beats) and _was_quantised(beats)):
        return [_to_click(clip, take, beats, posteriors, options, rest)]
    if options.model == "clock":
        return free_quantisations(take, posteriors, hints, options, rest)
    reading = read_with_hmm(take, posteriors["hand"].argmax(axis=1), options, rest)
    if len(hints.bar_lines):
        reading = _barred_at(hints.bar_lines[0], reading, take, options)
    return [following_notes(reading, take, options.tempo or clip.tempo_bpm)]


def _on_grid(beats: Floats) -> Flags:
    """On a place of the score grid, or on one of a five or a seven."""
    targets = [nearest_place(beats * QUARTER, open_places(Metre())) / QUARTER]
    targets += [np.round(beats * parts) / parts for parts in (10, 7)]
    return np.asarray(np.abs(beats - targets).min(axis=0) < _EXACT_BEATS)


def _was_quantised(beats: Floats) -> bool:
    """Whether the clip's own beat is the music's, allowing for a few nudged notes.

    Even notes at another tempo can fall on the grid too, but as tuplets that miss their own beat.
    """
    sixteenths = np.round(beats * 4) / 4
    finer = np.abs(beats - sixteenths) >= _EXACT_BEATS
    anchored = np.isin(np.unique(beats[finer] // 1), sixteenths[~finer])
    return bool(_on_grid(beats).mean() >= 0.97 and (finer.mean() < 0.25 or anchored.mean() > 0.6))


def _to_click(
    clip: Clip,
    take: Take,
    beats: Floats,
    posteriors: Posteriors,
    options: TranscribeOptions,
    progress: Progress,
) -> Quantisation:
    metre, beat = options.named_metre or clip.metre, Timeline.of_clip(clip)
    ticks = nearest_place(beats * QUARTER, open_places(metre, options.smallest, options.triplets))
    if _on_grid(beats).all() and np.array_equal(ticks, nearest_place(beats * QUARTER, open_places(metre))):
        hands = posteriors["hand"].argmax(axis=1)
        reading = Reading(metre, ticks, hands, np.zeros(len(ticks), bool), np.zeros(len(ticks)))
        return Quantisation(reading, beat, clicked=True, already_exact=True)
    click = click_of(take, beats, beat, metre)
    reading = read_click(take, posteriors, click, options, progress)
    return Quantisation(reading, beat, clicked=True, swing=click.swing)


def _barred_at(seconds: float, reading: Reading, take: Take, options: TranscribeOptions) -> Reading:
    """Move the bar lines to the note played then if the rhythm allows, or else to the nearest pulse."""
    pulse, places = pulse_ticks(reading.metre), open_places(reading.metre, options.smallest, options.triplets)
    nearest = np.abs(take.onset_seconds - seconds).argmin()
    ticks = reading.ticks - reading.ticks[nearest]
    if abs(take.onset_seconds[nearest] - seconds) > _HINT_SECONDS or not places[ticks % len(places)].all():
        hinted = float(Timeline.through(reading, take, options.tempo or 120).beats_at(seconds)) * QUARTER
        ticks = reading.ticks - round(hinted / pulse) * pulse
    return replace(reading, ticks=ticks)
