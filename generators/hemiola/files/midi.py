"""Standard MIDI files as clips."""

import io
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import mido

from hemiola.clip import (
    CHANNEL_PRESSURE,
    KEY_PRESSURE,
    PITCH_BEND,
    PROGRAM_CHANGE,
    Clip,
    Control,
    Metre,
    Note,
    TempoChange,
)
from hemiola.errors import HemiolaError
from hemiola.files import midi_chunks
from hemiola.files.midi_chunks import META, Event
from hemiola.files.safe import PathLike, read_bytes, write_bytes
from hemiola.limits import MAX_MIDI_BYTES, MAX_NOTES

DRUM_CHANNEL = 9
# Holds 64th-note triplets and, down to the 32nd, fives, sevens and nines.
TICKS_PER_BEAT = 20_160
_UNRELEASED_BEATS = 0.25
_TRACK_NAME, _TEMPO, _TIME_SIGNATURE = 0x03, 0x51, 0x58

BeatsAt = Callable[[int], float]


def read_midi(path: PathLike) -> Clip:
    """Read every track into one clip, with notes in order of start and the file's first metre.

    Tracks that hold notes are numbered from 0. The clip has a length only if the file ends on a bar line.
    """
    data = read_bytes(path, limit=MAX_MIDI_BYTES)
    try:
        return _clip(midi_chunks.parse(data), Path(path).stem)
    except ValueError as error:
        raise HemiolaError(f"{path} {error}.") from None
    except HemiolaError as error:
        raise HemiolaError(f"{path} cannot be used: {str(error)[0].lower()}{str(error)[1:]}") from None


def drum_part(clip: Clip) -> Clip:
    """The drums of a full song: channel 10, or tracks named as drums. Failing those, every note."""
    return _only(clip, drums=True)


def pitched_part(clip: Clip) -> Clip:
    """A song without its drums. A clip of nothing but drums comes back whole."""
    return _only(clip, drums=False)


def _only(clip: Clip, *, drums: bool) -> Clip:
    named = {track for track, name in enumerate(clip.track_names) if "drum" in name.lower()}

    def wanted(item: Note | Control) -> bool:
        return (item.channel == DRUM_CHANNEL or item.track in named) == drums

    notes = tuple(filter(wanted, clip.notes))
    return replace(clip, notes=notes, controls=tuple(filter(wanted, clip.controls))) if notes else clip


def _clip(parsed: midi_chunks.ParsedFile, name: str) -> Clip:
    tracks = _end_to_end(parsed.tracks) if parsed.consecutive else parsed.tracks
    metas = sorted((e for track in tracks for e in track if e.status == META), key=lambda e: e.tick)
    tempi = {e.tick: 60e6 / micros for e in metas if e.data[0] == _TEMPO and (micros := _micros(e))}
    tempo_bpm = tempi.pop(0, 120.0)
    if parsed.ticks_per_second:
        tempi = {}  # SMPTE ticks are clock time, so one steady tempo keeps every note where it was
    ticks_per_beat = parsed.ticks_per_beat or parsed.ticks_per_second * 60 / tempo_bpm

    def beats_at(tick: int) -> float:
        return tick / ticks_per_beat

    notes: list[Note] = []
    controls: list[Control] = []
    names: list[str] = []
    for track in tracks:
        played = _notes(track, len(names), beats_at)
        controls += _controls(track, len(names) if played else 0, beats_at)
        if played:
            notes += played
            names.append(_track_name(track))
    clip = Clip(
        tuple(sorted(notes, key=lambda note: (note.start_beats, note.pitch))),
        tempo_bpm=tempo_bpm,
        metre=_first_metre(metas),
        name=name,
        controls=tuple(sorted(controls, key=lambda control: control.time_beats)),
        tempo_changes=tuple(TempoChange(beats_at(tick), bpm) for tick, bpm in tempi.items()),
        track_names=tuple(names),
    )
    bars = beats_at(max((track[-1].tick for track in tracks if track), default=0)) / clip.metre.bar_beats
    if abs(bars - round(bars)) < 1e-3 and round(bars) * clip.metre.bar_beats >= clip.loop_beats:
        return replace(clip, length_beats=round(bars) * clip.metre.bar_beats)
    return clip


def _end_to_end(tracks: list[list[Event]]) -> list[list[Event]]:
    shifted, offset = [], 0
    for track in tracks:
        shifted.append([event._replace(tick=event.tick + offset) for event in track])
        offset += track[-1].tick if track else 0
    return shifted


def _micros(tempo: Event) -> int:
    return int.from_bytes(tempo.data[1:4])


def _first_metre(metas: list[Event]) -> Metre:
    for event in metas:
        data = event.data
        if data[0] == _TIME_SIGNATURE and len(data) > 2 and 1 <= data[1] <= 99 and data[2] <= 5:
            return Metre(data[1], 2 ** data[2])
    return Metre()


def _track_name(track: list[Event]) -> str:
    raw = next((e.data[1:] for e in track if e.status == META and e.data[0] == _TRACK_NAME), b"")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def _notes(track: list[Event], number: int, beats_at: BeatsAt) -> list[Note]:
    """Overlapping notes of one pitch are released in the order in which they were struck."""
    held: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    notes: list[Note] = []
    for tick, status, data in track:
        if status >> 4 not in (0x8, 0x9):
            continue
        channel, (pitch, velocity) = status & 0xF, data
        keys = held[channel, pitch]
        if status >> 4 == 0x9 and velocity:
            if len(notes) == MAX_NOTES:
                raise ValueError(f"has more notes than the limit of {MAX_NOTES:,}")
            keys.append(len(notes))
            notes.append(Note(pitch, beats_at(tick), 0.0, velocity, track=number, channel=channel))
        elif keys:
            note = notes[index := keys.popleft()]
            release = velocity if status >> 4 == 0x8 else 64
            length = beats_at(tick) - note.start_beats
            notes[index] = replace(note, duration_beats=length, release_velocity=release)
    for keys in held.values():
        starts = [notes[index].start_beats for index in keys] + [math.inf]
        for index, (start, following) in zip(keys, pairwise(starts), strict=True):
            notes[index] = replace(notes[index], duration_beats=min(_UNRELEASED_BEATS, following - start))
    return notes


def _controls(track: list[Event], number: int, beats_at: BeatsAt) -> Iterator[Control]:
    for tick, status, data in track:
        match status >> 4:
            case 0xA:
                kind, value = KEY_PRESSURE + data[0], data[1]
            case 0xB:
                kind, value = data[0], data[1]
            case 0xC:
                kind, value = PROGRAM_CHANGE, data[0]
            case 0xD:
                kind, value = CHANNEL_PRESSURE, data[0]
            case 0xE:
                kind, value = PITCH_BEND, (data[1] << 7 | data[0]) - 8192
            case _:
                continue
        yield Control(beats_at(tick), kind, value, number, status & 0xF)


def write_midi(path: PathLike, clip: Clip) -> None:
    """Write a tempo track, then one track for each of the clip's.

    MIDI has no negative time, so a clip that starts before zero is moved later by whole bars. It has
    no mute either, so muted notes are left out.
    """
    write_bytes(path, midi_bytes(clip))


def midi_bytes(clip: Clip) -> bytes:
    """The file that `write_midi` writes."""
    notes = [note for note in clip.notes if not note.mute]
    earliest = min((note.start_beats for note in notes), default=0.0)
    lead_beats = max(0, math.ceil(-earliest / clip.metre.bar_beats - 1e-9)) * clip.metre.bar_beats

    def tick(beats: float) -> int:
        return max(0, round((beats + lead_beats) * TICKS_PER_BEAT))

    signature = {"numerator": clip.metre.numerator, "denominator": clip.metre.denominator}
    conductor = [(0, 0, mido.MetaMessage("time_signature", **signature)), (0, 0, _tempo(clip.tempo_bpm))]
    conductor += [(tick(beats), 0, _tempo(bpm)) for beats, bpm in clip.tempo_changes]
    # Rows are (tick, rank, message): at one tick, releases come first, then controllers, then attacks.
    tracks: defaultdict[int, list[tuple[int, int, mido.Message]]] = defaultdict(list)
    for note in notes:
        key = {"channel": note.channel, "note": note.pitch}
        start = tick(note.start_beats)
        attack = mido.Message("note_on", velocity=max(1, round(note.velocity)), **key)
        release = mido.Message("note_off", velocity=round(note.release_velocity), **key)
        tracks[note.track] += [(start, 3, attack), (max(start + 1, tick(note.end_beats)), 1, release)]
    for control in clip.controls:
        tracks[control.track].append((tick(control.time_beats), 2, _control_message(control)))
    for number, rows in tracks.items():
        name = clip.track_names[number] if number < len(clip.track_names) else clip.name
        # mido writes Latin-1, so this passes UTF-8 through it unchanged.
        raw = name.encode(errors="replace").decode("latin-1")
        rows.append((0, 0, mido.MetaMessage("track_name", name=raw)))
    file = mido.MidiFile(type=1, ticks_per_beat=TICKS_PER_BEAT)
    end = tick(clip.length_beats or 0)
    file.tracks = [_track(rows, end) for rows in (conductor, *(tracks[k] for k in sorted(tracks)))]
    buffer = io.BytesIO()
    file.save(file=buffer)
    return buffer.getvalue()


def _tempo(bpm: float) -> mido.MetaMessage:
    return mido.MetaMessage("set_tempo", tempo=min(max(round(60e6 / bpm), 1), 0xFFFFFF))


def _control_message(control: Control) -> mido.Message:
    channel, number, value = control.channel, control.number, control.value
    if number >= KEY_PRESSURE:
        return mido.Message("polytouch", channel=channel, note=number - KEY_PRESSURE, value=value)
    if number == PITCH_BEND:
        return mido.Message("pitchwheel", channel=channel, pitch=value)
    if number == CHANNEL_PRESSURE:
        return mido.Message("aftertouch", channel=channel, value=value)
    if number == PROGRAM_CHANGE:
        return mido.Message("program_change", channel=channel, program=value)
    return mido.Message("control_change", channel=channel, control=number, value=value)


def _track(rows: list[tuple[int, int, mido.Message]], end_tick: int) -> mido.MidiTrack:
    rows = sorted(rows, key=lambda row: row[:2])
    rows.append((max(end_tick, rows[-1][0]), 4, mido.MetaMessage("end_of_track")))
    track, previous = mido.MidiTrack(), 0
    for tick, _, message in rows:
        if tick - previous >= 2**28:
            raise HemiolaError("The clip has a silence too long for a MIDI file.")
        message.time, previous = tick - previous, tick
        track.append(message)
    return track
