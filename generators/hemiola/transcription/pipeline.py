"""Transcription from end to end: quantise the onsets, then retime everything else to match."""

import math
from dataclasses import replace

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Clip
from hemiola.errors import HemiolaError
from hemiola.parts import Part
from hemiola.progress import Progress, silent, stage

from .beats.hints import hints_of
from .events import lasting_tempi, padded
from .looping import looped
from .options import TranscribeOptions
from .overrides import as_told
from .placing import placed
from .players import Band, band_of
from .quantisation import Quantisation
from .quantising import quantisations
from .result import Transcription
from .retiming import midi_clip, score_clip
from .tracks import in_tracks, with_hands

_DEFAULTS = TranscribeOptions()
_DOUBTFUL, _MOST_DOUBTFUL_BARS = 0.5, 12


def transcribe(
    clip: Clip,
    options: TranscribeOptions = _DEFAULTS,
    *,
    taps: Clip | None = None,
    progress: Progress = silent,
) -> Transcription:
    """Find the rhythm, metre, tempo and hands of a performance. Muted notes follow the sounding ones.

    All the parts of a song are read on one clock. `taps` is a clip with a note on each beat, recorded along
    with the performance, for all or part of it.
    """
    if not clip.notes:
        raise HemiolaError("The clip has no notes to transcribe.")
    # Notation programs state a key, and would have stated a pickup too.
    engraved = bool(clip.keys) and min(note.start_beats for note in clip.notes) >= 0
    clip, parts = as_told(clip, options)
    heard = _sounding(clip)
    band = band_of(clip, parts, heard, options.smallest, stage(progress, 0, 0.15))
    starts = np.array([clip.notes[index].start_beats for index in heard], dtype=float)
    found = quantisations(clip, band, starts, hints_of(options, taps), options, stage(progress, 0.15, 0.9))
    results: list[Transcription] = []
    for quantisation in found:
        progress(0.9 + 0.1 * len(results) / len(found), "Moving the notes")
        result = _transcription(clip, parts, band, heard, quantisation, options)
        result = replace(result, marks=replace(result.marks, opening_rests=engraved and quantisation.drawn))
        result = looped(result) if options.loop else result
        results.append(replace(result, clip=padded(result.clip)))
    return replace(results[0], alternatives=tuple(results[1:]))


def _transcription(
    clip: Clip,
    parts: list[Part],
    band: Band,
    heard: Ints,
    quantisation: Quantisation,
    options: TranscribeOptions,
) -> Transcription:
    """`heard` has the index in the clip of each of the band's notes."""
    targets, marks = placed(clip, parts, band, heard, quantisation, options)
    metre = quantisation.reading.metre
    lead_beats = max(0, math.ceil(-targets.beats.min() / metre.bar_beats)) * metre.bar_beats
    score = score_clip(clip, targets, quantisation, lead_beats)
    clock = quantisation.beat if quantisation.clicked else targets.timeline
    bar_lines = np.array([*(bar.start_beats for bar in score.bars()), score.loop_beats])
    bar_seconds = clock.seconds_at(bar_lines - lead_beats)
    if not quantisation.clicked and (tempi := lasting_tempi(bar_lines, bar_seconds)):
        score = replace(score, tempo_bpm=tempi[0].tempo_bpm, tempo_changes=tempi[1:])
    parts = with_hands(parts, targets.hands, split=options.split_hands)
    bars = np.searchsorted(bar_lines, targets.beats[heard] + lead_beats, side="right")
    return Transcription(
        clip=in_tracks(midi_clip(clip, targets, quantisation, options), parts),
        score=in_tracks(score, parts),
        marks=replace(marks, parts=tuple(parts)),
        tempo_bpm=quantisation.beat.tempo_bpm,
        metre=metre,
        doubtful_bars=_doubtful_bars(bars, quantisation.reading.doubt),
        bar_seconds=tuple(bar_seconds.tolist()),
        beat_seconds=tuple(clock.seconds_at(np.arange(math.ceil(bar_lines[-1]) + 1) - lead_beats).tolist()),
        confidence=round(quantisation.confidence, 2),
    )


def _sounding(clip: Clip) -> Ints:
    """The indices of the notes to read, in playing order. If all are muted, all are read."""
    notes = clip.notes
    indices = [index for index, note in enumerate(notes) if not note.mute] or range(len(notes))
    return np.array(sorted(indices, key=lambda index: (notes[index].start_beats, notes[index].pitch)))


def _doubtful_bars(bar: Ints, doubt: Floats) -> tuple[int, ...]:
    """At most a quarter of the bars, since a longer list would not say where to look."""
    numbers, which = np.unique(bar, return_inverse=True)
    totals = np.bincount(which, doubt**2) ** 0.5
    order = np.argsort(-totals, kind="stable")[: min(_MOST_DOUBTFUL_BARS, max(1, len(numbers) // 4))]
    return tuple(numbers[order[totals[order] > _DOUBTFUL]].tolist())
