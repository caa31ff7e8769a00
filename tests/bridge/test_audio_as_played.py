import numpy as np
import pytest

from hemiola.errors import HemiolaError
from hemiola.files.audio import write_audio
from hemiola.progress import silent
from hemiola.sound import Sound
from hemiola_bridge.core.inputs import AudioSource

RATE = 22_050
TIME = np.arange(2 * RATE) / RATE


@pytest.fixture
def heard(tmp_path):
    def hear(samples, region=None, warp=(), tempo=120):
        write_audio(tmp_path / "clip.wav", Sound(samples, RATE), floating=True)
        source = AudioSource(tmp_path / "clip.wav", region, warp)
        sound = source.read(tempo)
        assert np.array_equal(np.concatenate(list(source.stream(tempo).blocks(silent, ""))), sound.samples)
        return sound

    return hear


def test_a_clip_already_in_time_is_only_cut(heard):
    assert heard(TIME, (1, 3), ((0, 0), (4, 2))).mono() == pytest.approx(TIME[RATE // 2 :][:RATE])


def test_a_region_beyond_the_file_is_silence(heard):
    sound = heard(np.ones(RATE), (-1, 2)).mono()
    assert [part.mean() for part in np.split(sound, 3)] == [0, 1, 0]


@pytest.mark.parametrize("tempo", [80, 150])
def test_hits_move_to_the_tempo_with_their_attacks_intact(heard, tempo):
    hit = np.random.default_rng(0).uniform(-1, 1, RATE // 2) * np.exp(-TIME[: RATE // 2] / 0.03)
    sound = heard(np.tile(hit, 4), (0, 4), ((0, 0), (1, 0.5)), tempo).mono()
    assert len(sound) == round(4 * 60 / tempo * RATE)
    for beat in range(4):
        near = sound[max(0, round(beat * 60 / tempo * RATE) - 100) :][:700]
        assert np.correlate(near, hit[:500]).max() == pytest.approx(hit[:500] @ hit[:500], rel=1e-3)


def test_a_held_note_is_stretched_at_its_pitch(heard):
    sound = heard(0.5 * np.sin(2 * np.pi * 440 * TIME), (0, 4), ((0, 0), (4, 2)), 80).mono()
    assert np.abs(np.fft.rfft(sound)).argmax() / 3 == pytest.approx(440, abs=2)
    assert min(part.std() for part in np.split(sound, 10)) > 0.25


@pytest.mark.parametrize(
    ("region", "warp", "cause"),
    [
        ((1, 1), (), "end after it starts"),
        ((5, 6), (), "outside its audio file"),
        ((0, 1e7), (), "longer than about 30 minutes"),
        ((0, 4), ((0, 0),), "two warp markers"),
        ((0, 4), ((0, 1), (1, 0)), "later than the one before"),
        (None, ((0, 0), (1, 1)), "need a region"),
    ],
)
def test_an_impossible_region_is_explained(heard, region, warp, cause):
    with pytest.raises(HemiolaError, match=cause):
        heard(TIME, region, warp)
