import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio, read_blocks, write_audio
from hemiola.sound import Sound

TONE = (0.5 * np.sin(np.arange(2000) / 7)).astype(np.float32)


@pytest.mark.parametrize("container", ["WAV", "AIFF", "FLAC"])
def test_content_decides_and_not_the_name(tmp_path, container):
    soundfile.write(path := tmp_path / "Ó 查找 #1.mp3", TONE, 8000, "PCM_24", format=container)
    assert read_audio(path).mono() == pytest.approx(TONE, abs=1e-6)


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (1, -1, 1, -1, 1, 1)])
def test_channels_in_opposite_phase_do_not_cancel(signs):
    assert Sound(np.outer(TONE, signs), 8000).mono() == pytest.approx(TONE, abs=1e-6)


def test_samples_that_are_not_finite_become_silence_and_loud_ones_stay(tmp_path):
    soundfile.write(path := tmp_path / "a.wav", [np.nan, np.inf, 3, -np.inf], 8000, "FLOAT")
    assert read_audio(path).mono().tolist() == [0, 0, 3, 0]
    assert np.concatenate(list(read_blocks(path, frames=3)))[:, 0].tolist() == [0, 0, 3, 0]


def test_a_part_is_read_and_full_scale_never_wraps(tmp_path):
    write_audio(path := tmp_path / "a.flac", Sound(np.array([0, 1, 2, -2, 0.5]), 8000))
    assert read_audio(path, start_frame=1, stop_frame=4).mono() == pytest.approx([1, 1, -1], abs=1e-6)


def test_a_protected_pack_sample_is_explained(tmp_path):
    comm = b"COMM\0\0\0\x18\0\1\0\0\0\4\0\x10\x40\x0e\xac\x44\0\0\0\0\0\0able\0\0"
    (path := tmp_path / "pack.aif").write_bytes(b"FORM\0\0\0\x3cAIFC" + comm + b"SSND\0\0\0\x10" + bytes(16))
    with pytest.raises(HemiolaError, match=r"pack\.aif is a protected Ableton pack sample"):
        read_audio(path)


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("audio") / "a"


@given(
    st.sampled_from(["WAV", "AIFF", "FLAC"]),
    st.lists(st.tuples(st.integers(0, 70), st.integers(0, 255)), max_size=4),
)
def test_a_damaged_file_is_read_or_refused_in_a_sentence(scratch, container, changes):
    soundfile.write(scratch, TONE, 8000, format=container)
    data = bytearray(scratch.read_bytes())
    for position, value in changes:
        data[position] = value
    scratch.write_bytes(data)
    try:
        assert np.isfinite(read_audio(scratch).mono()).all()
    except HemiolaError as error:
        assert str(error).startswith(str(scratch))
