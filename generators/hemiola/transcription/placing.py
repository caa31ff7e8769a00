"""From a take to score positions, by whichever route the options and the playing call for."""

from dataclasses import dataclass, replace

import numpy as np

from hemiola.clip import Clip, Metre
from hemiola.progress import Progress

from .clock.click import read_click, steady_lag_beats
from .clock.free import read_free
from .features import chords
from .grid import QUARTER, Flags, Floats, bar_ticks, is_compound, nearest_place, open_places, pulse_ticks
from .network import Beliefs, listen
from .options import TranscribeOptions
from .paper.reader import read_with_paper_model
from .stages import stage
from .swing import find_swing, moved_off_beats, swung_beats
from .take import Reading, Take
from .timeline import Timeline

_EXACT_BEATS = 0.003  # a tick or so, at the resolutions of MIDI files


@dataclass(frozen=True)
class Placing:
    """`beat` is the player's beat: the clip's own clock, or else what was inferred, steady within each pulse.

    `swing` is the phase of swung eighths, which `reading` holds as straight, and `swung` flags their notes.
    """

    reading: Reading
    beat: Timeline
    clicked: bool
    already_exact: bool = False
    swing: float | None = None
    swung: Flags | None = None


def place(clip: Clip, take: Take, beats: Floats, options: TranscribeOptions, progress: Progress) -> Placing:
    """`beats` are the notes' starts in the clip."""
    beliefs = listen(take, stage(progress, 0, 0.25))
    progress = stage(progress, 0.25, 1)
    hinted = options.tempo is not None or options.downbeat is not None
    exact = _is_quantised(beats)
    if options.timing == "click" or (exact and not hinted):
        return _to_click(clip, take, beats, beliefs, options, exact, progress)
    if options.model == "clock":
        reading = read_free(take, beliefs, options, progress)
    else:
        reading = read_with_paper_model(take, beliefs["hand"].argmax(axis=1), options, progress)
    reading = _from_first_bar(reading, take, options, clip.tempo_bpm)
    beat = _followed(reading, take, options.tempo or clip.tempo_bpm).every(
        pulse_ticks(reading.metre) / QUARTER
    )
    placing = Placing(reading, beat, clicked=False)
    played = beat.beats_at(take.onset_seconds)
    if options.model == "clock" and (swing := _swing(take, played, reading.metre)):
        return _straightened(placing, swing, take, played, beliefs, options, stage(progress, 1, 1))
    return placing


def _is_quantised(beats: Floats) -> bool:
    """On the grid, or in fives or sevens. With many notes, one in fifty may have been nudged."""
    off = [np.abs(beats - nearest_place(beats * QUARTER, open_places(Metre())) / QUARTER)]
    off += [np.abs(beats - np.round(beats * parts) / parts) for parts in (10, 7)]
    return bool(np.mean(np.min(off, axis=0) < _EXACT_BEATS) >= 0.98 and np.mean(off[0] < _EXACT_BEATS) >= 0.2)


def _to_click(
    clip: Clip,
    take: Take,
    beats: Floats,
    beliefs: Beliefs,
    options: TranscribeOptions,
    exact: bool,
    progress: Progress,
) -> Placing:
    metre, beat = options.named_metre or clip.metre, Timeline.of_clip(clip)
    places = open_places(metre, options.smallest, options.triplets)
    beat_seconds = _beat_seconds(take, beat)
    ticks = nearest_place(beats * QUARTER, places)
    unrestricted = nearest_place(beats * QUARTER, open_places(metre))
    exact = exact and np.array_equal(ticks, unrestricted)
    nothing = np.zeros(len(beats))
    placing = Placing(
        Reading(metre, ticks, beliefs["hand"].argmax(axis=1), nothing > 0, nothing), beat, True, exact
    )
    if exact:
        return placing
    beats = beats - steady_lag_beats(take, beats, metre, beat_seconds)
    if swing := _swing(take, beats, metre):
        return _straightened(placing, swing, take, beats, beliefs, options, progress)
    return replace(placing, reading=read_click(take, beliefs, beats, beat_seconds, metre, places, progress))


def _beat_seconds(take: Take, beat: Timeline) -> float:
    middle = beat.beats_at(np.median(take.onset_seconds))
    return float(np.clip(beat.seconds_at(middle + 0.5) - beat.seconds_at(middle - 0.5), 0.06, 6))


def _swing(take: Take, beats: Floats, metre: Metre) -> float | None:
    if is_compound(metre) or pulse_ticks(metre) != QUARTER:
        return None
    return find_swing(beats[np.flatnonzero(np.diff(chords(take.onset_seconds), prepend=-1))])


def _straightened(
    placing: Placing,
    swing: float,
    take: Take,
    beats: Floats,
    beliefs: Beliefs,
    options: TranscribeOptions,
    progress: Progress,
) -> Placing:
    metre, swung = placing.reading.metre, swung_beats(beats)
    straight = np.where(swung, moved_off_beats(beats, swing, 0.5), beats)
    places = open_places(metre, options.smallest, options.triplets)
    reading = read_click(take, beliefs, straight, _beat_seconds(take, placing.beat), metre, places, progress)
    return replace(placing, reading=reading, swing=swing, swung=swung)


def _followed(reading: Reading, take: Take, fallback_bpm: float) -> Timeline:
    plain = ~reading.ornament
    return Timeline.through(reading.ticks[plain] / QUARTER, take.onset_seconds[plain], fallback_bpm)


def _from_first_bar(reading: Reading, take: Take, options: TranscribeOptions, fallback_bpm: float) -> Reading:
    """Move the bar lines by whole pulses to the downbeat hint, and the first note into bar 1."""
    ticks, pulse, bar = reading.ticks, pulse_ticks(reading.metre), bar_ticks(reading.metre)
    if options.downbeat is not None:
        hinted = _followed(reading, take, fallback_bpm).beats_at(options.downbeat) * QUARTER
        ticks = ticks - round(float(hinted) / pulse) * pulse
    return replace(reading, ticks=ticks - ticks.min() // bar * bar)
