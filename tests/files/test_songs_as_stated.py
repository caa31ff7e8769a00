from dataclasses import replace

import mido
import pytest
from hypothesis import given

from hemiola import Clip, HemiolaError, Metre, Note, read_midi, write_midi
from hemiola.clip import Key, MetreChange
from hemiola_bridge.core.service import Reply
from hemiola_bridge.transports.osc.records import read_reply, reply_records
from tests.songs import events, songs


def saved(folder, *tracks):
    """Each track is a list of (beat, message)."""
    file = mido.MidiFile(ticks_per_beat=480)
    for rows in tracks:
        ticks = [0, *(round(480 * beat) for beat, _ in rows)]
        file.tracks.append(
            mido.MidiTrack(m.copy(time=ticks[n + 1] - ticks[n]) for n, (_, m) in enumerate(rows))
        )
    file.save(folder / "song.mid")
    return read_midi(folder / "song.mid")


def signature(beat, numerator, denominator=4):
    return beat, mido.MetaMessage("time_signature", numerator=numerator, denominator=denominator)


def tune(*beats, channel=0):
    kinds = ((0, "note_on"), (0.25, "note_off"))
    return [
        (beat + late, mido.Message(kind, note=60, channel=channel)) for beat in beats for late, kind in kinds
    ]


@given(songs())
def test_a_song_passes_through_a_file_and_through_osc(tmp_path_factory, song):
    song = replace(song, instruments=("cello", *[""] * (len(song.track_names) - 1)))
    write_midi(path := tmp_path_factory.getbasetemp() / "song.mid", song)
    assert events(read_midi(path)) == events(song)
    for packed in (False, True):
        [sent] = read_reply(list(reply_records(Reply("", (song,)), packed=packed))).clips
        assert events(sent) == events(song)


@pytest.mark.parametrize(
    ("signatures", "bars"),
    [
        ([(0, 1), (1, 4)], [(1, "4/4"), (4, "4/4"), (4, "4/4")]),
        ([(0, 4), (1, 4)], [(1, "4/4"), (4, "4/4"), (4, "4/4")]),
        ([(0, 3, 8), (1.5, 3)], [(1.5, "3/4"), (3, "3/4"), (3, "3/4")]),
        ([(0, 4), (0, 5), (0, 3)], [(3, "3/4")] * 3),
        ([(0, 3), (3, 3), (6, 3)], [(3, "3/4")] * 3),
        ([(0, 4), (4, 3)], [(4, "4/4"), (3, "3/4")]),
        ([(0, 2), (4, 4)], [(2, "2/4"), (2, "2/4"), (4, "4/4")]),
        ([(4, 3)], [(4, "4/4"), (3, "3/4")]),
        ([(0, 4), (4.002, 3)], [(4, "4/4"), (3, "3/4")]),
    ],
)
def test_signatures_give_the_bars_that_were_meant(tmp_path, signatures, bars):
    clip = saved(tmp_path, [signature(*row) for row in signatures], tune(0, 6))
    assert [(bar.length_beats, str(bar.metre)) for bar in clip.bars()] == bars
    write_midi(tmp_path / "again.mid", clip)
    assert list(read_midi(tmp_path / "again.mid").bars()) == list(clip.bars())


def test_a_pickup_is_written_as_other_programs_expect(tmp_path):
    write_midi(tmp_path / "a.mid", Clip((Note(60, 0, 1),), metre_changes=(MetreChange(1.5, Metre()),)))
    found = [
        (m.numerator, m.denominator) for m in mido.MidiFile(tmp_path / "a.mid") if m.type == "time_signature"
    ]
    assert found == [(3, 8), (4, 4)]


def test_the_key_of_most_tracks_holds(tmp_path):
    tracks = [[(0, mido.MetaMessage("key_signature", key=key)), *tune(0)] for key in ("C", "F#m", "B", "F#m")]
    assert saved(tmp_path, *tracks).keys == ((0, Key(3, minor=True)),)


@pytest.mark.parametrize("kind", ["lyrics", "text"])
def test_words_in_a_track_of_their_own_go_to_the_singer(tmp_path, kind):
    heading = (0, mido.MetaMessage("text", text="@KMIDI KARAOKE FILE"))
    words = [heading, *((beat, mido.MetaMessage(kind, text="la")) for beat in (1, 2.5, 3))]
    clip = saved(tmp_path, words, tune(*[n / 2 for n in range(8)]), tune(1, 2.5, 3, channel=1))
    assert clip.lyrics == ((1, "la", 1), (2.5, "la", 1), (3, "la", 1))


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("C", (0, False)),
        ("bb", (-2, False)),
        ("F# minor", (3, True)),
        ("Bbm", (-5, True)),
        ("G#", (-4, False)),
    ],
)
def test_keys_are_read_as_musicians_write_them(text, key):
    assert Key.parse(text) == key
    assert Key.parse(str(Key(*key))) == key


def test_bad_keys_and_metre_maps_are_refused():
    with pytest.raises(HemiolaError, match="A key is written like"):
        Key.parse("H dur")
    with pytest.raises(HemiolaError, match="one after another"):
        Clip(metre_changes=(MetreChange(8, Metre()), MetreChange(4, Metre())))
