"""Notes in musical time. A beat is a quarter note in every metre."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from hemiola.errors import HemiolaError
from hemiola.limits import MAX_BEATS, MAX_NOTES

# Controller numbers past MIDI's own, for the other messages that move with the notes.
PITCH_BEND = 128  # -8192 to 8191
CHANNEL_PRESSURE = 129
PROGRAM_CHANGE = 130
KEY_PRESSURE = 256  # plus the key's pitch
SUSTAIN_PEDAL = 64

_SLACK_BEATS = 1e-6  # positions this close are the same
_FIFTHS = "FCGDAEB"
_KEY_NAME = re.compile(r"([A-Ga-g])\s*(#|♯|b|♭|-?sharp|-?flat)?[\s-]*(m|M|(?i:min|minor|maj|major))?")


def _check(what: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise HemiolaError(f"{what} must be between {low} and {high}, not {value:g}.")


@dataclass(frozen=True, slots=True)
class Note:
    """One note. It may start before beat zero. `note_id` is the sender's label, and 0 for a new note."""

    pitch: int
    start_beats: float
    duration_beats: float
    velocity: float = 100.0
    mute: bool = False
    probability: float = 1.0
    velocity_deviation: float = 0.0
    release_velocity: float = 64.0
    note_id: int = 0
    track: int = 0
    channel: int = 0

    def __post_init__(self) -> None:
        _check("A note's pitch", self.pitch, 0, 127)
        _check("A note's start", self.start_beats, -MAX_BEATS, MAX_BEATS)
        _check("A note's length", self.duration_beats, 0, MAX_BEATS)
        _check("A note's velocity", self.velocity, 0, 127)
        _check("A note's probability", self.probability, 0, 1)
        _check("A note's velocity deviation", self.velocity_deviation, -127, 127)
        _check("A note's release velocity", self.release_velocity, 0, 127)

    @property
    def end_beats(self) -> float:
        """When the note is released."""
        return self.start_beats + self.duration_beats


class Control(NamedTuple):
    """A pedal or other controller movement."""

    time_beats: float
    number: int
    value: int
    track: int = 0
    channel: int = 0


class TempoChange(NamedTuple):
    """A new tempo from `time_beats` on, in quarter notes a minute."""

    time_beats: float
    tempo_bpm: float


class Metre(NamedTuple):
    """A time signature."""

    numerator: int = 4
    denominator: int = 4

    @classmethod
    def parse(cls, text: str) -> "Metre":
        """Read a time signature such as `6/8`."""
        try:
            numerator, denominator = (int(part) for part in text.split("/"))
        except ValueError:
            raise HemiolaError(f"A metre is written like 3/4 or 6/8, not {text!r}.") from None
        return cls(numerator, denominator).checked()

    def checked(self) -> "Metre":
        """The metre itself, or an error if Live has no such time signature."""
        if not 1 <= self.numerator <= 99 or self.denominator not in (1, 2, 4, 8, 16, 32):
            raise HemiolaError(f"{self} is not a metre: use 1 to 99 over 1, 2, 4, 8, 16 or 32.")
        return self

    @property
    def bar_beats(self) -> float:
        """The length of a bar in quarter notes."""
        return 4 * self.numerator / self.denominator

    def __str__(self) -> str:
        return f"{self.numerator}/{self.denominator}"


class MetreChange(NamedTuple):
    """A new time signature. It starts a bar, and cuts the bar before it short if need be."""

    time_beats: float
    metre: Metre


class Bar(NamedTuple):
    """One bar of a clip. A pickup is shorter than its metre."""

    start_beats: float
    length_beats: float
    metre: Metre

    @property
    def written_metre(self) -> Metre:
        """A signature of the bar's own length, if there is one, or else its metre."""
        units = (unit for unit in (1, 2, 4, 8, 16, 32) if unit >= self.metre.denominator)
        counts = ((self.length_beats * unit / 4, unit) for unit in units)
        return next((Metre(round(n), unit) for n, unit in counts if n % 1 == 0 and n <= 99), self.metre)


class Key(NamedTuple):
    """A key signature, as its number of sharps, or of flats below zero."""

    fifths: int = 0
    minor: bool = False

    @classmethod
    def parse(cls, text: str) -> "Key":
        """Read a key such as `Eb`, `F# minor` or `Am`. One with over seven signs gets its other name."""
        if not (found := _KEY_NAME.fullmatch(text.strip())):
            raise HemiolaError(f"A key is written like Eb, F#m or A minor, not {text!r}.")
        letter, sign, mode = found.groups("")
        minor = mode == "m" or mode.lower().startswith("min")
        alter = 0 if not sign else 1 if sign in ("#", "♯") or sign.endswith("sharp") else -1
        fifths = _FIFTHS.index(letter.upper()) - 1 + 7 * alter - 3 * minor
        return cls(fifths - 12 * (fifths > 7) + 12 * (fifths < -7), minor)

    def __str__(self) -> str:
        alter, letter = divmod(self.fifths + 1 + 3 * self.minor, 7)
        return _FIFTHS[letter] + "#" * alter + "b" * -alter + "m" * self.minor


class KeyChange(NamedTuple):
    """The key from `time_beats` on."""

    time_beats: float
    key: Key


class Lyric(NamedTuple):
    """A syllable, sung to the note of its track that starts then."""

    time_beats: float
    text: str
    track: int = 0


class Marker(NamedTuple):
    """The name of a place in a song, such as "Chorus"."""

    time_beats: float
    text: str


@dataclass(frozen=True)
class Clip:
    """Notes with their tempo and metre. Beat zero is a bar line, and the loop runs from it to `loop_beats`.

    `tempo_bpm` holds until the first of `tempo_changes`, and `metre` until the first of `metre_changes`.
    With no `keys`, none is stated. All such events are in order of time. `lane_names` gives drum pad
    names by pitch. `track_names` and `instruments` have a text, which may be empty, for each track that
    notes refer to. Programs are among the `controls`.
    """

    notes: tuple[Note, ...] = ()
    length_beats: float | None = None
    tempo_bpm: float = 120.0
    metre: Metre = field(default_factory=Metre)
    name: str = ""
    controls: tuple[Control, ...] = ()
    tempo_changes: tuple[TempoChange, ...] = ()
    lane_names: Mapping[int, str] = field(default_factory=dict)
    track_names: tuple[str, ...] = ()
    metre_changes: tuple[MetreChange, ...] = ()
    keys: tuple[KeyChange, ...] = ()
    lyrics: tuple[Lyric, ...] = ()
    markers: tuple[Marker, ...] = ()
    instruments: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if len(self.notes) > MAX_NOTES:
            raise HemiolaError(f"The clip has {len(self.notes):,} notes, and the limit is {MAX_NOTES:,}.")
        if self.length_beats is not None:
            _check("The clip's length in beats", self.length_beats, 0.001, MAX_BEATS)
        _check("The tempo", self.tempo_bpm, 1, 60_000_000)
        self.metre.checked()
        earlier = 0.0
        for time_beats, metre in self.metre_changes:
            if not earlier < time_beats <= MAX_BEATS:
                raise HemiolaError("Changes of metre must come after beat 0, and one after another.")
            earlier, _ = time_beats, metre.checked()
        for _, key in self.keys:
            _check("A key's number of sharps", key.fifths, -7, 7)

    @property
    def loop_beats(self) -> float:
        """The stated length, or else the whole bars that hold every note's start."""
        if self.length_beats is not None:
            return self.length_beats
        last_start = max((note.start_beats for note in self.notes), default=0.0)
        last = self.bar_at(max(last_start, 0.0))
        return last.start_beats + last.length_beats

    @property
    def pickup_beats(self) -> float:
        """The length of the first bar if it is short, or else 0."""
        first = self.bar_at(0.0)
        return first.length_beats if first.length_beats < self.metre.bar_beats else 0.0

    def bar_at(self, beats: float) -> Bar:
        """The bar that holds a position. Before beat zero, bars are of the first metre."""
        changes = self.metre_changes
        index = bisect_right(changes, beats + _SLACK_BEATS, key=lambda change: change.time_beats)
        origin, metre = changes[index - 1] if index else (0.0, self.metre)
        start = origin + math.floor((beats + _SLACK_BEATS - origin) / metre.bar_beats) * metre.bar_beats
        room = changes[index].time_beats - start if index < len(changes) else math.inf
        return Bar(start, room if room < metre.bar_beats - _SLACK_BEATS else metre.bar_beats, metre)

    def bars(self, start_beats: float = 0.0, end_beats: float | None = None) -> Iterator[Bar]:
        """The bars from one position up to another, or else those of the loop. There is at least one."""
        end_beats = self.loop_beats if end_beats is None else end_beats
        yield (bar := self.bar_at(start_beats))
        while (following := bar.start_beats + bar.length_beats) < end_beats - _SLACK_BEATS:
            yield (bar := self.bar_at(following))

    def seconds_at(self, beats: float) -> float:
        """Clock time of a position, through the tempo changes."""
        starts, seconds, tempi = self._tempo_map
        index = max(0, bisect_right(starts, beats) - 1)
        return seconds[index] + (beats - starts[index]) * 60 / tempi[index]

    @cached_property
    def _tempo_map(self) -> tuple[list[float], list[float], list[float]]:
        starts, seconds, tempi = [0.0], [0.0], [self.tempo_bpm]
        for change in self.tempo_changes:
            seconds.append(seconds[-1] + (change.time_beats - starts[-1]) * 60 / tempi[-1])
            starts.append(change.time_beats)
            tempi.append(change.tempo_bpm)
        return starts, seconds, tempi
