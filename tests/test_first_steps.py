"""What a programmer tries first: `import hemiola`, and a sound from another library's array."""

import subprocess
import sys
from importlib import metadata

import numpy as np
import pytest

import hemiola
from hemiola import HemiolaError, Sound

STEREO = np.random.default_rng(0).uniform(-0.5, 0.5, (4410, 2)).astype(np.float32)


def test_the_import_loads_nothing_heavy():
    code = "import sys, hemiola; print(*{'numpy', 'numba', 'mido', 'soundfile'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


def test_files_go_out_and_come_back_by_the_short_names(tmp_path):
    hemiola.write_midi(tmp_path / "a.mid", hemiola.Clip((hemiola.Note(60, 1, 2),)))
    assert hemiola.read_midi(tmp_path / "a.mid").notes == (hemiola.Note(60, 1, 2),)
    hemiola.write_audio(tmp_path / "a.wav", Sound(STEREO, 44_100), floating=True)
    assert np.array_equal(hemiola.read_audio(tmp_path / "a.wav").samples, STEREO)
    assert hemiola.__version__ == metadata.version("hemiola")


@pytest.mark.parametrize("channels", [1, 2])
def test_channels_may_come_first(channels):
    assert np.array_equal(Sound(STEREO[:, :channels].T, 44_100).samples, STEREO[:, :channels])


@pytest.mark.parametrize("shape", [(0, 2), (1, 2), (3, 64), (500, 128)])
def test_a_short_or_wide_sound_keeps_its_shape(shape):
    assert Sound(np.zeros(shape), 44_100).samples.shape == shape


@pytest.mark.parametrize("shape", [(100, 44_100), (100, 0), (2, 2, 2)])
def test_a_shape_that_is_no_sound_is_refused(shape):
    with pytest.raises(HemiolaError, match="frames, channels"):
        Sound(np.zeros(shape), 44_100)


@pytest.mark.parametrize(
    ("dtype", "values"),
    [
        ("int16", [-32768, 0, 16384]),
        (">i2", [-32768, 0, 16384]),
        ("int32", [-(2**31), 0, 2**30]),
        ("uint8", [0, 128, 192]),
    ],
)
def test_integer_samples_are_scaled_to_full_scale(dtype, values):
    assert Sound(np.array(values, dtype), 8000).mono().tolist() == [-1, 0, 0.5]


@pytest.mark.parametrize("effect", ["fold.Folder", "adaptive.Adapter"])
def test_streams_scale_integer_blocks_too(effect):
    package, name = effect.split(".")
    make, block = getattr(getattr(hemiola, package), name), np.round(STEREO * 32768)
    as_int, as_float = (
        make(rate=44_100, channels=2).process(each) for each in (block.astype(np.int16), block / 32768)
    )
    assert np.array_equal(as_int, as_float)
