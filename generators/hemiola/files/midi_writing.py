"""From a clip to the bytes of a MIDI file."""

import io
import math
from collections import defaultdict
from collections.abc import Iterator

import mido

from hemiola.clip import CHANNEL_PRESSURE, KEY_PRESSURE, PITCH_BEND, PROGRAM_CHANGE, Clip, Control, Metre
from hemiola.errors import HemiolaError

# Holds 64th-note triplets and, down to the 32nd, fives, sevens and nines.
TICKS_PER_BEAT = 20_160


def encoded(clip: Clip) -> bytes:
    """A tempo track, which also has the metres, keys and markers, then one for each of the clip's tracks."""
    notes = [note for note in clip.notes if not note.mute]
    earliest = min((note.start_beats for note in notes), default=0.0)
    lead_beats = max(0, math.ceil(-earliest / clip.metre.bar_beats - 1e-9)) * clip.metre.bar_beats

    def tick(beats: float) -> int:
        return max(0, round((beats + lead_beats) * TICKS_PER_BEAT))

    conductor = [(0, 0, _signature(clip.metre))] * bool(lead_beats)
    conductor += [(tick(beats), 0, _signature(metre)) for beats, metre in _signatures(clip, lead_beats > 0)]
    conductor += [(0, 0, _tempo(clip.tempo_bpm))]
    conductor += [(tick(beats), 0, _tempo(bpm)) for beats, bpm in clip.tempo_changes]
    for number, (beats, signature) in enumerate(clip.keys):
        at = tick(beats) if number or beats > 0 else 0
        conductor.append((at, 0, mido.MetaMessage("key_signature", key=str(signature))))
    conductor += [
        (tick(beats), 0, mido.MetaMessage("marker", text=_raw(text))) for beats, text in clip.markers
    ]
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
    for beats, text, track in clip.lyrics:
        tracks[track].append((tick(beats), 2, mido.MetaMessage("lyrics", text=_raw(text))))
    for number, rows in tracks.items():
        name = clip.track_names[number] if number < len(clip.track_names) else clip.name
        rows.append((0, 0, mido.MetaMessage("track_name", name=_raw(name))))
        if number < len(clip.instruments) and clip.instruments[number]:
            rows.append((0, 0, mido.MetaMessage("instrument_name", name=_raw(clip.instruments[number]))))
    file = mido.MidiFile(type=1, ticks_per_beat=TICKS_PER_BEAT)
    end = tick(clip.length_beats or 0)
    file.tracks = [_track(rows, end) for rows in (conductor, *(tracks[k] for k in sorted(tracks)))]
    buffer = io.BytesIO()
    file.save(file=buffer)
    return buffer.getvalue()


def _raw(text: str) -> str:
    """mido writes Latin-1, so this passes UTF-8 through it unchanged."""
    return text.encode(errors="replace").decode("latin-1")


def _signatures(clip: Clip, started: bool) -> Iterator[tuple[float, Metre]]:
    """A bar that is cut short gets a signature of its own length, as notation programs write a pickup."""
    signatures = {} if started else {0.0: clip.metre}
    for beats, metre in clip.metre_changes:
        before = clip.bar_at(beats - 1e-3)
        if before.written_metre != before.metre:
            signatures[before.start_beats] = before.written_metre
        signatures[beats] = metre
    return iter(signatures.items())


def _signature(metre: Metre) -> mido.MetaMessage:
    return mido.MetaMessage("time_signature", numerator=metre.numerator, denominator=metre.denominator)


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
