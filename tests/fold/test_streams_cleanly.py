import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hemiola import fold
from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio, write_audio
from hemiola.fold import FoldOptions
from hemiola.sound import Sound
from hemiola_bridge.cli import main

any_options = st.builds(
    FoldOptions,
    stages=st.integers(1, 6),
    drive=st.floats(0, 40),
    offset=st.floats(-10, 10),
    lfo_depth=st.floats(0, 10),
    load=st.sampled_from([100, 7500, 200_000]),
    saturate=st.booleans(),
    mix=st.floats(0, 1),
    oversample=st.sampled_from(FoldOptions.specs()["oversample"].choices),
    antialias=st.booleans(),
    circuit=st.booleans(),
)
NOISE = np.random.default_rng(0).uniform(-1, 1, (1500, 2)).astype(np.float32)


@settings(max_examples=40)
@given(any_options, st.lists(st.integers(0, len(NOISE)), max_size=8))
def test_block_sizes_change_nothing(options, cuts):
    blocks = np.split(NOISE, sorted([1, 2, *cuts]))
    streamed = np.concatenate(list(fold.Folder(options, rate=48_000, channels=2).stream(blocks)))
    assert np.array_equal(streamed, fold.render(Sound(NOISE, 48_000), options).samples)


@settings(max_examples=60)
@given(any_options, arrays(np.float32, st.integers(0, 200), elements=st.floats(width=32)))
def test_any_input_gives_as_many_finite_samples(options, samples):
    result = fold.render(Sound(samples, 44_100), options)
    assert result.frames == len(samples)
    assert np.isfinite(result.samples).all()


@pytest.mark.parametrize("oversample", [2, 4, 8, 16, 32])
@pytest.mark.parametrize("stages", [1, 2, 6])
@pytest.mark.parametrize("rate", [44_100, 96_000])
def test_dry_and_wet_are_aligned(oversample, stages, rate):
    quiet = 0.01 * np.sin(2 * np.pi * 3000 * np.arange(2000) / rate) * np.hanning(2000)
    options = FoldOptions(stages=stages, oversample=oversample, drive=1, level=0, mix=0.5)
    assert fold.render(Sound(quiet, rate), options).mono() == pytest.approx(quiet, abs=2e-5)


def test_the_stated_latency_is_the_true_one():
    folder = fold.Folder(FoldOptions(drive=0.1), rate=44_100, channels=1)
    assert folder.process(np.eye(300, 1, dtype=np.float32)).argmax() == folder.latency_frames > 0
    with pytest.raises(HemiolaError, match="shaped"):
        folder.process(NOISE)


def test_the_command_writes_the_circuits_volts_as_float(tmp_path):
    write_audio(tmp_path / "in.wav", Sound(np.full(100, 5.0), 8000), floating=True)
    assert (
        main(
            [
                "fold",
                str(tmp_path / "in.wav"),
                "-o",
                str(tmp_path / "out.wav"),
                "--circuit",
                "--load",
                "50000",
            ]
        )
        == 0
    )
    assert soundfile.info(tmp_path / "out.wav").subtype == "FLOAT"
    assert read_audio(tmp_path / "out.wav").samples == pytest.approx(
        fold.output_volts(5, load=50_000), abs=1e-4
    )
