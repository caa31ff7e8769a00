"""A strict stand-in for Live: it knows only what the Live Object Model documents, and fails on all else."""

import json
from itertools import count
from pathlib import Path

import soundfile

NOTE_DEFAULTS = {
    "velocity": 100.0,
    "mute": 0,
    "probability": 1.0,
    "velocity_deviation": 0.0,
    "release_velocity": 64.0,
}
NOTE_RANGES = {
    "pitch": (0, 127),
    "start_time": (-1e7, 1e7),
    "duration": (1e-9, 1e7),
    "velocity": (0, 127),
    "mute": (0, 1),
    "probability": (0, 1),
    "velocity_deviation": (-127, 127),
    "release_velocity": (0, 127),
}


def require(condition, fault):
    assert condition, f"Live would refuse this: {fault}"


def numbers(*values):
    require(all(type(value) in (int, float) for value in values), f"{values} are not all numbers")


class LiveObject:
    """`readable`, `writable` and `children` name attributes. `calls` gives the first version with each."""

    readable, writable, children, calls = (), (), (), {}

    def __init__(self, song, parent):
        self.song, self.parent, self.id = song, parent, next(song.ids)
        song.objects[self.id] = self

    @property
    def path(self):
        """Empty once the object is out of the Set."""
        for name in self.parent.children:
            child = getattr(self.parent, name)
            if self.parent.path and child is self:
                return f"{self.parent.path} {name}"
            if self.parent.path and isinstance(child, list) and self in child:
                return f"{self.parent.path} {name} {child.index(self)}"
        return ""

    @property
    def info(self):
        calls = [name for name, since in self.calls.items() if self.song.version >= since]
        return "\n".join([f"type {type(self).__name__}", *(f"function {name}" for name in calls)])

    def get(self, name):
        require(
            name in (*self.readable, *self.writable, *self.children), f"{type(self).__name__} has no {name}"
        )
        value = getattr(self, name)
        if name not in self.children:
            return [value]
        if isinstance(value, list):
            return [word for child in value for word in ("id", child.id)]
        return ["id", value.id if value else 0]

    def set(self, name, value):
        require(name in self.writable, f"{type(self).__name__}.{name} cannot be set")
        require(isinstance(value, str) == (name == "name"), f"{name} cannot be {value!r}")
        setattr(self, name, value)

    def call(self, name, *arguments):
        require(self.song.version >= self.calls.get(name, (99,)), f"{type(self).__name__} has no call {name}")
        return getattr(self, name)(*arguments)


class Song(LiveObject):
    readable, writable = ("signature_numerator", "signature_denominator"), ("tempo",)
    children = ("tracks", "view")
    calls = {"create_scene": (1,), "create_audio_track": (1,)}  # noqa: RUF012
    path = "live_set"

    def __init__(self, version=(12, 2), scenes=4, tempo=120.0):
        self.ids, self.objects, self.version, self.scenes = count(1), {}, version, scenes
        super().__init__(self, None)
        self.tempo, self.signature_numerator, self.signature_denominator = tempo, 4, 4
        self.tracks, self.view = [], View(self, self)
        self.event = 0  # grows with each run of a script
        # How a new audio clip arrives: warped or not, and at what multiple of the Set's tempo.
        self.auto_warp, self.tempo_guess = True, 1.0
        self.wraps_markers = True

    def set(self, name, value):
        super().set(name, value)
        require(20 <= self.tempo <= 999, "the tempo is out of range")

    def add_track(self, *, midi):
        self.tracks.append(Track(self, midi))
        return self.tracks[-1]

    def create_audio_track(self, index):
        require(index == -1, "only the end is simulated")
        self.add_track(midi=False)

    def create_scene(self, index):
        require(index == -1, "only the end is simulated")
        self.scenes += 1
        for track in self.tracks:
            track.clip_slots.append(ClipSlot(self, track))

    def resolve(self, path):
        first, *words = path.split()
        require(first == "live_set", f"no root {first}")
        found = self
        while words and found:
            name = words.pop(0)
            require(name in found.children, f"{type(found).__name__} has no child {name}")
            found = getattr(found, name)
            found = found[int(words.pop(0))] if isinstance(found, list) else found
        return found if found and found.path else None


class View(LiveObject):
    children = ("detail_clip", "highlighted_clip_slot")
    detail_clip = highlighted_clip_slot = None


class Device(LiveObject):
    readable = ("can_have_chains", "can_have_drum_pads")

    def __init__(self, holder, *, rack=False, pads=None):
        super().__init__(holder.song, holder)
        holder.devices.append(self)
        self.can_have_drum_pads, self.can_have_chains = int(pads is not None), int(rack or pads is not None)
        if self.can_have_chains:
            self.children, self.chains = ("chains",), [Chain(self)]
        if pads is not None:
            self.children += ("drum_pads",)
            self.drum_pads = [DrumPad(self, note, pads.get(note)) for note in range(128)]


class Chain(LiveObject):
    children = ("devices",)

    def __init__(self, parent):
        super().__init__(parent.song, parent)
        self.devices = []


class DrumPad(LiveObject):
    readable, children = ("note", "name"), ("chains",)

    def __init__(self, rack, note, name):
        super().__init__(rack.song, rack)
        self.note, self.name, self.chains = note, name or f"Note {note}", [Chain(self)] if name else []


class Track(LiveObject):
    readable, writable = ("has_midi_input", "is_frozen"), ("name",)
    children = ("clip_slots", "arrangement_clips", "devices")
    calls = {"create_audio_clip": (12, 0, 5), "create_midi_clip": (12, 1, 10)}  # noqa: RUF012

    def __init__(self, song, midi):
        super().__init__(song, song)
        self.name, self.has_midi_input, self.is_frozen = "Track", int(midi), 0
        self.clip_slots = [ClipSlot(song, self) for _ in range(song.scenes)]
        self.arrangement_clips, self.devices = [], []

    @property
    def session_clips(self):
        return [slot.clip for slot in self.clip_slots if slot.clip]

    def accept(self, *, midi):
        require(self.has_midi_input == midi and not self.is_frozen, "the track cannot take this clip")

    def create_midi_clip(self, start, length):
        numbers(start, length)
        self.accept(midi=True)
        self._arrange(MidiClip(self, length), start)

    def create_audio_clip(self, path, start):
        numbers(start)
        self.accept(midi=False)
        self._arrange(AudioClip(self, path), start)

    def _arrange(self, clip, start):
        clip.start_time = start
        for other in self.arrangement_clips:
            require(clip.end_time <= other.start_time or other.end_time <= start, "a take would be covered")
        self.arrangement_clips.append(clip)


class ClipSlot(LiveObject):
    readable, children = ("has_clip",), ("clip",)
    calls = {"create_clip": (1,), "create_audio_clip": (12, 0, 5)}  # noqa: RUF012
    clip = None

    @property
    def has_clip(self):
        return int(self.clip is not None)

    def create_clip(self, beats):
        numbers(beats)
        require(beats > 0 and not self.clip, "the slot is full or the length is not positive")
        self.parent.accept(midi=True)
        self.clip = MidiClip(self, beats)

    def create_audio_clip(self, path):
        require(not self.clip, "the slot is full")
        self.parent.accept(midi=False)
        self.clip = AudioClip(self, path)


class Clip(LiveObject):
    readable = ("is_midi_clip", "is_recording", "start_time", "end_time")
    writable = (
        "name",
        "looping",
        "loop_start",
        "loop_end",
        "start_marker",
        "end_marker",
        "signature_numerator",
        "signature_denominator",
    )

    def __init__(self, parent, length):
        super().__init__(parent.song, parent)
        self.name, self.is_recording, self.looping, self.start_time = "", 0, 1, 0
        self.loop_start = self.start_marker = 0.0
        self.loop_end = self.end_marker = length
        self.signature_numerator = self.signature_denominator = 4

    @property
    def end_time(self):
        return self.start_time + self.loop_end - self.loop_start

    def set(self, name, value):
        super().set(name, value)
        require(
            self.loop_start < self.loop_end and self.start_marker < self.end_marker,
            f"{name} crossed its twin",
        )


class MidiClip(Clip):
    is_midi_clip = 1
    calls = {  # noqa: RUF012
        "get_all_notes_extended": (11, 1),
        **dict.fromkeys(("add_new_notes", "apply_note_modifications", "remove_notes_extended"), (11,)),
    }

    def __init__(self, parent, length):
        super().__init__(parent, length)
        self.notes, self._note_ids = [], count(2**25)

    def get_all_notes_extended(self):
        return json.dumps({"notes": sorted(self.notes, key=lambda note: (note["pitch"], note["start_time"]))})

    def add_new_notes(self, given):
        self.notes += [
            NOTE_DEFAULTS | note | {"note_id": next(self._note_ids)} for note in self._checked(given)
        ]

    def apply_note_modifications(self, given):
        by_id = {note["note_id"]: note for note in self.notes}
        for note in self._checked(given, "note_id"):
            require(note["note_id"] in by_id, "an unknown note voids the call")
            by_id[note["note_id"]].update(note)

    def remove_notes_extended(self, from_pitch, pitch_span, from_time, time_span):
        numbers(from_pitch, pitch_span, from_time, time_span)
        self.notes = [
            note
            for note in self.notes
            if not (
                0 <= note["pitch"] - from_pitch < pitch_span
                and 0 <= note["start_time"] - from_time < time_span
            )
        ]

    @staticmethod
    def _checked(given, *extra):
        require(isinstance(given, dict) and list(given) == ["notes"], "notes come as {notes: [...]}")
        for note in given["notes"]:
            require({"pitch", "start_time", "duration", *extra} <= set(note) <= {*NOTE_RANGES, *extra}, note)
            numbers(*note.values())
            require(all(low <= note.get(key, low) <= high for key, (low, high) in NOTE_RANGES.items()), note)
        return given["notes"]


class AudioClip(Clip):
    """`markers` are the visible (beat, second) pairs, and `final_tempo` is the hidden one's slope."""

    is_midi_clip = 0
    readable = (*Clip.readable, "file_path", "sample_length", "sample_rate", "warp_markers")
    writable = (*Clip.writable, "warping")
    calls = dict.fromkeys(("add_warp_marker", "move_warp_marker", "remove_warp_marker"), (11, 0, 5))

    def __init__(self, parent, path):
        require(isinstance(path, str) and Path(path).is_absolute(), "the path must be absolute")
        info = soundfile.info(path)
        self.file_path, self.sample_length, self.sample_rate = path, info.frames, info.samplerate
        self.seconds, self.final_tempo = info.duration, parent.song.tempo * parent.song.tempo_guess
        self.markers = [(0.0, 0.0), (self.seconds / 2 * self.final_tempo / 60, self.seconds / 2)]
        self._warping, self._warping_set_in = int(parent.song.auto_warp), None
        super().__init__(parent, self.seconds * (self.final_tempo / 60 if self._warping else 1))
        self.looping = 0

    @property
    def warping(self):
        return self._warping

    @warping.setter
    def warping(self, value):
        self._warping, self._warping_set_in = value, self.song.event

    @property
    def warp_markers(self):
        beat, second = self.markers[-1]
        pairs = [*self.markers, (beat + 1 / 32, second + 60 / self.final_tempo / 32)]
        listed = [{"beat_time": beat, "sample_time": second} for beat, second in pairs]
        return json.dumps({"warp_markers": listed} if self.song.wraps_markers else listed)

    def set(self, name, value):
        require(
            name != "looping" or self._warping_set_in != self.song.event, "looping and warping in one event"
        )
        super().set(name, value)

    def add_warp_marker(self, marker):
        require(set(marker) == {"beat_time", "sample_time"}, marker)
        require(0 <= marker["sample_time"] <= self.seconds, "the marker lies outside the file")
        self._change([*self.markers, (marker["beat_time"], marker["sample_time"])])

    def move_warp_marker(self, beat_time, distance):
        require(beat_time in dict(self.markers), "no marker there")
        self._change([(beat + distance * (beat == beat_time), second) for beat, second in self.markers])

    def remove_warp_marker(self, beat_time):
        require(beat_time in dict(self.markers) and len(self.markers) > 1, "no marker to remove there")
        self._change([marker for marker in self.markers if marker[0] != beat_time])

    def _change(self, markers):
        require(self.warping and self._warping_set_in != self.song.event, "the clip is not warped yet")
        self.markers = sorted(markers)
        for (beat, second), (next_beat, next_second) in zip(self.markers, self.markers[1:], strict=False):
            require(
                5 <= 60 * (next_beat - beat) / (next_second - second) <= 999,
                "a segment's tempo is out of range",
            )
