import tracemalloc
from functools import cache
from itertools import cycle, repeat

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hemiola import adaptive
from hemiola.adaptive.export import follow_blocks
from hemiola.adaptive.features import FEATURES
from hemiola.adaptive.options import SHIPPED_PRESETS, AdaptOptions
from hemiola.adaptive.preset import shipped_preset
from hemiola.errors import HemiolaError
from hemiola.sound import Sound
from tests.adaptive.playing import Heard, pluck, rendered, rest, rms, sine, stroke, written

RATE = 48_000
each_preset = pytest.mark.parametrize("preset", SHIPPED_PRESETS)


@cache
def take():
    left = np.concatenate([pluck(52, 0.2, RATE), pluck(59, 0.2, RATE, 0.9, 0.1), stroke(64, 0.3, RATE)])
    return np.column_stack([left, 0.7 * np.roll(left, 3000)]).astype(np.float32)


def in_blocks(samples, sizes, **options):
    adapter, parts, start = adaptive.Adapter(AdaptOptions(tempo=300, **options), rate=RATE, channels=2), [], 0
    for size in cycle(sizes):
        if start >= len(samples):
            return np.concatenate(parts)
        parts.append(adapter.process(samples[start : start + size]))
        assert len(parts[-1]) == len(samples[start : start + size])
        start += size


@each_preset
@settings(max_examples=3)
@given(sizes=st.lists(st.integers(0, 3000), max_size=5), strings=st.booleans())
def test_block_size_changes_nothing(preset, sizes, strings):
    whole = in_blocks(take(), [len(take())], preset=preset, strings=strings)
    assert np.array_equal(in_blocks(take(), [1, 240, 700, *sizes], preset=preset, strings=strings), whole)


@pytest.mark.parametrize("size", [97, 1000])
def test_block_size_changes_no_feature(size):
    options, preset = AdaptOptions(streams=tuple(FEATURES)), shipped_preset("sustain")
    whole, split = (
        follow_blocks(blocks, options, preset, rate=RATE, channels=2).values
        for blocks in ([take()], np.split(take(), range(size, len(take()), size)))
    )
    assert [name for name in FEATURES if not np.array_equal(whole[name], split[name])] == []


@each_preset
@settings(max_examples=4)
@given(cut=st.integers(1, 30_000), strings=st.booleans())
def test_later_input_never_changes_earlier_output(preset, cut, strings):
    changed = take().copy()
    changed[cut:] = np.random.default_rng(cut).normal(0, 2, changed[cut:].shape)
    one, other = (in_blocks(each, [len(each)], preset=preset, strings=strings) for each in (take(), changed))
    assert np.array_equal(one[:cut], other[:cut])
    assert not np.array_equal(one[cut], other[cut])


@each_preset
def test_hot_and_damaged_input_does_not_clip(preset):
    samples = 30 * take()
    samples[[5, 5000, 9000], 0] = np.nan, np.inf, 1e30
    assert 0.9 < np.abs(rendered([samples], RATE, preset, tail=1).samples).max() < 0.99


@each_preset
def test_silence_gives_silence_without_a_tail(preset):
    out = rendered([rest(0.2, RATE)], RATE, preset, tail=2)
    assert (out.frames, out.samples.any()) == (0.2 * RATE, False)


@each_preset
def test_a_tail_ends_in_time_and_without_a_click(preset):
    out = rendered([take()], RATE, preset, tail=2)
    assert 0.7 <= out.seconds <= 2.7
    assert np.abs(out.samples[-50:]).max() < 1e-3


def test_a_tail_waits_through_the_silence_before_a_late_echo(tmp_path):
    preset = written(tmp_path, 'effects = [{ type = "delay", beats = 8, feedback = 0 }]')
    out = rendered([pluck(60, 0.2, RATE)], RATE, preset, tail=10)
    assert out.seconds == pytest.approx(4.2, abs=0.001)
    assert out.samples[4 * RATE :] == pytest.approx(out.samples[: out.frames - 4 * RATE], abs=1e-6)


@pytest.mark.parametrize("tuned", [0, 0.5, 1])
def test_feedback_dies_away_whatever_drives_it(tmp_path, tuned):
    preset = written(
        tmp_path,
        'streams.wild = { from = "rms", steps = [{ offset = 1000 }] }\n'
        f'effects = [{{ type = "delay", beats = 0.01, feedback = "wild", tuned = {tuned}, tonic = 0 }}]',
    )
    out = rendered([sine(523.25, 0.5, 8000, 1), rest(20, 8000)], 8000, preset, tail=0)
    assert rms(out, 20, 20.5).max() < 1e-3


@each_preset
def test_no_mix_is_the_take_itself(preset):
    assert np.array_equal(rendered([take()], RATE, preset, mix=0).samples, take())


@pytest.mark.parametrize(("rate", "channels"), [(8000, 1), (11_025, 2), (32_000, 6), (192_000, 1)])
@pytest.mark.parametrize("frames", [0, 1, 5000])
def test_any_shape_of_sound_works(rate, channels, frames):
    sound = Sound(np.random.default_rng(0).normal(0, 0.1, (frames, channels)), rate)
    for preset in SHIPPED_PRESETS:
        out = adaptive.render(sound, AdaptOptions(preset=preset, tail=0, strings=channels > 2))
        assert out.samples.shape == (frames, 2)
        assert np.isfinite(out.samples).all()
    streams = adaptive.follow(sound, AdaptOptions(streams=tuple(FEATURES)))
    assert all(np.isfinite(values).all() for values in streams.values.values())


def test_what_cannot_be_processed_is_refused():
    with pytest.raises(HemiolaError, match="16 strings"):
        adaptive.Adapter(AdaptOptions(strings=True), rate=RATE, channels=17)
    with pytest.raises(HemiolaError, match="too many effects"):
        adaptive.Adapter(AdaptOptions(strings=True), rate=768_000, channels=16)
    with pytest.raises(HemiolaError, match="8000 Hz"):
        adaptive.Adapter(rate=100, channels=1)
    with pytest.raises(HemiolaError, match=r"\(frames, 1\)"):
        adaptive.Adapter(rate=RATE, channels=1).process(take())


@pytest.mark.parametrize("gains", [(1, -1), (0, 1)])
def test_opposed_or_one_sided_stereo_is_still_heard(gains):
    heard = Heard([np.outer(pluck(57, 0.3, RATE), gains)], RATE, "pitch")
    assert heard.at("pitch", 0.2) == pytest.approx(220, abs=0.5)


def test_strings_have_their_own_pitch_and_share_a_phrase_and_ignore_crosstalk():
    low, high = pluck(45, 0.4, RATE), pluck(64, 0.4, RATE)
    strings = np.column_stack([low, high, 0.01 * high])
    heard = Heard([strings], RATE, "pitch,phrase,onset,string", strings=True)
    assert [heard.at("pitch", 0.3, string) for string in range(3)] == pytest.approx([110, 329.6, 0], abs=0.3)
    assert [len(heard.rises("onset", string)) for string in range(3)] == [1, 1, 0]
    assert [heard.at(name, 0.3, 2) for name in ("phrase", "string")] == [1, 1]


@each_preset
def test_memory_does_not_grow_with_the_take(preset):
    blocks = adaptive.Adapter(AdaptOptions(preset=preset), rate=RATE, channels=2).stream(
        repeat(take()[:24_000])
    )
    next(blocks)
    tracemalloc.start()
    held = []
    for _ in range(24):
        next(blocks)
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert max(held[16:]) < max(held[:8]) + 100_000  # the features of those eight seconds would take 470 kB
