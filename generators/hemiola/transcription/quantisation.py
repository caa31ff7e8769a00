"""What quantising gives: a reading of the notes, and the beat that they were played to."""

from dataclasses import dataclass, replace

from .grid import QUARTER, bar_ticks, pulse_ticks
from .swing import Swing
from .take import Reading, Take
from .timeline import Timeline


@dataclass(frozen=True)
class Quantisation:
    """`beat` is the clip's own clock if `clicked`, or else the beat that was found, steady in each pulse.

    `reading` holds swung pairs as even ones.
    """

    reading: Reading
    beat: Timeline
    clicked: bool
    already_exact: bool = False
    drawn: bool = False  # exact but for some notes, such as ornaments
    swing: Swing | None = None
    confidence: float = 1.0

    def earlier(self, ticks: int) -> "Quantisation":
        """The same, counted from a later bar line."""
        return replace(
            self,
            reading=replace(self.reading, ticks=self.reading.ticks - ticks),
            beat=replace(self.beat, beats=self.beat.beats - ticks / QUARTER),
            swing=self.swing and self.swing.moved(-ticks / QUARTER),
        )


def following_notes(reading: Reading, take: Take, fallback_bpm: float) -> Quantisation:
    """For a reading of free playing, whose beat is wherever its notes are. It starts in the first bar."""
    reading = replace(reading, ticks=reading.ticks - first_bar_line(reading))
    beat = Timeline.through(reading, take, fallback_bpm).every(pulse_ticks(reading.metre) / QUARTER)
    return Quantisation(reading, beat, clicked=False)


def first_bar_line(reading: Reading) -> int:
    """The tick at which the first note's bar starts."""
    return int(reading.ticks.min()) // bar_ticks(reading.metre) * bar_ticks(reading.metre)
