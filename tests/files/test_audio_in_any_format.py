import gzip
import re
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from hemiola.errors import HemiolaError
from hemiola.files.audio import AUDIO_SUFFIXES, audio_info, read_audio, read_blocks
from hemiola.files.audio_headers import UNREADABLE_SUFFIXES
from tests.files.encoded import as_bytes, chunk, encode, wav

RATE = 44_100
TIME = np.arange(RATE) / RATE
# Sweeps, which match themselves at no other delay.
SWEEPS = 0.4 * np.column_stack([np.sin(2000 * TIME + 3000 * TIME**2), np.sin(5000 * TIME - 900 * TIME**2)])


def error_of(sound):
    return np.std(sound.samples[:RATE] - SWEEPS[:, : sound.channels]) / np.std(SWEEPS)


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize(
    ("name", "codec", "video", "most_error"),
    [
        ("memo.m4a", "aac", False, 0.1),
        ("memo.m4a", "alac", False, 1e-4),
        ("loop.caf", "alac", False, 1e-4),
        ("film.mp4", "aac", True, 0.1),
        ("film.mov", "aac", True, 0.1),
        ("film.mov", "pcm_s16le", True, 1e-4),
    ],
)
def test_it_is_read_whole_and_in_time(tmp_path, name, codec, video, most_error, channels):
    path = encode(tmp_path / name, SWEEPS[:, :channels], RATE, codec, video=video)
    path = path.rename(tmp_path / "Ó 查找.wav")  # content decides
    sound = read_audio(path)
    assert audio_info(path) == (RATE, channels, RATE)
    assert error_of(sound) < most_error
    assert np.array_equal(read_audio(path, start_frame=999, stop_frame=5000).samples, sound.samples[999:5000])
    assert np.array_equal(np.concatenate(list(read_blocks(path, frames=7000))), sound.samples)


def test_bare_aac_is_read(tmp_path):
    assert 1 <= read_audio(encode(tmp_path / "a.aac", SWEEPS, RATE, "aac", "adts")).seconds < 1.06


def test_a_file_that_is_replaced_is_decoded_again(tmp_path):
    for frames in (RATE, RATE // 2):
        assert read_audio(encode(tmp_path / "a.m4a", SWEEPS[:frames], RATE, "alac")).frames == frames


@pytest.mark.parametrize("tag", [0x674F, 0x6750, 0x6771])
def test_ogg_inside_wav(tmp_path, tag):
    header = chunk(b"fmt ", struct.pack("<HHIIHH", tag, 2, RATE, 16_000, 1, 16))
    (path := tmp_path / "a.wav").write_bytes(wav(header, chunk(b"data", as_bytes(SWEEPS, RATE, "OGG"))))
    assert error_of(read_audio(path)) < 0.1


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT"])
@pytest.mark.parametrize(("riff", "data"), [(0, 0), (36, 0), (2**32 - 1, 2**32 - 1)])
def test_a_recording_whose_sizes_were_never_filled_in(tmp_path, subtype, riff, data):
    content = bytearray(as_bytes(SWEEPS, RATE, "WAV", subtype=subtype))
    struct.pack_into("<I", content, 4, riff)
    struct.pack_into("<I", content, content.index(b"data") + 4, data)
    (path := tmp_path / "a.wav").write_bytes(content)
    assert error_of(read_audio(path)) < 1e-4


def test_a_flac_stream_that_states_no_length(tmp_path):
    content = bytearray(as_bytes(SWEEPS, RATE, "FLAC"))
    content[22:26] = bytes(4)
    (path := tmp_path / "a.flac").write_bytes(content)
    assert error_of(read_audio(path)) < 1e-4


def test_the_tags_of_an_empty_wav_are_not_taken_for_sound(tmp_path):
    content = wav(as_bytes(SWEEPS[:0], RATE, "WAV")[12:], chunk(b"LIST", b"INFO" + bytes(400)))
    (path := tmp_path / "a.wav").write_bytes(content)
    with pytest.raises(HemiolaError, match="holds no audio"):
        read_audio(path)


@pytest.mark.parametrize("rate", [44_100, 48_000, 22_050])
def test_a_variable_rate_mp3_without_its_header_is_read_to_the_end(tmp_path, rate):
    loud_then_plain = np.r_[
        np.random.default_rng(0).uniform(-0.5, 0.5, rate // 4), np.zeros(rate), SWEEPS[:, 0]
    ]
    content = as_bytes(loud_then_plain, rate, "MP3", bitrate_mode="VARIABLE", compression_level=0.1)
    (path := tmp_path / "a.mp3").write_bytes(content[content.index(content[:2], 100) :])
    assert len(loud_then_plain) <= read_audio(path).frames < len(loud_then_plain) + 3000


def test_mp3s_joined_end_to_end_are_all_read(tmp_path):
    (path := tmp_path / "a.mp3").write_bytes(3 * as_bytes(SWEEPS, RATE, "MP3"))
    assert 3 <= read_audio(path).seconds < 3.2


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("break.rx2", b"CAT \0\0\0\x40REX2HEAD" + bytes(60), "is a REX loop.*export it as WAV"),
        ("renamed.wav", b"CAT \0\0\0\x40REX2HEAD" + bytes(60), "is a REX loop"),
        ("break.REX", bytes(99), "is a REX loop"),
        ("idea.alc", gzip.compress(b"<Ableton/>"), "is a Live Clip.*export the clip as WAV"),
        ("list.m4a", b"ffconcat version 1.0\nfile other.wav\n", "is damaged, or is not audio"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, monkeypatch, name, content, words):
    monkeypatch.chdir(tmp_path)
    Path("other.wav").write_bytes(as_bytes(SWEEPS, RATE, "WAV"))
    Path(name).write_bytes(content)
    with pytest.raises(HemiolaError, match=f"{name} {words}"):
        read_audio(name)


def test_a_silent_film_and_a_cut_off_memo_are_refused(tmp_path):
    with pytest.raises(HemiolaError, match="has no sound track"):
        read_audio(encode(tmp_path / "a.mp4", SWEEPS, RATE, None, video=True))
    path = encode(tmp_path / "a.m4a", SWEEPS, RATE, "aac")
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(HemiolaError, match="is damaged"):
        read_audio(path)


def test_ordinary_files_do_not_load_ffmpeg(tmp_path):
    for container in ("WAV", "MP3"):
        (tmp_path / container).write_bytes(as_bytes(SWEEPS, RATE, container))
    code = "import sys, hemiola; [*map(hemiola.read_audio, sys.argv[1:])]; sys.exit('av' in sys.modules)"
    subprocess.run([sys.executable, "-c", code, *tmp_path.iterdir()], check=True)


def test_the_page_offers_the_same_formats():
    script = (Path(__file__).parents[2] / "bridge/hemiola_bridge/transports/web/static/drop.js").read_text()
    listed = {name: set(text.split(",")) for name, text in re.findall(r'const (\w+) =\s+"(.*)"', script)}
    assert (listed["AUDIO"], listed["UNREADABLE"]) == (AUDIO_SUFFIXES, set(UNREADABLE_SUFFIXES))
