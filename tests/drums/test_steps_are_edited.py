from dataclasses import replace

import numpy as np
import pytest

from hemiola.clip import Clip, Note
from hemiola.drums import DrumOptions, audition
from hemiola.drums.editing import compare, toggle_step
from hemiola.drums.looping import audition_loop
from hemiola.drums.pattern import read_pattern
from hemiola.errors import HemiolaError
from hemiola.files.midi import drum_part
from tests.drums.clips import cells, rock


def test_a_toggle_changes_one_cell_and_the_new_hit_is_a_drum_like_the_rest():
    clip = replace(rock(), notes=tuple(replace(note, channel=9) for note in rock().notes))
    edited = toggle_step(clip, 38, 3, steps_per_beat=4)
    assert cells(drum_part(edited)) ^ cells(clip) == {(38, 3)}
    assert [away for _, away in compare([clip, edited], DrumOptions())] == [0, 1 / len(clip.notes)]
    assert toggle_step(edited, 38, 3 + 32, steps_per_beat=4).notes == clip.notes


def test_the_last_hit_cannot_be_cleared():
    with pytest.raises(HemiolaError, match="at least one hit"):
        toggle_step(Clip((Note(36, 0, 1),)), 36, 0, steps_per_beat=4)


def test_a_crash_at_a_loops_end_rings_into_its_start(samples):
    clip, kit = Clip((Note(49, 3.75, 0.25),), 4), samples / "kits/acoustic"
    loop, once = audition_loop(clip, kit), audition([read_pattern(clip)], kit)
    assert loop.seconds == 2
    start = once.samples[loop.frames :][:1000]
    assert np.abs(start).max() > 0.01
    assert loop.samples[:1000] == pytest.approx(start, abs=0.005)
