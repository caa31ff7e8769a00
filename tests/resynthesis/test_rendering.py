import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hemiola.analysis.onsets import onset_seconds
from hemiola.analysis.pitch import fundamental, midi_pitch
from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio
from hemiola.files.midi import read_midi
from hemiola.resynthesis import (
    Recipe,
    RenderOptions,
    ResynthOptions,
    Step,
    read_recipe,
    rebuild,
    render,
    write_drum_rack,
    write_recipe,
)
from hemiola.sound import Sound
from tests.resynthesis.drums import RATE, hit, loop, note, played

FROZEN = Path(__file__).parents[1] / "frozen"


def level_db(sound, start, stop):
    return 10 * np.log10(
        np.mean(sound.mono()[round(start * sound.rate) : round(stop * sound.rate)] ** 2) + 1e-20
    )


def alone(unit, *, time=0.0, duration=1.0, pitch=None, **options):
    """One unit in a loop of a second."""
    return render(Recipe(RATE, RATE, (Step(time, duration, unit, pitch=pitch),), RenderOptions(**options)))


@pytest.fixture
def tone(corpus_of):
    return corpus_of(tone=note(61.3)).unit(0)


@pytest.mark.parametrize("rate", [32_000, 44_100, 48_000, 96_000])
def test_the_result_has_the_targets_rate_length_timing_and_dynamics(corpus, rate):
    target = loop(gains=[1, 0.9, 0.5, 0.6, 0.4, 1, 1, 0.5]).resampled(rate)
    result = render(rebuild(target, corpus)[0])
    assert (result.rate, result.frames, result.channels) == (rate, target.frames, 2)
    assert onset_seconds(result)[:8] == pytest.approx(onset_seconds(target), abs=0.003)
    for start in np.arange(8) / 4:
        assert level_db(result, start, start + 0.05) == pytest.approx(
            level_db(target, start, start + 0.05), abs=3
        )


def test_stereo_units_stay_stereo(corpus_of):
    unit = corpus_of(left=Sound(hit("snare").samples * [1, 0.25], RATE)).unit(0)
    left, right = alone(unit).samples.T
    assert right == pytest.approx(left / 4, abs=1e-6)


def test_a_slice_holds_nothing_of_the_next_attack(corpus_of):
    corpus = corpus_of(two=played([(0, hit("hat"), 1), (0.3, hit("snare"), 1)], 0.6))
    assert np.abs(alone(corpus.unit(0), wrap=False).samples[RATE // 5 :]).max() < 1e-4


@settings(max_examples=20)
@given(st.lists(st.tuples(st.floats(0.01, 0.2), st.floats(0.03, 0.3)), min_size=1, max_size=4), st.booleans())
def test_joins_and_the_loop_point_do_not_click(tmp_path_factory, cuts, wrap):
    from hemiola.files.audio import write_audio
    from hemiola.resynthesis import Unit

    write_audio(
        path := tmp_path_factory.mktemp("hum") / "hum.wav", Sound(0.5 * np.sin(np.arange(RATE) / 70), RATE)
    )
    times = np.cumsum([0, *(length for _, length in cuts)])
    steps = tuple(
        Step(t, length, Unit(path, start, start + 0.15))
        for t, (start, length) in zip(times, cuts, strict=False)
    )
    samples = render(Recipe(RATE, round(times[-1] * RATE), steps, RenderOptions(tail_ms=0, wrap=wrap))).mono()
    assert np.abs(samples - np.roll(samples, 1)).max() < 0.03  # a bare cut would jump by up to 1


def test_tails_wrap_around_the_loop_and_can_be_choked(tone):
    late = {"time": 0.9, "duration": 0.1}
    assert level_db(alone(tone, **late), 0, 0.1) > -25
    assert level_db(alone(tone, **late, wrap=False), 0, 0.1) < -150
    assert level_db(alone(tone, **late, tail_ms=0), 0, 0.1) < -150


def test_attack_and_decay_shape_each_unit(tone):
    plain, soft, tight = alone(tone), alone(tone, attack_ms=100), alone(tone, decay_ms=200)
    assert level_db(soft, 0.04, 0.06) - level_db(plain, 0.04, 0.06) == pytest.approx(-6, abs=1)
    assert level_db(tight, 0.095, 0.105) - level_db(plain, 0.095, 0.105) == pytest.approx(-30, abs=1)


def pitch_at(sound, seconds):
    return midi_pitch(fundamental(sound.mono()[round(seconds * RATE) :][:2048], RATE).hz)


@pytest.mark.parametrize("duration", [0.15, 0.8])
def test_stretch_fits_the_step_and_keeps_the_pitch(tone, duration):
    result = alone(tone, duration=duration, stretch=True, wrap=False)
    assert level_db(result, 0.7 * duration, 0.8 * duration) > -25
    assert level_db(result, duration + 0.001, 1) < -150
    assert pitch_at(result, duration / 3) == pytest.approx(61.3, abs=0.15)
    assert min(level_db(result, t, t + 0.01) for t in np.arange(0, 0.7 * duration, 0.005)) > -25


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, 61.3),
        ({"tonic": "C"}, 62),
        ({"tonic": "A#", "mode": "minor"}, 61),
        ({"tonic": "C", "pcset": (11, 6)}, 59),
        ({"melody": True, "pitch": 67.2}, 67.2),
        ({"melody": True, "pitch": 66.2, "tonic": "C"}, 67),
    ],
)
def test_pitched_units_are_tuned(tone, options, expected):
    assert pitch_at(alone(tone, **options), 0.1) == pytest.approx(expected, abs=0.05)


def test_noise_is_not_tuned(corpus):
    unit = corpus.unit(corpus.find("hat.wav")[0])
    assert np.array_equal(alone(unit, pcset=(3,)).samples, alone(unit).samples)


def test_mix_blends_the_target_in(corpus):
    target = loop(gains=[0.5] * 8)
    wet, half, dry = (
        render(rebuild(target, corpus, ResynthOptions(mix=m))[0], dry=target).samples for m in (1, 0.5, 0)
    )
    assert np.array_equal(dry, target.stereo().samples)
    assert half == pytest.approx((wet + dry) / 2, abs=1e-6)


def test_a_loud_result_is_turned_down_whole_and_not_clipped(corpus):
    quiet, loud = (render(rebuild(loop(gains=[gain] * 8), corpus)[0]).samples for gain in (0.25, 4))
    assert 0.98 < np.abs(loud).max() < 1
    assert np.abs(loud / np.abs(loud).max() - quiet / np.abs(quiet).max()).max() < 0.01


def test_a_saved_recipe_renders_the_same_audio(corpus, tmp_path):
    options = ResynthOptions(stretch=True, pcset=(0, 7), decay_ms=300, variety=0.3)
    (recipe,) = rebuild(loop(("kick+hat", "hat", "snare")), corpus, options)
    write_recipe(tmp_path / "recipe.json", recipe)
    assert read_recipe(tmp_path / "recipe.json") == recipe
    assert np.array_equal(render(read_recipe(tmp_path / "recipe.json")).samples, render(recipe).samples)


def test_swapping_a_unit_changes_that_step_alone(corpus):
    (recipe,) = rebuild(loop(), corpus, ResynthOptions(tail_ms=0))
    changed = np.flatnonzero(
        render(recipe.with_unit(1, recipe.steps[2].unit)).mono() != render(recipe).mono()
    )
    assert changed[[0, -1]] / RATE == pytest.approx([0.25, 0.5], abs=0.006)


def test_the_frozen_recipe_still_renders():
    result = render(read_recipe(FROZEN / "recipe-v1.json"))
    assert (result.rate, result.frames) == (22_050, 22_050)
    assert onset_seconds(result)[:2] == pytest.approx([0, 0.5], abs=0.005)
    assert level_db(result, 0, 0.05) == pytest.approx(-12, abs=1.5)


@settings(max_examples=150)
@given(st.data())
def test_a_damaged_recipe_renders_or_gets_a_sentence(data):
    document = json.loads((FROZEN / "recipe-v1.json").read_text())
    part = data.draw(
        st.sampled_from([document, document["options"], *document["steps"], document["steps"][1]["layer"]])
    )
    values = [
        None,
        True,
        -1,
        0,
        1,
        1e-9,
        200,
        80_000,
        1e300,
        float("nan"),
        "",
        "x",
        "\0",
        [],
        [1],
        {},
        {"a": 1},
    ]
    part[data.draw(st.sampled_from(sorted(part)))] = data.draw(st.sampled_from(values))
    try:
        samples = render(Recipe.from_data(document, folder=FROZEN)).samples
    except HemiolaError as error:
        assert str(error).endswith(".")
    else:
        assert np.abs(samples).max() < 1


def test_a_missing_sample_is_named(tone):
    with pytest.raises(HemiolaError, match=r"gone\.wav does not exist"):
        alone(replace(tone, source=Path("gone.wav")))


def test_the_drum_rack_plays_the_same_loop(corpus, tmp_path):
    target = loop(("kick+hat", "hat", "snare", "hat", "kick", "hat"), gains=[0.8, 0.3, 0.8, 0.6, 0.5, 0.8])
    (recipe,) = rebuild(target, corpus, ResynthOptions(tempo=120))
    _, files = write_drum_rack(tmp_path / "rack", recipe)
    pads = dict(enumerate(map(read_audio, sorted(files[:-1])), 36))
    clip = read_midi(files[-1])
    assert (len(pads), len(clip.notes)) == (3, 7)
    again = played([(n.start_beats / 2, pads[n.pitch], (n.velocity / 127) ** 2) for n in clip.notes], 1.5)
    for start in np.arange(6) / 4:
        assert level_db(again, start, start + 0.1) == pytest.approx(
            level_db(render(recipe), start, start + 0.1), abs=0.5
        )
