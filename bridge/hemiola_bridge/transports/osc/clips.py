"""Clips as records, in both directions."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from hemiola.clip import KEY_PRESSURE, PITCH_BEND, Clip, Control, Metre, Note, TempoChange
from hemiola.errors import HemiolaError
from hemiola.limits import MAX_BEATS, MAX_NOTES
from hemiola_bridge.core import limits
from hemiola_bridge.transports.osc.packets import Values
from hemiola_bridge.transports.osc.transfer import Record

# Packed notes are whole numbers below 2^24, which are exact even when a peer tags them as floats.
TICKS_PER_BEAT = 100_800
FINE = 10_000  # velocities and probability, in ten-thousandths
NOTES_PER_RECORD = 20
VERBS = ("clip", "note", "notes", "control", "lane", "tempo_change")


def clip_records(clip: Clip, *, packed: bool) -> Iterator[Record]:
    yield ("clip", float(clip.length_beats or 0), float(clip.tempo_bpm), *clip.metre, clip.name)
    yield from (("lane", pitch, name) for pitch, name in clip.lane_names.items())
    yield from (("tempo_change", float(beats), float(bpm)) for beats, bpm in clip.tempo_changes)
    yield from (("control", float(c.time_beats), int(c.number), int(c.value)) for c in clip.controls)
    if not packed:
        yield from map(_plain, clip.notes)
        return
    for start in range(0, len(clip.notes), NOTES_PER_RECORD):
        yield (
            "notes",
            *(value for note in clip.notes[start : start + NOTES_PER_RECORD] for value in _pack(note)),
        )


def _plain(note: Note) -> Record:
    return (
        "note", int(note.pitch), float(note.start_beats), float(note.duration_beats), float(note.velocity),
        int(note.mute), float(note.probability), float(note.velocity_deviation),
        float(note.release_velocity), int(note.note_id), int(note.track),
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
    )


def _track(values: Values, default: int | None) -> int:
    if not 0 <= (track := values.whole("track", default)) <= 255:
        raise HemiolaError(f"A note's track must be between 0 and 255, not {track}.")
    return track


@dataclass
class _Open:
    header: Clip = field(default_factory=Clip)
    notes: list[Note] = field(default_factory=list)
    controls: list[Control] = field(default_factory=list)
    tempo_changes: list[TempoChange] = field(default_factory=list)
    lane_names: dict[int, str] = field(default_factory=dict)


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
        return tuple(
            replace(
                clip.header,
                notes=tuple(clip.notes),
                controls=tuple(clip.controls),
                tempo_changes=tuple(sorted(clip.tempo_changes)),
                lane_names=clip.lane_names,
            )
            for clip in self._clips
        )


def _control(values: Values) -> Control:
    control = Control(values.number("time"), values.whole("number"), values.whole("value"))
    low, high = (-8192, 8191) if control.number == PITCH_BEND else (0, 127)
    known = 0 <= control.number <= 130 or 0 <= control.number - KEY_PRESSURE <= 127
    if not known or not low <= control.value <= high or abs(control.time_beats) > MAX_BEATS:
        raise HemiolaError(f"Controller {control.number} cannot take {control.value} at that time.")
    return control
