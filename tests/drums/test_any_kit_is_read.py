from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest

from hemiola.clip import Clip, Metre, MetreChange, Note
from hemiola.drums import DrumOptions, vary
from hemiola.drums.addressing import addresses
from hemiola.drums.pattern import read_pattern
from hemiola.errors import HemiolaError
from tests.drums.clips import (
    HAT,
    KICK,
    OPEN_HAT,
    SNARE,
    cells,
    house,
    line,
    new_notes,
    rock,
    with_notes,
    written,
)

EDITING_MODES = ("vary", "fill", "build", "breakdown", "continue", "humanise")


def roles(clip, **settings):
    return [lane.role for lane in read_pattern(clip, **settings).lanes]


def moved(clip, keys):
    return replace(
        clip, notes=tuple(replace(note, pitch=keys.get(note.pitch, note.pitch)) for note in clip.notes)
    )


def on_samplers(names=("Kick", "Snare", "Hi Hat")):
    tracks = {KICK: 0, SNARE: 1, HAT: 2}
    notes = (replace(n, pitch=60, track=tracks[n.pitch], channel=tracks[n.pitch] + 2) for n in rock().notes)
    return replace(rock(), notes=tuple(notes), track_names=names)


def pitched_hats(root=60, **details):
    notes = [Note(root - 3 * (step in (6, 13)), step / 2, 0.25) for step in range(16) if step != 10]
    return Clip((*notes, *(Note(root - 5 - n, 5 + n / 8, 0.125) for n in range(4))), 8, **details)


@pytest.mark.parametrize("names", [("Kick", "Snare", "Hi Hat"), ("BD 808", "Caja", "HH_02"), ()])
def test_each_sampler_is_a_lane(names):
    pattern = read_pattern(on_samplers(names))
    assert [lane.role for lane in pattern.lanes] == ["kick", "snare", "hat_closed"]
    assert addresses(pattern) == ["60@1", "60@2", "60@3"]


@pytest.mark.parametrize("word", ["kick", "Kick", "60@1"])
def test_results_keep_tracks_names_and_channels(word):
    clip = on_samplers()
    for result in vary(clip, DrumOptions(lock=(word,))):
        assert {(n.pitch, n.track, n.channel) for n in result.clip.notes} == {
            (60, 0, 2),
            (60, 1, 3),
            (60, 2, 4),
        }
        assert {n for n in result.clip.notes if n.track == 0} == {n for n in clip.notes if n.track == 0}
        assert (result.clip.track_names, result.distance) == (clip.track_names, 0.3)


@pytest.mark.parametrize("mode", EDITING_MODES)
def test_other_instruments_pass_through_though_they_share_the_drums_keys(mode):
    bass = line({0: 36, 1.5: 38, 3: 43, 4: 36, 6: 41}, track=1)
    clip = replace(with_notes(rock(), *bass), track_names=("Drums", "Bass"))
    for result in vary(clip, DrumOptions(mode=mode, count=2, lock=("Bass",))):
        assert [note for note in result.clip.notes if note.track == 1 and note.start_beats < 8] == bass
        assert len(result.source.lanes) == 3


def test_a_song_without_drums_is_explained_and_a_track_can_be_called_one():
    notes = (*line({0: 36, 2: 40}), *line({0: 72, 1: 74, 2: 72, 3: 76}, track=1))
    song = Clip(notes, track_names=("Bass", "Flute"))
    with pytest.raises(HemiolaError, match="No track of the clip is drums"):
        vary(song)
    assert roles(song, roles=["Bass:kick"]) == ["kick"]


@pytest.mark.parametrize(
    "keys",
    [
        {HAT: 49, OPEN_HAT: 55},  # Addictive Drums
        {HAT: 51, OPEN_HAT: 56, SNARE: 37},
        {HAT: 63, OPEN_HAT: 25},  # EZdrummer
        {SNARE: 37, HAT: 38, OPEN_HAT: 39},  # pads side by side
        {KICK: 48, SNARE: 50, HAT: 54, OPEN_HAT: 58},
    ],
    ids=str,
)
def test_other_makers_maps(keys):
    rows = {
        KICK: "X......x..X.....",
        SNARE: "....X.......X...",
        HAT: "x.x.x.x.x.x.x...",
        OPEN_HAT: "..............x.",
    }
    read = {lane.pitch: lane.role for lane in read_pattern(moved(written(rows, bars=2), keys)).lanes}
    assert [read[keys.get(pitch, pitch)] for pitch in rows] == ["kick", "snare", "hat_closed", "hat_open"]


def test_general_midi_is_believed_however_it_is_played():
    rows = {KICK: "...X..X....X..X.", HAT: "x.xxx.xxx.xxx.xx", 75: "X..X..X...X.X..."}
    assert roles(written(rows, bars=2)) == ["kick", "hat_closed", "percussion"]


def test_an_added_drum_is_where_the_kits_map_has_it():
    clip = moved(rock(), {HAT: 49})
    assert {lane.pitch for lane in read_pattern(clip, add=["tom", "hat_closed"]).lanes} == {
        36,
        38,
        49,
        67,
        71,
    }


@pytest.mark.parametrize(
    ("root", "names"), [(60, ()), (60, ("Hat",)), (72, ("Sampler",)), (48, ()), (42, ("HH",))]
)
@pytest.mark.parametrize("mode", EDITING_MODES)
def test_a_repitched_hi_hat_is_one_lane_and_never_sounds_twice_at_once(root, names, mode):
    clip = pitched_hats(root, track_names=names)
    assert roles(clip) == ["hat_closed"]
    for result in vary(clip, DrumOptions(mode=mode, count=4, variation=0.6)):
        assert max(Counter(round(note.start_beats, 2) for note in result.clip.notes).values()) == 1
        assert {note.pitch for note in result.clip.notes} <= {note.pitch for note in clip.notes}


def test_a_repitched_hi_hat_is_one_lane_of_a_kit():
    kit = written({KICK: "X.....x...x.....", 39: "........X......."}, bars=2)
    assert roles(with_notes(kit, *pitched_hats().notes)) == ["kick", "clap", "hat_closed"]


def test_a_linear_beat_on_a_sampler_is_not_one_sound():
    clip = written({60: "X.......X.X.....", 62: "....X.......X...", 64: ".xxx.xxx.x.x.xxx"}, bars=2)
    assert roles(clip) == ["kick", "snare", "hat_closed"]


def test_an_808_is_one_kick_that_keeps_to_its_harmony_and_never_overlaps():
    clip = Clip(tuple(line({0: 33, 1.5: 33, 2.75: 36, 4: 29, 5.5: 29, 7: 31})), 8)
    assert roles(clip) == ["kick"]
    for result in vary(clip, DrumOptions(density=1)):
        notes = result.clip.notes
        assert len(notes) > len(clip.notes)
        assert all(a.end_beats <= b.start_beats + 1e-9 for a, b in pairwise(notes))
        for note in notes:
            assert note.pitch == [n.pitch for n in clip.notes if n.start_beats <= note.start_beats][-1]


def test_a_role_can_be_corrected():
    clip, ride = rock(), {note for note in rock().notes if note.pitch == HAT}
    assert roles(clip, roles=["42:ride", "snare=clap"]) == ["kick", "clap", "ride"]
    for result in vary(clip, DrumOptions(roles="42:ride", lock="cymbal", variation=0.8)):
        assert {note for note in result.clip.notes if note.pitch == HAT} == ride


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"lock": "tom"}, "no lane 'tom'; the lanes are 36 kick, 38 snare, 42 hat_closed"),
        ({"lock": "50,ride"}, "the lanes are 36 kick"),
        ({"lock": "kick,kazoo"}, "no lane 'kazoo'; the lanes are"),
        ({"roles": "50:kick"}, "no lane '50'"),
        ({"roles": "36:kazoo"}, "such as 60:hat_closed"),
    ],
)
def test_a_word_that_names_no_lane_is_an_error_that_lists_them(options, words):
    with pytest.raises(HemiolaError, match=words):
        vary(rock(), DrumOptions(**options))


def test_a_morph_plays_the_other_clip_on_the_sources_kit():
    end = vary(on_samplers(), DrumOptions(mode="morph", count=2), others=[Clip(house().notes[:8], 8)])[-1]
    assert {(note.track, note.pitch, note.start_beats) for note in end.clip.notes} == {
        (0, 60, beat) for beat in range(8)
    }


@pytest.mark.parametrize("mode", ["vary", "fill", "humanise", "accompany"])
def test_a_change_of_metre_keeps_its_length_and_its_bars(mode):
    bars = ("X.......X.......", "X.....X.....", "X.....X.....", "X.......X.......")
    changes = (MetreChange(4, Metre(3, 4)), MetreChange(10, Metre(4, 4)))
    clip = written({KICK: "".join(bars), HAT: "x." * 28, SNARE: "....X..." * 7}, metre_changes=changes)
    for result in vary(replace(clip, length_beats=None), DrumOptions(mode=mode, count=2)):
        assert (result.clip.loop_beats, result.clip.metre_changes) == (14, changes)
        assert result.pattern.grid.bar_starts.tolist() == [0, 16, 28, 40]
        assert (KICK, 0) in cells(result.clip)
        assert all(note.start_beats < 14 for note in new_notes([result]))
