from dataclasses import replace

import numpy as np
import pytest

from hemiola.clip import Note
from hemiola.drums import DrumOptions, vary
from hemiola.files.midi import read_midi, write_midi
from tests.drums.clips import HAT, KICK, SNARE, cells, house, loosened, new_notes, rock, with_notes, written

BUSIER = DrumOptions(variation=0.8, density=1)
THINNER = DrumOptions(variation=1, density=-1)


def test_a_hit_that_stays_keeps_every_field():
    details = {"probability": 0.7, "velocity_deviation": 9, "release_velocity": 3, "channel": 9}
    clip = loosened(rock())
    clip = replace(clip, notes=tuple(replace(note, **details) for note in clip.notes))
    for result in vary(clip):
        kept = [note for note in result.clip.notes if note.note_id]
        assert set(kept) <= set(clip.notes)
        assert len(kept) == len(cells(clip) & cells(result.clip))
        assert {note.channel for note in result.clip.notes} == {9}


def test_a_programmed_clip_stays_on_the_grid():
    assert {note.start_beats % 0.25 for note in new_notes(vary(house(), BUSIER))} == {0}


def test_new_hits_swing_as_the_source_does():
    clip = house()
    notes = (replace(n, start_beats=n.start_beats + 0.07 * (n.start_beats % 0.5 > 0)) for n in clip.notes)
    added = new_notes(vary(replace(clip, notes=tuple(notes)), BUSIER))
    assert {round(note.start_beats % 0.5, 6) for note in added} == {0, 0.32}


def test_snares_between_the_beats_are_ghost_notes():
    added = [n for n in new_notes(vary(rock(), BUSIER)) if n.pitch == SNARE and n.start_beats % 0.5]
    assert len(added) > 8
    assert np.median([note.velocity for note in added]) < 50


def test_flams_and_rolls_survive():
    grace = Note(SNARE, 0.94, 0.03, 40, note_id=90)
    roll = [Note(SNARE, 7.25 + stroke / 8, 0.05, 50, note_id=91 + stroke) for stroke in range(5)]
    for grid in ("straight", "32nd"):
        for result in vary(with_notes(rock(), grace, *roll), replace(THINNER, grid=grid)):
            assert {grace, *roll} <= set(result.clip.notes)
            assert any(note.pitch == SNARE and note.start_beats == 1 for note in result.clip.notes)


@pytest.mark.parametrize("start_beats", [-0.04, 7.96])
def test_an_early_downbeat_is_the_first_step_at_either_end(start_beats):
    first, *rest = rock().notes
    early = replace(first, start_beats=start_beats)
    for result in vary(replace(rock(), notes=(early, *rest))):
        assert result.source.cells[0, 0] == 1
        assert early in result.clip.notes
        assert result.clip.length_beats == 8


def test_a_rushed_player_gets_no_new_note_before_the_start():
    clip = written({KICK: "....X...X...X...", HAT: "..x.x.x.x.x.x.x."})
    clip = replace(clip, notes=tuple(replace(n, start_beats=n.start_beats - 0.05) for n in clip.notes))
    assert min(note.start_beats for note in new_notes(vary(clip, BUSIER))) == 0


def test_muted_and_outlying_notes_pass_through_and_are_not_overwritten():
    extras = (Note(HAT, 0.25, 0.1, mute=True, note_id=90), Note(KICK, -2, 0.1), Note(50, 9, 0.1))
    for result in vary(with_notes(rock(), *extras), BUSIER):
        assert set(extras) <= set(result.clip.notes)
        assert [lane.pitch for lane in result.source.lanes] == [KICK, SNARE, HAT]
        assert (HAT, 1) not in cells(result.clip)


@pytest.mark.parametrize("length_beats", [0.24, 0.5])
def test_lengths_survive_a_midi_file(length_beats, tmp_path):
    clip = written({KICK: "X...X...X...X...", HAT: "x.x.x.x.x.x.x.x."})
    clip = replace(clip, notes=tuple(replace(note, duration_beats=length_beats) for note in clip.notes))
    for result in vary(clip, BUSIER):
        write_midi(tmp_path / "out.mid", result.clip)
        lengths = {(n.pitch, n.start_beats): n.duration_beats for n in read_midi(tmp_path / "out.mid").notes}
        for note in result.clip.notes:
            assert lengths[note.pitch, note.start_beats] == pytest.approx(note.duration_beats, abs=1e-4)
