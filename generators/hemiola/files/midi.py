"""Standard MIDI files as clips."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from hemiola.clip import (
    CHANNEL_PRESSURE,
    KEY_PRESSURE,
    PITCH_BEND,
    PROGRAM_CHANGE,
    Clip,
    Control,
    Lyric,
    Marker,
    Note,
    TempoChange,
)
from hemiola.errors import HemiolaError
from hemiola.files import midi_chunks, midi_meta
from hemiola.files.midi_chunks import Event
from hemiola.files.midi_meta import BeatsAt
from hemiola.files.safe import PathLike, read_bytes, write_bytes
from hemiola.limits import MAX_MIDI_BYTES, MAX_NOTES
from hemiola.parts import DRUM_CHANNEL as DRUM_CHANNEL
from hemiola.parts import controls_of, parts

_UNRELEASED_BEATS = 0.25


def read_midi(path: PathLike) -> Clip:
    """Read every track into one clip, with notes in order of start.

    Tracks that hold notes are numbered from 0. The clip has a length only if the file ends on a bar line.
    A first bar that is shorter than the second is a pickup in the metre of the second.
    """
    data = read_bytes(path, limit=MAX_MIDI_BYTES)
    try:
        return _clip(midi_chunks.parse(data), Path(path).stem)
    except ValueError as error:
        raise HemiolaError(f"{path} {error}.") from None
    except HemiolaError as error:
        raise HemiolaError(f"{path} cannot be used: {str(error)[0].lower()}{str(error)[1:]}") from None


def drum_part(clip: Clip) -> Clip:
    """The drums of a full song, known by channel, names, program and playing. Failing those, every note."""
    return _only(clip, drums=True)


def pitched_part(clip: Clip) -> Clip:
    """A song without its drums. A clip of nothing but drums comes back whole."""
    return _only(clip, drums=False)


def _only(clip: Clip, *, drums: bool) -> Clip:
    found = parts(clip)
    wanted = [part for part in found if part.drums == drums]
    if len(wanted) in (0, len(found)):
        return clip
    notes = sorted(index for part in wanted for index in part.notes)
    controls = {control for part in wanted for control in controls_of(clip, part)}
    return replace(
        clip,
        notes=tuple(clip.notes[index] for index in notes),
        controls=tuple(control for control in clip.controls if control in controls),
    )


def _clip(parsed: midi_chunks.ParsedFile, name: str) -> Clip:
    tracks = _end_to_end(parsed.tracks) if parsed.consecutive else parsed.tracks
    events = sorted(
        (e for track in tracks for e in track if e.status == midi_chunks.META), key=lambda e: e.tick
    )
    tempi = midi_meta.tempi(events)
    tempo_bpm = tempi.pop(0, 120.0)
    if parsed.ticks_per_second:
        tempi = {}  # SMPTE ticks are clock time, so one steady tempo keeps every note where it was
    ticks_per_beat = parsed.ticks_per_beat or parsed.ticks_per_second * 60 / tempo_bpm

    def beats_at(tick: int) -> float:
        return tick / ticks_per_beat

    notes: list[Note] = []
    played: list[list[Event]] = []
    silent: list[list[Event]] = []
    for track in tracks:
        notes += (own := _notes(track, len(played), beats_at))
        (played if own else silent).append(track)
    metre, metre_changes = midi_meta.metres(events, beats_at)
    clip = Clip(
        tuple(sorted(notes, key=lambda note: (note.start_beats, note.pitch))),
        tempo_bpm=tempo_bpm,
        metre=metre,
        name=name,
        controls=_all_controls(played, silent, notes, beats_at),
        tempo_changes=tuple(TempoChange(beats_at(tick), bpm) for tick, bpm in tempi.items()),
        track_names=tuple(midi_meta.first_text(track, midi_meta.TRACK_NAME) for track in played),
        metre_changes=metre_changes,
        keys=midi_meta.keys(silent + played, beats_at),
        lyrics=_lyrics(played, silent, notes, beats_at),
        markers=tuple(
            Marker(beats_at(tick), text) for tick, text in midi_meta.texts(events, midi_meta.MARKER)
        ),
        instruments=midi_meta.instruments(played),
    )
    end = beats_at(max((track[-1].tick for track in tracks if track), default=0))
    line = clip.bar_at(end + 1e-3 * metre.bar_beats).start_beats
    on_bar_line = abs(end - line) < 1e-3 * metre.bar_beats and line >= clip.loop_beats
    return replace(clip, length_beats=line) if on_bar_line else clip


def _all_controls(
    played: list[list[Event]], silent: list[list[Event]], notes: list[Note], beats_at: BeatsAt
) -> tuple[Control, ...]:
    """Those of a track without notes go to the first track that plays on their channel."""
    owners = {note.channel: note.track for note in reversed(notes)}
    controls = [
        control._replace(track=owners.get(control.channel, 0))
        for track in silent
        for control in _controls(track, 0, beats_at)
    ]
    controls += (
        control for number, track in enumerate(played) for control in _controls(track, number, beats_at)
    )
    return tuple(sorted(controls, key=lambda control: control.time_beats))


def _lyrics(
    played: list[list[Event]], silent: list[list[Event]], notes: list[Note], beats_at: BeatsAt
) -> tuple[Lyric, ...]:
    """Words in a track without notes go to the track whose notes start most nearly when they do."""
    words = midi_meta.syllables(played + silent)
    lyrics = []
    for number, syllables in enumerate(words):
        times = [beats_at(tick) for tick, _ in syllables]
        track = number if number < len(played) or not times else _singer(times, notes)
        lyrics += [Lyric(time, text, track) for time, (_, text) in zip(times, syllables, strict=True)]
    return tuple(sorted(lyrics, key=lambda lyric: lyric.time_beats))


def _singer(times: list[float], notes: list[Note]) -> int:
    sung = {round(4 * time) for time in times}
    sizes = Counter(note.track for note in notes)
    shared = Counter(
        track for track, place in {(n.track, round(4 * n.start_beats)) for n in notes} if place in sung
    )
    return max(sizes, key=lambda track: shared[track] / (sizes[track] + len(sung)), default=0)


def _end_to_end(tracks: list[list[Event]]) -> list[list[Event]]:
    shifted, offset = [], 0
    for track in tracks:
        shifted.append([event._replace(tick=event.tick + offset) for event in track])
        offset += track[-1].tick if track else 0
    return shifted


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
    from hemiola.files.midi_writing import encoded  # mido is slow to import, and reading does without it

    return encoded(clip)
