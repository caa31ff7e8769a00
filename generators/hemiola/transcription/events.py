"""What a song states beside its notes, carried into a transcription: metres, keys, words and tempi."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Clip, KeyChange, Lyric, Marker, MetreChange, Note, TempoChange

Event = TypeVar("Event", TempoChange, MetreChange, KeyChange, Lyric, Marker)

_SUNG_BEATS = 0.5  # how far a syllable may lie from its note
_STEADY_BARS, _NEW_TEMPO = 6, 0.17  # the least stretch, and the least change of log tempo, that get a mark


def lyrics_moved(clip: Clip, moved: Sequence[Note], elsewhere: Floats) -> tuple[Lyric, ...]:
    """Each syllable at the new start of its note, or at its time in `elsewhere` if none is near."""
    starts: defaultdict[int, list[tuple[float, float]]] = defaultdict(list)
    for old, new in zip(clip.notes, moved, strict=True):
        starts[old.track].append((old.start_beats, new.start_beats))
    tables = {track: np.array(sorted(pairs)).T for track, pairs in starts.items()}
    lyrics = []
    for lyric, time in zip(clip.lyrics, elsewhere.tolist(), strict=True):
        if lyric.track in tables:
            before, after = tables[lyric.track]
            nearest = np.abs(before - lyric.time_beats).argmin()
            time = float(after[nearest]) if abs(before[nearest] - lyric.time_beats) <= _SUNG_BEATS else time
        lyrics.append(lyric._replace(time_beats=time))
    return tuple(sorted(lyrics, key=lambda lyric: lyric.time_beats))


def rebarred(clip: Clip, bar_beats: float, beats_at: Callable[[list[float]], Floats]) -> Clip:
    """For bars that were found anew: keys go to the nearest bar line and markers to the nearest beat."""
    lines = np.round(beats_at([each.time_beats for each in clip.keys]) / bar_beats).clip(0) * bar_beats
    keys = dict(zip([0.0, *lines.tolist()[1:]], (each.key for each in clip.keys), strict=False))
    beats = np.round(beats_at([each.time_beats for each in clip.markers])).clip(0).tolist()
    return replace(
        clip,
        metre_changes=(),
        keys=tuple(map(KeyChange, keys, keys.values())),
        markers=tuple(each._replace(time_beats=at) for each, at in zip(clip.markers, beats, strict=True)),
    )


def events_later(clip: Clip, beats: float) -> Clip:
    """The same notes and controls, with all else later. What held from the start still does."""

    def later(events: tuple[Event, ...], *, from_start: bool = False) -> tuple[Event, ...]:
        return tuple(
            each if from_start and each.time_beats <= 0 else each._replace(time_beats=each.time_beats + beats)
            for each in events
        )

    return replace(
        clip,
        tempo_changes=later(clip.tempo_changes, from_start=True),
        metre_changes=later(clip.metre_changes),
        keys=later(clip.keys, from_start=True),
        lyrics=later(clip.lyrics),
        markers=later(clip.markers),
    )


def padded(clip: Clip) -> Clip:
    """With a pickup filled out to a whole bar, so that Live's bar lines fall where the signature implies."""
    if not clip.pickup_beats:
        return clip
    beats = clip.metre.bar_beats - clip.pickup_beats
    moved = events_later(clip, beats)
    return replace(
        moved,
        notes=tuple(replace(note, start_beats=note.start_beats + beats) for note in clip.notes),
        controls=tuple(each._replace(time_beats=each.time_beats + beats) for each in clip.controls),
        metre_changes=moved.metre_changes[clip.metre_changes[0].metre == clip.metre :],
        length_beats=clip.length_beats and clip.length_beats + beats,
    )


def events_within(clip: Clip, start: float, length: float) -> Clip:
    """The same notes and controls, with all else as in an excerpt that begins at the bar line `start`."""

    def inside(events: tuple[Event, ...]) -> tuple[Event, ...]:
        moved = (each._replace(time_beats=each.time_beats - start) for each in events)
        return tuple(each for each in moved if 0 <= each.time_beats < length)

    standing = [KeyChange(0.0, key) for beats, key in clip.keys if beats <= start][-1:]
    return replace(
        clip,
        metre=clip.bar_at(start).metre,
        metre_changes=tuple(each for each in inside(clip.metre_changes) if each.time_beats),
        keys=(*standing, *(each for each in inside(clip.keys) if each.time_beats)),
        lyrics=inside(clip.lyrics),
        markers=inside(clip.markers),
    )


def lasting_tempi(lines: Floats, seconds: Floats) -> tuple[TempoChange, ...]:
    """The tempo of each section of free playing, from when its bar `lines` were reached.

    Playing that keeps to one tempo, however loosely, has no sections.
    """
    tempi = np.log(60 * np.diff(lines) / np.diff(seconds))
    edges = _tempo_edges(tempi, 0)
    sections = zip([0, *edges], np.split(tempi, edges), strict=True)
    found = (TempoChange(float(lines[bar]), round(float(np.exp(np.median(own))), 2)) for bar, own in sections)
    return tuple(found) if edges else ()


def _tempo_edges(tempi: Floats, first: int) -> list[int]:
    """Binary segmentation: split where the means differ most, if the tempo steps there and stays."""
    sizes = np.arange(_STEADY_BARS, len(tempi) - _STEADY_BARS + 1)
    if not len(sizes):
        return []
    sums = np.cumsum(tempi - tempi.mean())[sizes - 1]
    edge = int(sizes[np.argmax(sums**2 / (sizes * (len(tempi) - sizes)))])
    before, after = tempi[edge - _STEADY_BARS : edge], tempi[edge : edge + _STEADY_BARS]
    steps = (np.median(after) - np.median(before), np.median(tempi[edge:]) - np.median(tempi[:edge]))
    if min(map(abs, steps)) < _NEW_TEMPO:
        return []
    return [*_tempo_edges(tempi[:edge], first), first + edge, *_tempo_edges(tempi[edge:], first + edge)]
