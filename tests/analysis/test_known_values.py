import numpy as np
import pytest

from hemiola.analysis import envelopes, pitch, spectra
from hemiola.analysis.descriptors import COLUMNS, describe
from hemiola.analysis.spectra import ANALYSIS_RATE, analysis_signal
from tests.resynthesis.drums import hit, loop, note, played

NOISE = np.random.default_rng(0).standard_normal((8, 2048)).astype(np.float32)


def sine(hz, rate=48_000, size=2048):
    return np.sin(2 * np.pi * hz * np.arange(size) / rate).astype(np.float32)


def test_a_sine_on_a_bin():
    spectrum = spectra.magnitudes(sine(3000))
    assert spectrum.max() == pytest.approx(1, abs=1e-4)
    assert spectra.centroid_hz(spectrum, 48_000) == pytest.approx(3000, abs=2)
    assert spectra.rolloff_hz(spectrum, 48_000) == pytest.approx(3000, abs=24)
    assert spectra.flatness(spectrum) < 0.01


def test_white_noise():
    spectrum = spectra.magnitudes(NOISE)
    assert spectra.centroid_hz(spectrum, 48_000).mean() == pytest.approx(12_000, rel=0.02)
    assert spectra.rolloff_hz(spectrum, 48_000).mean() == pytest.approx(0.85 * 24_000, rel=0.02)
    assert spectra.flatness(spectrum).mean() == pytest.approx(0.845, abs=0.02)
    assert pitch.fundamental(NOISE, 48_000).clarity.max() < 0.3


def test_silence_measures_zero():
    frames = np.zeros((2, 512), np.float32)
    spectrum = spectra.magnitudes(frames)
    found = spectra.centroid_hz(spectrum, 48_000), spectra.flatness(spectrum), pitch.chroma(spectrum, 48_000)
    assert all(np.abs(values).max() < 1e-6 for values in (*found, pitch.fundamental(frames, 48_000).clarity))


def test_flux_counts_only_rises():
    assert spectra.flux(np.array([3.0, 0, 1, 1]), np.array([1.0, 5, 1, 1])) == 0.5


@pytest.mark.parametrize("rate", [32_000, 48_000])
@pytest.mark.parametrize("midi", [36, 45.3, 60, 76, 93])
def test_fundamental_to_five_cents(midi, rate):
    found = pitch.fundamental(note(midi, rate=rate).mono()[None, :2048], rate)
    assert pitch.midi_pitch(found.hz)[0] == pytest.approx(midi, abs=0.05)
    assert found.clarity[0] > 0.95


def test_chroma_of_a_triad():
    chord = sum(sine(hz, size=4096) for hz in (293.66, 369.99, 440))
    assert list(np.flatnonzero(pitch.chroma(spectra.magnitudes(chord), 48_000) > 0.5)) == [2, 6, 9]


def test_attack_of_a_ramp():
    assert envelopes.attack_seconds(np.linspace(0, 1, 101), 1000) == pytest.approx(0.07, abs=0.0015)


def row(sound, start=0.0, **options):
    return describe(analysis_signal(sound), np.array([[start, sound.seconds]]), **options)[0]


def test_level_changes_the_loudness_alone():
    difference = row(played([(0, hit("snare"), 1)], 0.4)) - row(played([(0, hit("snare"), 0.1)], 0.4))
    assert difference[COLUMNS["loudness"]] == pytest.approx(20, abs=0.01)
    assert np.abs(np.delete(difference, COLUMNS["loudness"])).max() < 0.01


def test_a_bell_takes_the_pitch_of_its_strongest_partial():
    bell = sum(gain * sine(hz, ANALYSIS_RATE, 16_000) for hz, gain in ((440, 1), (770, 0.6), (1210, 0.5)))
    assert describe(bell, np.array([[0, 0.5]]))[0, COLUMNS["pitch"]] == pytest.approx(69, abs=0.05)


def test_a_full_scale_sine_is_3_db_down():
    rows = describe(sine(1000, ANALYSIS_RATE, 16_000), np.array([[0, 0.5]]))
    assert rows[0, COLUMNS["loudness"]] == pytest.approx(-3.01, abs=0.05)


def test_a_row_does_not_depend_on_its_batch():
    signal, spans = analysis_signal(loop()), np.array([[0, 0.03], [0.25, 0.4], [0.5, 2]])
    alone = np.vstack([describe(signal, span[None]) for span in spans])
    assert describe(signal, spans) == pytest.approx(alone, abs=1e-3)


def test_a_hit_is_heard_apart_from_a_held_bass_note():
    mixed = played([(0, note(28, 1.5), 1), (0.5, hit("hat"), 1)], 0.75)
    alone, together, apart = row(hit("hat")), row(mixed, 0.5), row(mixed, 0.5, without_ring=True)
    for name, tolerance in (("pitch", 3), ("loudness", 2)):
        assert abs(together - alone)[COLUMNS[name]] > 3 * tolerance
        assert abs(apart - alone)[COLUMNS[name]] < tolerance
