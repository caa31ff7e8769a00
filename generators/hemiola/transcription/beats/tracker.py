"""The beat tracker: a switching Kalman filter over position and tempo, searched with a beam.

It follows A. T. Cemgil and B. Kappen, "Monte Carlo methods for tempo tracking and rhythm quantization"
(JAIR 18, 2003), with the network's posteriors in place of their prior on rhythms. The discrete variable
is each onset's place, in bins of a beat. Given the places, position and tempo are linear and Gaussian.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Flags, Floats, Ints
from hemiola.compiled import kernel, scalar_kernel
from hemiola.progress import silent

from ..beam import COMMON, Record, Records, Successors, offer, search, survivors
from .heads import BINS

LONGEST_REST_BEATS = 32
_WIDTH, _MARGIN = 24, 12.0  # the margin is in log probability, behind the best successor
_REACH_SIGMAS, _MOST_REACH_BEATS = 3.5, 2.0
_BIN_VARIANCE = 1 / (12 * BINS**2)  # of rounding to a bin, in beats squared
_FIRST_TEMPO_SIGMA = 0.03  # as a share of the hypothesis
_STRAYING_COST = 2.0  # of the squared log ratio of tempo to hypothesis, on which the evidence depends
_MERGED_TEMPO_STEP = 0.04  # of log tempo
_RESUMING_PLACES = 4  # after a break, only the onset's likeliest places are tried
_WAITING_COST, _HURRYING_COST = 1.5, 5.0  # players wait more often than they cut a note short

_HYPOTHESIS = np.dtype(
    [
        *COMMON,  # `choice` is the onset's place in bins, and `label` is 1 after a break
        ("position", "f8"),  # in beats
        ("tempo", "f8"),  # in beats a second
        ("position_variance", "f8"),
        ("covariance", "f8"),
        ("tempo_variance", "f8"),
    ],
    align=True,
)


class Steadiness(NamedTuple):
    """How a player keeps time. The first two deviations grow with the root of the seconds that pass."""

    tempo_sigma: float  # as a share of the tempo
    phase_sigma_seconds: float
    onset_sigma_seconds: float
    break_cost: float  # of a hesitation, a miscounted rest or a fresh start


class Observations(NamedTuple):
    """A row for each onset."""

    seconds: Floats
    tempo: Floats  # the hypothesis, in beats a second
    evidence: Floats  # (onsets, bins of a bar): weighted log probabilities


class Track(NamedTuple):
    """The best path, with a value for each onset."""

    score: float
    places: Ints  # in bins from a bar line
    breaks: Flags  # where the player did not keep time from the onset before


def tracks(onsets: Observations, players: Iterable[Steadiness]) -> Iterator[Track]:
    """The best path under each steadiness in turn."""
    peaks = _peaks(onsets.evidence)
    return (_track(onsets, peaks, steadiness) for steadiness in players)


def _track(onsets: Observations, peaks: Ints, steadiness: Steadiness) -> Track:
    first = np.argsort(-onsets.evidence[0], kind="stable")
    beam = np.zeros(len(first), _HYPOTHESIS)
    beam["choice"], beam["position"], beam["tempo"] = first, first / BINS, onsets.tempo[0]
    beam["position_variance"] = 1e-6
    beam["tempo_variance"] = (_FIRST_TEMPO_SIGMA * onsets.tempo[0]) ** 2

    def advance(beam: Records, first: int, trail: Records, successors: Successors) -> Records:
        return _advance(beam, first, trail, successors, onsets, peaks, steadiness)

    path = search(advance, beam, len(onsets.seconds), _WIDTH, silent)
    return Track(path.score, path.choices, path.labels > 0)


def _peaks(evidence: Floats) -> Ints:
    local = (evidence >= np.roll(evidence, 1, axis=1)) & (evidence > np.roll(evidence, -1, axis=1))
    return np.argsort(np.where(local, -evidence, np.inf), axis=1, kind="stable")[:, :_RESUMING_PLACES].copy()


@kernel
def _advance(
    beam: Records,
    first: int,
    trail: Records,
    successors: Successors,
    onsets: Observations,
    peaks: Ints,
    steadiness: Steadiness,
) -> Records:
    """Extend the beam by the onsets from `first`, one for each row of `trail`.

    A hypothesis predicts the onset's position, with a variance S. Each place z within reach then scores
    evidence[z] + log N(z; prediction, S), and corrects position and tempo by the Kalman gain. After a break
    the place is one of `peaks` (onsets, places), the position starts afresh and the tempo is kept.
    """
    for onset in range(first, first + len(trail)):
        evidence, usual = onsets.evidence[onset], onsets.tempo[onset]
        gap = min(onsets.seconds[onset] - onsets.seconds[max(onset - 1, 0)], LONGEST_REST_BEATS / usual)
        noise = (steadiness.onset_sigma_seconds * usual) ** 2 + _BIN_VARIANCE
        floor = -np.inf
        for parent in range(len(beam)):
            old = beam[parent]
            _predict(old, gap, usual, steadiness)
            old["score"] -= _STRAYING_COST * math.log(max(old["tempo"] / usual, 0.01)) ** 2
            floor = _offer_in_time(successors, beam, parent, evidence, noise, floor)
            if onset:
                _offer_breaks(successors, beam, parent, evidence, peaks[onset], noise, floor, steadiness)
        beam = survivors(successors, trail[onset - first])
    return beam


@scalar_kernel
def _offer_in_time(
    successors: Successors, beam: Records, parent: int, evidence: Floats, noise: float, floor: float
) -> float:
    """Offer the places near the prediction. Returns the new floor of the scores."""
    old, bar = beam[parent], len(evidence)
    due, spread = old["position"] * BINS, old["position_variance"] + noise
    reach = min(_REACH_SIGMAS * math.sqrt(spread), _MOST_REACH_BEATS) * BINS
    base = old["score"] - 0.5 * math.log(2 * math.pi * spread)
    first, states, steepness = (
        max(int(due - reach), old["choice"] - 1),
        _states(old, bar),
        0.5 / BINS**2 / spread,
    )
    in_bar = (first - 1) % bar
    for place in range(first, max(int(due + reach), old["choice"]) + 2):
        in_bar = in_bar + 1 if in_bar + 1 < bar else 0
        score = base + evidence[in_bar] - steepness * (place - due) ** 2
        if score > floor:
            floor = max(floor, score - _MARGIN)
            row = offer(successors, beam, parent, states + in_bar, score, place, 0)
            if row >= 0:
                _correct(successors.rows[row], place / BINS, noise)
    return floor


@scalar_kernel
def _offer_breaks(
    successors: Successors,
    beam: Records,
    parent: int,
    evidence: Floats,
    peaks: Ints,
    noise: float,
    floor: float,
    steadiness: Steadiness,
) -> None:
    """Offer each of the onset's likeliest places, in the bars before and after the prediction."""
    old, bar = beam[parent], len(evidence)
    due = int(old["position"] * BINS)
    for peak in peaks:
        base = old["score"] + evidence[peak] - steadiness.break_cost
        if base < floor:
            continue
        for place in range(due - (due - peak) % bar, due + bar + 1, bar):
            if place <= old["choice"]:
                continue
            score = base - _break_size(due - old["choice"], place - old["choice"])
            row = offer(successors, beam, parent, _states(old, bar) + peak, score, place, 1)
            if row >= 0:
                new = successors.rows[row]
                new["position"], new["position_variance"], new["covariance"] = place / BINS, noise, 0.0


@scalar_kernel
def _states(old: Record, bar: int) -> int:
    """The state at the bar line. Hypotheses at one place of the bar, with much the same tempo, are merged."""
    return int(math.floor(math.log(max(old["tempo"], 0.01)) / _MERGED_TEMPO_STEP) * bar)


@scalar_kernel
def _predict(state: Record, gap: float, usual_tempo: float, steadiness: Steadiness) -> None:
    """The Kalman prediction, `gap` seconds on. Tempo and phase each take a random walk."""
    drift = (steadiness.tempo_sigma * usual_tempo) ** 2 * gap
    slip = (steadiness.phase_sigma_seconds * usual_tempo) ** 2 * gap
    state["position"] += state["tempo"] * gap
    state["position_variance"] += (
        2 * gap * state["covariance"] + gap**2 * (state["tempo_variance"] + drift / 3) + slip
    )
    state["covariance"] += gap * (state["tempo_variance"] + drift / 2)
    state["tempo_variance"] += drift


@scalar_kernel
def _break_size(elapsed_bins: int, written_bins: int) -> float:
    """The cost of the log ratio of the time that passed to the time that is written."""
    error = math.log((max(elapsed_bins, 0) + BINS / 2) / (written_bins + BINS / 2))
    return _WAITING_COST * error if error > 0 else -_HURRYING_COST * error


@scalar_kernel
def _correct(state: Record, position: float, noise: float) -> None:
    """The Kalman correction for an onset at `position`, observed with the variance `noise`."""
    spread, error = state["position_variance"] + noise, position - state["position"]
    state["position"] += state["position_variance"] / spread * error
    state["tempo"] += state["covariance"] / spread * error
    state["tempo_variance"] -= state["covariance"] ** 2 / spread
    state["covariance"] *= noise / spread
    state["position_variance"] *= noise / spread
