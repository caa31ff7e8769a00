"""The bars of a score, in ticks."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from hemiola.clip import Clip, Metre
from hemiola.errors import HemiolaError
from hemiola.transcription.notation.spans import QUARTER, SIXTEENTH, bar_span, pulses

MAX_BARS = 100_000


class Measure(NamedTuple):
    """`number` is 1 for the bar at beat zero. A pickup starts `begin` ticks after its bar `line`.

    A bar that `repeats_pickup` has a `metre` of its own length, which is not shown.
    """

    number: int
    line: int
    metre: Metre
    begin: int = 0
    repeats_pickup: bool = False

    @property
    def is_pickup(self) -> bool:
        return bool(self.begin) or self.repeats_pickup

    @property
    def length(self) -> int:
        return bar_span(self.metre).length

    @property
    def end(self) -> int:
        return self.line + self.length


class Measures:
    """Those of a clip in which every bar is full, but for a pickup."""

    def __init__(self, clip: Clip) -> None:
        self._clip = clip
        self.at = lru_cache(maxsize=1024)(self._at)

    def _at(self, tick: int) -> Measure:
        """The bar that holds a tick, without its number."""
        clip = self._clip
        # Bars before a pickup are counted back from its end.
        pickup = round(clip.pickup_beats * QUARTER)
        if tick < pickup:
            length = bar_span(clip.metre).length
            return Measure(0, pickup + (tick - pickup) // length * length, clip.metre)
        bar = clip.bar_at(tick / QUARTER)
        return Measure(0, round(bar.start_beats * QUARTER), bar.metre)

    def line_at(self, tick: int) -> int:
        return self.at(tick).line

    def between(self, opening: int, close: int, *, opening_rests: bool) -> list[Measure]:
        """From the bar of the first note to that of the last sounding tick."""
        if (count := (close - opening) // self.at(opening).length) > MAX_BARS:
            raise HemiolaError(f"The score would have {count:,} bars, and the limit is {MAX_BARS:,}.")
        found = [self.at(opening)._replace(number=self._number(opening))]
        while found[-1].end < close:
            found.append(self.at(found[-1].end)._replace(number=found[-1].number + 1))
        first = found[0]
        if self._clip.pickup_beats and first.line < 0 <= opening:
            found[0] = first._replace(begin=-first.line)
            found = self._with_repeated_pickups(found)
        elif len(found) > 1 and not opening_rests:
            found[0] = first._replace(begin=_pickup(first.metre, opening - first.line))
        return found

    def _with_repeated_pickups(self, measures: list[Measure]) -> list[Measure]:
        """A lone short bar with the very notes of the pickup is a repeat from the start, written out."""
        first = measures[0]
        lone = {
            measure.end
            for before, measure, after in zip(measures, measures[1:], measures[2:], strict=False)
            if before.metre == after.metre == first.metre and measure.length == first.length - first.begin
        }
        if not lone:
            return measures
        notes: defaultdict[int, set[tuple[int, int]]] = defaultdict(set)
        for note in self._clip.notes:
            end = self.at(tick := round(note.start_beats * QUARTER)).end
            notes[end].add((end - tick, note.pitch))
        repeats = {end for end in lone if notes[end] == notes[first.end]}
        return [measure._replace(repeats_pickup=measure.end in repeats) for measure in measures]

    def _number(self, tick: int) -> int:
        if tick < 0 or not self._clip.metre_changes:
            return 1 + (self.line_at(tick) - self.line_at(0)) // self.at(tick).length
        return sum(1 for _ in self._clip.bars(0, (tick + 1) / QUARTER))


def _pickup(metre: Metre, opening: int) -> int:
    """Where the first bar begins. One that is more than half full is written whole, with rests."""
    if 2 * opening < bar_span(metre).length:
        return 0
    if opening % SIXTEENTH == 0:
        return opening
    return max(pulse.start for pulse in pulses(metre) if pulse.start <= opening)
