"""Batches for the beat network: takes under right and wrong tempo hypotheses, with their targets."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter

from hemiola.arrays import Flags, Floats, Ints
from hemiola.transcription.beats.features import beats_from_start, inputs, onset_features
from hemiola.transcription.beats.heads import BEATS_A_BAR, BINS, FIRST_BEATS, TEMPO_ERRORS, TEMPO_STEP
from hemiola.transcription.beats.tempo import BEAT_RANGE_SECONDS, FIRST_GUESS_SECONDS
from hemiola.transcription.features import chord_starts
from training.beats.augmentation import augmented, take_of
from training.beats.material import BEAT, SURE, Material, Performance
from training.transcription.timing import log_uniform, wander

ROW_ONSETS = 160
SHARES = {  # of the takes
    "pop-song": 5, "pop-piano": 10, "pop-melody": 13, "pop-bridge": 2, "guitar-comp": 7, "guitar-solo": 5,
    "jazz-solo": 16, "drums": 9, "concert": 15, "beginner": 13, "made-pop": 4,
}  # fmt: skip
_FEWEST_ONSETS = 8
_WRONG_RATIOS = (3 / 2, 3 / 2, 3 / 2, 4 / 3, 4 / 3, 3)
_INPUT_DROPOUT = 0.06


class Example(NamedTuple):
    """A row for each onset."""

    inputs: Floats
    beats: Floats  # the position under the hypothesis
    bin: Ints  # the true place in the beat
    beat: Flags  # (onsets, 9): the beats of the `position` head that count as right, if any
    tempo: Ints
    compound: Ints


def random_take(material: Material, rng: np.random.Generator) -> tuple[str, Performance]:
    shares = np.array([SHARES[kind] for kind in material])
    kind = str(rng.choice(list(material), p=shares / shares.sum()))
    while True:
        # Long pieces have more to teach, but not in proportion.
        two = (material[kind][index] for index in rng.integers(len(material[kind]), size=2))
        performance = augmented(kind, max(two, key=lambda p: len(p.notes) * rng.random()), rng)
        beats = performance.notes[:, BEAT]
        if len(beats) >= _FEWEST_ONSETS and np.nanmax(beats) - np.nanmin(beats) >= 3:
            return kind, performance


def example(performance: Performance, rng: np.random.Generator) -> Example:
    take = take_of(performance)
    if take.drums and rng.random() < 0.08:  # nothing says that these are drums
        take = take._replace(drums=False)
    onsets, first = onset_features(take), chord_starts(take)
    beats = np.fmax.reduceat(performance.notes[:, BEAT], first)
    true = _log_beat_seconds(onsets.seconds, beats, 2.0)
    hypothesis, level = _hypothesis(onsets.seconds, beats, rng)
    bins = np.nan_to_num(np.round(beats * (level or 1) * BINS + rng.normal(0, 0.3, len(beats)))).astype(int)
    right = _right_beats(bins // BINS, performance, level)
    right[performance.notes[first, SURE] == 0] = right.any()
    right[np.isnan(beats)] = False
    tempo = (true - hypothesis - TEMPO_ERRORS[0]) / TEMPO_STEP + rng.normal(0, 0.4, len(beats))
    heard = inputs(onsets, np.exp(hypothesis), guessed=np.ptp(hypothesis) == 0)
    return Example(
        heard * (rng.random(heard.shape[1]) > _INPUT_DROPOUT * rng.integers(2)),
        beats_from_start(onsets, np.exp(hypothesis)),
        bins % BINS,
        right,
        tempo.round().clip(0, len(TEMPO_ERRORS) - 1).astype(int),
        np.full(len(beats), int(performance.compound)),
    )


def rows(material: Material, count: int, rng: np.random.Generator) -> list[np.ndarray]:
    """The fields of `Example` and each onset's take number, as (count, ROW_ONSETS, ...).

    Each row holds whole takes where they fit. The rest fill the gaps, and so teach the network to hear a
    long take a window at a time.
    """
    examples: list[Example] = []
    while sum(len(each.beats) for each in examples) < count * ROW_ONSETS:
        examples.append(example(random_take(material, rng)[1], rng))
    pieces, room = [], ROW_ONSETS
    while examples:
        fitting = (index for index, each in enumerate(examples[:6]) if len(each.beats) <= room)
        whole = examples.pop(next(fitting, 0))
        pieces.append(Example(*(column[:room] for column in whole)))
        if len(whole.beats) > room:
            examples.append(Example(*(column[room:] for column in whole)))
        room = room - len(pieces[-1].beats) or ROW_ONSETS
    numbers = np.repeat(np.arange(len(pieces)), [len(each.beats) for each in pieces])
    columns = [*map(np.concatenate, zip(*pieces, strict=True)), numbers]
    return [c[: count * ROW_ONSETS].reshape(count, ROW_ONSETS, *c.shape[1:]) for c in columns]


def _log_beat_seconds(seconds: Floats, beats: Floats, smoothing_beats: float) -> Floats:
    """The true tempo at each onset, smoothed, and blind to single waits."""
    known = ~np.isnan(beats)
    rising = np.maximum.accumulate(beats[known])
    grid = np.linspace(rising[0], rising[-1], max(3, round(rising[-1] - rising[0]) + 1))
    times = np.interp(grid, rising, seconds[known])
    logs = np.log(np.diff(times).clip(1e-2) / np.diff(grid).clip(1e-2))
    usual = median_filter(logs, 7, mode="reflect")
    logs = gaussian_filter1d(np.where(np.abs(logs - usual) < 0.3, logs, usual), smoothing_beats)
    return np.interp(seconds, (times[1:] + times[:-1]) / 2, logs)


def _hypothesis(seconds: Floats, beats: Floats, rng: np.random.Generator) -> tuple[Floats, float | None]:
    """Log seconds a beat at each onset, and its beats to a true beat if it is a level of the metre."""
    chance, count = rng.random(), len(beats)
    curve = _log_beat_seconds(seconds, beats, log_uniform(rng, 1.5, 24))
    error = log_uniform(rng, 0.003, 0.045)
    curve += error * (rng.normal() + 0.5 * wander(count, 30, rng))
    if chance < 0.14:
        return np.full(count, np.log(FIRST_GUESS_SECONDS)), None
    # Every wrong hypothesis is as likely too fast as too slow, or the network would learn which we favour.
    sign = rng.choice([-1, 1])
    if chance < 0.26:
        return curve + sign * rng.uniform(0.06, 0.5), None
    if chance < 0.35:
        return curve + sign * np.log(rng.choice(_WRONG_RATIOS)), None
    level = 2.0**sign if chance < 0.53 else 1.0
    level = level if BEAT_RANGE_SECONDS[0] < np.exp(curve.mean()) / level < BEAT_RANGE_SECONDS[1] else 1.0
    return curve - np.log(level), level


def _right_beats(beat: Ints, performance: Performance, level: float | None) -> Flags:
    """`beat` counts the hypothesis's beats. At another level, a bar may be half a true one, or two."""
    right = np.zeros((len(beat), sum(BEATS_A_BAR)), bool)
    bar = performance.beats_a_bar * (level or 0)
    if level == 1 and bar in FIRST_BEATS:
        right[np.arange(len(beat)), FIRST_BEATS[int(bar)] + beat % int(bar)] = True
    elif level == 1:  # in five or seven, only first beats can be told from the others
        right = np.isin(np.arange(right.shape[1]), list(FIRST_BEATS.values())) == (beat[:, None] % bar == 0)
    elif bar in (1, 2, 4, 6, 8) and not (performance.compound and level == 2):
        for length in (2, 4) if bar != 6 else (3,):
            period = min(length, int(bar))
            own = slice(FIRST_BEATS[length], FIRST_BEATS[length] + length)
            right[:, own] = np.arange(length) % period == beat[:, None] % period
    return right
