"""Quantising each part against a known beat: the clip's own, or one that was found for the whole band."""

from dataclasses import replace

import numpy as np

from hemiola.arrays import Flags, Floats, Ints
from hemiola.clip import Clip, Metre
from hemiola.progress import Progress, equal_stages

from .chording import chorded
from .clock.click import Click, click_of, read_click
from .features import chord_starts
from .grid import QUARTER, bar_ticks, nearest_place, open_places
from .options import TranscribeOptions
from .players import Band, Player
from .quantisation import Quantisation
from .swing import Swing
from .take import Reading, Take, joined
from .timeline import Timeline
from .tuplets import EXACT_BEATS

_DRAWN_SHARE, _MOSTLY_DRAWN_SHARE = 0.97, 0.6  # of the notes that lie exactly on the grid
_GRID_PARTS = (1, 2, 3, 4)  # of a beat
_FOLLOWING, _LEAST_SURPRISE = 0.45, 12.0  # a mean resultant length, and Rayleigh's statistic for it
_GRACE_SECONDS, _GRACE_GAP_SECONDS, _GRACE_REACH_NOTES = 0.08, 0.01, 10
_EARLY_BEATS = 0.1  # a note this far ahead of a change of metre belongs after it


def keeps_own_beat(clip: Clip, band: Band, beats: Floats) -> bool:
    """Whether the clip's own beat is the music's: it was quantised, or states a song that the notes follow.

    Even notes at another tempo can fall on the grid too, but as tuplets that miss their own beat.
    """
    sixteenths = np.round(beats * 4) / 4
    finer = np.abs(beats - sixteenths) >= EXACT_BEATS
    anchored = np.isin(np.unique(beats[finer] // 1), sixteenths[~finer])
    exact = _on_grid(beats).mean() if finer.mean() < 0.25 or anchored.mean() > 0.6 else 0
    stated = (clip.metre_changes, clip.tempo_changes, clip.keys, clip.lyrics, clip.markers)
    if not (any(stated) or len(band.players) > 1):
        return bool(exact >= _DRAWN_SHARE)
    onsets = beats[chord_starts(band.take)]
    near = max(abs(np.exp(2j * np.pi * parts * onsets).mean()) for parts in _GRID_PARTS)
    return bool(
        exact >= _MOSTLY_DRAWN_SHARE or (near > _FOLLOWING and len(onsets) * near**2 > _LEAST_SURPRISE)
    )


def on_beat(
    band: Band,
    beats: Floats,
    beat: Timeline,
    bars: Clip,
    options: TranscribeOptions,
    progress: Progress,
    *,
    clicked: bool,
) -> Quantisation:
    """`beats` is where the band's notes fell against `beat`, and `bars` has the metres."""
    drawn = [
        clicked and _on_grid(beats[player.rows]).mean() >= _MOSTLY_DRAWN_SHARE for player in band.players
    ]
    swing = None if all(drawn) else click_of(band.take, beats, beat, bars.metre).swing
    readings, exact = [], []
    for player, is_drawn, report in zip(band.players, drawn, equal_stages(progress, len(drawn)), strict=True):
        own = beats[player.rows]
        reading, stays = _as_drawn(player, own, bars, options)
        stays &= is_drawn
        exact.append(stays.all())
        if is_drawn:
            reading, stays = _with_graces(reading, stays, player.take, own)
        if not stays.all():
            heard = _as_played(player, _click(player, own, beat, bars.metre, swing), bars, options, report)
            reading = joined(heard, [(np.flatnonzero(stays), reading.of(stays))])
        readings.append((player.rows, chorded(reading, player.take)))
    whole = joined(Reading.blank(bars.metre, len(beats)), readings)
    return Quantisation(whole, beat, clicked, already_exact=all(exact), drawn=all(drawn), swing=swing)


def _on_grid(beats: Floats) -> Flags:
    """On a place of the score grid, or on one of a five or a seven."""
    targets = [nearest_place(beats * QUARTER, open_places(Metre())) / QUARTER]
    targets += [np.round(beats * parts) / parts for parts in (10, 14)]
    return np.asarray(np.abs(beats - targets).min(axis=0) < EXACT_BEATS)


def _as_drawn(player: Player, beats: Floats, bars: Clip, options: TranscribeOptions) -> tuple[Reading, Flags]:
    """Each note at its nearest place, and whether it is there already as far as the options care."""
    ticks, stays = np.zeros(len(beats), np.int64), _on_grid(beats)
    for metre, rows, shifts in _by_metre(beats, bars):
        local = beats[rows] * QUARTER - shifts
        ticks[rows] = nearest_place(local, open_places(metre, options.smallest, options.triplets)) + shifts
        stays[rows] &= ticks[rows] == nearest_place(local, open_places(metre)) + shifts
    hands = player.posteriors["hand"].argmax(axis=1)
    return replace(Reading.blank(bars.metre, len(beats)), ticks=ticks, hand=hands), stays


def _with_graces(reading: Reading, stays: Flags, take: Take, beats: Floats) -> tuple[Reading, Flags]:
    """Notation programs play a grace note on the beat, and put its main note off the grid just after."""
    ticks, ornament, settled = reading.ticks.copy(), reading.ornament.copy(), stays.copy()
    short = take.release_seconds - take.onset_seconds < _GRACE_SECONDS
    for main in np.flatnonzero(~stays & ~short).tolist():
        before = np.arange(max(0, main - _GRACE_REACH_NOTES), main)
        leads = np.abs(take.release_seconds[before] - take.onset_seconds[main]) < _GRACE_GAP_SECONDS
        graces = before[leads & short[before] & stays[before] & (reading.hand[before] == reading.hand[main])]
        if len(graces) and beats[graces[-1]] < beats[main]:
            ticks[main], ornament[graces[-1]], settled[main] = ticks[graces[-1]], True, True
    return replace(reading, ticks=ticks, ornament=ornament), settled


def _click(player: Player, beats: Floats, beat: Timeline, metre: Metre, swing: Swing | None) -> Click:
    """Each player has a lag and a swing of their own, but swings only if the band does."""
    click = click_of(player.take, beats, beat, metre, may_swing=bool(swing))
    if swing and not click.swing:
        return click._replace(beats=swing.straightened(click.beats))
    return click


def _as_played(
    player: Player, click: Click, bars: Clip, options: TranscribeOptions, progress: Progress
) -> Reading:
    groups = _by_metre(click.beats, bars)
    readings = []
    for (metre, rows, shifts), report in zip(groups, equal_stages(progress, len(groups)), strict=True):
        local = click._replace(beats=click.beats[rows] - shifts / QUARTER, metre=metre)
        posteriors = {name: values[rows] for name, values in player.posteriors.items()}
        reading = read_click(player.take.of(rows), posteriors, local, options, report)
        readings.append((rows, replace(reading, ticks=reading.ticks + shifts)))
    return joined(Reading.blank(bars.metre, len(click.beats)), readings)


def _by_metre(beats: Floats, bars: Clip) -> list[tuple[Metre, Ints, Ints]]:
    """Each metre, its notes, and the ticks to take from each so that all its sections keep one bar line.

    The sections stay in order and apart. A pickup is counted back from the bar line that follows it.
    """
    origins = np.array([0.0, *(change.time_beats for change in bars.metre_changes)])
    metres = [bars.metre, *(change.metre for change in bars.metre_changes)]
    section = np.searchsorted(origins[1:], beats + _EARLY_BEATS, side="right")
    if bars.pickup_beats:
        section = np.maximum(section, 1)
    groups = []
    for metre in dict.fromkeys(metres[index] for index in np.unique(section)):
        rows = np.flatnonzero(np.isin(section, [index for index, each in enumerate(metres) if each == metre]))
        lines, bar = np.round(origins[section[rows]] * QUARTER).astype(np.int64), bar_ticks(metre)
        groups.append((metre, rows, lines % bar - bar * section[rows]))
    return groups
