"""Reading a take with one of the paper's models."""

from collections.abc import Sequence

import numpy as np

from hemiola.arrays import Flags, Floats, Ints
from hemiola.clip import Metre
from hemiola.compiled import kernel
from hemiola.progress import Progress, equal_stages, stage

from ..beam import Path
from ..filters import logistic, running_median
from ..grid import CELL, QUARTER, bar_ticks, open_places
from ..options import TranscribeOptions
from ..stored import stored_arrays
from ..take import Reading, Take
from . import tables
from .merged_output import Observed, PerformanceModel, ScoreModel, decode
from .reconcile import Voices, reconcile

_METRES = (Metre(4, 4), Metre(3, 4), Metre(2, 4), Metre(6, 8))
_WIDTH, _MARGIN = 400, 14.0
_TEMPO_SIGMA = 0.05  # of log tempo at each note
_SIGMA_SHARE = 0.07  # added to the paper's fixed 20 ms, which long notes far exceed
_CHORD_SECONDS = 0.0101


def read_with_hmm(take: Take, hands: Ints, options: TranscribeOptions, progress: Progress) -> Reading:
    """`hands` are for the one-voice models, which cannot tell them apart."""
    metres = [options.named_metre] if options.named_metre else _METRES
    if options.model == "metrical":
        scores = [tables.metrical_model(metre) for metre in metres]
    else:
        scores = [tables.note_model(voices=2 if options.model == "merged" else 1)]
    reports = equal_stages(stage(progress, 0, 0.8), len(scores))
    paths = [
        _decode(take, score, options.tempo, report) for score, report in zip(scores, reports, strict=True)
    ]
    best = int(np.argmax([path.score for path in paths]))
    path, metre = paths[best], metres[best]
    places = open_places(metre, options.smallest, options.triplets)
    knows_bars = options.model == "metrical"
    starts = tables.bar_places(metre)[path.choices[:1]] if knows_bars else np.flatnonzero(places[:QUARTER])
    voices = _voices(take.onset_seconds, path, scores[best])
    ticks = reconcile(voices, places, starts, stage(progress, 0.8, 1)).choices
    if not knows_bars:
        metre, shift = _bar_lines(ticks, metres, places)
        ticks += shift
    # A note is doubtful if it was far less probable than the others.
    doubt = logistic(np.median(path.gains) - path.gains - 6)
    hands = path.labels if options.model == "merged" else hands
    return Reading(metre, ticks, hands, np.zeros(len(ticks), bool), doubt)


def _performance_model(tempo_bpm: float | None) -> PerformanceModel:
    """Section 4.1: 50 tempi from 40 to 200 bpm, or around the hint."""
    slowest, fastest = (tempo_bpm / 1.4, tempo_bpm * 1.4) if tempo_bpm else (40, 200)
    quarter_seconds = np.geomspace(60 / fastest, 60 / slowest, 50)
    moves = -0.5 * (np.log(quarter_seconds / quarter_seconds[:, None]) / _TEMPO_SIGMA) ** 2
    moves -= np.log(np.exp(moves).sum(axis=1, keepdims=True))
    return PerformanceModel(
        quarter_seconds, np.full(50, -np.log(50)), moves, 0.02, _SIGMA_SHARE, _CHORD_SECONDS
    )


def _decode(take: Take, score: ScoreModel, tempo_bpm: float | None, progress: Progress) -> Path:
    voice = np.zeros((len(take.pitch), 1))
    if len(score.move) == 2:
        lowest, highest = sounding_range(take.onset_seconds, take.release_seconds, take.pitch, 0.03)
        voice = tables.voice_chances(tables.reach(take.pitch, lowest, highest))
    notes = Observed(take.onset_seconds, take.pitch, voice)
    return decode(
        notes, score, _performance_model(tempo_bpm), width=_WIDTH, margin=_MARGIN, progress=progress
    )


@kernel
def sounding_range(onsets: Floats, releases: Floats, pitch: Ints, slack: float) -> tuple[Ints, Ints]:
    """The lowest and highest keys that are down at each onset, or within `slack` after it."""
    lowest, highest = pitch.copy(), pitch.copy()
    for note in range(len(pitch)):
        for other in range(max(0, note - 32), min(len(pitch), note + 16)):
            if onsets[other] <= onsets[note] + slack and releases[other] > onsets[note]:
                lowest[note] = min(lowest[note], pitch[other])
                highest[note] = max(highest[note], pitch[other])
    return lowest, highest


def _voices(seconds: Floats, path: Path, score: ScoreModel) -> Voices:
    intervals, gaps = np.zeros(len(seconds), np.int64), np.zeros(len(seconds))
    for voice in range(len(score.move)):
        own = np.flatnonzero(path.labels == voice)
        gaps[own[1:]] = np.diff(seconds[own])
        moved = own[path.choices[own] >= 0]
        states = path.choices[moved]
        intervals[moved[1:]] = score.ticks[states[:-1], states[1:]]
    moved = np.flatnonzero(intervals)
    tempi = running_median(np.maximum(gaps[moved], 0.01) / intervals[moved], 9, repeat_ends=False)
    tick_seconds = (
        np.interp(seconds, seconds[moved], tempi) if len(moved) else np.full(len(seconds), 0.5 / QUARTER)
    )
    return Voices(seconds, path.labels, intervals, tick_seconds)


def _bar_lines(ticks: Ints, metres: Sequence[Metre], places: Flags) -> tuple[Metre, int]:
    """The metre and shift under which the notes fall most where the training scores' do."""
    fits = {}
    for metre in metres:
        bar, counts = bar_ticks(metre), stored_arrays("counts").get(f"places {metre}")
        chances = np.ones(bar)
        if counts is None:
            chances[0] += 1
        else:
            chances[tables.bar_places(metre)] += counts.sum(axis=1)
        for shift in range(0, bar, CELL):
            if places[(ticks + shift) % len(places)].all():
                fits[metre, shift] = np.log(chances / chances.mean())[(ticks + shift) % bar].sum()
    return max(fits, key=lambda choice: fits[choice])
