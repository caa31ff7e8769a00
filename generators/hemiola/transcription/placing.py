"""From a take to score positions, by whichever route the options and the playing call for."""

from dataclasses import dataclass, replace

import numpy as np

from hemiola.clip import Clip, Metre
from hemiola.progress import Progress, stage

from .clock.click import Click, read_click, steady_lag_beats
from .clock.free import read_free
from .features import chord_starts
from .grid import QUARTER, Flags, Floats, bar_ticks, nearest_place, open_places, pulse_ticks
from .network import Beliefs, listen, no_beliefs
from .options import TranscribeOptions
from .paper.reader import read_with_paper_model
from .swing import Swing, find_swing
from .take import Reading, Take
from .timeline import Timeline

_EXACT_BEATS = 0.003  # a tick or so, at the resolutions of MIDI files
_HINT_SECONDS = 0.12  # how near to a note the downbeat hint must be to mean it


@dataclass(frozen=True)
class Placing:
    """`beat` is the clip's own clock if `clicked`, or else the beat that was found, steady in each pulse.

    `reading` holds swung eighths as straight ones.
    """

    reading: Reading
    beat: Timeline
    clicked: bool
    already_exact: bool = False
    swing: Swing | None = None


def place(
    clip: Clip, take: Take, beats: Floats, options: TranscribeOptions, progress: Progress, *, drums: bool
) -> Placing:
    """`beats` are the starts of the take's notes in the clip."""
    hinted = options.tempo is not None or options.downbeat is not None
    clicked = options.timing == "click" or (not hinted and _was_quantised(beats))
    beliefs = no_beliefs(take) if drums and clicked else listen(take, stage(progress, 0, 0.2))
    if clicked:
        return _to_click(clip, take, beats, beliefs, options, stage(progress, 0.2, 1))
    return _in_free_time(take, beliefs, options, options.tempo or clip.tempo_bpm, stage(progress, 0.2, 1))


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
    clip: Clip, take: Take, beats: Floats, beliefs: Beliefs, options: TranscribeOptions, progress: Progress
) -> Placing:
    metre, beat = options.named_metre or clip.metre, Timeline.of_clip(clip)
    ticks = nearest_place(beats * QUARTER, open_places(metre, options.smallest, options.triplets))
    if _on_grid(beats).all() and np.array_equal(ticks, nearest_place(beats * QUARTER, open_places(metre))):
        hands = beliefs["hand"].argmax(axis=1)
        reading = Reading(metre, ticks, hands, np.zeros(len(ticks), bool), np.zeros(len(ticks)))
        return Placing(reading, beat, clicked=True, already_exact=True)
    click = _click(beats, beat, metre)
    click = click._replace(beats=beats - steady_lag_beats(take, click))
    if swing := _swing(take, click):
        click = click._replace(beats=swing.straightened(click.beats))
    return Placing(read_click(take, beliefs, click, options, progress), beat, clicked=True, swing=swing)


def _in_free_time(
    take: Take, beliefs: Beliefs, options: TranscribeOptions, fallback_bpm: float, progress: Progress
) -> Placing:
    if options.model == "clock":
        reading = read_free(take, beliefs, options, stage(progress, 0, 0.9))
    else:
        reading = read_with_paper_model(
            take, beliefs["hand"].argmax(axis=1), options, stage(progress, 0, 0.9)
        )
    if options.downbeat is not None:
        reading = _barred_at(options.downbeat, reading, take, options)
    bar = bar_ticks(reading.metre)
    reading = replace(reading, ticks=reading.ticks - reading.ticks.min() // bar * bar)
    beat = Timeline.through(reading, take, fallback_bpm).every(pulse_ticks(reading.metre) / QUARTER)
    placing = Placing(reading, beat, clicked=False)
    if options.model != "clock":
        return placing
    return _if_swung(placing, take, beliefs, options, stage(progress, 0.9, 1))


def _if_swung(
    placing: Placing, take: Take, beliefs: Beliefs, options: TranscribeOptions, progress: Progress
) -> Placing:
    """Measure the off-beats against the notes on the beat, and if they swing, read them again as straight."""
    reading = placing.reading
    off_beat = reading.ornament | (reading.ticks % QUARTER != 0)
    if off_beat.all():
        return placing
    beat = Timeline.through(replace(reading, ornament=off_beat), take, placing.beat.tempo_bpm)
    click = _click(beat.beats_at(take.onset_seconds), beat, reading.metre)
    if not (swing := _swing(take, click)):
        return placing
    click = click._replace(beats=swing.straightened(click.beats).clip(0))
    return Placing(read_click(take, beliefs, click, options, progress), beat, clicked=False, swing=swing)


def _click(beats: Floats, beat: Timeline, metre: Metre) -> Click:
    lengths = beat.seconds_at(beats + 0.5) - beat.seconds_at(beats - 0.5)
    return Click(beats, float(np.clip(np.median(lengths), 0.06, 6)), metre)


def _swing(take: Take, click: Click) -> Swing | None:
    in_quarters = pulse_ticks(click.metre) == QUARTER
    return find_swing(click.beats[chord_starts(take)]) if in_quarters else None


def _barred_at(seconds: float, reading: Reading, take: Take, options: TranscribeOptions) -> Reading:
    """Move the bar lines to the note played then if the rhythm allows, or else to the nearest pulse."""
    pulse, places = pulse_ticks(reading.metre), open_places(reading.metre, options.smallest, options.triplets)
    nearest = np.abs(take.onset_seconds - seconds).argmin()
    ticks = reading.ticks - reading.ticks[nearest]
    if abs(take.onset_seconds[nearest] - seconds) > _HINT_SECONDS or not places[ticks % len(places)].all():
        hinted = float(Timeline.through(reading, take, options.tempo or 120).beats_at(seconds)) * QUARTER
        ticks = reading.ticks - round(hinted / pulse) * pulse
    return replace(reading, ticks=ticks)
