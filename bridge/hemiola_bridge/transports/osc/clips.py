"""Clips as records, in both directions."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from hemiola.clip import (
    KEY_PRESSURE,
    PITCH_BEND,
    Clip,
    Control,
    Key,
    KeyChange,
    Lyric,
    Marker,
    Metre,
    MetreChange,
    Note,
    TempoChange,
)
from hemiola.errors import HemiolaError
from hemiola.limits import MAX_BEATS, MAX_NOTES
from hemiola_bridge.core import limits
from hemiola_bridge.transports.osc.packets import Values
from hemiola_bridge.transports.osc.transfer import Record

# Packed notes are whole numbers below 2^24, which are exact even when a peer tags them as floats.
TICKS_PER_BEAT = 100_800
FINE = 10_000  # velocities and probability, in ten-thousandths
NOTES_PER_RECORD = 20
_INSTRUMENT_LETTERS = 64  # what a packet has room for beside the longest name
VERBS = (
    "clip", "note", "notes", "channels", "control", "lane", "track",
    "tempo_change", "metre_change", "key", "lyric", "marker",
)  # fmt: skip


def clip_records(clip: Clip, *, packed: bool) -> Iterator[Record]:
    yield ("clip", float(clip.length_beats or 0), float(clip.tempo_bpm), *clip.metre, clip.name)
    yield from (("lane", pitch, name) for pitch, name in clip.lane_names.items())
    yield from (("tempo_change", float(beats), float(bpm)) for beats, bpm in clip.tempo_changes)
    yield from (("metre_change", float(beats), *metre) for beats, metre in clip.metre_changes)
    yield from (("key", float(beats), key.fifths, int(key.minor)) for beats, key in clip.keys)
    yield from (("marker", float(beats), text) for beats, text in clip.markers)
    yield from (("lyric", float(beats), text, track) for beats, text, track in clip.lyrics)
    for number, (name, instrument) in enumerate(
        zip_longest(clip.track_names, clip.instruments, fillvalue="")
    ):
        yield ("track", number, name, instrument[:_INSTRUMENT_LETTERS])
    for beats, number, value, track, channel in clip.controls:
        yield (
            "control",
            float(beats),
            int(number),
            int(value),
            *[int(track), int(channel)] * bool(track or channel),
        )
    if not packed:
        yield from map(_plain, clip.notes)
        return
    for start in range(0, len(clip.notes), NOTES_PER_RECORD):
        notes = clip.notes[start : start + NOTES_PER_RECORD]
        yield ("notes", *(value for note in notes for value in _pack(note)))
        if any(note.channel for note in notes):
            yield ("channels", *(int(note.channel) for note in notes))


def _plain(note: Note) -> Record:
    return (
        "note", int(note.pitch), float(note.start_beats), float(note.duration_beats), float(note.velocity),
        int(note.mute), float(note.probability), float(note.velocity_deviation),
        float(note.release_velocity), int(note.note_id), int(note.track),
        *[int(note.channel)] * bool(note.channel),
    )  # fmt: skip


def _pack(note: Note) -> tuple[int, ...]:
    return (
        int(note.pitch),
        *divmod(round(note.start_beats * TICKS_PER_BEAT), TICKS_PER_BEAT),
        *divmod(round(note.duration_beats * TICKS_PER_BEAT), TICKS_PER_BEAT),
        round(note.velocity * FINE),
        int(note.mute),
        round(note.probability * FINE),
        round(note.velocity_deviation * FINE),
        round(note.release_velocity * FINE),
        int(note.note_id),
        int(note.track),
    )


def _unpack(values: Values) -> Note:
    def beats(what: str) -> float:
        return (values.whole(what) * TICKS_PER_BEAT + values.whole(what)) / TICKS_PER_BEAT

    return Note(
        values.whole("pitch"),
        beats("start"),
        beats("length"),
        values.whole("velocity") / FINE,
        bool(values.whole("mute")),
        values.whole("probability") / FINE,
        values.whole("velocity deviation") / FINE,
        values.whole("release velocity") / FINE,
        values.whole("note id"),
        _track(values, None),
    )


def _read_plain(values: Values) -> Note:
    return Note(
        values.whole("pitch"),
        values.number("start"),
        values.number("length"),
        values.number("velocity", 100),
        bool(values.whole("mute", 0)),
        values.number("probability", 1),
        values.number("velocity deviation", 0),
        values.number("release velocity", 64),
        values.whole("note id", 0),
        _track(values, 0),
        _channel(values),
    )


def _track(values: Values, default: int | None) -> int:
    if not 0 <= (track := values.whole("track", default)) <= 255:
        raise HemiolaError(f"A track must be between 0 and 255, not {track}.")
    return track


def _channel(values: Values) -> int:
    if not 0 <= (channel := values.whole("channel", 0)) <= 15:
        raise HemiolaError(f"A channel must be between 0 and 15, not {channel}.")
    return channel


def _time(values: Values) -> float:
    if abs(beats := values.number("time")) > MAX_BEATS:
        raise HemiolaError(f"A time must be within {MAX_BEATS:,} beats of zero, not {beats:g}.")
    return beats


@dataclass
class _Open:
    header: Clip = field(default_factory=Clip)
    notes: list[Note] = field(default_factory=list)
    controls: list[Control] = field(default_factory=list)
    tempo_changes: list[TempoChange] = field(default_factory=list)
    lane_names: dict[int, str] = field(default_factory=dict)
    tracks: dict[int, tuple[str, str]] = field(default_factory=dict)
    metres: dict[float, Metre] = field(default_factory=dict)
    keys: dict[float, Key] = field(default_factory=dict)
    lyrics: list[Lyric] = field(default_factory=list)
    markers: list[Marker] = field(default_factory=list)

    def clip(self) -> Clip:
        tracks = [self.tracks.get(number, ("", "")) for number in range(max(self.tracks, default=-1) + 1)]
        names, instruments = tuple(name for name, _ in tracks), tuple(text for _, text in tracks)
        return replace(
            self.header,
            notes=tuple(self.notes),
            controls=tuple(self.controls),
            tempo_changes=tuple(sorted(self.tempo_changes)),
            lane_names=self.lane_names,
            track_names=names,
            instruments=instruments if any(instruments) else (),
            metre=self.metres.get(0, self.header.metre),
            metre_changes=tuple(MetreChange(*change) for change in sorted(self.metres.items()) if change[0]),
            keys=tuple(KeyChange(*change) for change in sorted(self.keys.items())),
            lyrics=tuple(sorted(self.lyrics, key=lambda lyric: lyric.time_beats)),
            markers=tuple(sorted(self.markers, key=lambda marker: marker.time_beats)),
        )


class ClipReader:
    """Gathers records into clips. Notes that come before any `clip` record open one with the defaults."""

    def __init__(self) -> None:
        self._clips: list[_Open] = []

    def read(self, verb: str, values: Values) -> None:
        if verb == "clip" or not self._clips:
            if len(self._clips) == limits.MAX_CLIPS:
                raise HemiolaError(f"A request holds at most {limits.MAX_CLIPS} clips.")
            self._clips.append(_Open())
        clip = self._clips[-1]
        match verb:
            case "clip":
                clip.header = Clip(
                    length_beats=values.number("length", 0) or None,
                    tempo_bpm=values.number("tempo", 120),
                    metre=Metre(values.whole("numerator", 4), values.whole("denominator", 4)),
                    name=values.text("name", ""),
                )
            case "note":
                clip.notes.append(_read_plain(values))
            case "notes":
                while values:
                    clip.notes.append(_unpack(values))
            case "channels":
                channels = []
                while values:
                    channels.append(_channel(values))
                if not 0 < len(channels) <= len(clip.notes):
                    raise HemiolaError("Channels come after the notes that they belong to.")
                latest = zip(clip.notes[-len(channels) :], channels, strict=True)
                clip.notes[-len(channels) :] = [replace(note, channel=channel) for note, channel in latest]
            case "track":
                number = _track(values, None)
                clip.tracks[number] = (values.text("name"), values.text("instrument", ""))
            case "metre_change":
                beats = _time(values)
                clip.metres[beats] = Metre(values.whole("numerator"), values.whole("denominator")).checked()
            case "key":
                beats = _time(values)
                clip.keys[beats] = Key(values.whole("sharps"), bool(values.whole("minor", 0)))
            case "lyric":
                clip.lyrics.append(Lyric(_time(values), values.text("text"), _track(values, 0)))
            case "marker":
                clip.markers.append(Marker(_time(values), values.text("text")))
            case "control":
                clip.controls.append(_control(values))
            case "lane":
                pitch = values.whole("pitch")
                clip.lane_names[pitch] = values.text("name")
            case "tempo_change":
                change = TempoChange(values.number("time"), values.number("tempo"))
                if not 0 <= change.time_beats <= MAX_BEATS or change.tempo_bpm < 1:
                    raise HemiolaError("A tempo change needs a time from beat 0 on, and at least 1 bpm.")
                clip.tempo_changes.append(change)
        if len(clip.notes) > MAX_NOTES:
            raise HemiolaError(f"The clip has more notes than the limit of {MAX_NOTES:,}.")

    def clips(self) -> tuple[Clip, ...]:
        return tuple(clip.clip() for clip in self._clips)


def _control(values: Values) -> Control:
    control = Control(
        values.number("time"),
        values.whole("number"),
        values.whole("value"),
        _track(values, 0),
        _channel(values),
    )
    low, high = (-8192, 8191) if control.number == PITCH_BEND else (0, 127)
    known = 0 <= control.number <= 130 or 0 <= control.number - KEY_PRESSURE <= 127
    if not known or not low <= control.value <= high or abs(control.time_beats) > MAX_BEATS:
        raise HemiolaError(f"Controller {control.number} cannot take {control.value} at that time.")
    return control
