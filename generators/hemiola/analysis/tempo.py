"""A loop's tempo, first beat and length in beats, from its hits.

Every tempo is tried from a few likely first beats. The best is refined by regression, and then moved to a
round or stated tempo, or to the one at which the file is whole beats long, if the hits allow that.
"""

import math
import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from hemiola.analysis.onsets import LEAD_SECONDS, Onsets, Seconds
from hemiola.arrays import Floats
from hemiola.ties import rounded

BAR_BEATS = 4
_SLOWEST_BPM, _FASTEST_BPM = 58, 200
_USUAL_BPM, _USUAL_OCTAVES = 110, 0.36  # the centre and spread of the prior on tempo
_USUAL_DENSITY, _DENSITY_OCTAVES = 2.0, 0.35  # hits a beat; fewer suggest a slower tempo
_SEARCHED_SECONDS, _MOST_ONSETS = 16, 160  # enough to choose a tempo, which all the hits then refine
_DRIFT_SECONDS = 0.008  # at the last hit, between one tempo that is tried and the next
# Where in a beat hits fall, and how often: eighths, sixteenths, swung sixteenths, triplets and 32nds.
_PLACES = {0: 0.35, 1 / 2: 0.25, 1 / 4: 0.09, 3 / 4: 0.1, 0.3: 0.02, 0.8: 0.025, 1 / 3: 0.02, 2 / 3: 0.04}
_PLACES |= {5 / 6: 0.01, 0.6: 0.01} | dict.fromkeys((1 / 8, 3 / 8, 5 / 8, 7 / 8), 0.004)
_SPREAD_BEATS, _STRAY_SHARE = 0.028, 0.07
_PHASES = 512
_HITS_THAT_COUNT = 14  # more repeat what these say, so they are no further evidence
_PICKUP_HITS = 4
_NUDGES_SECONDS = (0, -0.015, 0.015)  # a player is ahead of the beat or behind it
_MOST_BARS = 64
_PADDING_SECONDS = 0.06  # an encoder puts up to this much ahead of the sound
_TAIL_SECONDS = 0.25  # a usual tail; longer ones earn less
_EXACT_SECONDS = 0.0005
# Log odds, which are added to the hits' log likelihood.
_REPEAT_ODDS, _WHOLE_BARS_ODDS, _STATED_ODDS = 6.0, 2.0, 4.0
_EXACT_ODDS, _ROUND_ODDS = 2.0, 6.0
_REST_ODDS, _PICKUP_ODDS = -2.0, -3.5
# How likely a tempo is, beside a density of 1 per bpm: whole, half, fitting the file's length, and stated.
_ROUND_PRIOR, _HALF_PRIOR, _CUT_PRIOR, _CERTAIN_PRIOR = 8.0, 0.3, 100.0, 1e4
_WIDENING = 2.5  # of the error, for a tempo that the player heard as a click and may have strayed from
_STATED_SHARE = 0.004  # of a stated tempo, within which the hits agree with it
_ON_THE_BEAT = 0.11  # in beats: a hit this near a bar line belongs to the bar that begins there
_LEAST_SCATTER_SECONDS = 0.001
# A player drifts, so the regression's own error is too small: by a factor that grows by 1 with this scatter.
_DRIFTING_SECONDS = 0.005


class Timing(NamedTuple):
    """A loop runs for `beats` from `first_beat_seconds`. What sounds after that is its tail."""

    tempo_bpm: float
    first_beat_seconds: float
    beats: int

    @property
    def seconds(self) -> float:
        return self.beats * 60 / self.tempo_bpm

    @property
    def bars(self) -> float:
        return self.beats / BAR_BEATS


def tempi_in_name(name: str) -> list[float]:
    """The numbers in a file's name that may be its tempo: those marked `bpm`, or else all in range."""
    number = r"(?<![\d.])(\d{2,3}(?:[.,]\d{1,3})?)(?!\d)"
    marked = re.findall(rf"{number}[ _-]?bpm|bpm[ _-]?{number}", name, re.IGNORECASE)
    found = ["".join(pair) for pair in marked] or re.findall(number, name)
    tempi = [float(text.replace(",", ".")) for text in found]
    return [bpm for bpm in tempi if marked or _SLOWEST_BPM <= bpm <= _FASTEST_BPM]


def loop_timing(
    onsets: Onsets, seconds: float, *, tempo_bpm: float | None = None, stated_bpm: Sequence[float] = ()
) -> Timing:
    """A loop's timing. `tempo_bpm` is certain, and `stated_bpm` count if the hits agree."""
    if tempo_bpm and (beats := _whole_beats(seconds, tempo_bpm)):
        return Timing(tempo_bpm, 0.0, beats)
    times = onsets.seconds + LEAD_SECONDS
    if not len(times):
        times, onsets = np.zeros(1), Onsets(np.zeros(1), np.ones(1, np.float32))
    weights = (
        np.minimum(onsets.strengths / (np.percentile(onsets.strengths, 80) + 1e-9), 1).astype(float) + 0.05
    )
    stated = [bpm for bpm in stated_bpm if _SLOWEST_BPM / 2 <= bpm <= 2 * _FASTEST_BPM]
    rough_bpm, origin = _search(times, weights, seconds, tempo_bpm, stated)
    bpm = tempo_bpm or _likeliest(*_regression(times, weights, rough_bpm, origin), seconds, stated)
    first = _first_beat(times, weights, seconds, bpm, origin)
    return Timing(bpm, first, _length_beats((times[-1] - first) * bpm / 60, (seconds - first) * bpm / 60))


def _whole_beats(seconds: float, bpm: float) -> int:
    """The length in beats if that is a whole number, or else 0."""
    beats = round(seconds * bpm / 60)
    return beats if abs(beats * 60 / bpm - seconds) < _EXACT_SECONDS else 0


@cache
def _phase_odds() -> Floats:
    """The log odds of a hit at each phase of a beat, against chance."""
    away = (np.arange(_PHASES)[:, None] / _PHASES - list(_PLACES) + 0.5) % 1 - 0.5
    bells = np.exp(-0.5 * (away / _SPREAD_BEATS) ** 2) / (_SPREAD_BEATS * math.sqrt(2 * math.pi))
    return np.asarray(np.log(bells @ list(_PLACES.values()) + _STRAY_SHARE))


def _search(
    times: Seconds, weights: Floats, seconds: float, given_bpm: float | None, stated: Sequence[float]
) -> tuple[float, float]:
    """The likeliest tempo and first beat, roughly."""
    early = np.flatnonzero(times < times[0] + _SEARCHED_SECONDS)[:_MOST_ONSETS]
    last, times, weights = times[-1], times[early], weights[early] / weights[early].sum()
    step = _DRIFT_SECONDS / max(times[-1] - times[0], 2)
    tempi = np.exp(np.arange(math.log(_SLOWEST_BPM), math.log(_FASTEST_BPM), step))
    tempi = np.r_[tempi, stated, _whole_bar_tempi(seconds)]
    tempi = np.array([given_bpm]) if given_bpm else tempi
    evidence = min(len(times), _HITS_THAT_COUNT)
    odds = -0.5 * (np.log2(tempi / _USUAL_BPM) / _USUAL_OCTAVES) ** 2
    if len(times) > BAR_BEATS:
        density = (len(times) - 1) / (times[-1] - times[0]) * 60 / tempi
        odds -= 0.5 * (np.log2(np.minimum(density / _USUAL_DENSITY, 1)) / _DENSITY_OCTAVES) ** 2
    usual = odds.copy()
    odds += _REPEAT_ODDS * _repetition(times, weights, BAR_BEATS * 60 / tempi)
    for bpm in stated:  # whoever states a tempo knows its octave
        agrees = np.abs(tempi / bpm - 1) < _STATED_SHARE
        odds[agrees] += _STATED_ODDS - usual[agrees]
    # Each origin with its odds, and the time from which the file's length is counted.
    origins = [(times[0] + nudge, 0.0, times[0]) for nudge in _NUDGES_SECONDS]
    origins += [(nudge, 0.0 if times[0] < _PADDING_SECONDS else _REST_ODDS, 0.0) for nudge in _NUDGES_SECONDS]
    origins += [(time, _PICKUP_ODDS - n, time) for n, time in enumerate(times[1 : 1 + _PICKUP_HITS])]
    scores = []
    for origin, prior, start in origins:
        phases = np.rint(np.outer(tempi * _PHASES / 60, times - origin)).astype(np.int64) % _PHASES
        length = _length_odds(tempi, last - start, seconds - start) + (start == 0) * _exact_odds(
            tempi, seconds
        )
        scores.append(evidence * (_phase_odds()[phases] @ weights) + odds + prior + length)
    row, column = divmod(int(rounded(np.array(scores)).argmax()), len(tempi))
    return float(tempi[column]), float(origins[row][0])


def _whole_bar_tempi(seconds: float) -> Floats:
    """The tempi at which a loop of this length is whole bars."""
    tempi = 60 * BAR_BEATS * np.arange(1, _MOST_BARS + 1) / seconds
    return tempi[(tempi >= _SLOWEST_BPM) & (tempi <= _FASTEST_BPM)]


def _exact_odds(tempi: Floats, seconds: float) -> Floats:
    """A file may be cut exactly. If it is whole bars at a round tempo, that is hardly chance."""
    bars = np.maximum(np.rint(seconds * tempi / 60 / BAR_BEATS), 1)
    is_exact, is_round = (
        np.abs(60 * BAR_BEATS * bars / each - seconds) < _EXACT_SECONDS for each in (tempi, np.rint(tempi))
    )
    return np.asarray(is_exact * _usual_length(bars) * (_EXACT_ODDS + _ROUND_ODDS * is_round))


def _usual_length(bars: Floats) -> Floats:
    return np.where(np.frexp(bars)[0] == 0.5, 1, np.where(bars % 2 == 0, 0.6, 0.3))


def _repetition(times: Seconds, weights: Floats, lags: Seconds) -> Floats:
    """The share of the hits that recur about as strongly after each lag. Too long a lag earns 0.75."""
    step, spread = 0.002, 0.012  # seconds
    earlier, later = np.triu_indices(len(times), 1)
    gaps, shared = times[later] - times[earlier], np.minimum(weights[earlier], weights[later])
    counts = np.bincount(np.rint(gaps / step).astype(int), shared, minlength=64)
    bell = np.exp(-0.5 * (np.arange(-20, 21) * step / spread) ** 2)
    recurring = np.interp(lags / step, np.arange(len(counts)), np.convolve(counts, bell, "same"), right=0)
    able = np.r_[0, np.cumsum(weights)][np.searchsorted(times, times[-1] - lags + spread)]
    doubt = 0.05
    return np.asarray(np.minimum((recurring + 0.75 * doubt) / (able + doubt), 1))


def _length_odds(tempi: Floats, last_seconds: float, seconds: float) -> Floats:
    """Loops are whole bars, mostly a power of two of them, and end there or a short tail later."""
    bar_seconds = BAR_BEATS * 60 / tempi
    bars = np.maximum(np.floor((seconds + _PADDING_SECONDS) / bar_seconds), 1)
    tails = seconds - bars * bar_seconds
    holds_all = last_seconds < (bars + _ON_THE_BEAT / BAR_BEATS) * bar_seconds
    near = holds_all * (tails > -_PADDING_SECONDS) * (1 + np.exp(-np.abs(tails) / _TAIL_SECONDS)) / 2
    return np.asarray(_WHOLE_BARS_ODDS * _usual_length(bars) * near)


def _regression(times: Seconds, weights: Floats, bpm: float, origin: float) -> tuple[float, float]:
    """The tempo and its standard error, from hits at the same place in different bars, or beats.

    Each place has its own offset, so swing does not tilt the line. The span doubles as the tempo firms up.
    """
    period, error, span = 60 / bpm, math.inf, _SEARCHED_SECONDS / 2
    while span < 2 * max(times[-1] - origin, _SEARCHED_SECONDS):
        span *= 2
        near = times < origin + span
        twelfths = np.rint((times[near] - origin) / period * 12).astype(int)
        cycle = BAR_BEATS if twelfths.max(initial=0) > 12 * 3 * BAR_BEATS else 1
        whole, places = twelfths // (12 * cycle) * cycle, twelfths % (12 * cycle)
        trust = weights[near]
        for _ in range(4):  # hits far from the line count less each time
            totals = np.bincount(places, trust) + 1e-12
            beats, seconds = (
                each - (np.bincount(places, trust * each) / totals)[places] for each in (whole, times[near])
            )
            if (leverage := trust @ beats**2) < 0.1:
                return 60 / period, math.inf
            period = float(trust @ (beats * seconds) / leverage)
            misses = seconds - period * beats
            scatter = max(1.5 * float(np.median(np.abs(misses[beats != 0]))), _LEAST_SCATTER_SECONDS)
            trust = weights[near] / (1 + (misses / (2 * scatter)) ** 2)
            error = (1 + scatter / _DRIFTING_SECONDS) * scatter / math.sqrt(leverage)
    return 60 / period, 60 * error / period**2


def _likeliest(bpm: float, error_bpm: float, seconds: float, stated: Sequence[float]) -> float:
    """The measured tempo, or a likelier one within its error."""
    error_bpm = min(max(error_bpm, 1e-4), bpm / 50)

    def odds(tempo: float, prior: float, widening: float = 1) -> tuple[float, float]:
        return prior * math.exp(-0.5 * ((tempo - bpm) / (widening * error_bpm)) ** 2), tempo

    choices = [(error_bpm * math.sqrt(2 * math.pi), round(bpm, 3))]
    choices += [odds(float(round(bpm)), _ROUND_PRIOR), odds(round(2 * bpm) / 2, _HALF_PRIOR)]
    choices += [odds(each, _CERTAIN_PRIOR, _WIDENING) for each in stated]
    if beats := round(seconds * bpm / 60):
        cut = 60 * beats / seconds
        if _whole_beats(seconds, round(2 * cut) / 2):  # a length is rounded to a frame
            choices.append(odds(round(2 * cut) / 2, _CERTAIN_PRIOR, _WIDENING))
        choices.append(odds(cut, _CUT_PRIOR / (1 if beats % BAR_BEATS == 0 else 10), _WIDENING))
    return max(choices)[1]


def _first_beat(times: Seconds, weights: Floats, seconds: float, bpm: float, origin: float) -> float:
    """The rough first beat, moved to where the early hits on beats put it. A loop cut exactly starts at 0."""
    lateness = ((times - origin) * bpm / 60 + 0.5) % 1 - 0.5
    on_beats = (np.abs(lateness) < _ON_THE_BEAT) & (times < origin + _SEARCHED_SECONDS / 2)
    if on_beats.any():
        origin += float(np.median(lateness[on_beats])) * 60 / bpm
    whole = _whole_beats(seconds, bpm)
    if whole and (origin < _PADDING_SECONDS or whole % BAR_BEATS == 0):
        return 0.0
    return round(max(origin - LEAD_SECONDS, 0.0), 4)


def _length_beats(last_hit_beats: float, file_beats: float) -> int:
    """The whole bars that hold every hit, or the whole beats of a file that is plainly not in 4/4."""
    # A last hit on a bar line is the loop's first again, and rings in the tail.
    bars = max(1, math.ceil((last_hit_beats - _ON_THE_BEAT) / BAR_BEATS))
    room = math.floor((file_beats + 2 * _ON_THE_BEAT) / BAR_BEATS)
    if bars > room and file_beats >= 1 and abs(file_beats - round(file_beats)) < 0.01:
        return round(file_beats)
    usual = 2 ** math.ceil(math.log2(bars))
    ends_on_a_line = abs(last_hit_beats - BAR_BEATS * bars) < _ON_THE_BEAT
    return BAR_BEATS * (
        usual if bars < usual <= room else room if ends_on_a_line and room == 2 * bars else bars
    )
