"""The sound to rebuild, as steps: when each falls, what it sounds like, and which of them recur."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from hemiola.analysis.beats import loop_tempo_bpm
from hemiola.analysis.descriptors import (
    COLUMNS,
    DECAY_EDGES,
    DECAY_RANGE_DB,
    PITCHED_CLARITY,
    covered,
    describe,
)
from hemiola.analysis.onsets import Seconds
from hemiola.analysis.spectra import analysis_signal
from hemiola.arrays import Flags, Indices, Singles
from hemiola.errors import HemiolaError
from hemiola.resynthesis.corpus import Corpus
from hemiola.resynthesis.options import NOTE_BEATS, STRUCK_UNITS, ResynthOptions
from hemiola.resynthesis.registers import has_two_drums, split_bands
from hemiola.resynthesis.search import distances
from hemiola.resynthesis.slicing import played_spans, unit_spans
from hemiola.resynthesis.weights import similarity_weights, step_weights
from hemiola.sound import Sound
from hemiola.ties import rounded

MAX_STEPS = 10_000
_LOUDEST_DB = -10  # about a normalised sample's loudness
_SAME_SOUND_DISTANCE = 0.6  # steps nearer to each other than this are one sound
_SAME_PITCH_SEMITONES = 0.7  # unless both are pitched, and further apart than this
_RUMBLE_DB = 15  # below the loudest step; in a fainter one the low end is no drum
_DECAY_EXPONENT = 0.7  # a decay in dB is taken to go on as this power of time


@dataclass(frozen=True, eq=False)
class Target:
    """The steps of the sound to rebuild, one to a row.

    spans, times: where each step was cut, (steps, 2), and when it is played, in seconds.
    measured: its descriptors, taken as those of a unit of the corpus are.
    queries: what is searched for, which is the same without the ring of earlier hits.
    two_drums: true where `queries` holds a low drum and `upper` a hi-hat or cymbal above it.
    weights: of each descriptor in its distances.
    gain_db: added to the loudness in `queries` and `upper`, so that the target's own level does not count.
    """

    spans: Seconds
    times: Seconds
    measured: Singles
    queries: Singles
    upper: Singles
    two_drums: Flags
    weights: Singles
    tempo_bpm: float
    gain_db: float

    def __len__(self) -> int:
        return len(self.spans)

    def only(self, steps: Indices) -> "Target":
        """The target with these steps alone."""
        rows: dict[str, Any] = {name: v[steps] for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **rows)


def analyse_target(sound: Sound, corpus: Corpus, options: ResynthOptions, name: str = "The target") -> Target:
    """Cut a sound into steps, and describe them as the corpus was described. Errors call it `name`."""
    signal = analysis_signal(sound)
    spans = unit_spans(signal, options.target_units, options, options.sensitivity, options.tempo)
    if not len(spans):
        raise HemiolaError(f"{name} is silent, or too short to hear, so there is nothing to rebuild.")
    if len(spans) > MAX_STEPS:
        raise HemiolaError(
            f"{name} has {len(spans):,} steps and the limit is {MAX_STEPS:,}, so use a part of it."
        )
    tempo_bpm = options.tempo or loop_tempo_bpm(spans[:, 0], sound.seconds)
    measure = partial(describe, cepstrum=corpus.options.cepstrum, extractor=corpus.options.extractor)
    windows = played_spans(spans, options.target_units, options)
    seconds = windows[:, 1] - windows[:, 0]
    measured = queries = measure(signal, windows)
    upper, two_drums = np.zeros_like(measured), np.zeros(len(spans), bool)
    if options.target_units in STRUCK_UNITS:
        queries = measure(signal, spans, without_ring=True)
        levels_db = queries[:, COLUMNS["loudness"].start]
        if options.layers > 1:
            two_drums = has_two_drums(queries) & (levels_db > levels_db.max() - _RUMBLE_DB)
        if two_drums.any():
            queries[two_drums], upper[two_drums] = (
                measure(part, spans[two_drums], without_ring=True) for part in split_bands(signal)
            )
        queries, upper = _extrapolated_decay(queries, seconds), _extrapolated_decay(upper, seconds)
    weights = step_weights(queries, seconds, options)
    queries = _adapted(queries, corpus, options.adapt)
    gain_db = _LOUDEST_DB - float(queries[:, COLUMNS["loudness"]].max())
    for rows in (queries, upper):
        rows[:, COLUMNS["loudness"]] += gain_db
    target = Target(spans, spans[:, 0], measured, queries, upper, two_drums, weights, tempo_bpm, gain_db)
    if options.grid == "off":
        return target
    return _snapped(target, NOTE_BEATS[options.grid] * 60 / tempo_bpm, sound.seconds)


def cluster_steps(target: Target, alone: Indices) -> Indices:
    """A group number for each step, from 0, shared by steps of one sound. Steps in `alone` share none.

    This is leader clustering: each step not yet in a group starts one, with every free step near it.
    """
    groups = np.full(len(target), -1)
    groups[alone] = np.arange(len(alone))
    pitches = target.queries[:, COLUMNS["pitch"].start]
    pitched = target.queries[:, COLUMNS["clarity"].start] > PITCHED_CLARITY
    similarity = similarity_weights(target.queries, target.weights)
    # Loud steps lead, because they are the least coloured by their neighbours.
    for leader in np.argsort(-rounded(target.queries[:, COLUMNS["loudness"].start]), kind="stable"):
        if groups[leader] >= 0:
            continue
        free = np.flatnonzero(groups < 0)
        weights = np.minimum(similarity[free], similarity[leader])
        same = distances(target.queries[free], target.queries[leader], weights) < _SAME_SOUND_DISTANCE
        if pitched[leader]:  # two notes, or two toms
            same &= ~pitched[free] | (np.abs(pitches[free] - pitches[leader]) < _SAME_PITCH_SEMITONES)
        groups[free[same]] = groups.max() + 1
    return groups


def _extrapolated_decay(rows: Singles, seconds: Seconds) -> Singles:
    """Continue each decay curve as it would have gone had the next step not cut it short."""
    decay, reached = rows[:, COLUMNS["decay"]], covered(seconds, DECAY_EDGES) > 0
    last = reached.sum(axis=1, keepdims=True) - 1
    middles = (DECAY_EDGES[:-1] + DECAY_EDGES[1:]) / 2
    onward = (
        np.minimum(np.take_along_axis(decay, last, axis=1), -1) * (middles / middles[last]) ** _DECAY_EXPONENT
    )
    extended = rows.copy()
    extended[:, COLUMNS["decay"]] = np.where(reached, decay, np.maximum(onward, -DECAY_RANGE_DB))
    return extended


def _adapted(rows: Singles, corpus: Corpus, amount: float) -> Singles:
    """Move the steps' mean tone towards the corpus's, keeping the contrasts between them."""
    adapted = rows.copy()
    if not amount:
        return adapted
    shift = corpus.descriptors.mean(axis=0) - rows.mean(axis=0)
    for name in ("timbre", "brightness", "noisiness"):
        adapted[:, COLUMNS[name]] += amount * shift[COLUMNS[name]]
    return adapted


def _snapped(target: Target, cell_seconds: float, loop_seconds: float) -> Target:
    """Steps on the grid. Of several in one cell the loudest stays, and one at the very end wraps."""
    cells = np.round(target.times / cell_seconds)
    cells[cells * cell_seconds > loop_seconds - cell_seconds / 8] = 0
    order = np.lexsort((-rounded(target.queries[:, COLUMNS["loudness"].start]), cells))
    kept = order[np.unique(cells[order], return_index=True)[1]]
    return replace(target.only(kept), times=cells[kept] * cell_seconds)
