"""What a user says of the beat, and how it is put to the tracker."""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Clip, Metre
from hemiola.errors import HemiolaError

from ..filters import running_median
from ..grid import wrapped
from ..options import TranscribeOptions
from .heads import BINS
from .metres import HEARD_METRES

_SIGMA_SECONDS = 0.03  # of a tap, or of a time that was read off a screen
_LEAST_EVIDENCE = -60.0
_CLOSEST_SECONDS = 0.12
_TAPS_THAT_AGREE = 5  # the median of these is used, so that one clumsy tap does not move the beat
_WHOLE_BEAT_REACH = 0.2  # a hint this near a beat of the track means that beat


class Hints(NamedTuple):
    """Times are in seconds, in rising order."""

    metre: Metre | None = None
    tempo_bpm: float | None = None
    bar_lines: Floats = np.zeros(0)
    taps: Floats = np.zeros(0)

    @property
    def frees_octave(self) -> bool:
        """Whether the beat may be half or twice the one that the network would choose."""
        return bool(self.tempo_bpm or self.measures_bars or (self.metre and self.metre not in HEARD_METRES))

    @property
    def measures_bars(self) -> bool:
        return len(self.bar_lines) > 1

    @property
    def places_beats(self) -> bool:
        return len(self.anchors) > 0

    @property
    def anchors(self) -> Floats:
        """The times that must fall on a beat: the bar lines, then the taps."""
        return np.concatenate([self.bar_lines, self.taps])

    def periods(self, beats_a_bar: int) -> Ints:
        """For each anchor, the beats between the places that it may have."""
        return np.repeat([beats_a_bar, 1], [len(self.bar_lines), len(self.taps)])


def hints_of(options: TranscribeOptions, taps: Clip | None) -> Hints:
    lines = np.unique([*options.bar_lines, *([] if options.downbeat is None else [options.downbeat])])
    tapped = np.zeros(0)
    if taps is not None:
        tapped = _distinct(
            np.sort([taps.seconds_at(note.start_beats) for note in taps.notes if not note.mute])
        )
        if len(tapped) < 2:
            raise HemiolaError("The clip of tapped beats needs at least two taps.")
        if options.timing == "click":
            raise HemiolaError("Tapped beats are for free playing, so set the timing to free.")
    if options.model != "clock" and (len(tapped) or len(lines) > 1):
        raise HemiolaError(
            f"The model {options.model} takes one bar line and no taps, so use the model clock."
        )
    return Hints(options.named_metre, options.tempo, _distinct(lines), tapped)


def _distinct(seconds: Floats) -> Floats:
    """Without the later notes of a tapped chord, or a pad's double trigger."""
    return seconds[np.diff(seconds, prepend=-np.inf) > _CLOSEST_SECONDS]


def tapped_beat_seconds(taps: Floats, at_seconds: Floats) -> Floats:
    """The length of a beat at the given times. A missed tap or a pause in the tapping does not change it."""
    lengths: Floats = running_median(np.diff(taps), _TAPS_THAT_AGREE)
    return np.interp(at_seconds, (taps[1:] + taps[:-1]) / 2, lengths)


def anchor_evidence(hints: Hints, beats_a_bar: int, tempo: Floats) -> Floats:
    """(anchors, bins of a bar): log probabilities. `tempo` is in beats a second, at each anchor."""
    periods = hints.periods(beats_a_bar)[:, None]
    errors = wrapped(np.arange(beats_a_bar * BINS) / BINS, periods)
    return np.asarray(np.maximum(-0.5 * (errors / (_SIGMA_SECONDS * tempo[:, None])) ** 2, _LEAST_EVIDENCE))


def corrections(hints: Hints, beats_a_bar: int, beats: Floats, seconds: Floats) -> Ints:
    """For each of `seconds`, the bins by which a track must move to agree with the latest hint.

    `beats` has the track's position at each of the anchors.
    """
    shifts = np.zeros(len(seconds), np.int64)
    lines, taps = np.split(beats, [len(hints.bar_lines)])
    if len(taps):
        latest = _latest(hints.taps, seconds)
        shifts = running_median(_to_grid(-taps) % BINS, _TAPS_THAT_AGREE)[latest]
    if len(lines):
        shifts = _to_grid(-lines)[_latest(hints.bar_lines, seconds)] % (beats_a_bar * BINS)
    return shifts


def _latest(anchors: Floats, seconds: Floats) -> Ints:
    return np.asarray((np.searchsorted(anchors, seconds + 2 * _SIGMA_SECONDS) - 1).clip(0))


def _to_grid(beats: Floats) -> Ints:
    """In bins: the nearest beat if it is near, or else the nearest twelfth."""
    near = np.abs(beats - beats.round()) < _WHOLE_BEAT_REACH
    return np.asarray(np.where(near, beats.round() * BINS, (12 * beats).round() * BINS / 12), np.int64)
