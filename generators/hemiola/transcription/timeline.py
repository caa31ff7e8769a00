"""The mapping between clock time and score time."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from hemiola.arrays import Floats
from hemiola.clip import Clip, TempoChange

from .grid import QUARTER
from .take import Reading, Take

# Onsets closer than this say more about the hands' asynchrony than about the tempo.
_CLOSEST_SECONDS = 0.07
_SLOWEST_BPM = 4.0  # a MIDI file cannot go much lower


@dataclass(frozen=True)
class Timeline:
    """Straight lines between anchors, which rise in both times, and `tempo_bpm` outside them."""

    beats: Floats
    seconds: Floats
    tempo_bpm: float

    @classmethod
    def through(cls, reading: Reading, take: Take, fallback_bpm: float) -> Self:
        """Follow the notes. The fallback is for a take of one chord, which has no tempo."""
        beats, seconds = reading.ticks[~reading.ornament] / QUARTER, take.onset_seconds[~reading.ornament]
        order = np.lexsort((seconds, beats))
        places, first, counts = np.unique(beats[order], return_index=True, return_counts=True)
        times = (seconds[order][first + (counts - 1) // 2] + seconds[order][first + counts // 2]) / 2
        kept = [0]
        for index in range(1, len(places)):
            if times[index] - times[kept[-1]] >= _CLOSEST_SECONDS:
                kept.append(index)
            elif places[index] % 1 == 0 and len(kept) > 1 and times[index] > times[kept[-1]]:
                kept[-1] = index
        return cls(places[kept], times[kept], _typical_bpm(places[kept], times[kept]) or fallback_bpm)

    @classmethod
    def of_clip(cls, clip: Clip) -> Self:
        ends = [note.end_beats for note in clip.notes] + [control.time_beats for control in clip.controls]
        beats = np.unique([0.0, max(ends), *(change.time_beats for change in clip.tempo_changes)])
        return cls(beats, seconds_in(clip, beats), clip.tempo_bpm)

    def beats_at(self, seconds: ArrayLike) -> Floats:
        return _extended(seconds, self.seconds, self.beats, self.tempo_bpm / 60)

    def seconds_at(self, beats: ArrayLike) -> Floats:
        return _extended(beats, self.beats, self.seconds, 60 / self.tempo_bpm)

    def every(self, step_beats: float) -> "Timeline":
        """A coarser timeline, which is steady inside each step."""
        steps = self.beats / step_beats
        beats = np.union1d(np.floor(steps), np.ceil(steps)) * step_beats
        return Timeline(beats, self.seconds_at(beats), self.tempo_bpm)

    def tempo_changes(self) -> tuple[TempoChange, ...]:
        """From beat zero on."""
        beats = np.union1d(0.0, self.beats[self.beats > 0])
        tempi = np.maximum(60 * np.diff(beats) / np.diff(self.seconds_at(beats)), _SLOWEST_BPM)
        return tuple(map(TempoChange, beats.tolist(), [*tempi.tolist(), self.tempo_bpm]))


def seconds_in(clip: Clip, beats: Iterable[float]) -> Floats:
    return np.array([clip.seconds_at(beat) for beat in beats], dtype=float)


def _extended(at: ArrayLike, known: Floats, values: Floats, slope: float) -> Floats:
    points = np.asarray(at, dtype=float)
    return np.asarray(np.interp(points, known, values) + slope * (points - points.clip(known[0], known[-1])))


def _typical_bpm(beats: Floats, seconds: Floats) -> float | None:
    """The median over spans of four beats, which neither pauses nor uneven notes disturb."""
    if len(beats) < 2:
        return None
    span = min(4.0, beats[-1] - beats[0])
    starts = beats[beats + span <= beats[-1] + 1e-9]
    lasted = np.interp(starts + span, beats, seconds) - np.interp(starts, beats, seconds)
    return round(float(np.clip(60 * span / np.median(lasted), 10, 999)), 2)
