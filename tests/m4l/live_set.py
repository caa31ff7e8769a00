"""A strict stand-in for Live: it knows only what the Live Object Model documents, and refuses all else.

As in Max, a refusal prints to the console and the script goes on. `Host.close` then fails the test.
"""

import copy
import json
import os
from itertools import count, pairwise
from pathlib import Path

import soundfile

from tests.m4l import doubts as switches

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


class RefusedError(AssertionError):
    pass


class MaxDict(dict):
    """What a script's `new Dict()` arrives as."""


def past_home(path):
    """Without the tests' own home, which holds a space where the user's name does."""
    return path.removeprefix(Path(os.environ["HEMIOLA_HOME"]).as_posix())


def require(condition, fault):
    if not condition:
        raise RefusedError(fault)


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
        lines = [f"type {type(self).__name__}", *(f"property {n}" for n in (*self.readable, *self.writable))]
        return "\n".join([*lines, *(f"function {name}" for name in calls)])

    def get(self, name):
        require(
            name in (*self.readable, *self.writable, *self.children), f"{type(self).__name__} has no {name}"
        )
        require(f"get {name}" not in self.song.doubts.refused, f"{name} cannot be read")
        value = getattr(self, name)
        if name not in self.children:
            return value if isinstance(value, list) else [value]
        if isinstance(value, list):
            return [word for child in value for word in ("id", child.id)]
        return ["id", value.id if value else 0]

    def set(self, name, value):
        require(name in self.writable, f"{type(self).__name__}.{name} cannot be set")
        require(isinstance(value, str) == (name == "name"), f"{name} cannot be {value!r}")
        require(name not in self.song.doubts.refused, f"{name} is refused")
        self.check(name, value)
        setattr(self, name, value)

    def check(self, name, value):
        """Refuse a value that the property cannot take."""

    def call(self, name, *arguments):
        require(self.song.version >= self.calls.get(name, (99,)), f"{type(self).__name__} has no call {name}")
        require(name not in self.song.doubts.refused, f"{name} is refused")
        if name == "create_audio_clip":
            path = arguments[0].removeprefix('"').removesuffix('"')
            is_split = " " in past_home(path) and path == arguments[0] and self.song.doubts.refuses_spaces
            require(not is_split, "Invalid syntax")
            return self.create_audio_clip(path, *arguments[1:]).start_analysis()
        return getattr(self, name)(*arguments)


class Song(LiveObject):
    writable, children = ("tempo",), ("tracks", "scenes", "view")
    calls = dict.fromkeys(
        ("create_scene", "delete_scene", "create_audio_track", "create_midi_track", "delete_track"), (1,)
    )
    path = "live_set"

    def __init__(self, version=(12, 2), scenes=4, tempo=120.0, doubts=None):
        self.ids, self.objects, self.version = count(1), {}, version
        super().__init__(self, None)
        self.doubts, self.console = doubts or switches.chosen(), []
        self.tempo, self.signature_numerator, self.signature_denominator = tempo, 4, 4
        self.tracks, self.view, self.application = [], View(self, self), Application(self, None)
        self.scenes = [LiveObject(self, self) for _ in range(scenes)]
        self.scale_mode, self.root_note, self.scale_name = 0, 0, "Major"
        self.scale_intervals = [0, 2, 4, 5, 7, 9, 11]
        self.can_redo = 0
        self.event = 0  # grows with each run of a script
        self.auto_warp = self.wraps_markers = True  # whether a new audio clip is warped; the markers' JSON
        self.analysing = {}  # the seconds left, by clip

    @property
    def readable(self):
        scale = ("root_note", "scale_name", "scale_intervals", *["scale_mode"] * (self.version >= (12,)))
        return ("signature_numerator", "signature_denominator", "can_redo", *scale)

    def check(self, name, value):
        require(20 <= value <= 999, "the tempo is out of range")

    def advance(self, seconds):
        for clip in list(self.analysing):
            self.analysing[clip] -= seconds
            if self.analysing[clip] <= 0:
                del self.analysing[clip]
                clip.guess_tempo(self.doubts.tempo_guess)

    def read_console(self):
        """The errors printed so far, which then no longer fail the test."""
        lines, self.console = self.console, []
        return lines

    def add_track(self, *, midi):
        self.tracks.append(Track(self, midi))
        return self.tracks[-1]

    def create_audio_track(self, index):
        require(index == -1, "only the end is simulated")
        self.add_track(midi=False)

    def create_midi_track(self, index):
        require(index == -1, "only the end is simulated")
        self.add_track(midi=True)

    def delete_track(self, index):
        require(0 <= index < len(self.tracks), "no such track")
        del self.tracks[index]

    def create_scene(self, index):
        require(index == -1, "only the end is simulated")
        self.scenes.append(LiveObject(self, self))
        for track in self.tracks:
            track.clip_slots.append(ClipSlot(self, track))

    def delete_scene(self, index):
        require(0 <= index < len(self.scenes), "no such scene")
        del self.scenes[index]
        for track in self.tracks:
            del track.clip_slots[index]

    def resolve(self, path):
        first, *words = path.split()
        require(first in ("live_set", "live_app"), f"no root {first}")
        found = self if first == "live_set" else self.application
        while words and found:
            name = words.pop(0)
            require(name in found.children, f"{type(found).__name__} has no child {name}")
            found = getattr(found, name)
            found = found[int(words.pop(0))] if isinstance(found, list) else found
        return found if found and found.path else None


class Application(LiveObject):
    calls, path = {"get_version_string": (1,)}, "live_app"

    def get_version_string(self):
        return ".".join(map(str, self.song.version))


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
    calls = {  # noqa: RUF012
        "create_audio_clip": (12, 0, 5),
        "create_midi_clip": (12, 1, 10),
        "duplicate_clip_to_arrangement": (10,),
        "delete_clip": (10,),
    }

    def __init__(self, song, midi):
        super().__init__(song, song)
        self.name, self.has_midi_input, self.is_frozen = "Track", int(midi), 0
        self.clip_slots = [ClipSlot(song, self) for _ in song.scenes]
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
        return self._arrange(AudioClip(self, path), start)

    def duplicate_clip_to_arrangement(self, reference, start):
        numbers(start)
        original = self._clip(reference, self.session_clips)
        clip = copy.copy(original)
        LiveObject.__init__(clip, self.song, self)
        if original in self.song.analysing:
            self.song.analysing[clip] = self.song.analysing[original]
        clip.hold_length()
        self._arrange(clip, start)

    def delete_clip(self, reference):
        self.arrangement_clips.remove(self._clip(reference, self.arrangement_clips))

    def _clip(self, reference, among):
        found = [clip for clip in among if reference == f"id {clip.id}"]
        require(found, f"{reference!r} is no clip of this track")
        return found[0]

    def _arrange(self, clip, start):
        clip.start_time = start
        for other in self.arrangement_clips:
            require(clip.end_time <= other.start_time or other.end_time <= start, "a take would be covered")
        self.arrangement_clips.append(clip)
        return clip


class ClipSlot(LiveObject):
    readable, children = ("has_clip",), ("clip",)
    calls = {"create_clip": (1,), "delete_clip": (1,), "create_audio_clip": (12, 0, 5)}  # noqa: RUF012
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
        return self.clip

    def delete_clip(self):
        require(self.clip, "the slot is empty")
        self.clip = None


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
        self._held_length = None

    @property
    def end_time(self):
        return self.start_time + (self._held_length or self.loop_end - self.loop_start)

    def hold_length(self):
        is_fixed = (
            self.looping and isinstance(self.parent, Track) and self.song.doubts.fixed_arrangement_length
        )
        self._held_length = self.end_time - self.start_time if is_fixed else None

    def check(self, name, value):
        for first, last in (("loop_start", "loop_end"), ("start_marker", "end_marker")):
            start, end = (value if name == each else getattr(self, each) for each in (first, last))
            require(start < end, f"{name} crossed its twin")
        self.hold_length()

    def set(self, name, value):
        super().set(name, value)
        self.hold_length()


class MidiClip(Clip):
    is_midi_clip = 1
    calls = {  # noqa: RUF012
        "get_all_notes_extended": (11, 1),
        **dict.fromkeys(("add_new_notes", "apply_note_modifications", "remove_notes_by_id"), (11,)),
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
        self._merge()

    def apply_note_modifications(self, given):
        by_id = {note["note_id"]: note for note in self.notes}
        changes = self._checked(given, "note_id")
        require(all(note["note_id"] in by_id for note in changes), "an unknown note voids the call")
        for note in changes:
            by_id[note["note_id"]].update(note)
        self._merge()

    def remove_notes_by_id(self, ids):
        ids = ids if isinstance(ids, list) else [ids]
        numbers(*ids)
        gone = set(ids[:1] if self.song.doubts.one_id_per_call else ids)
        self.notes = [note for note in self.notes if note["note_id"] not in gone]

    def _merge(self):
        """A note is cut short by the next on its pitch, and is lost if that starts with it."""
        if self.song.doubts.merges_notes:
            for note, later in pairwise(sorted(self.notes, key=lambda n: (n["pitch"], n["start_time"]))):
                if note["pitch"] == later["pitch"]:
                    note["duration"] = min(note["duration"], later["start_time"] - note["start_time"])
            self.notes = [note for note in self.notes if note["duration"] > 0]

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
        require(Path(path).is_absolute() and Path(path).is_file(), "the path is not that of a file")
        info = soundfile.info(path)
        self.file_path, self.sample_length, self.sample_rate = path, info.frames, info.samplerate
        self.seconds = info.duration
        self._warping, self._warping_set_in = int(parent.song.auto_warp), None
        super().__init__(parent, 1)
        self.guess_tempo(1)

    def start_analysis(self):
        self.song.analysing[self] = self.song.doubts.analysis_seconds
        self.song.advance(0)

    def guess_tempo(self, factor):
        self.final_tempo = self.song.tempo * factor
        self.markers = [(0.0, 0.0), (self.seconds / 2 * self.final_tempo / 60, self.seconds / 2)]
        self.looping, self.loop_start, self.start_marker = 0, 0.0, 0.0
        self.loop_end = self.end_marker = self.seconds * (self.final_tempo / 60 if self._warping else 1)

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
        require(isinstance(marker, MaxDict), "from js, a marker must be a Dict")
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
        for (beat, second), (next_beat, next_second) in pairwise(sorted(markers)):
            require(
                next_second > second and 5 <= 60 * (next_beat - beat) / (next_second - second) <= 999,
                "a segment's tempo is out of range",
            )
        self.markers = sorted(markers)
