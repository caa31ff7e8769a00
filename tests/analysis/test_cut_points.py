import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hemiola.analysis.beats import beat_seconds
from hemiola.analysis.onsets import find_onsets, onset_seconds
from hemiola.analysis.spectra import analysis_signal
from hemiola.analysis.tempo import loop_timing
from hemiola.sound import Sound
from tests.resynthesis.drums import PATTERN, RATE, hit, loop, note, played


@pytest.mark.parametrize("rate", [22_050, 44_100, 48_000, 96_000])
@pytest.mark.parametrize("gain", [1, 0.003])
def test_every_hit_is_found_from_time_zero_at_any_rate_and_level(rate, gain):
    found = onset_seconds(loop(gains=[gain] * 8).resampled(rate))
    assert found[0] == 0
    assert found == pytest.approx(np.arange(8) / 4, abs=0.004)


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.sampled_from(PATTERN), st.floats(0.12, 0.4), st.floats(0.4, 1)), min_size=1, max_size=6
    )
)
def test_cuts_fall_just_ahead_of_the_attack(hits):
    times = np.cumsum([gap for _, gap, _ in hits])
    sound = played(
        [(t, hit(kind), gain) for t, (kind, _, gain) in zip(times, hits, strict=True)], times[-1] + 0.4
    )
    lead = times - onset_seconds(sound)
    assert lead.min() >= 0
    assert lead.max() < 0.006


@pytest.mark.parametrize("samples", [np.zeros(0), np.zeros(1), np.zeros(RATE), np.full(RATE, 1e-6)])
def test_silence_has_no_onsets(samples):
    assert len(onset_seconds(Sound(samples, RATE))) == 0


def test_a_note_that_is_cut_off_has_one_onset():
    assert len(onset_seconds(Sound(note(57, 1).samples[:20_011], RATE))) == 1


def test_sensitivity_decides_whether_a_ghost_note_counts():
    sound = played([(0, hit("snare"), 1), (0.5, hit("snare"), 0.006)], 1)
    assert [len(onset_seconds(sound, sensitivity=s)) for s in (0, 1)] == [1, 2]


@pytest.mark.parametrize("bpm", [85, 96, 124, 140])
def test_tempo_and_beats_of_a_loop(bpm):
    sound = loop(PATTERN * 4, step_seconds=30 / bpm)
    timing = loop_timing(find_onsets(analysis_signal(sound)), sound.seconds)
    assert timing.tempo_bpm == pytest.approx(bpm, abs=0.01)
    assert beat_seconds(analysis_signal(sound))[:15] == pytest.approx(np.arange(15) * 60 / bpm, abs=0.03)
