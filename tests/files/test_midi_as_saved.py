import struct

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hemiola.clip import KEY_PRESSURE, PITCH_BEND, Clip, Control, Metre, Note, TempoChange
from hemiola.errors import HemiolaError
from hemiola.files.midi import drum_part, midi_bytes, pitched_part, read_midi, write_midi

END = b"\0\xff\x2f\0"
TWO_NOTES = b"\0\x90\x3c\x64\x60\x80\x3c\x40\0\x90\x3e\x50\x60\x80\x3e\x40"


def chunk(tag, data):
    return tag + struct.pack(">I", len(data)) + data


def smf(*tracks, division=96, layout=1, extra=b""):
    header = chunk(b"MThd", struct.pack(">HHH", layout, len(tracks), division))
    return header + extra + b"".join(chunk(b"MTrk", track) for track in tracks)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("midi") / "Ó take.mid"

    def read_bytes(data):
        path.write_bytes(data)
        return read_midi(path)

    return read_bytes


def spans(clip):
    return [(note.pitch, note.start_beats, note.duration_beats) for note in clip.notes]


@pytest.mark.parametrize(
    "data",
    [
        smf(TWO_NOTES + END),
        smf(TWO_NOTES),
        b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + smf(TWO_NOTES + END) + b"LIST\4\0\0\0INFO",
        smf(TWO_NOTES + END, extra=chunk(b"Junk", b"MTrk")),
        smf(b"\0\x90\x3c\x64\x60\x3c\0\0\xff\x01\1a\0\x3e\x50\0\xf0\1\xf7\x60\x3e\0" + END),
        smf(b"\0\xff\x59\2\x20\x09\0\xff\x51\0" + TWO_NOTES + END),
        smf(TWO_NOTES + END, division=0xE808),
        smf(TWO_NOTES[:8] + END, TWO_NOTES[8:] + END, layout=2),
    ],
    ids=[
        "clean",
        "no end",
        "RMID",
        "unknown chunk",
        "running status",
        "bad meta events",
        "SMPTE",
        "format 2",
    ],
)
def test_every_spelling_gives_the_same_notes(read, data):
    assert spans(read(data)) == [(60, 0, 1), (62, 1, 1)]


def test_overlapping_and_unreleased_notes_are_all_kept(read):
    clip = read(smf(b"\0\x90\x3c\x64\x30\x3c\x64\x30\x3c\0\x30\x3c\0\0\x24\xff\x0c\x24\x64" + END))
    assert spans(clip) == [(60, 0, 1), (60, 0.5, 1), (36, 1.5, 0.125), (36, 1.625, 0.25)]
    assert clip.notes[2].velocity == 127


def test_tempo_changes_give_clock_time(read):
    clip = read(smf(b"\0\xff\x51\3\x0f\x42\x40\x60\xff\x51\3\x03\xd0\x90" + END, TWO_NOTES + END))
    assert [clip.seconds_at(beat) for beat in (-1, 1, 3)] == [-1, 1, 1.5]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"hello", "is not a MIDI file"),
        (b"RIFF\0\0\0\0WAVE", "is audio"),
        (smf(TWO_NOTES)[:-1], "cut short"),
        (smf(TWO_NOTES, TWO_NOTES)[:-24], "holds 1 of its 2 tracks"),
        (smf(TWO_NOTES, division=0), "resolution is zero"),
        (smf(b"\xff\xff\xff\x7f\x90\x3c\x64", division=1), "note's start must be"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(read, data, cause):
    with pytest.raises(HemiolaError, match=f"Ó take.mid .*{cause}"):
        read(data)


def test_drums_are_found_in_a_song_and_left_out_of_its_piano():
    notes = (Note(60, 0, 1), Note(36, 0, 1, channel=9, track=1), Note(38, 0, 1, track=2))
    song = Clip(notes, track_names=("Piano", "", "Live Drums"))
    assert [note.pitch for note in drum_part(song).notes] == [36, 38]
    assert [note.pitch for note in pitched_part(song).notes] == [60]
    assert drum_part(Clip(notes[:1])).notes == notes[:1]


def test_a_pickup_before_zero_moves_by_a_whole_bar_and_mido_agrees(tmp_path):
    clip = Clip(
        (Note(60, -0.5, 0.5), Note(62, 0, 1), Note(64, 1, 1, mute=True)), metre=Metre(6, 8), name="ドラム"
    )
    write_midi(tmp_path / "a.mid", clip)
    again = read_midi(tmp_path / "a.mid")
    assert (spans(again), again.track_names) == ([(60, 2.5, 0.5), (62, 3, 1)], ("ドラム",))
    assert mido.MidiFile(tmp_path / "a.mid").length == pytest.approx(2)


BEATS = st.integers(0, 4000).map(lambda ticks: ticks / 48)
NOTES = st.builds(
    Note, st.integers(0, 127), BEATS, BEATS.filter(bool), st.integers(1, 127), channel=st.integers(0, 15)
)
NUMBERS = st.sampled_from([1, 64, PITCH_BEND, 129, 130, KEY_PRESSURE + 5])
CONTROLS = st.builds(Control, BEATS, NUMBERS, st.integers(0, 127), st.just(0), st.integers(0, 15))


@given(st.lists(NOTES, min_size=1, unique_by=lambda note: note.pitch), st.lists(CONTROLS))
def test_what_is_written_reads_back(read, notes, controls):
    clip = Clip(
        tuple(notes), 84, 100, Metre(7, 8), controls=tuple(controls), tempo_changes=(TempoChange(2, 75),)
    )
    again = read(midi_bytes(clip))
    for found, note in zip(*(sorted(c.notes, key=lambda n: n.pitch) for c in (again, clip)), strict=True):
        assert (found.pitch, found.velocity, found.channel) == (note.pitch, note.velocity, note.channel)
        assert (found.start_beats, found.end_beats) == pytest.approx((note.start_beats, note.end_beats))
    assert sorted(again.controls) == sorted(controls)
    assert (again.tempo_bpm, again.metre, again.tempo_changes) == (100, (7, 8), ((2, 75),))


@given(st.lists(st.tuples(st.integers(0, 48), st.integers(0, 255)), max_size=4), st.binary(max_size=12))
def test_a_damaged_file_is_read_or_refused_in_a_sentence(read, changes, tail):
    data = bytearray(smf(b"\0\xff\x51\3\x07\xa1\x20" + TWO_NOTES + tail + END))
    for position, value in changes:
        data[position] = value
    try:
        assert midi_bytes(read(bytes(data))).startswith(b"MThd")
    except HemiolaError as error:
        assert str(error).endswith(".")


def test_the_awkward_grooves_equal_their_clean_twin(shared_data):
    folder = shared_data / "sounds/awkward-midi/derived"
    clean = read_midi(folder / "type-0.mid")
    for path in folder.iterdir():
        clip = read_midi(path)
        hits, wanted = (sorted((n.pitch, n.start_beats, n.velocity) for n in c.notes) for c in (clip, clean))
        assert [value for hit in hits for value in hit] == pytest.approx(
            [v for hit in wanted for v in hit], abs=1 / 96
        ), path.name
        assert clip.loop_beats == 8
