"""Each preset answers the playing as Bosley (2013) describes, judged by the sound that comes out."""

import numpy as np
import pytest

from hemiola.sound import Sound
from tests.adaptive.playing import (
    clock,
    faded,
    hertz,
    part,
    pluck,
    rendered,
    rest,
    rms,
    sine,
    strength,
    stroke,
    written,
)

RATE = 44_100


def test_bow_delay_pans_by_bow_direction():
    out = rendered(
        [stroke(62, 0.5, RATE, direction=way) for way in (1, -1)], RATE, "bow-delay", tempo=30, tail=0
    )
    (up_left, up_right), (down_left, down_right) = rms(out, 0.3, 0.45), rms(out, 0.8, 0.95)
    assert up_right > 3 * up_left
    assert down_left > 3 * down_right


def test_bow_delay_holds_its_echoes_in_a_rest_and_a_new_phrase_clears_them():
    tonic = stroke(60, 0.3, RATE)
    held = rendered([tonic, rest(3.7, RATE)], RATE, "bow-delay", tail=0)
    cleared = rendered([tonic, rest(0.3, RATE), stroke(67, 3.4, RATE)], RATE, "bow-delay", tail=0)
    first_echo, late = strength(held, hertz(60), 0.375, 0.75), strength(held, hertz(60), 3.375, 3.75)
    assert late > 0.6 * first_echo
    assert strength(cleared, hertz(60), 3.375, 3.75) < 0.02 * late


@pytest.mark.parametrize("tonic", [55, 58])
def test_bow_delay_rings_on_in_the_key(tonic):
    waves = [stroke(tonic + step, 0.25, RATE) for step in (0, 4, 7, 5, 2, 0, 7, 4)]
    waves.append(sum(stroke(tonic + step, 0.3, RATE, peak=0.2) for step in (0, 4, 7)))
    out = rendered([*waves, rest(6, RATE)], RATE, "bow-delay", tail=0)
    root, third, fifth = (strength(out, hertz(tonic + step), 7, 8) for step in (0, 4, 7))
    assert root > max(0.005, 10 * third, 10 * fifth)


def shaped(envelope):
    """A sine with that envelope, and the share of its second and third harmonics late in the gesture."""
    out = rendered([faded(envelope * sine(220, 1.5, RATE, 1), RATE)], RATE, "gesture-shaper", level=0, tail=0)
    first, second, third = (strength(out, 220 * number, 0.9, 1.3) for number in (1, 2, 3))
    return second / first, third / first, rms(out, 0.9, 1.3)


def test_gesture_shaper_makes_swells_even_and_decays_odd_and_leaves_steady_notes_clean():
    time = clock(1.5, RATE)
    even, odd, _ = shaped(0.05 + 0.4 * time)
    assert even > max(0.1, 3 * odd)
    even, odd, _ = shaped(0.65 - 0.4 * time)
    assert odd > max(0.1, 3 * even)
    assert max(shaped(0.4)[:2]) < 0.02


def test_gesture_shaper_is_brighter_for_a_quicker_swell():
    time = clock(1.5, RATE)
    assert shaped(0.05 + 0.4 * time)[0] > 1.5 * shaped(0.3 + 0.08 * time)[0]


def test_gesture_shaper_pans_by_acceleration():
    time = clock(1.5, RATE) / 1.5
    left, right = shaped(0.05 + 0.6 * time**2)[2]
    assert right > 2 * left
    left, right = shaped(0.65 - 0.6 * (1 - time) ** 2)[2]
    assert left > 2 * right


def test_the_shaper_does_not_alias(tmp_path):
    preset = written(tmp_path, '[[effects]]\ntype = "shaper"\namount = 1\ndry = 0')
    out = rendered([sine(3700, 0.5, RATE, 0.3)], RATE, preset, tail=0)
    power = np.abs(np.fft.rfft(part(out, 0.3, 0.5)[:, 0] * np.blackman(RATE // 5))) ** 2
    off_harmonic = np.abs((np.arange(len(power)) * 5 + 1850) % 3700 - 1850) > 50
    assert power[off_harmonic].sum() < 1e-5 * power.sum()


def test_sustain_holds_the_last_eight_notes_until_a_new_phrase():
    pitches = range(60, 70)
    waves = [pluck(pitch, 0.2, RATE, 0.1) for pitch in pitches]
    waves += [rest(1.5, RATE), pluck(71, 0.2, RATE, 0.1), rest(1.3, RATE)]
    out = rendered(waves, RATE, "sustain", level=0, tail=0)

    def sounding(start):
        return [pitch for pitch in range(60, 72) if strength(out, hertz(pitch), start, start + 0.8) > 0.004]

    assert sounding(2.5) == list(pitches)[2:]
    assert sounding(4.1) == [71]


def test_sustain_keeps_the_captured_wave_and_modulates_loud_notes_more():
    def sideband(peak):
        out = rendered([faded(sine(220, 0.3, RATE, peak), RATE), rest(1, RATE)], RATE, "sustain", level=0)
        return strength(out, 660, 0.6, 1.2) / strength(out, 220, 0.6, 1.2)

    soft, middling, loud = map(sideband, (0.09, 0.35, 0.95))
    assert soft < 0.01 < 0.1 < middling < loud / 1.5


@pytest.mark.parametrize("preset", ["sustain", "gesture-shaper"])
def test_no_offset_is_left(preset):
    out = rendered([stroke(57, 1, RATE) * np.linspace(1, 0.2, RATE)], RATE, preset, tail=0)
    assert strength(out, 0, 0.5, 0.9) < 0.002


def test_the_seed_places_the_voices():
    one, same, other = (
        rendered([pluck(60, 0.2, RATE)], RATE, "sustain", seed=n, tail=0.5) for n in (1, 1, 2)
    )
    assert np.array_equal(one.samples, same.samples)
    assert rms(one, 0.25, 0.4) != pytest.approx(rms(other, 0.25, 0.4), rel=0.05)


@pytest.mark.parametrize("tempo", [70, 100])
@pytest.mark.parametrize(("peak", "beats"), [(0.8, 1), (0.3, 0.5), (0.1, 0.25)])
def test_accent_delay_chooses_the_echo_by_accent_at_the_tempo(tempo, peak, beats):
    before = [*[pluck(45, 0.25, RATE, 0.3)] * 4, rest(5, RATE)]
    note = pluck(69, 0.12, RATE, peak)
    out = rendered([*before, note, rest(1.2, RATE)], RATE, "accent-delay", tempo=tempo, tail=0)
    after = np.abs(part(out, 6.13, 7.2)[:, 0])
    first_echo = 0.13 + np.argmax(after > 0.3 * after.max()) / RATE
    assert first_echo == pytest.approx(beats * 60 / tempo, abs=0.004)  # so its attack is in it too


def test_accent_delay_phases_notes_picked_near_the_bridge():
    def change(position):
        note = pluck(57, 0.9, RATE, position=position)
        out = rendered([note], RATE, "accent-delay", tempo=30, tail=0)
        return np.std((out.samples[:, 0] - note)[RATE // 4 :]) / np.std(note[RATE // 4 :])

    middle, usual, bridge = map(change, (0.45, 0.22, 0.07))
    assert middle < 0.01 < 0.2 < usual < bridge


def test_each_string_has_its_own_accents_and_its_own_place():
    def string(pitch, last_peak):
        notes = [*[pluck(pitch, 0.25, RATE, 0.2)] * 4, rest(4, RATE), pluck(pitch, 0.12, RATE, last_peak)]
        return np.concatenate([*notes, rest(1.2, RATE)])

    strings = np.column_stack([string(57, 0.5), 0 * string(60, 0), string(64, 0.2)])
    out = rendered([strings], RATE, "accent-delay", tempo=60, strings=True, tail=0)
    low, high = ([strength(out, hertz(pitch), at, at + 0.12) for at in (5.5, 6)] for pitch in (57, 64))
    assert low[1] > 20 * low[0]
    assert high[0] > high[1] > 0.005
    left, right = (Sound(out.samples[:, side], RATE) for side in (0, 1))
    assert strength(left, 220, 0, 0.2) > 3 * strength(right, 220, 0, 0.2)
    assert strength(right, hertz(64), 0, 0.2) > 3 * strength(left, hertz(64), 0, 0.2)


def test_a_users_own_wah_opens_with_the_envelope(tmp_path):
    preset = written(
        tmp_path,
        'streams.wah = { from = "envelope", steps = [{ scale = 4 }, { warp = "exp" }, { scale = 200 }] }\n'
        'effects = [{ type = "filter", cutoff = "wah" }]',
    )
    out = rendered([sine(1600, 0.3, RATE, 0.75), sine(1600, 0.3, RATE, 0.25)], RATE, preset, level=0)
    assert strength(out, 1600, 0.1, 0.3) == pytest.approx(0.7 * 0.75, rel=0.03)  # at the cutoff
    assert strength(out, 1600, 0.4, 0.6) == pytest.approx(0.25 / 16, rel=0.05)  # two octaves above it
