"""A song keeps its parts and all that its file states."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.notation import readers
from hemiola import Clip, HemiolaError, Metre, Note, read_midi, write_midi
from hemiola.clip import (
    CHANNEL_PRESSURE,
    PITCH_BEND,
    Control,
    Key,
    KeyChange,
    Lyric,
    Marker,
    MetreChange,
)
from hemiola.files.midi import midi_bytes
from hemiola.transcription import TranscribeOptions, transcribe
from hemiola.transcription.notation import musicxml
from hemiola_bridge.cli import main
from tests.songs import events, songs
from tests.transcription.notation.reading import score_of
from tests.transcription.playing import accompanied, band, clicked, groove, played, starts, strummed, written

CLICK = TranscribeOptions(timing="click")


@settings(max_examples=40, deadline=None)
@given(songs())
def test_a_quantised_song_comes_back_with_every_note_and_event(tmp_path_factory, song):
    folder = tmp_path_factory.mktemp("song")
    write_midi(folder / "in.mid", song)
    assert main(["transcribe", str(folder / "in.mid"), "-o", str(folder / "out.mid")]) == 0
    assert events(read_midi(folder / "out.mid")) == events(song)

    result = transcribe(song)
    score = score_of(result.score, result.marks)
    assert [name.text for name in score.iter("part-name")] == list(song.track_names)
    metres = [str(metre) for metre in (song.metre, *(change.metre for change in song.metre_changes))]
    for name, part in zip(song.track_names, score.iter("part"), strict=True):
        assert [f"{time[0].text}/{time[1].text}" for time in part.iter("time")] == metres
        signatures = [key.fifths for _, key in song.keys] * (name != "Drums")
        changes = [now for before, now in zip([None, *signatures], signatures, strict=False) if now != before]
        assert [int(fifths.text) for fifths in part.iter("fifths")] == changes
    tempi = [song.tempo_bpm, *(change.tempo_bpm for change in song.tempo_changes)]
    assert [float(sound.get("tempo")) for sound in score.iter("sound")] == tempi
    assert [mark.text for mark in score.iter("rehearsal")] == [marker.text for marker in song.markers]
    sung = " ".join(text.text for text in score.iter("text"))
    assert sorted(sung.split()) == sorted(lyric.text.strip("-") for lyric in song.lyrics)
    heads = [n for n in score.iter("note") if n.find("rest") is None and n.find("tie[@type='stop']") is None]
    assert len(heads) == len(song.notes)


def test_a_band_in_free_time_is_read_on_one_clock_and_keeps_its_tracks():
    clip, truth = band(bpm=97)
    clip = replace(
        clip,
        keys=(KeyChange(0, Key()), KeyChange(1.03 + 16 * 120 / 97, Key(1))),
        markers=(Marker(1.03 + 8 * 120 / 97, "Chorus"),),
        lyrics=(Lyric(clip.notes[5].start_beats + 0.03, "la"),),
    )
    result = transcribe(clip)
    assert starts(result.clip) == pytest.approx(truth)
    assert [(n.track, n.channel) for n in result.clip.notes] == [(n.track, n.channel) for n in clip.notes]
    assert (result.clip.track_names, result.clip.controls) == (clip.track_names, clip.controls)
    assert (result.clip.keys[1], result.clip.markers) == ((16, Key(1)), ((8, "Chorus"),))
    assert result.clip.lyrics == ((5, "la", 0),)
    score = score_of(result.score, result.marks)
    assert [[sign.text for sign in part.iter("sign")] for part in score.iter("part")] == [
        ["G"], ["G", "F"], ["F"], ["percussion"],
    ]  # fmt: skip


def test_drums_give_the_beat_to_a_part_that_has_none():
    offbeats = [(bar * 4 + beat, 0.4, 60 + bar) for bar in range(8) for beat in (0.5, 2.5)]
    rows = [
        played(offbeats, bpm=104).notes,
        [replace(n, track=1, channel=9) for n in played(groove(), bpm=104).notes],
    ]
    result = transcribe(Clip((*rows[0], *rows[1])))
    assert starts(result.clip) == pytest.approx(np.append(written(offbeats), written(groove())))


def test_a_song_that_was_played_to_its_click_keeps_its_tempo_unasked():
    clip, truth = band(bpm=120)
    clip = replace(clip, notes=tuple(replace(n, start_beats=n.start_beats + 2.97) for n in clip.notes))
    result = transcribe(clip).clip
    assert (result.tempo_bpm, result.tempo_changes) == (120, ())
    assert starts(result) == pytest.approx(truth + 4)


@pytest.mark.parametrize("options", [CLICK, TranscribeOptions()])
def test_playing_follows_changes_of_metre(options):
    changes = (MetreChange(8, Metre(7, 8)), MetreChange(18.5, Metre(3, 4)), MetreChange(24.5, Metre(4, 4)))
    beats = np.concatenate([np.arange(37) / 2, 18.5 + np.arange(18) / 3, 24.5 + np.arange(8)])
    result = transcribe(clicked(beats, metre_changes=changes), options)
    assert starts(result.clip) == pytest.approx(beats)
    assert result.clip.metre_changes == changes
    assert np.array(result.bar_seconds[:7]) * 2 == pytest.approx([0, 4, 8, 11.5, 15, 18.5, 21.5])


@pytest.mark.parametrize("scatter", [0, 0.015])
def test_a_short_first_bar_is_a_pickup_in_the_score_and_is_padded_in_the_midi(scatter):
    changes, keys = (
        (MetreChange(1, Metre(3, 4)), MetreChange(7, Metre())),
        (KeyChange(0, Key(2)), KeyChange(7, Key())),
    )
    clip = clicked(np.arange(15.0), scatter=scatter, metre=Metre(3, 4), metre_changes=changes, keys=keys)
    result = transcribe(clip, CLICK)
    assert starts(result.clip) == pytest.approx(np.arange(15) + 2)
    assert (result.clip.metre_changes, result.clip.keys) == (((9, (4, 4)),), ((0, Key(2)), (9, Key())))
    bars = list(score_of(result.score, result.marks).iter("measure"))
    assert [(len(bar.findall("note/pitch")), bar.get("implicit")) for bar in bars] == [
        (1, "yes"), (3, None), (3, None), (4, None), (4, None),
    ]  # fmt: skip


@pytest.mark.parametrize("first", [-1, 3])
def test_a_pickup_from_live_lies_before_beat_zero_or_late_in_a_bar(first):
    result = transcribe(clicked(np.arange(9.0) + first, scatter=0), TranscribeOptions(key="G"))
    assert score_of(result.score, result.marks).find(".//measure").get("implicit") == "yes"


def test_a_bar_that_was_split_at_a_repeat_sign_is_written_whole():
    changes = (MetreChange(8, Metre(3, 4)), MetreChange(11, Metre(1, 4)), MetreChange(12, Metre()))
    result = transcribe(clicked(np.arange(20.0), scatter=0, metre_changes=changes))
    assert result.clip.metre_changes == changes
    assert len(list(score_of(result.score, result.marks).iter("time"))) == 1


def signatures(result):
    times = score_of(result.score, result.marks).find("part").iter("time")
    return [f"{time.findtext('beats')}/{time.findtext('beat-type')}" for time in times]


@pytest.mark.parametrize(("again", "shown"), [(67, ["4/4"]), (69, ["4/4", "1/4", "4/4"])])
def test_a_pickup_that_comes_again_needs_no_signature(again, shown):
    tune = [Note(pitch, beat, 1) for beat, pitch in enumerate([67, *[72] * 8, again, *[72] * 8])]
    bass = [Note(48, beat, 4, track=1) for beat in (1, 5, 10, 14)]
    changes = (MetreChange(1, Metre()), MetreChange(9, Metre(1, 4)), MetreChange(10, Metre()))
    result = transcribe(Clip((*tune, *bass), metre_changes=changes, track_names=("Violin", "Cello")))
    xml = musicxml(result.score, result.marks)
    assert signatures(result) == shown
    assert readers.bar_lengths(xml) == [1, 4, 4, 1, 4, 4]
    assert readers.music21_faults(xml) + readers.verovio_faults(xml) == []


def test_a_stated_metre_holds_in_free_time_and_the_options_override_the_clip():
    clip = played(accompanied(3), metre=Metre(6, 4), keys=(KeyChange(0, Key(-3)),))
    assert transcribe(clip).metre == (6, 4)
    for key, fifths in (("auto", "-3"), ("F#m", "3"), ("find", "0")):
        result = transcribe(clip, TranscribeOptions(metre="3/4", key=key))
        assert (result.metre, score_of(result.score, result.marks).findtext(".//fifths")) == ((3, 4), fifths)


def test_a_lasting_change_of_tempo_in_free_playing_gets_a_mark():
    rows = [(beat if beat < 48 else 48 + (beat - 48) / 1.25, *rest) for beat, *rest in accompanied(4, 24)]
    result = transcribe(
        played(rows, bpm=88),
        taps=played([(min(b, 48) + max(b - 48, 0) / 1.25, 0.1, 60) for b in range(96)], bpm=88),
    )
    tempi = [float(sound.get("tempo")) for sound in score_of(result.score, result.marks).iter("sound")]
    assert tempi == pytest.approx([88, 110], rel=0.02)


def test_an_instrument_is_chosen_for_a_part_by_name_or_number():
    clip, _ = band(bpm=120)
    result = transcribe(clip, TranscribeOptions(instrument=("solo=viola", "2=guitar")))
    assert [part.instrument.name for part in result.marks.parts] == ["Viola", "Guitar", "Bass", "Drums"]
    with pytest.raises(HemiolaError, match="the parts are 1 Solo, 2 Keys, 3 Low end, 4 Kit"):
        transcribe(clip, TranscribeOptions(instrument=("tuba=tuba",)))
    with pytest.raises(HemiolaError, match="'kazoo' is not known"):
        TranscribeOptions(instrument=("kazoo",))


@pytest.mark.parametrize("options", [CLICK, TranscribeOptions()])
def test_mpe_bends_and_pressure_move_with_their_notes(options):
    line = clicked(np.arange(32) / 2 + 4, scatter=0.03).notes
    notes = tuple(replace(note, duration_beats=0.8, channel=1 + n % 15) for n, note in enumerate(line))
    moves = ((-0.01, PITCH_BEND), (0, CHANNEL_PRESSURE), (0.4, PITCH_BEND))
    controls = tuple(
        Control(n.start_beats + late, kind, 9, 0, n.channel) for n in notes for late, kind in moves
    )
    result = transcribe(Clip(notes, controls=controls), options).clip
    assert [note.channel for note in result.notes] == [note.channel for note in notes]
    ahead, struck, middle = np.reshape([control.time_beats for control in result.controls], (-1, 3)).T
    assert struck == pytest.approx(starts(result))
    assert ((ahead <= struck) & (ahead > struck - 0.03)).all()
    assert middle == pytest.approx([note.start_beats + note.duration_beats / 2 for note in result.notes])


@pytest.mark.parametrize("options", [CLICK, TranscribeOptions()])
def test_a_fast_uneven_line_stays_one_note_at_a_time_on_one_staff(options):
    rng = np.random.default_rng(1)
    beats = np.cumsum(rng.choice([0.07, 0.12, 0.2, 0.3, 0.5], 120))
    pitches = 60 + np.cumsum(rng.integers(-3, 4, 120)) % 24 - 12
    rows = zip(
        pitches.tolist(), beats.tolist(), (0.9 * np.diff(beats, append=beats[-1] + 1)).tolist(), strict=True
    )
    result = transcribe(Clip(tuple(Note(*row) for row in rows)), options)
    assert (np.diff(starts(result.clip)) > 0).all()
    xml = musicxml(result.score, result.marks)
    assert "<staves>1<" in xml and "<chord/>" not in xml and "<backup>" not in xml


@pytest.mark.parametrize("slowness", [1, 3])
def test_each_strum_is_one_chord(slowness):
    rows = [(beat // 0.5 / 2 + beat % 0.5 * slowness, *rest) for beat, *rest in strummed()]
    notes = tuple(Note(pitch, beat, length) for beat, length, pitch in rows)
    result = transcribe(Clip(notes, tempo_bpm=100, track_names=("Guitar",)), CLICK)
    assert starts(result.clip) == pytest.approx(written(strummed()) // 0.5 / 2)
    assert result.clip.track_names == ("Guitar",)


@pytest.mark.parametrize("step", [0.0625, 0.07])
def test_a_rolled_chord_is_one_chord_with_a_sign(step):
    chord = list(enumerate((48, 55, 64, 67, 72)))
    notes = (
        Note(pitch + bar % 2 * 5, 4 * bar + step * n, 3.9 - step * n)
        for bar in range(4)
        for n, pitch in chord
    )
    result = transcribe(Clip(tuple(notes)), CLICK)
    score = score_of(result.score, result.marks)
    assert {kind.text for kind in score.iter("type")} == {"whole"}
    assert score.find(".//arpeggiate") is not None


@pytest.mark.parametrize("scatter", [0, 0.008])
@pytest.mark.parametrize("count", [5, 6, 7])
def test_tuplets_are_written_where_they_were_played(count, scatter):
    beats = np.concatenate(
        [4 * bar + np.array([0, *(1 + np.arange(count) / count), 2, 3]) for bar in range(4)]
    )
    clip = clicked(beats, scatter=scatter, tempo_bpm=70)
    result = transcribe(
        replace(clip, notes=tuple(replace(n, duration_beats=0.13) for n in clip.notes)), CLICK
    )
    assert starts(result.clip) == pytest.approx(beats)
    actual = [each.text for each in score_of(result.score, result.marks).iter("actual-notes")]
    assert actual == [str(count)] * 4 * count


OPTIONS = st.builds(
    TranscribeOptions,
    timing=st.sampled_from(["free", "click"]),
    model=st.sampled_from(["clock", "clock", "note"]),
    smallest=st.sampled_from(["1/64", "1/64", "1/8"]),
    strength=st.sampled_from([1, 0.5]),
    metre=st.sampled_from(["auto", "auto", "5/8"]),
    split_hands=st.booleans(),
    loop=st.booleans(),
    readings=st.integers(1, 2),
)


@settings(max_examples=25)
@given(songs(), OPTIONS, st.sampled_from([0.01, 0.05, 0.4]), st.sampled_from([0, 0.5, 1.25]))
def test_any_played_song_keeps_its_notes_and_gives_bars_that_add_up(song, options, scatter, pickup):
    errors = np.random.default_rng(len(song.notes)).normal(0, scatter, len(song.notes))
    notes = tuple(
        replace(note, start_beats=note.start_beats + error, mute=index % 11 == 10)
        for index, (note, error) in enumerate(zip(song.notes, errors.tolist(), strict=True))
    )
    changes = (MetreChange(pickup, song.metre),) * bool(pickup) + song.metre_changes
    best = transcribe(replace(song, notes=notes, metre_changes=changes), options)
    for result in (best, *best.alternatives):
        if not options.loop:
            assert [(n.pitch, n.track, n.channel) for n in result.clip.notes] == [
                (n.pitch, n.track, n.channel) for n in notes
            ]
            assert (len(result.clip.lyrics), len(result.clip.markers)) == (
                len(song.lyrics),
                len(song.markers),
            )
        assert midi_bytes(result.clip).startswith(b"MThd")
        assert readers.verovio_faults(musicxml(result.score, result.marks, chords=True)) == []
