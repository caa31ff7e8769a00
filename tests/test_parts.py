import pytest

from hemiola.clip import PROGRAM_CHANGE, Clip, Control, Note
from hemiola.drums.kit import read_kit
from hemiola.instruments import drum_key, instrument_named
from hemiola.parts import kit_key, parts

SCALE = [60, 62, 64, 65, 67, 69, 71, 72] * 4


def line(pitches=SCALE, length=0.9, **where):
    return [Note(pitch, float(beat), length, **where) for beat, pitch in enumerate(pitches)]


def beat(**where):
    return [
        Note(key, step / 2, 0.1, **where)
        for step in range(16)
        for key in (42, *[(36, 38)[step // 2 % 2]] * (1 - step % 2))
    ]


def chords(**where):
    return [Note(pitch, 2.0 * n, 1.9, **where) for n in range(8) for pitch in (36 + n, 55, 60, 64, 88)]


def instruments(notes, **rest):
    found = parts(Clip(tuple(notes), **rest))
    assert sorted(index for part in found for index in part.notes) == list(range(len(notes)))
    return [part.instrument.name for part in found]


@pytest.mark.parametrize(
    ("name", "instrument"),
    [
        ("Bass Drum", "Drums"), ("2-HiHat_02", "Drums"), ("808 Kick", "Drums"), ("Tom 1", "Drums"),
        ("Perc Loop", "Drums"), ("Steel Drums", "Steel drums"), ("Tom's guitar", "Guitar"),
        ("Drum & Bass Reese", "Bass"), ("Bass Guitar", "Bass"), ("Alto Sax", "Saxophone"),
        ("Bassoon", "Bassoon"), ("Violoncello", "Cello"), ("Lead Vocal", "Voice"), ("Flöte", "Flute"),
        ("Beat 2 melody", "Melody"), ("That one", None), ("1-MIDI", None), ("MIDI Ch. 2", None),
        ("ch10", None), ("CH", "Drums"), ("CH 808", "Drums"), ("Ch 3 Kick", "Drums"),
    ],
)  # fmt: skip
def test_names_are_read_by_the_word(name, instrument):
    assert getattr(instrument_named(name), "name", None) == instrument


def test_a_pad_name_gives_its_drum():
    assert [drum_key(name) for name in ("Kick 909", "Hihat Open", "CH", "Floor Tom", "Zap")] == [
        36,
        46,
        42,
        43,
        None,
    ]


@pytest.mark.parametrize("set_up", [True, False])
def test_mpe_is_one_part_and_its_channel_10_is_no_drum(set_up):
    notes = [Note(pitch, float(n), 1.0, channel=1 + n % 15) for n, pitch in enumerate(SCALE)]
    controls = (Control(0, 101, 0), Control(0, 100, 6), Control(0, 6, 15)) * set_up
    [part] = parts(Clip(tuple(notes), controls=controls))
    assert (part.drums, part.note_channels, len(part.notes)) == (False, True, len(notes))


def test_mpe_saved_with_a_track_to_a_channel_is_one_part_but_other_sounds_stay_apart():
    notes = [Note(pitch, float(n), 1.0, track=n % 4, channel=1 + n % 4) for n, pitch in enumerate(SCALE)]
    set_up = (Control(0, 101, 0), Control(0, 100, 6), Control(0, 6, 15))
    assert instruments(notes, controls=set_up) == ["Melody"]
    flute = Control(0, PROGRAM_CHANGE, 73, track=3, channel=4)
    assert instruments(notes, controls=(*set_up, flute)) == ["Melody", "Flute"]


def test_all_the_evidence_decides_what_is_drums():
    assert instruments(line(length=0.25, channel=9)) == ["Drums"]
    assert instruments(line(length=0.25, channel=9), track_names=("Flute",)) == ["Flute"]
    assert instruments(line(channel=9)) == instruments(line(), track_names=("Ride the wave",)) == ["Melody"]
    assert instruments(beat()) == ["Drums"]
    assert instruments(line([60] * 8), track_names=("Kick",)) == ["Drums"]
    assert instruments(line([60] * 8), lane_names={60: "Zap"}) == ["Drums"]
    assert instruments(line([60] * 8, 0.1), controls=(Control(0, 0, 127),)) == ["Drums"]
    assert instruments(line([36, 38, 40, 43, 33] * 4)) == ["Bass"]
    assert instruments(beat(), instruments=("piano",)) == ["Piano"]
    tracks = [Note(n.pitch, n.start_beats, 0.1, track=(36, 38, 42).index(n.pitch)) for n in beat()]
    assert set(instruments(tracks)) == {"Drums"}


@pytest.mark.parametrize("name", ["MIDI Ch. 1", "Last Ride", "Oh Susanna"])
def test_short_chords_are_no_drum_whatever_the_track_is_called(name):
    stabs = [Note(pitch + n, n, 0.4) for n in range(8) for pitch in (48, 55, 64)]
    assert instruments(stabs, track_names=(name,)) == ["Piano"]


@pytest.mark.parametrize("name", ["Drums + Cymbals", "Perc Conga", "Kit (kick, snare)", "Ch 2 Beat"])
def test_a_kit_on_many_keys_is_drums_if_its_name_says_so(name):
    hits = [Note(key, step / 2, 0.1) for step in range(16) for key in (60 + step % 2, 62 + step % 11)]
    assert instruments(hits, track_names=(name,)) == ["Drums"]


def test_a_hi_hat_on_many_keys_is_still_a_drum():
    assert instruments(line(range(60, 76), 0.1), track_names=("Hat",)) == ["Drums"]


def test_a_kit_on_a_track_named_for_its_channel_keeps_its_drums():
    keys = (36, 38, 42, 45, 49, 50)
    clip = Clip(tuple(line(keys * 4, 0.1, channel=9)), track_names=("Ch. 10",))
    assert tuple(kit_key(clip, *parts(clip), key) for key in keys) == keys
    assert tuple(lane.pitch for lane in read_kit(clip).lanes) == keys


def test_a_file_of_one_track_has_a_part_on_each_channel():
    notes = [*line(), *chords(channel=1), *beat(channel=9)]
    assert instruments(notes, controls=(Control(0, PROGRAM_CHANGE, 73),), track_names=("Guitar Boogie",)) == [
        "Flute", "Piano", "Drums",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("names", "count"),
    [
        ((), 1),
        (("Piano", "Piano"), 1),
        (("Right hand", "Left hand"), 1),
        (("Piano", "Organ"), 2),
        (("Violin",) * 2, 2),
    ],
)
def test_two_tracks_of_one_keyboard_are_one_part(names, count):
    found = parts(Clip((*line(), *line([48] * 8, track=1)), track_names=names))
    assert len(found) == count
    assert len(found[0].left_hand) == 8 * (count == 1)


@pytest.mark.parametrize("channels", [(0, 0, 0), (0, 1, 2)])
def test_unnamed_samplers_that_each_play_one_key_are_drums(channels):
    tracks = {36: 0, 38: 1, 42: 2}
    hits = [
        Note(60, n.start_beats, 0.1, track=tracks[n.pitch], channel=channels[tracks[n.pitch]]) for n in beat()
    ]
    assert instruments([*hits, *line(track=3, channel=3)]) == ["Drums", "Drums", "Drums", "Melody"]
    assert instruments([note for note in hits if note.track == 2]) != ["Drums"]
