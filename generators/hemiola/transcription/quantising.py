"""Quantising a band: to its click, in free time or by an HMM, as the options and the playing call for."""

from dataclasses import replace

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Clip, Metre
from hemiola.progress import Progress, equal_stages, stage

from .beats.hints import Hints
from .chording import chorded
from .free_time import free_quantisations
from .grid import QUARTER, open_places, pulse_ticks
from .network import predict, uniform_posteriors
from .on_beat import keeps_own_beat, on_beat
from .options import TranscribeOptions
from .players import Band
from .quantisation import Quantisation, first_bar_line, following_notes
from .take import Reading, Take
from .timeline import Timeline

_HINT_SECONDS = 0.12  # how near to a note the downbeat hint must be to mean it


def quantisations(
    clip: Clip, band: Band, beats: Floats, hints: Hints, options: TranscribeOptions, progress: Progress
) -> list[Quantisation]:
    """One for each reading, the likeliest first. `beats` are the starts of the band's notes in the clip."""
    if options.timing == "click" or (
        not (hints.tempo_bpm or hints.places_beats) and keeps_own_beat(clip, band, beats)
    ):
        return [on_beat(band, beats, Timeline.of_clip(clip), clip, options, progress, clicked=True)]
    # Every program writes 4/4 unasked, so only another metre says anything of the playing.
    if not hints.metre and clip.metre != Metre() and not clip.metre_changes and clip.metre.bar_beats <= 8:
        hints, options = hints._replace(metre=clip.metre), replace(options, metre=str(clip.metre))
    if len(band.players) == 1:
        return _free(clip, band, hints, options, progress)
    found = _free(clip, band, hints, options, stage(progress, 0, 0.6))
    reports = equal_stages(stage(progress, 0.6, 1), len(found))
    return [_part_by_part(band, each, options, report) for each, report in zip(found, reports, strict=True)]


def _free(
    clip: Clip, band: Band, hints: Hints, options: TranscribeOptions, progress: Progress
) -> list[Quantisation]:
    """Of the band's lead, as if one player had played it."""
    take, posteriors = band.lead, band.players[0].posteriors
    if len(band.players) > 1:
        posteriors = uniform_posteriors(take) if take.drums else predict(take)
    if options.model == "clock":
        return free_quantisations(take, band.drums, posteriors, hints, options, progress)
    from .hmm.reader import read_with_hmm  # seldom asked for, and every start would wait for it

    reading = read_with_hmm(take, posteriors["hand"].argmax(axis=1), options, progress)
    if len(hints.bar_lines):
        reading = _barred_at(hints.bar_lines[0], reading, take, options)
    return [following_notes(chorded(reading, take, rolls=False), take, options.tempo or clip.tempo_bpm)]


def _part_by_part(
    band: Band, lead: Quantisation, options: TranscribeOptions, progress: Progress
) -> Quantisation:
    """Each part against the beat that was found for them all."""
    beats, bars = lead.beat.beats_at(band.take.onset_seconds), Clip(metre=lead.reading.metre)
    found = on_beat(band, beats, lead.beat, bars, options, progress, clicked=False)
    return replace(found.earlier(first_bar_line(found.reading)), confidence=lead.confidence)


def _barred_at(seconds: float, reading: Reading, take: Take, options: TranscribeOptions) -> Reading:
    """Move the bar lines to the note played then if the rhythm allows, or else to the nearest pulse."""
    pulse, places = pulse_ticks(reading.metre), open_places(reading.metre, options.smallest, options.triplets)
    nearest = np.abs(take.onset_seconds - seconds).argmin()
    ticks = reading.ticks - reading.ticks[nearest]
    if abs(take.onset_seconds[nearest] - seconds) > _HINT_SECONDS or not places[ticks % len(places)].all():
        hinted = float(Timeline.through(reading, take, options.tempo or 120).beats_at(seconds)) * QUARTER
        ticks = reading.ticks - round(hinted / pulse) * pulse
    return replace(reading, ticks=ticks)
