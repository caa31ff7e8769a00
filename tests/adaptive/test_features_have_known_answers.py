import numpy as np
import pytest

from hemiola.adaptive.features import CHROMA
from hemiola.adaptive.features.quadrature import PhaseTracker, all_pass_pair, quadrature
from hemiola.files.audio import read_audio
from tests.adaptive.playing import RATES, Heard, bowed, clock, faded, hertz, pluck, rest, sine, stroke

each_rate = pytest.mark.parametrize("rate", RATES)


def cents(hz, true_hz):
    return np.abs(1200 * np.log2(hz / true_hz))


@each_rate
def test_peak_and_rms_of_a_sine(rate):
    heard = Heard([sine(220, 0.3, rate, 0.8), sine(220, 0.3, rate, 0.2)], rate, "peak,rms,level,envelope")
    assert heard.at("peak", [0.2, 0.5]) == pytest.approx([0.8, 0.2], rel=0.01)
    assert heard.at("rms", [0.2, 0.5]) == pytest.approx(np.array([0.8, 0.2]) / 2**0.5, rel=0.01)
    assert (heard.at("level", 0.5), heard.at("envelope", 0.5)) == pytest.approx((0.8, 0.25), rel=0.02)


@each_rate
def test_the_motion_of_a_parabolic_envelope(rate):
    time = clock(1, rate)
    wave = sine(400, 1, rate, 2**0.5) * (0.6 - 2 * (time - 0.5) ** 2)
    heard = Heard([wave], rate, "velocity,speed,acceleration", level=0)
    # The window and the difference together are 50 ms late.
    assert heard.at("velocity", [0.3, 0.8]) == pytest.approx([1, -1], abs=0.05)
    assert heard.at("speed", [0.3, 0.8]) == pytest.approx([1, 1], abs=0.05)
    assert heard.during("acceleration", 0.25, 0.9) == pytest.approx(-4, abs=0.2)


@each_rate
@pytest.mark.parametrize(("offset", "flip", "first"), [(0, False, 1), (0.3, False, 1), (0, True, -1)])
def test_bow_direction_whatever_the_offset(rate, offset, flip, first):
    strokes = [stroke(62, 0.3, rate, direction=way) + offset for way in (1, -1, 1)]
    heard = Heard(strokes, rate, "bow,signed_envelope", flip_bow=flip)
    for start, way in ((0.1, first), (0.4, -first), (0.7, first)):
        assert set(heard.during("bow", start, start + 0.19)) == {way}
        assert way * heard.at("signed_envelope", start + 0.1) > 0.2


@each_rate
def test_a_symmetric_wave_has_no_bow_direction(rate):
    assert not Heard([faded(sine(440, 0.4, rate), rate, 0.05)], rate, "bow").during("bow", 0, 0.35).any()


@each_rate
@pytest.mark.parametrize("gain", [1, 0.02])
def test_a_phrase_has_two_thresholds_that_follow_the_level(rate, gain):
    # -31 dB lies between them, so it neither ends a phrase nor begins one.
    waves = [sine(220, 0.3, rate, gain * 0.9 * 10 ** (db / 20)) for db in (0, -31, -50, -31, -15)]
    heard = Heard(waves, rate, "phrase")
    assert list(heard.at("phrase", [0.25, 0.55, 0.85, 1.15, 1.45])) == [1, 1, 0, 0, 1]


@each_rate
def test_hiss_is_no_phrase(rate):
    wave = np.concatenate([rest(0.5, rate), pluck(57, 0.4, rate, 0.2), rest(0.6, rate)])
    heard = Heard([wave + np.random.default_rng(0).normal(0, 0.002, len(wave))], rate, "phrase,onset")
    assert heard.rises("phrase") == pytest.approx([0.51], abs=0.02)
    assert heard.rises("onset") == pytest.approx([0.51], abs=0.02)
    assert heard.at("phrase", 1.4) == 0


@each_rate
def test_a_very_quiet_chord_is_a_phrase(rate):
    chord = sum(pluck(pitch, 0.5, rate, 0.003) for pitch in (48, 53, 58, 63, 66))
    assert Heard([rest(0.1, rate), chord], rate, "picked").rises("picked") == pytest.approx([0.11], abs=0.02)


@each_rate
def test_pitch_from_a_bass_guitar_to_a_violins_top(rate):
    pitches = [28.2, 40, 55.3, 69, 81.6, 96]
    heard = Heard([pluck(pitch, 0.3, rate) for pitch in pitches], rate, "pitch,clarity")
    times = 0.3 * np.arange(6) + 0.22
    assert cents(heard.at("pitch", times), hertz(pitches)).max() < 3
    assert heard.at("clarity", times).min() > 0.9


@each_rate
@pytest.mark.parametrize("pitch", [40, 45, 55, 93, 98])
def test_a_steady_bright_note_has_a_steady_envelope_and_octave(rate, pitch):
    heard = Heard([stroke(pitch, 0.5, rate)[: round(0.45 * rate)]], rate, "speed,pitch")
    assert heard.during("speed", 0.2, 0.45).max() < 0.05
    assert cents(heard.during("pitch", 0.2, 0.45), hertz(pitch)).max() < 5


@each_rate
def test_pitch_without_a_fundamental(rate):
    wave = sum(sine(150 * number, 0.3, rate, 0.2) for number in (2, 3, 4))
    assert cents(Heard([wave], rate, "pitch").during("pitch", 0.15, 0.3), 150).max() < 3


@pytest.mark.parametrize("rate", [22_050, 24_000, *RATES])
@pytest.mark.parametrize("hz", [41, 440, 4000])
def test_the_all_pass_pair_is_in_quadrature(rate, hz):
    pair, wave = all_pass_pair(rate), sine(hz, 0.3, rate, 1)
    analytic = np.array([quadrature(pair, *both) for both in zip(wave[1:], wave, strict=False)])[
        -rate // 20 :
    ]
    assert np.abs(analytic) == pytest.approx(1, abs=0.01)
    assert np.angle(analytic[1:] / analytic[:-1]).mean() * rate / (2 * np.pi) == pytest.approx(hz, rel=0.002)


@each_rate
def test_the_phase_tracker_corrects_a_rough_pitch(rate):
    hops = stroke(69, 0.3, rate)[: 50 * (rate // 200)].reshape(50, -1)
    assert cents(PhaseTracker(rate)(hops, np.full(50, 445.0))[20:], 440).max() < 5  # from 20


@each_rate
def test_centroid_rolloff_and_flux(rate):
    pair = sine(1000, 0.3, rate, 0.3) + sine(3000, 0.3, rate, 0.1)
    heard = Heard([pair, sine(5000, 0.3, rate)], rate, "centroid,rolloff,flux")
    assert heard.at("centroid", [0.2, 0.5]) == pytest.approx([1500, 5000], rel=0.02)
    assert heard.at("rolloff", [0.2, 0.5]) == pytest.approx([3000, 5000], abs=30)
    assert heard.during("flux", 0.1, 0.29).max() < 0.01
    assert heard.during("flux", 0.3, 0.35).max() > 0.15


@each_rate
def test_chroma_of_a_triad(rate):
    heard = Heard([sum(sine(hertz(pitch), 0.5, rate, 0.2) for pitch in (62, 66, 69))], rate, CHROMA)
    assert [round(heard.at(name, 0.4)) for name in CHROMA] == [0, 0, 1, 0, 0, 0, 1, 0, 0, 1, 0, 0]


@each_rate
def test_the_key_starts_in_c_follows_a_modulation_and_holds_in_a_rest(rate):
    g_major, f_minor = (55, 59, 62, 60, 57, 66, 67, 55), (53, 56, 60, 58, 55, 56, 65, 53)
    notes = {pitch: pluck(pitch, 0.25, rate) for pitch in g_major + f_minor}
    waves = [rest(0.25, rate), *(notes[pitch] for pitch in g_major + 2 * f_minor), rest(1, rate)]
    heard, times = Heard(waves, rate, "key,minor"), [0.2, 2.2, 6.2, 7.2]
    assert (list(heard.at("key", times)), list(heard.at("minor", times))) == ([0, 7, 5, 5], [0, 0, 1, 1])


@each_rate
def test_picked_notes_are_found_from_time_zero_even_if_repeated_or_soft(rate):
    waves = [pluck(pitch, 0.2, rate, peak) for pitch, peak in ((40, 0.8), (40, 0.8), (64, 0.2), (76, 0.5))]
    heard = Heard(waves, rate, "picked,slurred,onset,note")
    starts = np.array([0, 0.2, 0.4, 0.6])
    assert heard.rises("picked") == pytest.approx(starts + 0.013, abs=0.013)
    assert heard.rises("onset") == pytest.approx(heard.rises("picked"))
    assert heard.rises("note") == pytest.approx(starts + 0.075, abs=0.035)
    assert not len(heard.rises("slurred"))


@each_rate
def test_slurs_are_onsets_and_vibrato_is_not(rate):
    pitches = np.repeat([57.0, 58, 62, 55], round(0.4 * rate)) + 0.3 * sine(6, 1.6, rate, 1)
    heard = Heard([bowed(pitches, rate)], rate, "picked,slurred,onset")
    assert heard.rises("slurred") == pytest.approx([0.47, 0.87, 1.27], abs=0.06)
    assert len(heard.rises("onset")) == 4
    assert (heard.rises("picked") < 0.05).all()


@each_rate
@pytest.mark.parametrize("gain", [1, 0.03])
def test_eight_dynamic_levels_and_a_dead_region(rate, gain):
    levels, note = [8, 1, 5, 2, 7, 3, 6, 4], pluck(57, 0.22, rate, 0.9 * gain)
    waves = [np.r_[note * 10 ** (3 * (level - 8) / 20), rest(0.03, rate)] for level in levels]
    heard = Heard([*waves, rest(0.3, rate)], rate, "dynamic")
    assert list(heard.at("dynamic", 0.25 * np.arange(9) + 0.2)) == [*levels, 0]


@each_rate
def test_a_stated_level_places_even_the_first_note(rate):
    assert Heard([pluck(57, 0.3, rate, 0.25)], rate, "dynamic", level=0).at("dynamic", 0.2) == 4


@each_rate
def test_accents_are_relative_to_the_notes_before(rate):
    note = pluck(57, 0.2, rate, 1)
    heard = Heard([note * peak for peak in (0.3, 0.3, 0.33, 0.7, 0.35, 0.12, 0.3)], rate, "accent")
    assert list(heard.at("accent", 0.2 * np.arange(7) + 0.1)) == [0, 0, 0, 1, 0, -1, 0]


def test_a_scrape_before_the_take_does_not_make_every_note_an_accent():
    note = pluck(57, 0.2, 44_100, 1)
    heard = Heard([note * peak for peak in (0.01, 0.5, 0.5, 0.5)], 44_100, "accent")
    assert list(heard.at("accent", [0.5, 0.7])) == [0, 0]


@each_rate
@pytest.mark.parametrize("pitch", [40, 64])
def test_picking_position(rate, pitch):
    positions = [0.08, 0.13, 0.2, 0.31, 0.4, 0.47]
    heard = Heard([pluck(pitch, 0.2, rate, position=each) for each in positions], rate, "pick_position")
    assert heard.at("pick_position", 0.2 * np.arange(6) + 0.17) == pytest.approx(positions, abs=0.015)


@pytest.mark.parametrize(
    ("name", "pitch"),
    [("guitar_E2.flac", 40), ("guitar_G3.flac", 55), ("guitar_E4.flac", 64), ("violin_B3.wav", 59)],
)
def test_recorded_notes_are_one_note_within_20_cents(shared_data, name, pitch):
    sound = read_audio(shared_data / "sounds/solo" / name)
    heard = Heard([sound.samples], sound.rate, "pitch,onset")
    assert np.percentile(cents(heard.during("pitch", 0.15, 2), hertz(pitch)), 95) < 20
    assert len(heard.rises("onset")) == 1
