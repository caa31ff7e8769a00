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
from hemiola.resynthesis.registers import is_doubled, parted
from hemiola.resynthesis.search import distances
from hemiola.resynthesis.slicing import sounding, unit_spans
from hemiola.resynthesis.weights import likeness_weights, step_weights
from hemiola.sound import Sound
from hemiola.ties import rounded

MAX_STEPS = 10_000
_LOUDEST_DB = -10  # about a normalised sample's loudness
_SAME_SOUND = 0.6  # steps nearer to each other than this are one sound


@dataclass(frozen=True, eq=False)
class Target:
    """One row for each step. It was cut at `spans`, and is played at `times`.

    `heard` describes a step as a unit of the corpus would be. `wanted` is what to look for: the same
    without the ring of earlier hits. A `doubled` step holds two drums, `wanted` being the lower and
    `upper` the other. Both are raised by `lift_db`, so that the target's overall level has no say.
    """

    spans: Seconds
    times: Seconds
    heard: Singles
    wanted: Singles
    upper: Singles
    doubled: Flags
    weights: Singles
    tempo_bpm: float
    lift_db: float

    def __len__(self) -> int:
        return len(self.spans)

    def only(self, steps: Indices) -> "Target":
        rows: dict[str, Any] = {name: v[steps] for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **rows)


def analyse_target(sound: Sound, corpus: Corpus, options: ResynthOptions) -> Target:
    signal = analysis_signal(sound)
    spans = unit_spans(signal, options.target_units, options, options.sensitivity, options.tempo)
    if not len(spans):
        raise HemiolaError("The target is silent, or too short to hear, so there is nothing to rebuild.")
    if len(spans) > MAX_STEPS:
        raise HemiolaError(
            f"The target has {len(spans):,} steps and the limit is {MAX_STEPS:,}, so use a part of it."
        )
    tempo_bpm = options.tempo or loop_tempo_bpm(spans[:, 0], sound.seconds)
    measure = partial(describe, cepstrum=corpus.options.cepstrum, extractor=corpus.options.extractor)
    windows = sounding(spans, options.target_units, options)
    seconds = windows[:, 1] - windows[:, 0]
    heard = wanted = measure(signal, windows)
    upper, doubled = np.zeros_like(heard), np.zeros(len(spans), bool)
    if options.target_units in STRUCK_UNITS:
        wanted = measure(signal, spans, without_ring=True)
        levels_db = wanted[:, COLUMNS["loudness"].start]
        if options.layers > 1:  # under a faint step, the low end is rumble and no drum
            doubled = is_doubled(wanted) & (levels_db > levels_db.max() - 15)
        if doubled.any():
            wanted[doubled], upper[doubled] = (
                measure(part, spans[doubled], without_ring=True) for part in parted(signal)
            )
        wanted, upper = _rung_out(wanted, seconds), _rung_out(upper, seconds)
    weights = step_weights(wanted, seconds, options)
    wanted = _adapted(wanted, corpus, options.adapt)
    lift_db = _LOUDEST_DB - float(wanted[:, COLUMNS["loudness"]].max())
    for rows in (wanted, upper):
        rows[:, COLUMNS["loudness"]] += lift_db
    target = Target(spans, spans[:, 0], heard, wanted, upper, doubled, weights, tempo_bpm, lift_db)
    if options.grid == "off":
        return target
    return _snapped(target, NOTE_BEATS[options.grid] * 60 / tempo_bpm, sound.seconds)


def recurring(target: Target, alone: Indices) -> Indices:
    """A group number for each step, from 0, shared by steps of one sound. Steps in `alone` share none."""
    groups = np.full(len(target), -1)
    groups[alone] = np.arange(len(alone))
    pitches = target.wanted[:, COLUMNS["pitch"].start]
    pitched = target.wanted[:, COLUMNS["clarity"].start] > PITCHED_CLARITY
    likeness = likeness_weights(target.wanted, target.weights)
    # Loud steps lead, because they are the least coloured by their neighbours.
    for leader in np.argsort(-rounded(target.wanted[:, COLUMNS["loudness"].start]), kind="stable"):
        if groups[leader] >= 0:
            continue
        free = np.flatnonzero(groups < 0)
        weights = np.minimum(likeness[free], likeness[leader])
        same = distances(target.wanted[free], target.wanted[leader], weights) < _SAME_SOUND
        if pitched[leader]:  # two notes, or two toms
            same &= ~pitched[free] | (np.abs(pitches[free] - pitches[leader]) < 0.7)
        groups[free[same]] = groups.max() + 1
    return groups


def _rung_out(rows: Singles, seconds: Seconds) -> Singles:
    """Continue each decay curve as it would have gone had the next step not cut it short."""
    decay, reached = rows[:, COLUMNS["decay"]], covered(seconds, DECAY_EDGES) > 0
    last = reached.sum(axis=1, keepdims=True) - 1
    middles = (DECAY_EDGES[:-1] + DECAY_EDGES[1:]) / 2
    onward = np.minimum(np.take_along_axis(decay, last, axis=1), -1) * (middles / middles[last]) ** 0.7
    rung = rows.copy()
    rung[:, COLUMNS["decay"]] = np.where(reached, decay, np.maximum(onward, -DECAY_RANGE_DB))
    return rung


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
    order = np.lexsort((-rounded(target.wanted[:, COLUMNS["loudness"].start]), cells))
    kept = order[np.unique(cells[order], return_index=True)[1]]
    return replace(target.only(kept), times=cells[kept] * cell_seconds)
