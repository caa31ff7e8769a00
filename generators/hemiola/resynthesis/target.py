"""The sound to rebuild, as steps: when each falls, what it sounds like, and which of them recur."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hemiola.analysis.descriptors import (
    COLUMNS,
    DECAY_EDGES,
    DECAY_RANGE_DB,
    PITCHED_CLARITY,
    WIDTH,
    covered,
    describe,
)
from hemiola.analysis.drum_hits import WHOLE_SECONDS, DrumHits
from hemiola.analysis.onsets import Seconds
from hemiola.analysis.spectra import analysis_signal
from hemiola.analysis.tempo import Timing
from hemiola.arrays import Flags, Indices, Singles
from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike
from hemiola.resynthesis.classes import CLASS_COLUMNS, DRUM_COLUMNS, class_weight, towards_typical, widened
from hemiola.resynthesis.corpus import Corpus
from hemiola.resynthesis.listening import heard_hits, in_whole_bars, sounding_onsets, timing_of
from hemiola.resynthesis.options import NOTE_BEATS, STRUCK_UNITS, ResynthOptions
from hemiola.resynthesis.parting import parted
from hemiola.resynthesis.search import distances
from hemiola.resynthesis.slicing import detected, played_spans, unit_spans
from hemiola.resynthesis.weights import is_note, similarity_weights, step_weights
from hemiola.sound import Samples, Sound
from hemiola.ties import rounded

MAX_STEPS = 10_000
_LOUDEST_DB = -10  # about a normalised sample's loudness
_SAME_SOUND_DISTANCE = 0.6  # steps nearer to each other than this are one sound
_SAME_PITCH_SEMITONES = 0.7  # unless both are pitched, and further apart than this
_MOST_MISSING_BEATS = 0.5  # a sound that ends further short of its last bar line is no loop
_MEANT_EMPHASIS = 8  # on the class of a sound that only stands for its drum
_MASKED_EMPHASIS = 4  # and of one that other hits cover or cut short, whose timbre misleads
_MELODY_SHARE = 0.5  # of the steps, that hold a note
_DECAY_EXPONENT = 0.7  # a decay in dB is taken to go on as this power of time


@dataclass(frozen=True, eq=False)
class Target:
    """The steps of the sound to rebuild, one to a row.

    spans, times: where each step was cut, (steps, 2), and when it is played, in seconds.
    measured: its descriptors, taken as those of a unit of the corpus are.
    queries: what is searched for, which is the same without the ring of earlier hits.
    drums: a tuple of the drums heard at each.
    two_drums: true where `queries` holds the leading drum and `upper` a second one.
    weights: of each descriptor in its distances.
    gain_db: added to the loudness in `queries` and `upper`, so that the target's own level does not count.
    is_cut: whether `times` run from the first beat of `timing`, in a loop of its length.
    """

    spans: Seconds
    times: Seconds
    measured: Singles
    queries: Singles
    upper: Singles
    drums: NDArray[np.object_]
    two_drums: Flags
    weights: Singles
    timing: Timing
    gain_db: float
    is_cut: bool = False

    def __len__(self) -> int:
        return len(self.spans)

    def only(self, steps: Indices) -> "Target":
        """The target with these steps alone."""
        rows: dict[str, Any] = {name: v[steps] for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **rows)


def analyse_target(
    sound: Sound, corpus: Corpus, options: ResynthOptions, source: PathLike | None = None
) -> Target:
    """Cut a sound into steps, and describe them as the corpus was described. `source` is its file."""
    signal, name = analysis_signal(sound), source or "The target"
    spans, hits, timing = _steps(sound, signal, options, source)
    target = _described(signal, spans, hits, timing, corpus, options)
    if hits and hits.silent.any():
        if hits.silent.all():
            raise HemiolaError(f"{name} has only breaths and no drums, so there is nothing to rebuild.")
        target = target.only(np.flatnonzero(~hits.silent))
    missing_beats = (timing.first_beat_seconds + timing.seconds - sound.seconds) * timing.tempo_bpm / 60
    is_loop = options.grid != "off" and missing_beats < _MOST_MISSING_BEATS
    if options.length == "bars" or (options.length == "auto" and is_loop):
        times, order = in_whole_bars(target.times, timing)
        target = replace(target, times=times, is_cut=True).only(order)
    if options.grid == "off":
        return target
    cell_seconds = NOTE_BEATS[options.grid] * 60 / timing.tempo_bpm
    if target.is_cut:
        return _snapped(target, 0, cell_seconds, timing.seconds)
    return _snapped(target, timing.first_beat_seconds % cell_seconds, cell_seconds, sound.seconds)


def _steps(
    sound: Sound, signal: Samples, options: ResynthOptions, source: PathLike | None
) -> tuple[Seconds, DrumHits | None, Timing]:
    """The spans of the steps, with their drums if they begin with attacks."""
    kind, name = options.target_units, source or "The target"
    found = detected(signal, options.detector, options.sensitivity)
    cut = partial(unit_spans, signal, kind, options, options.sensitivity, options.tempo, found=found)
    timing = None if kind == "onset" else timing_of(sound, found, options.tempo, source)
    spans = cut(timing=timing)
    if not len(spans):
        raise HemiolaError(f"{name} is silent, or too short to hear, so there is nothing to rebuild.")
    if len(spans) > MAX_STEPS:
        raise HemiolaError(
            f"{name} has {len(spans):,} steps and the limit is {MAX_STEPS:,}, so use a part of it."
        )
    if timing and kind not in STRUCK_UNITS:
        return spans, None, timing
    hits = heard_hits(signal, spans[:, 0], options)
    # A step goes on through the onsets that were no hits.
    firsts = np.searchsorted(spans[:, 0], hits.seconds)
    spans = np.column_stack([hits.seconds, spans[np.append(firsts[1:], len(spans)) - 1, 1]])
    return spans, hits, timing or timing_of(sound, sounding_onsets(found, hits), options.tempo, source)


def _described(
    signal: Samples,
    spans: Seconds,
    hits: DrumHits | None,
    timing: Timing,
    corpus: Corpus,
    options: ResynthOptions,
) -> Target:
    measure = partial(describe, cepstrum=corpus.options.cepstrum, extractor=corpus.options.extractor)
    windows = played_spans(spans, options.target_units, options)
    seconds = windows[:, 1] - windows[:, 0]
    measured = widened(measure(signal, windows))
    queries, upper, two_drums = measured, np.zeros_like(measured), np.zeros(len(spans), bool)
    drums = np.fromiter((hits.names(n) if hits else () for n in range(len(spans))), object)
    if hits:
        queries, upper, two_drums = parted(signal, spans, hits, partial(measure, without_ring=True))
        queries, upper = _extrapolated_decay(queries, seconds), _extrapolated_decay(upper, seconds)
    weights = widened(step_weights(queries[:, :WIDTH], seconds, options))
    is_drum = queries[:, DRUM_COLUMNS].sum(axis=1) > 0
    # Short notes pass for toms, and are matched by pitch instead.
    if hits and not hits.meant.any() and is_note(queries).mean() > _MELODY_SHARE:
        is_drum[:], two_drums[:] = False, False
        drums.fill(())
    weights[is_drum, CLASS_COLUMNS] = class_weight(options)
    weights[two_drums | (seconds < WHOLE_SECONDS), CLASS_COLUMNS] *= _MASKED_EMPHASIS
    weights[:, DRUM_COLUMNS] *= upper[:, DRUM_COLUMNS] == 0  # a unit may hold the second drum too
    queries = _adapted(queries, corpus, options.adapt)
    if hits and class_weight(options):
        queries = towards_typical(queries, corpus.rows, hits.meant & is_drum)
        weights[hits.meant & is_drum, CLASS_COLUMNS] = _MEANT_EMPHASIS * class_weight(options)
    gain_db = _LOUDEST_DB - float(queries[:, COLUMNS["loudness"]].max())
    for rows in (queries, upper):
        rows[:, COLUMNS["loudness"]] += gain_db
    two_drums &= options.layers > 1
    return Target(spans, spans[:, 0], measured, queries, upper, drums, two_drums, weights, timing, gain_db)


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
    shift = corpus.descriptors.mean(axis=0) - rows[:, :WIDTH].mean(axis=0)
    for name in ("timbre", "brightness", "noisiness"):
        adapted[:, COLUMNS[name]] += amount * shift[COLUMNS[name]]
    return adapted


def _snapped(target: Target, first_seconds: float, cell_seconds: float, loop_seconds: float) -> Target:
    """Steps on the grid. Of several in one cell the loudest stays, and one at the very end wraps."""
    cells = np.maximum(np.round((target.times - first_seconds) / cell_seconds), 0)
    cells[first_seconds + cells * cell_seconds > loop_seconds - cell_seconds / 8] = 0
    order = np.lexsort((-rounded(target.queries[:, COLUMNS["loudness"].start]), cells))
    kept = order[np.unique(cells[order], return_index=True)[1]]
    return replace(target.only(kept), times=first_seconds + cells[kept] * cell_seconds)
